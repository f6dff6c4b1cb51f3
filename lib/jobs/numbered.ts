// Rows that are cut into partitions carry their place in the output, in a last column, and are merged back by it.
import { buffersOf, type Data, fromTypedArray } from '../column/data';
import { type Frame, frameBytes, makeFrame, sliceRows, takeRows } from '../column/frame';
import { valueAt } from '../column/to-values';
import type { Frames } from '../formats/output';
import { orderOf } from '../ops/argsort';
import { addon } from '../runtime/addon';
import { concatFrames } from '../table/concat';

/** An int64. Partition files keep this name for good. */
export const ROW_COLUMN = 'hashframe.row';

/** Rows that only the held side has come after all others, so its numbers start here. */
export const HELD_ROWS_START = 2 ** 52;

export const numbersOf = ({ names, columns }: Frame): Data | undefined =>
  names.at(-1) === ROW_COLUMN ? columns.at(-1) : undefined;

export function withNumbers(frame: Frame, numbers: Data | undefined): Frame {
  return numbers ? makeFrame([...frame.names, ROW_COLUMN], [...frame.columns, numbers], frame.numRows) : frame;
}

export function withoutNumbers(frame: Frame): Frame {
  return numbersOf(frame)
    ? { names: frame.names.slice(0, -1), columns: frame.columns.slice(0, -1), numRows: frame.numRows }
    : frame;
}

export async function* numbered(frames: Frames, start: number): AsyncGenerator<Frame> {
  for await (const frame of frames) {
    yield withNumbers(frame, fromTypedArray(addon.rangeValues(start, 1, frame.numRows)));
    start += frame.numRows;
  }
}

export async function* unnumbered(frames: Frames): AsyncGenerator<Frame> {
  for await (const frame of frames) yield withoutNumbers(frame);
}

/** Reads one run of ascending numbers. */
export class Cursor {
  #held: Frame[] = [];
  #ended = false;
  /** The run's columns, without rows. */
  model: Frame | undefined;

  constructor(private readonly frames: AsyncIterator<Frame>) {}

  /** Holds at least this many bytes, and one row. Gives the highest number that is sure to be held. */
  async fill(bytes: number): Promise<number> {
    while (
      !this.#ended &&
      (this.#held.length === 0 || this.#held.reduce((total, frame) => total + frameBytes(frame), 0) < bytes)
    ) {
      const next = await this.frames.next();
      if (next.done) this.#ended = true;
      else if (next.value.numRows > 0) this.#held.push(next.value);
      else this.model ??= next.value;
    }
    const last = this.#held.at(-1);
    return this.#ended || !last ? Infinity : Number(valueAt(numbersOf(last) as Data, last.numRows - 1));
  }

  /** Gives up the held rows with numbers up to `bound`. */
  takeThrough(bound: number): Frame[] {
    const taken: Frame[] = [];
    for (let frame = this.#held.shift(); frame; frame = this.#held.shift()) {
      const [end] = addon.searchSorted([buffersOf(numbersOf(frame) as Data)], false, [
        buffersOf(fromTypedArray(Float64Array.of(bound))),
      ]).to;
      if (end > 0) taken.push(sliceRows(frame, 0, end));
      if (end < frame.numRows) {
        this.#held.unshift(sliceRows(frame, end, frame.numRows));
        break;
      }
    }
    return taken;
  }
}

/** Merges runs that each ascend, of which no two share a number. Gives at least one frame if any run does. */
export async function* mergeRuns(runs: readonly AsyncIterable<Frame>[], bytes: number): AsyncGenerator<Frame> {
  const cursors = runs.map((run) => new Cursor(run[Symbol.asyncIterator]()));
  let sent = false;
  for (let bound = 0; bound < Infinity;) {
    bound = Infinity;
    for (const cursor of cursors) bound = Math.min(bound, await cursor.fill(bytes / runs.length));
    const parts = cursors.flatMap((cursor) => cursor.takeThrough(bound));
    if (parts.length === 0) continue;
    const frame = concatFrames(parts);
    sent = true;
    yield parts.length === 1 ? frame : takeRows(frame, orderOf([buffersOf(numbersOf(frame) as Data)]));
  }
  const model = cursors.find((cursor) => cursor.model)?.model;
  if (!sent && model) yield model;
}
