// JavaScript values as cells: what counts as missing, and the row encoding of mixed and nested ones.
import { types } from 'node:util';
import type { NewBuffers } from '../../typings/addon';
import { isArray, isObject } from '../arguments';
import { show, within } from '../messages';
import { allocate } from '../runtime/addon';
import { ByteWriter, compareCodePoints } from './wtf8';

export const enum Tag {
  Missing,
  Bool,
  Int,
  Uint,
  Float,
  String,
  Binary,
  Datetime,
  Timedelta,
  List = 10,
  Object,
}

/** Far deeper than real records, and well within the call stack. It also ends a cycle. */
export const MAX_DEPTH = 500;

/** As `isObject`, but with a quick no for most values. */
export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value) && isObject(value);
}

export function isMissing(value: unknown): boolean {
  if (typeof value !== 'object') return value === undefined || value !== value;
  return (
    value === null ||
    (!Array.isArray(value) && !isObject(value) && types.isDate(value) && Number.isNaN(value.getTime()))
  );
}

export function checkBigint(value: bigint): void {
  if (value < -(2n ** 63n) || value >= 2n ** 64n)
    throw new RangeError(`${value}n does not fit 64 bits; give it as text, with a decimal dtype`);
}

/** A bitmap of the values that are present. */
export function validityOf(values: readonly unknown[]): Uint8Array {
  const bits = allocate(Uint8Array, Math.ceil(values.length / 8));
  for (let i = 0; i < values.length; i++) if (!isMissing(values[i])) bits[i >> 3] |= 1 << (i & 7);
  return bits;
}

/** The fields of a record, or nothing for an object whose content cannot be seen, such as a Set or a URL. */
export function fieldsOf(value: unknown): [string, unknown][] | undefined {
  if (types.isMap(value)) {
    const entries = [...value];
    return entries.every(([key]) => typeof key === 'string') ? (entries as [string, unknown][]) : undefined;
  }
  if (!isObject(value)) return undefined;
  const entries = Object.entries(value);
  const prototype: unknown = Object.getPrototypeOf(value);
  return entries.length > 0 || prototype === null || Object.getPrototypeOf(prototype) === null ? entries : undefined;
}

/** The items of an array, or of a typed array other than bytes. */
export function itemsOf(value: unknown): readonly unknown[] | undefined {
  if (isArray(value)) return value;
  return types.isTypedArray(value) && !types.isUint8Array(value) ? Array.from(value as ArrayLike<unknown>) : undefined;
}

/** The names of an object, and their places in the order of the encoding. */
interface Layout {
  readonly names: readonly string[];
  readonly order: readonly number[];
}

const MOST_LAYOUTS = 1024;
const SAMPLE_ROWS = 2048;

class CellWriter extends ByteWriter {
  #view = new DataView(this.bytes.buffer);
  /** By first name. Objects mostly share their names, which then need sorting only once. */
  readonly #layouts = new Map<string, Layout[]>();

  expect(more: number): void {
    this.reserve(more);
    this.#view = new DataView(this.bytes.buffer);
  }

  private tag(tag: Tag, room: number): void {
    if (this.size + 1 + room > this.bytes.length) this.expect(1 + room);
    this.bytes[this.size++] = tag;
  }

  private uint32(value: number): void {
    this.#view.setUint32(this.size, value, true);
    this.size += 4;
  }

  private counted(tag: Tag, count: number, room = 0): void {
    this.tag(tag, 4 + room);
    this.uint32(count);
  }

  private int64(value: number): void {
    this.uint32(value >>> 0);
    this.uint32(Math.floor(value / 2 ** 32));
  }

  private number(value: number): void {
    if (Number.isSafeInteger(value)) {
      this.tag(Tag.Int, 8);
      this.int64(value);
    } else if (Number.isInteger(value) && value >= -(2 ** 63) && value < 2 ** 64) {
      this.bigint(BigInt(value));
    } else {
      this.tag(Tag.Float, 8);
      this.#view.setFloat64(this.size, value, true);
      this.size += 8;
    }
  }

  private bigint(value: bigint): void {
    checkBigint(value);
    this.tag(value < 2n ** 63n ? Tag.Int : Tag.Uint, 8);
    this.size = this.bytes.writeBigUInt64LE(BigInt.asUintN(64, value), this.size);
  }

