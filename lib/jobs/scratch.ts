// Runs of rows that wait their turn, in one scratch file.
import { free } from '../runtime/addon';
import { ScratchFile } from '../storage/temporary';
import type { Budget } from './budget';
import { Packer } from './packer';
import { categoriesIn, type KnownCategories, PieceReader, PieceWriter } from './pieces';
import { bytesOf, holdPiece, passOn, type Rows, rowsBetween } from './rows';

const WRITE_BYTES = 1 << 20;

/** A piece that is still in memory, or its range in the file. */
type Stored = Uint8Array | readonly [from: number, to: number];

export class Scratch {
  #file: ScratchFile | undefined;
  #queue: Uint8Array[] = [];
  #size = 0;
  /** How much is written or being written, and how much of that for certain. */
  #sent = 0;
  #written = 0;
  #writing = Promise.resolve();

  /** The first `room` bytes stay in memory, so a small need makes no file. */
  constructor(
    readonly budget: Budget,
    private room = 0,
  ) {}

  async put(piece: Uint8Array): Promise<Stored> {
    this.budget.signal?.throwIfAborted();
    if ((this.room -= piece.length) >= 0) return piece;
    const range = [this.#size, (this.#size += piece.length)] as const;
    this.#queue.push(piece);
    if (this.#size - this.#sent >= WRITE_BYTES) await this.#send();
    return range;
  }

  /** Lets the disk work while the caller goes on. A failure shows at the next write or read. */
  async #send(): Promise<void> {
    const file = (this.#file ??= await ScratchFile.create(this.budget.tempDir));
    await this.#writing;
    const pieces = this.#queue.splice(0);
    const end = (this.#sent = this.#size);
    this.#writing = file.append(pieces).then(() => {
      this.#written = end;
      for (const piece of pieces) free(piece);
    });
    this.#writing.catch(() => undefined);
  }

  /** In a buffer of its own. */
  async read([from, to]: readonly [number, number]): Promise<Uint8Array> {
    this.budget.signal?.throwIfAborted();
    if (to > this.#sent) await this.#send();
    if (to > this.#written) await this.#writing;
    return (this.#file as ScratchFile).readNow(from, to);
  }

  async close(): Promise<void> {
    await this.#writing.catch(() => undefined);
    await this.#file?.close();
  }
}

/** Rows with the same columns, which can be read back any number of times. */
export class Run {
  /** What the rows took in memory. */
  bytes = 0;
  /** The first pieces may have stayed in memory. Each of the others has two entries in `#ranges`. */
  readonly #kept: Uint8Array[] = [];
  readonly #ranges: number[] = [];
  /** Those of the first rows stay in memory, where all runs share them. Read back, each would have its own copy. */
  #categories: KnownCategories | undefined;
  #writer: PieceWriter | undefined;

  /** Runs that share a packer can take and give each other's rows as they wait. */
  constructor(
    private readonly scratch: Scratch,
    private readonly packer = new Packer(scratch.budget),
  ) {}

  async append(rows: Rows, pieceBytes = Infinity): Promise<void> {
    if (rows.numRows === 0 && this.#started) return;
    for (const waiting of this.packer.packed(rows)) await this.appendWaiting(waiting, pieceBytes);
  }

  get #started(): boolean {
    return this.#kept.length + this.#ranges.length > 0;
  }

  /** For rows that have been through the packer. */
  async appendWaiting(rows: Rows, pieceBytes: number): Promise<void> {
    this.#writer ??= new PieceWriter((this.#categories = categoriesIn(rows)));
    const bytes = bytesOf(rows);
    this.bytes += this.packer.weightOf(rows) ?? bytes;
    const fit = bytes > pieceBytes ? Math.ceil((rows.numRows * pieceBytes) / bytes) : Infinity;
    // At a multiple of 8, no bitmap is copied.
    const step = fit >= 8 && fit < Infinity ? fit - (fit % 8) : fit;
    for (let from = 0; from === 0 || from < rows.numRows; from += step) {
      const piece = this.#writer.write(rowsBetween(rows, from, Math.min(rows.numRows, from + step)));
      const stored = await this.scratch.put(piece);
      if (stored instanceof Uint8Array) this.#kept.push(stored);
      else this.#ranges.push(...stored);
    }
  }

  async *waiting(): AsyncGenerator<Rows> {
    const reader = new PieceReader(this.#categories);
    for (const piece of this.#kept) yield reader.read(piece);
    for (let at = 0; at < this.#ranges.length; at += 2)
      yield* passOn(holdPiece(reader.read(await this.scratch.read([this.#ranges[at], this.#ranges[at + 1]]))));
  }

  /** `bytes` is the size of the frames, if the rows were packed. */
  rows(bytes?: number): AsyncGenerator<Rows> {
    return this.packer.unpacked(this.waiting(), bytes);
  }
}
