import type { Buffers } from '../../typings/addon';
import { boolean, type Check, isArray, readOptions } from '../arguments';
import { count } from '../messages';
import { addon } from '../runtime/addon';
import { type KeyColumns, type Keys, sortBuffers, toKeys } from './keys';

export interface SortOptions {
  /** For all keys, or for each. */
  descending?: boolean | readonly boolean[];
}

const directions: Check<boolean | boolean[]> = (value, name) =>
  isArray(value) ? Array.from(value, (item) => boolean(item, name)) : boolean(value, name);

export const SORT_OPTIONS = { descending: directions };

export function orderOf(keys: readonly Buffers[], descending: boolean | readonly boolean[] = false): Int32Array {
  const flags = typeof descending === 'boolean' ? keys.map(() => descending) : descending;
  if (flags.length !== keys.length)
    throw new RangeError(`descending has ${count(flags.length, 'flag')} for ${count(keys.length, 'key')}`);
  return addon.argsort(keys, Uint8Array.from(flags, Number));
}

export function sortOrder(keys: KeyColumns, descending?: boolean | readonly boolean[]): Int32Array {
  return orderOf(sortBuffers(keys), descending);
}

/** The positions that put the rows in order. Stable, with missing last in either direction. */
export function argsort(keys: Keys, options?: SortOptions): Int32Array {
  return sortOrder(toKeys(keys), readOptions('argsort', options, SORT_OPTIONS).descending);
}
