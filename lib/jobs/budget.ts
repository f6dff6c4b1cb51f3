import { BATCH_BYTES } from '../formats/limits';
import { bytesOf, type Rows } from './rows';

/** How a memory limit is shared out. */
export interface Budget {
  /** The most that may be held. Joining those rows into one frame and building their table take the rest. */
  readonly held: number;
  /** The size of a batch, as it is read, cut into parts or put out. */
  readonly batch: number;
  readonly tempDir: string | undefined;
  readonly signal: AbortSignal | undefined;
  notice(message: string): void;
}

export const batchFor = (limit: number): number => Math.floor(Math.max(1 << 16, Math.min(limit / 32, 4 * BATCH_BYTES)));

/** Pages and record batches up to this size are read whole, which takes about three times as much. */
export const wholeFor = (limit: number): number => Math.max(1 << 18, limit / 8);

/** A column with fewer bytes in a batch costs more as objects than as cells. */
const LEAST_COLUMN_BYTES = 1 << 12;

/** So a batch of very many columns is up to four times as large. */
export const batchOfColumns = (batch: number, columns: number): number =>
  Math.max(batch, Math.min(4 * batch, columns * LEAST_COLUMN_BYTES));

export function shareOut(limit: number, rest: Pick<Budget, 'tempDir' | 'signal' | 'notice'>): Budget {
  return { ...rest, held: limit / 3, batch: batchFor(limit) };
}

/** What a row takes in a hash table. */
export const TABLE_ROW_BYTES = 16;

/** Cuts positions in `rows` into runs that take about `bytes` bytes. */
export function* positionsInBatches(positions: Int32Array, rows: Rows, bytes: number): Generator<Int32Array> {
  if (positions.length === 0) return;
  const step = Math.ceil((bytes * rows.numRows) / (bytesOf(rows) || 1));
  for (let from = 0; from < positions.length; from += step) yield positions.subarray(from, from + step);
}
