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

export function isMissing(value: unknown): boolean {
  if (typeof value === 'object') return value === null || (types.isDate(value) && Number.isNaN(value.getTime()));
  return value === undefined || value !== value;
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

class CellWriter extends ByteWriter {
  private tag(tag: Tag, room: number): void {
    this.reserve(1 + room);
    this.bytes[this.size++] = tag;
  }

  private counted(tag: Tag, count: number, room = 0): void {
    this.tag(tag, 4 + room);
    this.size = this.bytes.writeUInt32LE(count, this.size);
  }

  private int64(value: number): void {
    this.bytes.writeUInt32LE(value >>> 0, this.size);
    this.size = this.bytes.writeInt32LE(Math.floor(value / 2 ** 32), this.size + 4);
  }

  private number(value: number): void {
    if (Number.isSafeInteger(value)) {
      this.tag(Tag.Int, 8);
      this.int64(value);
    } else if (Number.isInteger(value) && value >= -(2 ** 63) && value < 2 ** 64) {
      this.bigint(BigInt(value));
    } else {
      this.tag(Tag.Float, 8);
      this.size = this.bytes.writeDoubleLE(value, this.size);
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
    this.bytes.writeUInt32LE(this.size - start, start - 4);
  }

  private date(millis: number): void {
    const seconds = Math.floor(millis / 1000);
    this.tag(Tag.Datetime, 12);
    this.int64(seconds);
    this.size = this.bytes.writeUInt32LE((millis - seconds * 1000) * 1e6, this.size);
  }

  private nested(value: unknown, depth: number): void {
    if (depth >= MAX_DEPTH) throw new RangeError(`a value is nested more than ${MAX_DEPTH} deep, or contains itself`);
    const items = itemsOf(value);
    if (items) {
      this.counted(Tag.List, items.length);
      for (const item of items) this.cell(item, depth + 1);
      return;
    }
    const fields = fieldsOf(value)?.filter(([, item]) => !isMissing(item));
    if (!fields)
      throw new TypeError(`${show(value)} cannot be a key; turn it into text, a number, an array or a plain object`);
    this.counted(Tag.Object, fields.length);
    for (const [name, item] of fields.sort(([a], [b]) => compareCodePoints(a, b))) {
      this.string(name);
      this.cell(item, depth + 1);
    }
  }

  cell(value: unknown, depth: number): void {
    if (typeof value === 'string') return this.string(value);
    if (isMissing(value)) return this.tag(Tag.Missing, 0);
    if (typeof value === 'number') return this.number(value);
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
      }
    },
  );
  return { values: writer.finish(), offsets, validity: cells.some(isMissing) ? validityOf(cells) : undefined };
}
