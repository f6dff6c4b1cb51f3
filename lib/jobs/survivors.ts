// Finds the rows that a dedupe keeps, holding only distinct keys, and spilling those if they are too many.
import { buffersOf, type Data } from '../column/data';
import { type Frame, frameBytes, inPieces, sliceRows, takeRows } from '../column/frame';
import { type Keep, KEEPS, keptRows, requireUnique } from '../ops/duplicates';
import { keyBuffers, pickKeys } from '../ops/keys';
import { addon } from '../runtime/addon';
import { concatFrames } from '../table/concat';
import { type Budget, chained, partsFor, weightOf } from './budget';
import { Cursor, numbersOf } from './numbered';
import type { HeldSide } from './pair-up';
import { Spill } from './spill';

/** Drops the rows that no later one can bring back. For `none`, a key's first and last row stay to tell that it repeats. */
function compact(frame: Frame, keys: readonly string[], keep: Keep): Frame {
  const picked = pickKeys(frame, keys);
  if (keep !== 'none') return takeRows(frame, keptRows(picked, keep));
  const flags = addon.duplicated(keyBuffers(picked), KEEPS.indexOf('first')).map((duplicate) => duplicate ^ 1);
  addon.setFlags(flags, keptRows(picked, 'last'));
  return takeRows(frame, addon.flaggedRows(flags, true));
}

export interface Dedupe {
  readonly keys: readonly string[];
  /** How the rows are compacted on the way. */
  readonly keep: Keep;
  /** Picks from the compacted rows of one part. */
  finish(frame: Frame): Frame;
}

export function keeping(keys: readonly string[], keep: Keep): Dedupe {
  return { keys, keep, finish: (frame) => takeRows(frame, keptRows(pickKeys(frame, keys), keep)) };
}

/** Takes numbered rows, and gives those that stay in order. */
export async function* survivors(side: HeldSide, job: Dedupe, budget: Budget, depth = 0): AsyncGenerator<Frame> {
  const frames = side.frames[Symbol.asyncIterator]();
  let held: Frame[] = [];
  let [weight, settled, bytes] = [0, 0, 0];
  try {
    // Compacting each time the rows have doubled keeps the work linear.
    while (settled <= budget.held / 2) {
      const next = await frames.next();
      if (next.done) {
        yield* inPieces(job.finish(concatFrames(held.splice(0))), budget.batch);
        return;
      }
      held.push(next.value);
      weight += weightOf(next.value);
      bytes += frameBytes(next.value);
      if (weight < Math.max(2 * settled, Math.min(2 * budget.batch, budget.held / 2))) continue;
      held = [compact(concatFrames(held.splice(0)), job.keys, job.keep)];
      weight = weightOf(held[0]);
      settled = held[0].numRows > 2 ? weight : 0; // Two rows may be one key, which no split would part.
    }
    budget.notice('the keys do not fit the memory limit, so they are spilled to temporary files');
    const share = side.share(bytes);
    const spill = new Spill(budget, partsFor(share && (share * budget.held) / (2 * settled)), depth);
    try {
      for (const run of await spill.split(chained(held, frames), job.keys)) {
        await spill.keep(
          survivors({ frames: run.frames(), share: (read) => read / run.bytes }, job, budget, depth + 1),
        );
        await run.close();
      }
      yield* spill.merged();
    } finally {
      await spill.close();
    }
  } finally {
    await frames.return?.();
  }
}

/** Throws a MergeError if numbered rows repeat a key. */
export async function requireUniqueKeys(
  side: HeldSide,
  keys: readonly string[],
  problem: string,
  missingMatches: boolean,
  budget: Budget,
): Promise<void> {
  const finish = (frame: Frame): Frame => {
    requireUnique(pickKeys(frame, keys), problem, missingMatches, false);
    return sliceRows(frame, 0, 0);
  };
  for await (const empty of survivors(side, { keys, keep: 'none', finish }, budget)) void empty;
}

/** The rows of `frames` whose numbers `kept` has. */
export async function* onlyNumbered(
  frames: () => AsyncIterable<Frame>,
  kept: AsyncIterable<Frame>,
): AsyncGenerator<Frame> {
  const iterator = kept[Symbol.asyncIterator]();
  try {
    const cursor = new Cursor(iterator);
    await cursor.fill(0); // The first pass must be over before the second starts.
    let start = 0;
    for await (const frame of frames()) {
      const last = start + frame.numRows - 1;
      const parts: Frame[] = [];
      for (let reached = -1; reached < last; parts.push(...cursor.takeThrough(last))) reached = await cursor.fill(0);
      const numbers = parts.length > 0 ? buffersOf(numbersOf(concatFrames(parts)) as Data) : undefined;
      yield takeRows(frame, numbers ? addon.rangePositions(start, 1, frame.numRows, numbers) : new Int32Array());
      start += frame.numRows;
    }
  } finally {
    await iterator.return?.();
  }
}
