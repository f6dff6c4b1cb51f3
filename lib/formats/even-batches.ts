// Cuts rows into batches that do not depend on how they came, so that the same rows always make the same file.
import { treeOf } from '../column/data';
import { type Frame, frameBytes, mapColumns, sliceRows } from '../column/frame';
import { trimmed } from '../column/take';
import { addon } from '../runtime/addon';
import { concatFrames } from '../table/concat';

export interface BatchLimits {
  readonly rows: number;
  /** Once decoded. One row may take more. */
  readonly bytes: number;
}

export interface EvenBatch {
  /** Views, end to end. */
  readonly parts: readonly Frame[];
  readonly bytes: number;
  /** The sources of which no later batch holds a row. */
  readonly spent: readonly Frame[];
}

/** As an Encoder, for a format that stores batches. A file without rows is given one part without any. */
export interface BatchEncoder {
  readonly limits: BatchLimits;
  /** For a format whose chunks are views of a frame: that frame. It is then the batch's one part. */
  readonly join?: (parts: readonly Frame[]) => Frame;
  /** Each batch comes in parts. The bytes may come in several lots, so that they need not all be held at once. */
  write(batches: readonly (readonly Frame[])[]): Iterable<Uint8Array[]>;
  finish(): Uint8Array[];
}

/** So many parts are joined, as each costs more than a few rows do. */
const MOST_LOOSE_PARTS = 128;
/** Wide parts are joined sooner, as the objects of each column take more than its cells. */
const MOST_LOOSE_COLUMNS = 8000;
const LEAST_JOINED_PARTS = 4;

export class EvenBatches {
  readonly #limits: BatchLimits;
  #parts: Frame[] = [];
  #sources: Frame[] = [];
  /** The first part that may be joined. The very first never is, since a batch takes its categories from it. */
  #joined = 1;
  #rows = 0;
  #bytes = 0;

  constructor(limits: BatchLimits) {
    this.#limits = limits;
  }

  get isEmpty(): boolean {
    return this.#rows === 0;
  }

  /** The batches that these rows fill. `frame` has no cells, and holds the last rows of `source`, if that is given. */
  *add(frame: Frame, source?: Frame): Generator<EvenBatch> {
    const trees = frame.columns.map(treeOf);
    for (let from = 0; from < frame.numRows;) {
      const left = frame.numRows - from;
      const fit = addon.fitRows(
        trees,
        from,
        Math.min(left, this.#limits.rows - this.#rows),
        this.#limits.bytes - this.#bytes,
      );
      const rows = this.isEmpty ? Math.max(1, fit.rows) : fit.rows;
      if (rows > 0) this.#parts.push(sliceRows(frame, from, from + rows));
      from += rows;
      this.#rows += rows;
      this.#bytes += fit.bytes;
      if (rows === left && source) this.#sources.push(source);
      if (fit.rows < left || this.#rows === this.#limits.rows) yield this.take();
      else this.#lighten(fit.bytes);
    }
  }

  take(): EvenBatch {
    const batch = { parts: this.#parts, bytes: this.#bytes, spent: this.#sources };
    [this.#parts, this.#sources] = [[], []];
    this.#joined = 1;
    this.#rows = this.#bytes = 0;
    return batch;
  }

  /** What waits must take about as much memory as its rows do. A source that is let go of is left to the collector. */
  #lighten(lastBytes: number): void {
    const parts = this.#parts;
    const last = parts[parts.length - 1];
    // A few rows can keep a large dictionary alive.
    if (frameBytes(last) > 2 * lastBytes + (1 << 16)) {
      parts[parts.length - 1] = mapColumns(last, trimmed);
      this.#sources = [];
    }
    const most = Math.min(MOST_LOOSE_PARTS, Math.max(LEAST_JOINED_PARTS, MOST_LOOSE_COLUMNS / last.columns.length));
    if (parts.length - this.#joined < most) return;
    parts.push(concatFrames(parts.splice(this.#joined++)));
    this.#sources = [];
  }
}
