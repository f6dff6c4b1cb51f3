// Joining batches into one frame takes as much fresh memory again. A file that will surely fit is read as one instead.
import { lend } from '../column/lending';
import type { Budget } from './budget';
import { lendNew, type Rows } from './rows';
import type { Side } from './side';
import type { Holdable } from './spill';

/** A smaller file gains nothing. */
const LEAST_BYTES = 8 << 20;
/** So no column of text passes the limit of its offsets. */
const MOST_BYTES = 1 << 30;
/** The most that a byte of CSV becomes: a cell that is only its delimiter, read as a 64-bit number. */
const CSV_GROWTH = 8;
/** Usual for Parquet. A file that grows more still comes in batches that fit. */
const PARQUET_GROWTH = 16;

/** As `side.holdable(names)`. */
export function holdWhole(side: Side, names: readonly string[] | undefined, budget: Budget): Holdable {
  const { input } = side;
  const { format, seekable, size = 0 } = input;
  const growth = format === 'parquet' ? PARQUET_GROWTH : format === 'csv' || format === 'tsv' ? CSV_GROWTH : Infinity;
  const usual = side.holdable(names);
  if (!seekable || side.hollow || size < LEAST_BYTES || size > MOST_BYTES || size * growth > budget.held) return usual;
  const columns = names?.map((name) => side.fileName(name));
  async function* stream(): AsyncGenerator<Rows> {
    const batchBytes = Math.min(budget.held / 2, MOST_BYTES);
    const frames = format === 'parquet' ? input.batches({ columns, batchBytes }) : [await input.readAll({ columns })];
    for await (const frame of frames) for (const batch of lend(frame)) yield* lendNew(() => side.convert(batch));
  }
  return { ...usual, stream: stream() };
}
