// Rows that do not fit in memory, as Arrow streams in scratch files.
import { type Frame, frameBytes, inPieces } from '../column/frame';
import { decodeArrow } from '../io/arrow/read';
import { arrowEncoder } from '../io/arrow/write';
import type { Frames } from '../io/output';
import { ScratchFile } from '../io/temporary';
import type { Budget } from './budget';
import { mergeRuns } from './numbered';
import { split } from './split';

/** Below this, a piece is mostly its header. */
const LEAST_PIECE = 1 << 14;

/** Lets the disk work while the caller goes on. A failure shows when the promise is awaited. */
function inBackground<T>(work: Promise<T>): Promise<T> {
  work.catch(() => undefined);
  return work;
}

export class Run {
  /** What the rows took in memory. */
  bytes = 0;
  readonly #encoder = arrowEncoder('stream', false);
  /** Where the schema ends, and then each record batch. */
  readonly #ends: number[] = [];
  #writing = Promise.resolve();

  constructor(private readonly file: ScratchFile) {}

  async append(frame: Frame, pieceBytes: number): Promise<void> {
    this.bytes += frameBytes(frame);
    const messages = Array.from(inPieces(frame, pieceBytes), (piece) => [...this.#encoder.write(piece)]).flat();
    for (const { length } of messages) this.#ends.push((this.#ends.at(-1) ?? 0) + length);
    await this.#writing;
    this.#writing = inBackground(this.file.append(messages));
  }

  async *frames(): AsyncGenerator<Frame> {
    await this.#writing;
    const ends = this.#ends;
    const read = (at: number): Promise<Uint8Array> => inBackground(this.file.read(ends[at - 1] ?? 0, ends[at]));
    const schema = await read(0);
    for (let at = 1, next = read(1); at < ends.length;) {
      const message = await next;
      if (++at < ends.length) next = read(at);
      yield (await decodeArrow([schema, message])).frame;
    }
  }

  close(): Promise<void> {
    return this.file.close();
  }
}

/** One round of spilling. Closing it frees every file that it made. */
export class Spill {
  readonly #runs: Run[] = [];
  readonly #results: Run[] = [];

  constructor(
    private readonly budget: Budget,
    private readonly parts: number,
    private readonly depth: number,
  ) {}

  async #newRun(): Promise<Run> {
    const run = new Run(await ScratchFile.create(this.budget.tempDir));
    this.#runs.push(run);
    return run;
  }

  /** Each depth hashes with its own seed, or a part would only split into itself. */
  async split(frames: Frames, keys: readonly string[]): Promise<Run[]> {
    const runs: Run[] = [];
    while (runs.length < this.parts) runs.push(await this.#newRun());
    const { batch } = this.budget;
    await split(frames, { keys, parts: this.parts, seed: BigInt(this.depth + 1), bytes: batch }, (part, frame) =>
      runs[part].append(frame, batch),
    );
    return runs;
  }

  /** Keeps one part's numbered result. */
  async keep(frames: Frames): Promise<void> {
    const run = await this.#newRun();
    this.#results.push(run);
    for await (const frame of frames) {
      this.budget.signal?.throwIfAborted();
      await run.append(frame, Math.max(LEAST_PIECE, this.budget.batch / this.parts));
    }
  }

  merged(): AsyncGenerator<Frame> {
    return mergeRuns(
      this.#results.map((run) => run.frames()),
      this.budget.batch,
    );
  }

  async close(): Promise<void> {
    await Promise.all(this.#runs.map((run) => run.close()));
  }
}
