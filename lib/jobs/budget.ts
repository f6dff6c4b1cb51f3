import { type Frame, frameBytes } from '../column/frame';
import { BATCH_BYTES } from '../formats/limits';

/** How a memory limit is shared out. */
export interface Budget {
  /** The most that may be held. Joining those rows into one frame and building their table take the rest. */
  readonly held: number;
  readonly batch: number;
  readonly tempDir: string | undefined;
  readonly signal: AbortSignal | undefined;
  notice(message: string): void;
}

export function shareOut(limit: number, rest: Pick<Budget, 'tempDir' | 'signal' | 'notice'>): Budget {
  return { ...rest, held: limit / 3, batch: Math.max(1 << 16, Math.min(limit / 32, 2 * BATCH_BYTES)) };
}

/** With what a row takes in a hash table. */
export const weightOf = (frame: Frame): number => frameBytes(frame) + 16 * frame.numRows;

const MOST_PARTS = 64;

/** `share` is how much of the input filled the budget, if that is known. */
export function partsFor(share: number | undefined): number {
  return share ? Math.min(MOST_PARTS, Math.max(2, Math.ceil(1.6 / share))) : MOST_PARTS / 2;
}

/** The frames of `first`, which it lets go of one by one, and then the rest. */
export async function* chained(first: Frame[], rest: AsyncIterator<Frame>): AsyncGenerator<Frame> {
  for (let frame = first.shift(); frame; frame = first.shift()) yield frame;
  for (let next = await rest.next(); !next.done; next = await rest.next()) yield next.value;
}

/** Cuts positions in `frame` into runs whose rows take about `bytes` bytes. */
export function* positionsInBatches(positions: Int32Array, frame: Frame, bytes: number): Generator<Int32Array> {
  const step = Math.ceil((bytes * frame.numRows) / (frameBytes(frame) || 1));
  for (let from = 0; from < positions.length; from += step) yield positions.subarray(from, from + step);
}
