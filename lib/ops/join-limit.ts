// Refuses a join that is too large, before its result is allocated.
import { LimitError } from '../errors';
import { count } from '../messages';
import { addon, MAX_ROWS } from '../runtime/addon';
import { memoryLimit } from '../runtime/settings';
import { keyBuffers, type KeyColumns, showKey } from './keys';

export interface RowLimit {
  readonly rows: number;
  readonly reason: string;
}

/** The indexers take 8 bytes a row. `bytesPerRow` is what the caller builds from them. */
export function rowLimit(maxRows: number | undefined, bytesPerRow: number): RowLimit {
  const room = Math.max(0, Math.floor((memoryLimit() - process.memoryUsage.rss()) / (8 + bytesPerRow)));
  const asked = Math.min(maxRows ?? MAX_ROWS, MAX_ROWS);
  return room < asked ? { rows: room, reason: 'memory allows' } : { rows: asked, reason: 'maxRows allows' };
}

function keysToBlame(left: KeyColumns, right: KeyColumns, missingMatches: boolean): string {
  const partners = keyBuffers(right);
  const tally = (keys: KeyColumns): Int32Array =>
    addon.countIds(addon.lookUp(partners, keyBuffers(keys), missingMatches), right.numRows);
  const [onLeft, onRight] = [tally(left), tally(right)];
  const pairs = (row: number): number => onLeft[row] * onRight[row];
  let worst: number[] = [];
  for (let row = 0; row < right.numRows; row++) {
    if (pairs(row) > (worst.length < 3 ? 1 : pairs(worst[2])))
      worst = [...worst, row].sort((a, b) => pairs(b) - pairs(a)).slice(0, 3);
  }
  if (worst.length === 0) return '';
  const shown = worst.map((row) => `${showKey(right, row)} (${count(onLeft[row])} × ${count(onRight[row])} rows)`);
  return `; the keys most to blame are ${shown.join(', ')}. Drop their duplicates, or add a key column`;
}

export function tooManyRows(
  rows: number,
  limit: RowLimit,
  keys?: { left: KeyColumns; right: KeyColumns; missingMatches: boolean },
): LimitError {
  const blame = keys ? keysToBlame(keys.left, keys.right, keys.missingMatches) : '';
  return new LimitError(`the join would have ${count(rows, 'row')}, and ${limit.reason} ${count(limit.rows)}${blame}`);
}
