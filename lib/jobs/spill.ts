// One round of spilling: rows are cut by key, each part is worked on alone, and the results are merged.
import type { Budget } from './budget';
import { mergeRuns } from './merge-runs';
import { Packer } from './packer';
import { bytesOf, type Rows, rowsBetween, type Stream } from './rows';
import { Run, Scratch } from './scratch';
import { type KeysOf, split } from './split';

/** Below this, a piece is mostly its header. */
const LEAST_PIECE = 1 << 14;
const USUAL_PARTS = 64;
const MOST_PARTS = 512;
/** Each column of a piece costs as much as this many bytes, so many columns are better cut in few parts, and again. */
const COLUMN_BYTES = 1 << 10;

/** Rows to hold if they fit. */
export interface Holdable {
  readonly stream: AsyncIterable<Rows>;
  /** How much of it has been read, from 0 to 1, given the bytes of the rows so far. */
  share(bytes: number): number | undefined;
}

/** Packed rows that fit are unpacked as one frame. */
export const holdable = (run: Run, { held }: Budget): Holdable => ({
  stream: run.rows(run.bytes <= held ? Infinity : undefined),
  share: (bytes) => bytes / run.bytes,
});

const SAMPLE_ROWS = 256;

/** The more that packing shrinks rows, the more parts get a piece of some size from each batch. */
function mostParts(rows: Rows, budget: Budget): number {
  const packer = new Packer(budget);
  const sample = rowsBetween(rows, 0, Math.min(rows.numRows, SAMPLE_ROWS));
  const waiting = packer.packs(rows) ? packer.pack(sample) : sample;
  const shrunk = Math.floor((USUAL_PARTS * bytesOf(sample)) / (bytesOf(waiting) || 1));
  // A merge holds a piece of each part.
  const most = Math.max(USUAL_PARTS, Math.min(MOST_PARTS, shrunk, Math.floor(budget.held / LEAST_PIECE)));
  const columns = waiting === sample ? rows.columns.length : waiting.columns.length - 2;
  return Math.min(most, Math.max(4, Math.floor(budget.batch / (columns * COLUMN_BYTES))));
}

export class Spill {
  readonly #scratch: Scratch;
  readonly #parts: number;
  readonly #results: Run[] = [];
  readonly #resultPacker: Packer;

  /** `share` is how much of the input filled the budget, if that is known. `sample` has some of its rows. */
  constructor(
    private readonly budget: Budget,
    share: number | undefined,
    private readonly depth: number,
    sample: Rows,
  ) {
    this.#scratch = new Scratch(budget);
    this.#resultPacker = new Packer(budget);
    this.#parts = Math.min(mostParts(sample, budget), share ? Math.max(2, Math.ceil(1.6 / share)) : USUAL_PARTS / 2);
  }

  /** Each depth hashes with its own seed, or a part would only split into itself. */
  async split(stream: Stream, keysOf: KeysOf): Promise<Run[]> {
    const packer = new Packer(this.budget);
    const runs = Array.from({ length: this.#parts }, () => new Run(this.#scratch, packer));
    const { batch } = this.budget;
    const splitting = { keysOf, parts: this.#parts, seed: BigInt(this.depth + 1), bytes: batch / 2, packer };
    await split(stream, splitting, (part, rows) => runs[part].appendWaiting(rows, batch));
    return runs;
  }

  /** Keeps one part's numbered result. */
  async keep(stream: Stream): Promise<void> {
    const run = new Run(this.#scratch, this.#resultPacker);
    this.#results.push(run);
    for await (const rows of stream) await run.append(rows, Math.max(LEAST_PIECE, this.budget.batch / this.#parts));
  }

  merged(): AsyncGenerator<Rows> {
    const runs = this.#results.map((run) => run.waiting());
    return this.#resultPacker.unpacked(mergeRuns(runs, this.budget.batch));
  }

  close(): Promise<void> {
    return this.#scratch.close();
  }
}
