// Thrift's compact protocol, in which Parquet writes its footer and its page headers.
import { asBuffer, ByteWriter, decodeText, encodeText } from '../../column/wtf8';

/**
 * An i64 is a number here, and a file that has one past 2^53 where we look is refused by the checks on it.
 * `unread` is a struct as its bytes.
 */
export type FieldType =
  'bool' | 'i8' | 'i16' | 'i32' | 'i64' | 'text' | 'bytes' | 'unread' | readonly [FieldType] | Layout;

/** The fields of a struct or union by their ids. Any other is passed over. */
export interface Layout {
  readonly [id: number]: readonly [name: string, type: FieldType, required?: true];
}

const enum Wire {
  Stop,
  True,
  False,
  I8,
  I16,
  I32,
  I64,
  Double,
  Bytes,
  List,
  Set,
  Map,
  Struct,
  Uuid,
}

const WIRES = {
  bool: Wire.True,
  i8: Wire.I8,
  i16: Wire.I16,
  i32: Wire.I32,
  i64: Wire.I64,
  text: Wire.Bytes,
  bytes: Wire.Bytes,
  unread: Wire.Struct,
};
const isList = (type: FieldType): type is readonly [FieldType] => Array.isArray(type);
const wireOf = (type: FieldType): Wire =>
  typeof type === 'string' ? WIRES[type] : isList(type) ? Wire.List : Wire.Struct;
const isInteger = (wire: Wire): boolean => wire >= Wire.I8 && wire <= Wire.I64;
const fits = (wire: Wire, wanted: Wire): boolean =>
  wanted === (wire === Wire.False ? Wire.True : wire) || (isInteger(wire) && isInteger(wanted));
const MAX_DEPTH = 32;

/** The bytes end within the struct. */
export class ThriftEnded extends Error {}

/** A layout in the form that is quickest to read by. */
interface Plan {
  readonly byId: readonly ({ name: string; type: FieldType; wire: Wire } | undefined)[];
  readonly required: readonly string[];
}

const UNKNOWN: Layout = {};
const plans = new Map<Layout, Plan>();

function planOf(layout: Layout): Plan {
  let plan = plans.get(layout);
  if (plan) return plan;
  const entries = Object.entries(layout as Record<number, Layout[0]>);
  const byId = [];
  for (const [id, [name, type]] of entries) byId[Number(id)] = { name, type, wire: wireOf(type) };
  plan = { byId, required: entries.flatMap(([, [name, , must]]) => (must ? [name] : [])) };
  plans.set(layout, plan);
  return plan;
}

export class ThriftReader {
  readonly #bytes: Buffer;

  constructor(
    bytes: Uint8Array,
    public at = 0,
  ) {
    this.#bytes = asBuffer(bytes);
  }

  #skip(count: number): number {
    if (count > this.#bytes.length - this.at) throw new ThriftEnded('it ends too early');
    return (this.at += count) - count;
  }