  private string(value: string): void {
    this.counted(Tag.String, 0, 3 * value.length);
    const start = this.size;
    this.writeText(value);
    this.#view.setUint32(start - 4, this.size - start, true);
  }

  private date(millis: number): void {
    const seconds = Math.floor(millis / 1000);
    this.tag(Tag.Datetime, 12);
    this.int64(seconds);
    this.uint32((millis - seconds * 1000) * 1e6);
  }

  private list(items: readonly unknown[], depth: number): void {
    this.counted(Tag.List, items.length);
    for (let i = 0; i < items.length; i++) this.cell(items[i], depth + 1);
  }

  private orderOf(names: readonly string[]): readonly number[] {
    const known = this.#layouts.get(names[0]) ?? [];
    for (const layout of known) {
      let same = layout.names.length === names.length;
      for (let i = 1; same && i < names.length; i++) same = layout.names[i] === names[i];
      if (same) return layout.order;
    }
    const order = names.map((_, i) => i).sort((a, b) => compareCodePoints(names[a], names[b]));
    if (this.#layouts.size === MOST_LAYOUTS) this.#layouts.clear();
    this.#layouts.set(names[0], [{ names, order }, ...known.slice(0, 7)]);
    return order;
  }

  private object(names: readonly string[], values: readonly unknown[], depth: number): void {
    this.counted(Tag.Object, 0);
    const start = this.size;
    const order = this.orderOf(names);
    let count = 0;
    for (let i = 0; i < order.length; i++) {
      if (isMissing(values[order[i]])) continue;
      this.string(names[order[i]]);
      this.cell(values[order[i]], depth + 1);
      count++;
    }
    this.#view.setUint32(start - 4, count, true);
  }

  private nested(value: unknown, depth: number): void {
    if (depth >= MAX_DEPTH) throw new RangeError(`a value is nested more than ${MAX_DEPTH} deep, or contains itself`);
    if (isArray(value)) return this.list(value, depth);
    if (isObject(value)) {
      const names = Object.keys(value);
      const values = Object.values(value);
      if (names.length > 0 && names.length === values.length) return this.object(names, values, depth);
    }
    const items = itemsOf(value);
    if (items) return this.list(items, depth);
    const fields = fieldsOf(value);
    if (!fields)
      throw new TypeError(`${show(value)} cannot be a key; turn it into text, a number, an array or a plain object`);
    this.object(
      fields.map(([name]) => name),
      fields.map(([, item]) => item),
      depth,
    );
  }

  cell(value: unknown, depth: number): void {
    if (typeof value === 'string') return this.string(value);
    if (typeof value === 'number' && value === value) return this.number(value);
    if (isArray(value) || isRecord(value)) return this.nested(value, depth);
    if (isMissing(value)) return this.tag(Tag.Missing, 0);
    if (typeof value === 'bigint') return this.bigint(value);
    if (typeof value === 'boolean') {
      this.tag(Tag.Bool, 1);
      this.bytes[this.size++] = Number(value);
    } else if (types.isDate(value)) {
      this.date(value.getTime());
    } else if (types.isUint8Array(value)) {
      this.counted(Tag.Binary, value.length, value.length);
      this.bytes.set(value, this.size);
      this.size += value.length;
    } else {
      this.nested(value, depth);
    }
  }
}

export function encodeCells(cells: readonly unknown[]): NewBuffers {
  const writer = new CellWriter(16 * cells.length);
  const offsets = allocate(Int32Array, cells.length + 1);
  let row = 0;
  within(
    () => `row ${row}`,
    () => {
      for (; row < cells.length; row++) {
        writer.cell(cells[row], 0);
        offsets[row + 1] = writer.size;
        // The first cells tell about how large all will be, which spares growing step by step.
        if (row === SAMPLE_ROWS)
          writer.expect(Math.min(1 << 28, Math.ceil((1.1 * writer.size * (cells.length - row)) / row)));
      }
    },
  );
  return { values: writer.finish(), offsets, validity: cells.some(isMissing) ? validityOf(cells) : undefined };
}
