// Arrays of JavaScript values into buffers.
import { types } from 'node:util';
import { within } from '../messages';
import { allocate } from '../runtime/addon';
import { checkBigint, isRecord, validityOf } from './cells';
import { type Data, mixed, plain } from './data';
import { BINARY, BOOL, DATETIME_MS, type DType, FLOAT64, INT, INT64, STRING, UINT64 } from './dtype';
import { toText } from './from-strings';
import { ByteWriter } from './wtf8';

const enum Seen {
  Missing = 1,
  SafeInt = 2,
  Float = 4,
  Bigint = 8,
  String = 16,
  Bool = 32,
  Date = 64,
  Bytes = 128,
  Other = 256,
}

function classifyRare(value: unknown): Seen {
  if (value === null || value === undefined) return Seen.Missing;
  if (typeof value === 'bigint') return Seen.Bigint;
  if (typeof value === 'boolean') return Seen.Bool;
  if (Array.isArray(value) || isRecord(value)) return Seen.Other;
  if (types.isDate(value)) return Number.isNaN(value.getTime()) ? Seen.Missing : Seen.Date;
  return types.isUint8Array(value) ? Seen.Bytes : Seen.Other;
}

/** Which sorts of value occur, and how many UTF-16 units the strings have. */
function survey(values: readonly unknown[]): { seen: number; units: number } {
  let seen = 0;
  let units = 0;
  for (let i = 0; i < values.length; i++) {
    const value = values[i];
    if (typeof value === 'string') {
      seen |= Seen.String;
      units += value.length;
    } else if (typeof value === 'number') {
      seen |= Number.isSafeInteger(value) ? Seen.SafeInt : value === value ? Seen.Float : Seen.Missing;
    } else {
      seen |= classifyRare(value);
    }
  }
  return { seen, units };
}

/** Writes safe integers as two halves each, which spares a bigint for every row. */
export function toInt64(values: ArrayLike<unknown>): BigInt64Array {
  const result = allocate(BigInt64Array, values.length);
  const halves = new Int32Array(result.buffer);
  for (let i = 0; i < values.length; i++) {
    const value = values[i];
    if (typeof value !== 'number') continue;
    halves[2 * i] = value;
    halves[2 * i + 1] = Math.floor(value / 2 ** 32);
  }
  return result;
}

function toFloat64(values: readonly unknown[]): Float64Array {
  const result = allocate(Float64Array, values.length);
  for (let i = 0; i < values.length; i++) {
    const value = values[i];
    result[i] = typeof value === 'number' ? value : NaN;
  }
  return result;
}

/** The 64-bit dtype that holds every bigint, and any numbers beside them. */
function wideDtype(values: readonly unknown[], firstRow: number): DType | undefined {
  let negative = false;
  let huge = false;
  values.forEach((value, row) => {
    if (typeof value !== 'bigint' && typeof value !== 'number') return;
    if (typeof value === 'bigint' && BigInt.asIntN(64, value) !== value) {
      within(
        () => `row ${firstRow + row}`,
        () => checkBigint(value),
      );
      huge = true;
    }
    negative ||= value < 0;
  });
  return !huge ? INT64 : negative ? undefined : UINT64;
}

function toWide(values: readonly unknown[], dtype: DType): BigInt64Array | BigUint64Array {
  const result = toInt64(values);
  values.forEach((value, row) => {
    if (typeof value === 'bigint') result[row] = value;
  });
  return dtype === INT64 ? result : new BigUint64Array(result.buffer);
}

function toBits(values: readonly unknown[]): Uint8Array {
  const bits = allocate(Uint8Array, Math.ceil(values.length / 8));
  for (let i = 0; i < values.length; i++) if (values[i] === true) bits[i >> 3] |= 1 << (i & 7);
  return bits;
}

function toBytes(values: readonly unknown[]): { values: Uint8Array; offsets: Int32Array } {
  const writer = new ByteWriter(0);
  const offsets = allocate(Int32Array, values.length + 1);
  for (let row = 0; row < values.length; row++) {
    const value = values[row];
    if (types.isUint8Array(value)) {
      writer.reserve(value.length);
      writer.bytes.set(value, writer.size);
      writer.size += value.length;
    }
    offsets[row + 1] = writer.size;
  }
  return { values: writer.finish(), offsets };
}

/** Infers the dtype from every value. With nothing to go by, it is `string`. `firstRow` is for messages. */
export function fromValues(values: readonly unknown[], firstRow = 0): Data {
  const { seen, units } = survey(values);
  const anyMissing = (seen & Seen.Missing) !== 0;
  const make = (dtype: DType, parts: Parameters<typeof plain>[2]): Data =>
    plain(dtype, values.length, { ...parts, validity: anyMissing ? validityOf(values) : undefined });
  const present: Seen = seen & ~Seen.Missing || Seen.String;
  const only = (sorts: number): boolean => (present & ~sorts) === 0;
  if (only(Seen.String)) return make(STRING, toText(values, units, anyMissing));
  if (only(Seen.SafeInt)) return make(INT, { values: toInt64(values) });
  if (only(Seen.SafeInt | Seen.Float)) return make(FLOAT64, { values: toFloat64(values) });
  if (only(Seen.Bool)) return make(BOOL, { values: toBits(values) });
  if (only(Seen.Bytes)) return make(BINARY, toBytes(values));
  if (only(Seen.Date))
    return make(DATETIME_MS, { values: toInt64(values.map((value) => (value ? Number(value) : 0))) });
  const wide = present & Seen.Bigint ? wideDtype(values, firstRow) : undefined;
  return wide && only(Seen.Bigint | Seen.SafeInt)
    ? make(wide, { values: toWide(values, wide) })
    : mixed(Array.from(values));
}
