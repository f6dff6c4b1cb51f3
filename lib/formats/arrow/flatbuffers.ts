// As much of FlatBuffers as Arrow's metadata needs. Reading checks every offset, and throws a RangeError.
import { asBuffer, decodeText, encodeText } from '../../column/wtf8';

const damaged = (): RangeError => new RangeError('the Arrow metadata is damaged');

/** Parts may be shared, so a few bytes could stand for an endless tree. Reading therefore has an allowance. */
class Source {
  #allowance: number;

  constructor(readonly bytes: Buffer) {
    this.#allowance = 16 * bytes.length + (1 << 16);
  }

  /** Returns `at`, if that many bytes lie there. */
  check(at: number, size: number): number {
    this.#allowance -= size;
    if (at < 0 || at + size > this.bytes.length || this.#allowance < 0) throw damaged();
    return at;
  }

  follow(at: number): number {
    return at + this.bytes.readUInt32LE(this.check(at, 4));
  }
}

/** Inexact past 2^53, where no count or size is right anyway. */
export const readInt64 = (bytes: Buffer, at: number): number =>
  bytes.readInt32LE(at + 4) * 2 ** 32 + bytes.readUInt32LE(at);

/** A table, whose fields go by their number. */
export class FlatTable {
  readonly #slots: number;
  readonly #count: number;

  private constructor(
    private readonly source: Source,
    private readonly at: number,
  ) {
    const { bytes } = source;
    const layout = source.check(at - bytes.readInt32LE(source.check(at, 4)), 4);
    const size = bytes.readUInt16LE(layout);
    if (size < 4 || layout + size > bytes.length) throw damaged();
    [this.#slots, this.#count] = [layout + 4, (size - 4) >> 1];
  }

  static root(bytes: Uint8Array): FlatTable {
    const source = new Source(asBuffer(bytes));
    return new FlatTable(source, source.follow(0));
  }

  /** 0 for a field that is left out. */
  #place(field: number): number {
    const offset = field < this.#count ? this.source.bytes.readUInt16LE(this.#slots + 2 * field) : 0;
    return offset && this.at + offset;
  }

  int(field: number, size: 1 | 2 | 4 | 8, otherwise = 0): number {
    const { source } = this;
    const at = this.#place(field);
    if (!at) return otherwise;
    return size === 8
      ? readInt64(source.bytes, source.check(at, 8))
      : source.bytes.readIntLE(source.check(at, size), size);
  }

  table(field: number): FlatTable | undefined {
    const at = this.#place(field);
    return at ? new FlatTable(this.source, this.source.follow(at)) : undefined;
  }

  /** The items of a vector, each read from where its `size` bytes lie. */
  vector<T>(field: number, size: number, read: (bytes: Buffer, at: number) => T): T[] {
    const { at, count } = this.#vector(field, size);
    return Array.from({ length: count }, (_, i) => read(this.source.bytes, at + i * size));
  }

  tables(field: number): FlatTable[] {
    return this.vector(field, 4, (_, at) => new FlatTable(this.source, this.source.follow(at)));
  }

  text(field: number): string {
    const { at, count } = this.#vector(field, 1);
    return decodeText(this.source.bytes, at, at + count);
  }

  #vector(field: number, size: number): { at: number; count: number } {
    const { source } = this;
    const place = this.#place(field);
    if (!place) return { at: 0, count: 0 };
    const start = source.follow(place);
    const count = source.bytes.readUInt32LE(source.check(start, 4));
    return { at: source.check(start + 4, count * size), count };
  }
}

/** A vector of `count` structs or numbers. */
export interface Structs {
  readonly count: number;
  readonly bytes: Uint8Array;
}

/** A table is its fields in order. */
export type Fields = readonly (
  number | boolean | string | Structs | Fields | { tables: readonly Fields[] } | undefined
)[];

/** A vector of structs that are made of 64-bit numbers. */
export function int64Structs(structs: readonly (readonly number[])[]): Structs {
  return { count: structs.length, bytes: new Uint8Array(BigInt64Array.from(structs.flat(), BigInt).buffer) };
}

/** Writes front to back, each part after the one that points to it. */
class Builder {
  bytes = Buffer.alloc(1024);
  size = 0;

  /** Room that starts `past` bytes after a multiple of 8. */
  reserve(size: number, past = 0): number {
    const at = this.size + ((past - this.size) & 7);
    this.size = at + size;
    if (this.size + 8 > this.bytes.length) this.bytes = Buffer.concat([this.bytes], 2 * this.size + 8);
    return at;
  }

  link(from: number, value: Exclude<Fields[0], number | boolean | undefined>): void {
    let at: number;
    if (typeof value === 'string') {
      const text = encodeText(value);
      at = this.#vector(text.length, Buffer.concat([text], text.length + 1));
    } else if ('bytes' in value) {
      at = this.#vector(value.count, value.bytes);
    } else if ('tables' in value) {
      const start = (at = this.#vector(value.tables.length, new Uint8Array(4 * value.tables.length)));
      value.tables.forEach((table, i) => this.link(start + 4 + 4 * i, table));
    } else {
      at = this.#table(value);
    }
    this.bytes.writeUInt32LE(at - from, from);
  }

  #vector(count: number, content: Uint8Array): number {
    const at = this.reserve(4 + content.length, 4);
    this.bytes.set(content, this.bytes.writeUInt32LE(count, at));
    return at;
  }

  /** Each field gets 8 bytes: a little-endian number then reads right at whatever width it has. */
  #table(fields: Fields): number {
    const size = 4 + 8 * fields.filter((value) => value !== undefined).length;
    const layout = this.reserve(4 + 2 * fields.length);
    const at = this.reserve(size, 4);
    this.bytes.writeUInt16LE(size, this.bytes.writeUInt16LE(4 + 2 * fields.length, layout));
    let next = this.bytes.writeInt32LE(at - layout, at);
    fields.forEach((value, i) => {
      if (value === undefined) return;
      this.bytes.writeUInt16LE(next - at, layout + 4 + 2 * i);
      if (typeof value === 'number' || typeof value === 'boolean') this.bytes.writeBigInt64LE(BigInt(value), next);
      else this.link(next, value);
      next += 8;
    });
    return at;
  }
}

/** Padded to a multiple of 8 bytes. */
export function buildFlatBuffer(root: Fields): Buffer {
  const builder = new Builder();
  builder.link(builder.reserve(4), root);
  return builder.bytes.subarray(0, (builder.size + 7) & ~7);
}
