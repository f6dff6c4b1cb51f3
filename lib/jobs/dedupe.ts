// Drops a file's duplicates.
import type { Checked } from '../arguments';
import { buffersOf, type Data } from '../column/data';
import { selectColumns } from '../column/frame';
import { valueAt } from '../column/to-values';
import type { Input } from '../formats/input';
import { addon, allocate, free } from '../runtime/addon';
import { decidingColumns, type DEDUPE_OPTIONS, planDedupe } from '../table/dedupe';
import type { Budget } from './budget';
import { budgetOf, type JobSettings, withInputs, writeRows } from './job';
import { Cursor } from './merge-runs';
import { inferOrdering } from './ordering';
import { lendNew, numbered, type Rows, rowsAt, type Stream, trimmedRows } from './rows';
import { Side } from './side';
import type { Holdable } from './spill';
import { type FileDedupePlan, survivors } from './survivors';

export interface DedupeReport {
  /** The rows that were written, also with `invert`. */
  rows: number;
  dropped: number;
}

export async function prepareDedupe(
  input: Input,
  options: Checked<typeof DEDUPE_OPTIONS>,
  { batch }: Budget,
): Promise<{ plan: FileDedupePlan; side: Side }> {
  const side = await Side.of(input, batch);
  const [columns, orderBy] = [options.columns, options.orderBy].map((names) => names && side.resolve(names));
  const plan = planDedupe(side.schema, { ...options, columns, orderBy });
  return { plan: { ...plan, ordering: plan.orderBy && (await inferOrdering(side, plan.orderBy)) }, side };
}

/** Gives rows that have no numbers yet their own. */
async function* withNumbers(stream: Stream): AsyncGenerator<Rows> {
  let start = 0;
  for await (const rows of stream) {
    yield* rows.numbers ? [rows] : numbered([rows], start);
    start += rows.numRows;
  }
}

/** Flags the rows whose numbers are the next that the cursor has. */
async function flagNext(cursor: Cursor, { numbers, numRows }: Rows): Promise<Uint8Array> {
  const flags = allocate(Uint8Array, numRows);
  const last = numRows > 0 ? Number(valueAt(numbers as Data, numRows - 1)) : -1;
  for (let reached = -1; reached < last;) {
    reached = await cursor.fill(0);
    for (const part of cursor.takeThrough(last)) {
      const { from, to } = addon.searchSorted([buffersOf(numbers as Data)], false, [
        buffersOf(part.rows.numbers as Data),
      ]);
      addon.setFlags(flags, from);
      free(from, to);
      part.letGo();
    }
  }
  return flags;
}

/** One pass finds the numbers of the rows that stay, and a second gives those or the others. So only keys are held. */
async function* inTwoPasses(plan: FileDedupePlan, read: DedupeReader, budget: Budget): AsyncGenerator<Rows> {
  const names = decidingColumns(plan);
  const first = read(names.length > 0 ? names : undefined, false);
  async function* keys(): AsyncGenerator<Rows> {
    for await (const rows of withNumbers(first.stream)) yield { ...selectColumns(rows, names), numbers: rows.numbers };
  }
  const kept = survivors(plan, { ...first, stream: keys() }, budget);
  try {
    const cursor = new Cursor(kept);
    await cursor.fill(0); // No row is known to stay before all are read, so this ends the first pass.
    for await (const rows of withNumbers(read(undefined, true).stream)) {
      const flags = await flagNext(cursor, rows);
      const wanted = addon.flaggedRows(flags, !plan.invert);
      if (wanted.length === rows.numRows) yield rows;
      else yield* lendNew(() => trimmedRows(rowsAt(rows, wanted)));
      free(flags);
    }
  } finally {
    await kept.return(undefined);
  }
}

/** Starts a pass over the rows, of which only `names` are needed. Unless it is the `last`, another follows. */
export type DedupeReader = (names: readonly string[] | undefined, last: boolean) => Holdable;

/** The rows that a dedupe puts out, in order. */
export function dedupedRows(plan: FileDedupePlan, read: DedupeReader, budget: Budget): AsyncGenerator<Rows> {
  return plan.invert ? inTwoPasses(plan, read, budget) : survivors(plan, read(undefined, true), budget);
}

export function runDedupe(
  source: unknown,
  target: unknown,
  settings: JobSettings & Checked<typeof DEDUPE_OPTIONS>,
): Promise<DedupeReport> {
  return withInputs([source], settings, async ([input]) => {
    const budget = budgetOf(settings);
    const { plan, side } = await prepareDedupe(input, settings, budget);
    const result = dedupedRows(plan, (names, last) => side.holdable(names, { again: !last }), budget);
    const rows = await writeRows(result, target, settings);
    return { rows, dropped: input.rowsRead - rows };
  });
}
