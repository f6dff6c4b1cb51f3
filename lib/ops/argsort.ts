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

export function sortOrder(keys: KeyColumns, descending: boolean | readonly boolean[] = false): Int32Array {
  const flags = typeof descending === 'boolean' ? keys.columns.map(() => descending) : descending;
  if (flags.length !== keys.columns.length) {
    throw new RangeError(`descending has ${count(flags.length, 'flag')} for ${count(keys.columns.length, 'key')}`);
  }
  return addon.argsort(sortBuffers(keys), Uint8Array.from(flags, Number));
}

/** The positions that put the rows in order. Stable, with missing last in either direction. */
export function argsort(keys: Keys, options?: SortOptions): Int32Array {
  return sortOrder(toKeys(keys), readOptions('argsort', options, SORT_OPTIONS).descending);
}
