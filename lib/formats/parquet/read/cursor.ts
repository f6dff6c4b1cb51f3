// Reads a page in the scratch file from front to back, and the numbers in it one at a time.
import type { ByteWriter } from '../../../column/wtf8';
import { InputError } from '../../../errors';
import type { Kept } from '../../overflow';

const WINDOW_BYTES = 1 << 15;

export function expect(holds: boolean, problem: string): void {
  if (!holds) throw new InputError(problem);
}

export const OTHER_COUNT = 'a page has another number of values than its header says';

export class Cursor {
  #window = new Uint8Array();
  /** Where the window starts. */
  #base = 0;
  #bits = 0;
  #bitCount = 0;

  constructor(
    readonly kept: Kept,
    public at = 0,
    readonly end = kept.size,
    private readonly windowBytes = WINDOW_BYTES,
  ) {}

  /** Returns where the bytes start. */
  skip(count: number): number {
    expect(count <= this.end - this.at, 'a page ends before its values do');
    return (this.at += count) - count;
  }

  /** Splits the next bytes off. */
  take(count: number, windowBytes?: number): Cursor {
    return new Cursor(this.kept, this.skip(count), this.at, windowBytes);
  }

  /** Where the next bytes are in the window, which must be able to hold them. */
  #place(count: number): number {
    const from = this.skip(count);
    if (this.at > this.#base + this.#window.length) {
      const size = Math.min(this.windowBytes, this.end - from);
      this.#window = size > this.#window.length ? new Uint8Array(size) : this.#window.subarray(0, size);
      this.kept.readInto(this.#window, (this.#base = from));
    }
    return from - this.#base;
  }

  byte(): number {
    const at = this.#place(1);
    return this.#window[at];
  }

  uint32(): number {
    return (this.byte() | (this.byte() << 8) | (this.byte() << 16) | (this.byte() << 24)) >>> 0;
  }

  /** Exact up to 2^53. */
  varint(): number {
    for (let value = 0, weight = 1; ; weight *= 128) {
      expect(weight < 2 ** 64, 'a page holds a number that is too long');
      const byte = this.byte();
      value += (byte & 127) * weight;
      if (byte < 128) return value;
    }
  }

  /** The low and the high 32 bits. */
  zigzag(): [number, number] {
    let folded = 0n;
    for (let shift = 0n, byte = 128; byte >= 128; shift += 7n) {
      expect(shift < 64n, 'a page holds a number that is too long');
      folded |= BigInt((byte = this.byte()) & 127) << shift;
    }
    const value = BigInt.asUintN(64, (BigInt.asUintN(64, folded) >> 1n) ^ -(folded & 1n));
    return [Number(value & 0xffffffffn), Number(value >> 32n)];
  }

  /** Up to 32, from the low bit up. */
  bits(width: number): number {
    let value = 0;
    for (let done = 0; done < width;) {
      if (this.#bitCount === 0) {
        this.#bits = this.byte();
        this.#bitCount = 8;
      }
      const now = Math.min(this.#bitCount, width - done);
      value |= (this.#bits & ((1 << now) - 1)) << done;
      this.#bits >>= now;
      this.#bitCount -= now;
      done += now;
    }
    return value >>> 0;
  }

  copy(count: number, out: ByteWriter): void {
    const direct = 4 * count > this.windowBytes;
    const from = direct ? this.skip(count) : this.#place(count);
    out.reserve(count);
    const { bytes, size } = out;
    if (direct) this.kept.readInto(bytes.subarray(size, size + count), from);
    else if (count > 32) bytes.set(this.#window.subarray(from, from + count), size);
    else for (let i = 0; i < count; i++) bytes[size + i] = this.#window[from + i];
    out.size += count;
  }
}

/** Values of up to 32 bits, in runs that repeat one or pack several. */
export function hybrid(cursor: Cursor, width: number): () => number {
  expect(width <= 32, 'a page has codes of more than 32 bits');
  let [left, packed, repeated] = [0, false, 0];
  return () => {
    while (left === 0) {
      const header = cursor.varint();
      expect(header < 2 ** 32, 'a page has a run that is too long');
      packed = (header & 1) !== 0;
      left = (header >>> 1) * (packed ? 8 : 1);
      if (!packed) repeated = cursor.bits(8 * Math.ceil(width / 8));
    }
    left--;
    return packed ? cursor.bits(width) : repeated;
  };
}

/** The levels of old files, packed from the high bit down. */
export function oldLevels(cursor: Cursor, width: number): () => number {
  let [byte, left] = [0, 0];
  return () => {
    let level = 0;
    for (let i = 0; i < width; i++) {
      if (left === 0) [byte, left] = [cursor.byte(), 8];
      level = (level << 1) | ((byte >> --left) & 1);
    }
    return level;
  };
}

/** DELTA_BINARY_PACKED */
export class Deltas {
  readonly count: number;
  /** The high 32 bits of the last value. */
  high: number;
  #low: number;
  #done = 0;
  readonly #miniblocks: number;
  readonly #each: number;
  #least = [0, 0];
  #widths: Cursor | undefined;
  #width = 0;
  /** Of the present miniblock. */
  #end: number;

  constructor(
    private readonly cursor: Cursor,
    most: number,
  ) {
    const blockSize = cursor.varint();
    this.#miniblocks = cursor.varint();
    this.#each = blockSize / this.#miniblocks;
    expect(blockSize > 0 && blockSize <= 1 << 27 && this.#each % 8 === 0, 'a page has blocks of an impossible size');
    this.count = cursor.varint();
    expect(this.count <= most, OTHER_COUNT);
    [this.#low, this.high] = cursor.zigzag();
    this.#end = cursor.at;
  }

  #startMiniblock(): void {
    const { cursor } = this;
    if (!this.#widths || this.#widths.at === this.#widths.end) {
      this.#least = cursor.zigzag();
      this.#widths = cursor.take(this.#miniblocks);
    }
    this.#width = this.#widths.byte();
    expect(this.#width <= 64, 'a page has steps of more than 64 bits');
    this.#end = cursor.at + (this.#each / 8) * this.#width;
  }

  /** The low 32 bits of the next value. */
  next(): number {
    expect(this.#done < this.count, OTHER_COUNT);
    if (this.#done++ === 0) return this.#low;
    if ((this.#done - 2) % this.#each === 0) this.#startMiniblock();
    const low = this.#low + this.#least[0] + this.cursor.bits(Math.min(32, this.#width));
    this.high = (this.high + this.#least[1] + this.cursor.bits(this.#width - 32) + Math.floor(low / 2 ** 32)) >>> 0;
    return (this.#low = low >>> 0);
  }

  /** Splits them off, which takes a pass over them, as nothing tells their size. */
  static take(cursor: Cursor, most: number): Deltas {
    const pass = new Deltas(new Cursor(cursor.kept, cursor.at, cursor.end), most);
    for (let i = 0; i < pass.count; i++) pass.next();
    return new Deltas(cursor.take(Math.min(pass.#end, cursor.end) - cursor.at), most);
  }
}
