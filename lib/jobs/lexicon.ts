// One dictionary for all the batches of a column, so that long texts wait in a scratch file as codes.
import type { Buffers } from '../../typings/addon';
import { concat } from '../column/concat';
import { buffersOf, type Data, fromArray, sizeOf } from '../column/data';
import { distinctEntries } from '../column/dictionary';
import { addon } from '../runtime/addon';

/** Shorter texts cost less to copy than to look up. */
const LEAST_ENTRY_BYTES = 128;

/** The column's hidden dictionary, if its texts are long. */
export function longEntries({ categories, traits }: Data): Data | undefined {
  if (!categories?.hidden || traits.categorical) return undefined;
  return sizeOf(categories.values) > LEAST_ENTRY_BYTES * categories.values.length ? categories.values : undefined;
}

export class Lexicon {
  /** It only grows at its end, so a code stays good. */
  values: Data | undefined;
  readonly #recodings = new WeakMap<Data, Int32Array>();

  /** `room` is shared with other lexicons. */
  constructor(private readonly room: { bytes: number }) {}

  #admit(entries: Data): Int32Array | undefined {
    if (sizeOf(entries) > this.room.bytes) return undefined;
    const known = this.values;
    const all = known ? concat([known, entries]) : entries;
    const { values, recoding = addon.countUp(0, all.length) } = distinctEntries(all);
    if (values.length !== known?.length) {
      this.room.bytes -= sizeOf(values) - (known ? sizeOf(known) : 0);
      this.values = values;
    }
    const own = recoding.subarray(known?.length);
    this.#recodings.set(entries, own);
    return own;
  }

  /** The rows as codes into `values`, unless there is no room for their entries. */
  codes(data: Data, entries: Data): Buffers | undefined {
    const recoding = this.#recodings.get(entries) ?? this.#admit(entries);
    return recoding && fromArray(addon.joinCodes([buffersOf(data)], [recoding]));
  }
}
