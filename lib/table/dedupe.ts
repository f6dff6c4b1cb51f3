import { names, oneOf, readOptions } from '../arguments';
import type { Frame } from '../column/frame';
import { type Keep, KEEPS, keptRows } from '../ops/duplicates';
import { pickKeys } from '../ops/keys';
import { addon } from '../runtime/addon';

export interface DedupeOptions {
  /** The key. By default, the whole row. */
  columns?: string | readonly string[];
  keep?: Keep;
}

export const DEDUPE_OPTIONS = { columns: names, keep: oneOf(KEEPS) };

/** As in pandas, a table without columns keeps its rows. */
export function distinctRows(frame: Frame, options: unknown): Int32Array {
  const { columns, keep } = readOptions('dropDuplicates', options, DEDUPE_OPTIONS);
  return !columns && frame.names.length === 0
    ? addon.countUp(0, frame.numRows)
    : keptRows(pickKeys(frame, columns), keep);
}
