// Holds one side and streams the other past it. If the held side is too large, both are cut by key, and each pair of
// parts is taken in the same way. Join and diff both stand on this.
import { type Frame, frameBytes, sliceRows } from '../column/frame';
import { flagMatches } from '../ops/isin';
import { pickKeys } from '../ops/keys';
import { concatFrames } from '../table/concat';
import { type Budget, chained, partsFor, weightOf } from './budget';
import { HELD_ROWS_START, numbered, numbersOf, unnumbered } from './numbered';
import { type Run, Spill } from './spill';
import { gathered } from './split';

/** Where the frames have numbers, each output row carries that of the row it came from. */
export interface Pairer {
  readonly streamedKeys: readonly string[];
  readonly heldKeys: readonly string[];
  /** The output for the streamed rows in their order, then for any held rows that none matched. */
  pair(streamed: AsyncIterable<Frame>, held: Frame): AsyncIterable<Frame>;
  /** The same, for held rows that all have one key and are too many to hold. */
  pairGiant(streamed: AsyncIterable<Frame>, held: () => AsyncIterable<Frame>, key: Frame): AsyncIterable<Frame>;
}

export interface HeldSide {
  readonly frames: AsyncIterable<Frame>;
  /** How much of it has been read, from 0 to 1, given the bytes of the frames so far. */
  share(bytes: number): number | undefined;
}

/** A row of the run, if all its rows have that row's key. */
async function onlyKey(run: Run, keys: readonly string[]): Promise<Frame | undefined> {
  let first: Frame | undefined;
  for await (const frame of run.frames()) {
    if (frame.numRows === 0) continue;
    first ??= sliceRows(frame, 0, 1);
    if (flagMatches(pickKeys(frame, keys), pickKeys(first, keys)).includes(0)) return undefined;
  }
  return first;
}

async function* spilled(
  pairer: Pairer,
  streamed: AsyncIterable<Frame>,
  held: AsyncIterable<Frame>,
  spill: Spill,
  budget: Budget,
  depth: number,
): AsyncGenerator<Frame> {
  try {
    const heldRuns = await spill.split(held, pairer.heldKeys);
    const streamedRuns = await spill.split(streamed, pairer.streamedKeys);
    for (const [part, run] of heldRuns.entries()) {
      const batches = gathered(streamedRuns[part].frames(), budget.batch / 2);
      const key = run.bytes > budget.held / 4 ? await onlyKey(run, pairer.heldKeys) : undefined;
      const side = { frames: run.frames(), share: (bytes: number) => bytes / run.bytes };
      await spill.keep(
        key ? pairer.pairGiant(batches, () => run.frames(), key) : pairUp(pairer, batches, side, budget, depth + 1),
      );
      // Freeing a large file takes a while, and closing the spill waits for it.
      for (const done of [run, streamedRuns[part]]) done.close().catch(() => undefined);
    }
    yield* spill.merged();
  } finally {
    await spill.close();
  }
}

export async function* pairUp(
  pairer: Pairer,
  streamed: AsyncIterable<Frame>,
  held: HeldSide,
  budget: Budget,
  depth = 0,
): AsyncGenerator<Frame> {
  const frames = held.frames[Symbol.asyncIterator]();
  const first: Frame[] = [];
  let [weight, bytes] = [0, 0];
  try {
    while (weight <= budget.held) {
      const next = await frames.next();
      if (next.done) {
        yield* pairer.pair(streamed, concatFrames(first.splice(0)));
        return;
      }
      first.push(next.value);
      weight += weightOf(next.value);
      bytes += frameBytes(next.value);
    }
    budget.notice('the rows do not fit the memory limit, so they are spilled to temporary files');
    const share = held.share(bytes);
    const spill = new Spill(budget, partsFor(share && (share * budget.held) / weight), depth);
    if (numbersOf(first[0])) {
      yield* spilled(pairer, streamed, chained(first, frames), spill, budget, depth);
      return;
    }
    yield* unnumbered(
      spilled(pairer, numbered(streamed, 0), numbered(chained(first, frames), HELD_ROWS_START), spill, budget, depth),
    );
  } finally {
    await frames.return?.();
  }
}
