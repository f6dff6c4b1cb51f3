import { oneOf, readOptions } from '../arguments';
import { Column, type ColumnLike, toData } from '../column/column';
import { take } from '../column/take';
import { MergeError } from '../errors';
import { count } from '../messages';
import { addon } from '../runtime/addon';
import { withoutOptions } from '../runtime/no-options';
import { keyBuffers, type KeyColumns, type Keys, showKey, toKeys, unnamed } from './keys';

/** In the order of the native enum. */
export const KEEPS = ['first', 'last', 'none'] as const;

/** Which row of each set of equal ones is not a duplicate. */
export type Keep = (typeof KEEPS)[number];

export function keptRows(keys: KeyColumns, keep: Keep = 'first'): Int32Array {
  return addon.keptRows(keyBuffers(keys), KEEPS.indexOf(keep));
}

/** 1 for each row that a dedupe would drop. */
export function duplicated(keys: Keys, options?: { keep?: Keep }): Uint8Array {
  const { keep = 'first' } = readOptions('duplicated', options, { keep: oneOf(KEEPS) });
  return addon.duplicated(keyBuffers(toKeys(keys)), KEEPS.indexOf(keep));
}

/** The distinct values in order of first appearance, with one missing value if there is any. */
export const unique = withoutOptions(function unique(column: ColumnLike): Column {
  const data = toData(column);
  return new Column(take(data, keptRows(unnamed(data))));
});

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