  #byte(): number {
    return this.#bytes[this.#skip(1)];
  }

  #varint(): number {
    for (let value = 0, weight = 1; weight < 2 ** 70; weight *= 128) {
      const byte = this.#byte();
      value += (byte & 127) * weight;
      if (byte < 128) return value;
    }
    throw new Error('a number is too long');
  }

  #integer(): number {
    // Most take one byte, and need no floating point.
    const first = this.#bytes[this.at];
    if (first < 128) {
      this.at++;
      return (first >> 1) ^ -(first & 1);
    }
    const zigzag = this.#varint();
    return zigzag % 2 === 0 ? zigzag / 2 : -(zigzag + 1) / 2;
  }

  #items(count: number, wires: readonly Wire[], type: FieldType | undefined, depth: number): unknown[] {
    this.at = this.#skip(count); // Each takes a byte at least.
    if (type && count > 0 && wires[0] > Wire.False && !fits(wires[0], wireOf(type)))
      throw new Error('a list has items of the wrong type');
    const items = [];
    for (let i = 0; i < count; i++) {
      const wire = wires[i % wires.length];
      items.push(wire <= Wire.False ? this.#byte() === 1 : this.#value(wire, type, depth + 1));
    }
    return items;
  }

  #value(wire: Wire, type: FieldType | undefined, depth: number): unknown {
    if (depth > MAX_DEPTH) throw new Error('it is nested too deeply');
    if (isInteger(wire)) return wire === Wire.I8 ? (this.#byte() << 24) >> 24 : this.#integer();
    switch (wire) {
      case Wire.True:
      case Wire.False:
        return wire === Wire.True;
      case Wire.Double:
      case Wire.Uuid:
        return this.#skip(wire === Wire.Double ? 8 : 16);
      case Wire.Bytes: {
        const from = this.#skip(this.#varint());
        return type === 'text' ? decodeText(this.#bytes, from, this.at) : type && this.#bytes.subarray(from, this.at);
      }
      case Wire.List:
      case Wire.Set: {
        const head = this.#byte();
        const count = head >> 4 === 15 ? this.#varint() : head >> 4;
        return this.#items(count, [head & 15], (type as readonly [FieldType] | undefined)?.[0], depth);
      }
      case Wire.Map: {
        const count = this.#varint();
        const wires = count > 0 ? this.#byte() : 0;
        return this.#items(2 * count, [wires >> 4, wires & 15], undefined, depth);
      }
      case Wire.Struct: {
        if (type !== 'unread') return this.struct(type as Layout | undefined, depth + 1);
        const from = this.at;
        this.struct(undefined, depth + 1);
        return this.#bytes.subarray(from, this.at);
      }
      default:
        throw new Error('a field is of no known type');
    }
  }

  struct<T>(layout = UNKNOWN, depth = 0): T {
    const { byId, required } = planOf(layout);
    const fields: Record<string, unknown> = {};
    for (let id = 0, head = this.#byte(); head !== 0; head = this.#byte()) {
      id = head >> 4 === 0 ? this.#integer() : id + (head >> 4);
      const field = byId[id];
      // As in Thrift itself, a field of another type is passed over.
      if (field && fits(head & 15, field.wire)) fields[field.name] = this.#value(head & 15, field.type, depth);
      else this.#value(head & 15, undefined, depth);
    }
    for (const name of required) if (fields[name] === undefined) throw new Error(`the field ${name} is missing`);
    return fields as T;
  }
}

class ThriftWriter extends ByteWriter {
  byte(value: number): void {
    this.reserve(1);
    this.bytes[this.size++] = value;
  }

  varint(value: number): void {
    for (; value >= 128; value = Math.floor(value / 128)) this.byte((value % 128) | 128);
    this.byte(value);
  }

  #copy(bytes: Uint8Array): void {
    this.reserve(bytes.length);
    this.bytes.set(bytes, this.size);
    this.size += bytes.length;
  }

  value(type: FieldType, value: unknown): void {
    if (isList(type)) {
      const items = value as readonly unknown[];
      this.byte((Math.min(items.length, 15) << 4) | wireOf(type[0]));
      if (items.length >= 15) this.varint(items.length);
      for (const item of items) this.value(type[0], item);
    } else if (typeof type === 'object') {
      if (ArrayBuffer.isView(value)) this.#copy(value as Uint8Array);
      else this.struct(type, value as Record<string, unknown>);
    } else if (type === 'text' || type === 'bytes') {
      const bytes = type === 'text' ? encodeText(value as string) : (value as Uint8Array);
      this.varint(bytes.length);
      this.#copy(bytes);
    } else if (type === 'bool' || type === 'i8') {
      this.byte(type === 'i8' ? (value as number) : value ? Wire.True : Wire.False);
    } else {
      this.varint((value as number) < 0 ? -2 * (value as number) - 1 : 2 * (value as number));
    }
  }

  struct(layout: Layout, fields: Record<string, unknown>): void {
    let last = 0;
    for (const key in layout) {
      const id = Number(key);
      const [name, type] = layout[id];
      const value = fields[name];
      if (value === undefined) continue;
      const wire = value === false ? Wire.False : wireOf(type);
      this.byte((id - last <= 15 ? (id - last) << 4 : 0) | wire);
      if (id - last > 15) this.value('i16', id);
      if (type !== 'bool') this.value(type, value);
      last = id;
    }
    this.byte(Wire.Stop);
  }
}

/** A struct within may be given as the bytes that this made of it. */
export function writeThrift(layout: Layout, fields: object): Uint8Array {
  const writer = new ThriftWriter(64);
  writer.struct(layout, fields as Record<string, unknown>);
  return writer.finish();
}
