// One round of spilling: rows are cut by key, each part is worked on alone, and the results are merged.
import type { Budget } from './budget';
import { mergeRuns } from './merge-runs';
import type { Rows, Stream } from './rows';
import { Run, Scratch } from './scratch';
import { type KeysOf, split } from './split';

/** Below this, a piece is mostly its header. */
const LEAST_PIECE = 1 << 14;
const MOST_PARTS = 64;
/** Each column of a piece costs as much as this many bytes, so wide rows are better cut in few parts, and again. */
const COLUMN_BYTES = 1 << 10;

/** Rows to hold if they fit. */
export interface Holdable {
  readonly stream: AsyncIterable<Rows>;
  /** How much of it has been read, from 0 to 1, given the bytes of the rows so far. */
  share(bytes: number): number | undefined;
}

export const holdable = (run: Run): Holdable => ({ stream: run.rows(), share: (bytes) => bytes / run.bytes });

export class Spill {
  readonly #scratch: Scratch;
  readonly #parts: number;
  readonly #results: Run[] = [];

  /** `share` is how much of the input filled the budget, if that is known. */
  constructor(
    private readonly budget: Budget,
    share: number | undefined,
    private readonly depth: number,
    columns: number,
  ) {
    this.#scratch = new Scratch(budget);
    const most = Math.min(MOST_PARTS, Math.max(4, Math.floor(budget.batch / (columns * COLUMN_BYTES))));
    this.#parts = Math.min(most, share ? Math.max(2, Math.ceil(1.6 / share)) : MOST_PARTS / 2);
  }

  /** Each depth hashes with its own seed, or a part would only split into itself. */
  async split(stream: Stream, keysOf: KeysOf): Promise<Run[]> {
    const runs = Array.from({ length: this.#parts }, () => new Run(this.#scratch));
    const { batch } = this.budget;
    const splitting = { keysOf, parts: this.#parts, seed: BigInt(this.depth + 1), bytes: batch / 2 };
    await split(stream, splitting, (part, rows) => runs[part].append(rows, batch));
    return runs;
  }

  /** Keeps one part's numbered result. */
  async keep(stream: Stream): Promise<void> {
    const run = new Run(this.#scratch);
    this.#results.push(run);
    for await (const rows of stream) await run.append(rows, Math.max(LEAST_PIECE, this.budget.batch / this.#parts));
  }

  merged(): AsyncGenerator<Rows> {
    return mergeRuns(
      this.#results.map((run) => run.rows()),
      this.budget.batch,
    );
  }

  close(): Promise<void> {
    return this.#scratch.close();
  }
}
