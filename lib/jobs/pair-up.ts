// Holds one side and streams the other past it. If the held side is too large, both are cut by key, and each pair of
// parts is taken in the same way. Join and diff both stand on this.
import { flagMatches } from '../ops/isin';
import { type Budget, TABLE_ROW_BYTES } from './budget';
import {
  bytesOf,
  chained,
  gathered,
  type Held,
  HELD_ROWS_START,
  holdJoined,
  holdRows,
  numbered,
  type Rows,
  rowsAt,
  type Stream,
  trimmedRows,
  unnumbered,
} from './rows';
import type { Run } from './scratch';
import { holdable, type Holdable, Spill } from './spill';
import type { KeysOf } from './split';

/** Where the rows have numbers, each output row carries that of the row it came from. */
export interface Pairer {
  readonly streamedKeys: KeysOf;
  readonly heldKeys: KeysOf;
  /** The output for the streamed rows in their order, then for any held rows that none matched. */
  pair(streamed: Stream, held: Rows): AsyncIterable<Rows>;
  /** The same, for held rows that are too many to hold, and all have the key of `first`. */
  pairGiant(streamed: Stream, held: () => AsyncIterable<Rows>, first: Rows): AsyncIterable<Rows>;
}

/** The run's first row, if all its rows have that row's key. */
async function onlyKey(run: Run, keysOf: KeysOf): Promise<Rows | undefined> {
  let first: Rows | undefined;
  for await (const rows of run.rows()) {
    if (rows.numRows === 0) continue;
    first ??= trimmedRows(rowsAt(rows, Int32Array.of(0)));
    if (flagMatches(keysOf(rows), keysOf(first)).includes(0)) return undefined;
  }
  return first;
}

async function* spilled(
  pairer: Pairer,
  streamed: Stream,
  held: Stream,
  spill: Spill,
  budget: Budget,
  depth: number,
): AsyncGenerator<Rows> {
  try {
    const heldRuns = await spill.split(held, pairer.heldKeys);
    const streamedRuns = await spill.split(streamed, pairer.streamedKeys);
    for (const [part, run] of heldRuns.entries()) {
      const batches = gathered(streamedRuns[part].rows(), budget.batch / 2);
      const first = run.bytes > budget.held / 8 ? await onlyKey(run, pairer.heldKeys) : undefined;
      await spill.keep(
        first
          ? pairer.pairGiant(batches, () => run.rows(), first)
          : pairUp(pairer, batches, holdable(run, budget), budget, depth + 1),
      );
    }
    yield* spill.merged();
  } finally {
    await spill.close();
  }
}

export async function* pairUp(
  pairer: Pairer,
  streamed: Stream,
  held: Holdable,
  budget: Budget,
  depth = 0,
): AsyncGenerator<Rows> {
  const stream = held.stream[Symbol.asyncIterator]();
  const first: Held[] = [];
  let [bytes, count] = [0, 0];
  const weight = (): number => bytes + TABLE_ROW_BYTES * count;
  try {
    while (weight() <= budget.held || count <= 1) {
      const next = await stream.next();
      if (next.done) {
        const whole = holdJoined(first);
        yield* pairer.pair(streamed, whole.rows);
        whole.letGo();
        return;
      }
      first.push(holdRows(next.value));
      bytes += bytesOf(next.value);
      count += next.value.numRows;
    }
    budget.notice('the rows do not fit the memory limit, so they are spilled to temporary files');
    const share = held.share(bytes);
    const spill = new Spill(budget, share && (share * budget.held) / weight(), depth, first[0].rows);
    const rest = chained(first, stream);
    yield* first[0].rows.numbers
      ? spilled(pairer, streamed, rest, spill, budget, depth)
      : unnumbered(spilled(pairer, numbered(streamed, 0), numbered(rest, HELD_ROWS_START), spill, budget, depth));
  } finally {
    await stream.return?.();
  }
}
