import { boolean, oneOf, readOptions } from '../arguments';
import { Column, type ColumnLike, toData } from '../column/column';
import { buffersOf, countMissing, nulls } from '../column/data';
import { take } from '../column/take';
import { MergeError } from '../errors';
import { count } from '../messages';
import { addon, allocate } from '../runtime/addon';
import { keyBuffers, type KeyColumns, type Keys, showKey, toKeys, unnamed } from './keys';
import { NORMALIZE_OPTIONS, normalizeKeys, type NormalizeOptions, readSteps } from './normalize';

/** In the order of the native enum. */
export const KEEPS = ['first', 'last', 'none'] as const;

/** Which row of each set of equal ones is not a duplicate. */
export type Keep = (typeof KEEPS)[number];

export interface DuplicateOptions extends NormalizeOptions {
  keep?: Keep;
  /** With false, a row with a missing cell in its key repeats no other, as in SQL. */
  nullsEqual?: boolean;
}

export const DUPLICATE_OPTIONS = { keep: oneOf(KEEPS), nullsEqual: boolean, ...NORMALIZE_OPTIONS };

/** The rows with a missing cell in any of the columns. */
export function rowsWithMissing({ columns, numRows }: KeyColumns): Int32Array {
  const flags = allocate(Uint8Array, numRows);
  for (const data of columns.filter((column) => countMissing(column) > 0))
    addon.flagMatches([buffersOf(data)], [buffersOf(nulls(1))], true, flags);
  return addon.flaggedRows(flags, true);
}

export function keptRows(keys: KeyColumns, keep: Keep = 'first', missingMatches = true): Int32Array {
  const kept = addon.keptRows(keyBuffers(keys), KEEPS.indexOf(keep));
  if (missingMatches) return kept;
  const flags = allocate(Uint8Array, keys.numRows);
  for (const rows of [kept, rowsWithMissing(keys)]) addon.setFlags(flags, rows);
  return addon.flaggedRows(flags, true);
}

/** 1 for each row that a dedupe would drop. */
export function duplicated(keys: Keys, options?: DuplicateOptions): Uint8Array {
  const { keep = 'first', nullsEqual = true, normalize } = readOptions('duplicated', options, DUPLICATE_OPTIONS);
  const compared = normalizeKeys(toKeys(keys), normalize);
  if (nullsEqual) return addon.duplicated(keyBuffers(compared), KEEPS.indexOf(keep));
  const flags = allocate(Uint8Array, compared.numRows);
  const places = addon.locateIds(keptRows(compared, keep, false), compared.numRows);
  addon.setFlags(flags, addon.flaggedRows(addon.flagPresent(places), false));
  return flags;
}

/** The distinct values in order of first appearance, with one missing value if there is any. */
export function unique(column: ColumnLike, options: NormalizeOptions | undefined): Column;
export function unique(column: ColumnLike): Column;
export function unique(column: ColumnLike, options?: NormalizeOptions): Column {
  const data = toData(column);
  return new Column(take(data, keptRows(normalizeKeys(unnamed(data), readSteps('unique', options)))));
}

/** A few of the repeated keys with their counts, or nothing if no key repeats. */
export function describeRepeats(keys: KeyColumns, missingMatches = true, withCounts = true): string | undefined {
  const { ids, firstRows } = addon.groupRows(keyBuffers(keys), missingMatches);
  if (firstRows.length === keys.numRows) return undefined;
  const counts = addon.countIds(ids, firstRows.length);
  const shown: string[] = [];
  let repeated = 0;
  counts.forEach((rows, id) => {
    if (rows > 1 && repeated++ < 5)
      shown.push(showKey(keys, firstRows[id]) + (withCounts ? ` in ${count(rows, 'row')}` : ''));
  });
  if (repeated === 0) return undefined;
  return shown.join(', ') + (repeated > shown.length ? ` and ${count(repeated - shown.length)} more` : '');
}

export function requireUnique(keys: KeyColumns, problem: string, missingMatches = true, withCounts = true): void {
  const repeats = describeRepeats(keys, missingMatches, withCounts);
  if (repeats) throw new MergeError(`${problem}: ${repeats}; drop the duplicates first, or add a key column`);
}
