// Rows that do not fit in memory, as Arrow streams in scratch files.
import { type Frame, frameBytes, inPieces } from '../column/frame';
import { readArrowStream } from '../io/arrow/read';
import { arrowEncoder } from '../io/arrow/write';
import type { Frames } from '../io/output';
import { ScratchFile } from '../io/temporary';
import { Window } from '../io/window';
import type { Budget } from './budget';
import { mergeRuns } from './numbered';
import { split } from './split';

const READ_BYTES = 1 << 16;

export class Run {
  /** What the rows took in memory. */
  bytes = 0;
  readonly #encoder = arrowEncoder('stream', false);

  constructor(private readonly file: ScratchFile) {}

  async append(frame: Frame, pieceBytes: number): Promise<void> {
    this.bytes += frameBytes(frame);
    for (const piece of inPieces(frame, pieceBytes))
      for (const chunk of this.#encoder.write(piece)) await this.file.append(chunk);
  }

  async *#chunks(): AsyncGenerator<Uint8Array> {
    for (let at = 0; at < this.file.size; at += READ_BYTES)
      yield await this.file.read(at, Math.min(this.file.size, at + READ_BYTES));
  }

  async *frames(): AsyncGenerator<Frame> {
    for await (const { frame } of readArrowStream(
      new Window(this.#chunks()),
      { name: 'a spill file', schemaOnly: false },
      0,
    ))
      yield frame;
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
      await run.append(frame, this.budget.batch / this.parts);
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
