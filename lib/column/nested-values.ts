// JavaScript values from nested columns. The addon walks the cells, so they are the very values that it hashes.
import { addon } from '../runtime/addon';
import { Tag } from './cells';
import { type Data, treeOf } from './data';
import { slice } from './take';
import { asBuffer, decodeText } from './wtf8';

/** A plain assignment to __proto__ would set the prototype. */
export function setField(record: Record<string, unknown>, name: string, value: unknown): void {
  if (name === '__proto__')
    Object.defineProperty(record, name, { value, enumerable: true, writable: true, configurable: true });
  else record[name] = value;
}

class CellReader {
  at = 0;
  readonly #view: DataView;
  /** The same few names come again and again, and comparing bytes costs less than decoding them. */
  readonly #names = new Map<number, string>();

  constructor(private readonly bytes: Buffer) {
    this.#view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  #count(): number {
    return this.#view.getUint32((this.at += 4) - 4, true);
  }

  #safeInteger(at: number): number {
    return this.#view.getInt32(at + 4, true) * 2 ** 32 + this.#view.getUint32(at, true);
  }

  #name(): string {
    this.at++;
    const size = this.#count();
    const { bytes } = this;
    const from = (this.at += size) - size;
    const slot = size === 0 ? 0 : (size << 16) ^ (bytes[from] << 8) ^ bytes[this.at - 1];
    const known = this.#names.get(slot);
    let same = known?.length === size;
    for (let i = 0; same && i < size; i++) same = bytes[from + i] < 0x80 && known?.charCodeAt(i) === bytes[from + i];
    if (same) return known as string;
    const name = decodeText(bytes, from, this.at);
    this.#names.set(slot, name);
    return name;
  }

  cell(): unknown {
    const tag: Tag = this.bytes[this.at++];
    const { at } = this;
    switch (tag) {
      case Tag.Bool:
        return this.bytes[this.at++] === 1;
      case Tag.Int: {
        const value = this.#safeInteger((this.at += 8) - 8);
        return Number.isSafeInteger(value) ? value : this.#view.getBigInt64(at, true);
      }
      case Tag.Uint:
        return this.#view.getBigUint64((this.at += 8) - 8, true);
      case Tag.Float:
        return this.#view.getFloat64((this.at += 8) - 8, true);
      case Tag.String:
      case Tag.Binary: {
        const size = this.#count();
        this.at += size;
        return tag === Tag.String
          ? decodeText(this.bytes, at + 4, this.at)
          : new Uint8Array(this.bytes.subarray(at + 4, this.at));
      }
      case Tag.Datetime:
        this.at += 8;
        return new Date(1000 * this.#safeInteger(at) + this.#count() / 1e6);
      case Tag.Timedelta:
        return this.#view.getBigInt64((this.at += 12) - 12, true);
      case Tag.List: {
        const items = [];
        for (let left = this.#count(); left > 0; left--) items.push(this.cell());
        return items;
      }
      case Tag.Object: {
        const record = {};
        for (let left = this.#count(); left > 0; left--) setField(record, this.#name(), this.cell());
        return record;
      }
      default:
        return null;
    }
  }
}

const RUN_ROWS = 1 << 14;

export function nestedCells(data: Data, from: number, to: number): unknown[] {
  const cells = new Array<unknown>(to - from);
  for (let first = from; first < to; first += RUN_ROWS) {
    const run = slice(data, first, Math.min(to, first + RUN_ROWS));
    const { values, offsets = new Int32Array() } = addon.encodeTree(treeOf(run), true);
    const reader = new CellReader(asBuffer(values as Uint8Array));
    for (let row = 0; row < run.length; row++)
      cells[first - from + row] = offsets[row + 1] > offsets[row] ? reader.cell() : null;
  }
  return cells;
}
