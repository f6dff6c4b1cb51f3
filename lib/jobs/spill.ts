// Rows that do not fit in memory, as Arrow streams in scratch files.
import { decode } from '../column/cast';
import { type Frame, frameBytes, inPieces, mapColumns } from '../column/frame';
import type { RecordLayout } from '../formats/arrow/records';
import { startArrow } from '../formats/arrow/write';
import type { Frames } from '../formats/output';
import { describeDtypes, dtypeRestorer, storable } from '../formats/stored-types';
import { ScratchFile } from '../storage/temporary';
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
  #format: { layout: RecordLayout; restore: (frame: Frame) => Frame } | undefined;
  /** Where the schema ends, and then each record batch. */
  readonly #ends: number[] = [];
  #writing = Promise.resolve();

  constructor(private readonly file: ScratchFile) {}

  /** Every frame has the same columns, and at least one. */
  async append(given: Frame, pieceBytes: number): Promise<void> {
    this.bytes += frameBytes(given);
    const frame = storable(mapColumns(given, decode));
    const chunks: Uint8Array[][] = [];
    if (!this.#format) {
      const note = describeDtypes(given);
      const { head, layout } = startArrow(frame, note);
      this.#format = { layout: layout as RecordLayout, restore: dtypeRestorer(note) };
      chunks.push([head[0].bytes]);
      this.#ends.push(head[0].bytes.length);
    }
    const { layout } = this.#format;
    for (const piece of inPieces(frame, pieceBytes)) {
      const records = layout.encode(piece);
      chunks.push(records.chunks);
      this.#ends.push(this.#ends[this.#ends.length - 1] + layout.metadata.length + records.body);
    }
    await this.#writing;
    this.#writing = inBackground(this.file.append(chunks.flat()));
  }

  async *frames(): AsyncGenerator<Frame> {
    await this.#writing;
    const [ends, format] = [this.#ends, this.#format];
    if (!format) return;
    for (let at = 1; at < ends.length; at++)
      yield format.restore(format.layout.decode(this.file.readNow(ends[at - 1], ends[at])));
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
