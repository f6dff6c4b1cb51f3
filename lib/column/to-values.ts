// Buffers back into JavaScript values.
import { isAscii } from 'node:buffer';
import { type Buffers, Storage } from '../../typings/addon';
import { isMissing } from './cells';
import { buffersOf, type Data } from './data';
import type { DType } from './dtype';
import { nestedCells } from './nested-values';
import { asBuffer, decodeText } from './wtf8';

type Reader = (row: number) => unknown;

const MILLIS_PER_DAY = 86_400_000;

export function floorDivide(value: bigint, by: bigint): bigint {
  return value / by - (value % by < 0n ? 1n : 0n);
}

function toDate(millis: number, row: number): Date {
  if (Math.abs(millis) > 8.64e15)
    throw new RangeError(`row ${row} lies outside the range of a Date; read it through cast('int64')`);
  return new Date(millis);
}

export function decimalText(coefficient: bigint, scale: number): string {
  const digits = String(coefficient < 0n ? -coefficient : coefficient).padStart(scale + 1, '0');
  const point = digits.length - scale;
  return (coefficient < 0n ? '-' : '') + digits.slice(0, point) + (scale > 0 ? `.${digits.slice(point)}` : '');
}

/** Reads int64 as two halves, which spares a bigint for every row. Exact within the safe range. */
function safeIntegers(values: BigInt64Array): (row: number) => number {
  const halves = new Int32Array(values.buffer, values.byteOffset, 2 * values.length);
  return (row) => {
    const low = halves[2 * row];
    const high = halves[2 * row + 1];
    return high === low >> 31 ? low : high * 2 ** 32 + (low >>> 0);
  };
}

function datetimes(values: BigInt64Array, scale: number): Reader {
  if (scale > 3) return (row) => toDate(Number(floorDivide(values[row], scale === 6 ? 1000n : 1_000_000n)), row);
  const ticks = safeIntegers(values);
  return (row) => toDate(ticks(row) * (scale === 0 ? 1000 : 1), row);
}

function presentValues(dtype: DType, { values, offsets = new Int32Array() }: Buffers): Reader {
  switch (dtype.storage) {
    case Storage.SafeInt:
      return safeIntegers(values as BigInt64Array);
    case Storage.Float32:
    case Storage.Float64:
      return (row) => (values[row] === values[row] ? values[row] : null);
    case Storage.Bool:
      return (row) => (((values[row >> 3] as number) >> (row & 7)) & 1) === 1;
    case Storage.Date:
      return (row) => toDate((values[row] as number) * MILLIS_PER_DAY, row);
    case Storage.Datetime:
      return datetimes(values as BigInt64Array, dtype.scale);
    case Storage.Decimal: {
      const limbs = values as BigUint64Array;
      return (row) => decimalText((BigInt.asIntN(64, limbs[2 * row + 1]) << 64n) | limbs[2 * row], dtype.scale);
    }
    case Storage.String: {
      const bytes = asBuffer(values as Uint8Array);
      return (row) => decodeText(bytes, offsets[row], offsets[row + 1]);
    }
    case Storage.Binary:
      return (row) => values.slice(offsets[row], offsets[row + 1]);
    default:
      return (row) => values[row];
  }
}

function orNull({ validity }: Buffers, read: Reader): Reader {
  return validity ? (row) => ((validity[row >> 3] >> (row & 7)) & 1 ? read(row) : null) : read;
}

function categoryValues(buffers: Buffers, size: number, entry: Reader): Reader {
  const codes = buffers.values;
  return orNull(buffers, (row) => {
    const code = Number(codes[row]);
    return code >= 0 && code < size ? entry(code) : null;
  });
}

function intactBuffers(data: Data): Buffers {
  const buffers = buffersOf(data);
  const rows = buffers.offsets
    ? buffers.offsets.length - 1
    : buffers.values.length * (buffers.type === Number(Storage.Bool) ? 8 : 1);
  if (rows < data.length) throw new RangeError('the array of this column was resized or transferred');
  return buffers;
}

/** Arrow's intervals are typed arrays of their parts, where those hold them. */
function cellsOf(data: Data, from: number, to: number): unknown[] {
  const cells = nestedCells(data, from, to);
  const { logical } = data.traits;
  if (logical?.id !== 'interval') return cells;
  const Type = logical.parts === 'day-time' ? Int32Array : Float64Array;
  return cells.map((cell) => {
    const parts = (cell as unknown[] | null)?.map(Number);
    return parts?.every(Number.isSafeInteger) ? new Type(parts) : cell;
  });
}

/** Reads single rows. Missing is null. */
function reader(data: Data): Reader {
  const { cells, categories } = data;
  if (cells) return (row) => (isMissing(cells[row]) ? null : cells[row]);
  if (data.length === 0) return () => null;
  if (data.nested) return (row) => cellsOf(data, row, row + 1)[0];
  const buffers = intactBuffers(data);
  if (categories) return categoryValues(buffers, categories.values.length, reader(categories.values));
  return orNull(buffers, presentValues(data.dtype, buffers));
}

/** Cuts ASCII cells out of one decoded run, at a tenth of the cost of decoding each. */
function fillStrings(buffers: Buffers, from: number, out: unknown[]): void {
  const { offsets = new Int32Array(), validity } = buffers;
  const bytes = asBuffer(buffers.values as Uint8Array);
  for (let first = 0; first < out.length; first += 256) {
    const last = Math.min(out.length, first + 256);
    const base = offsets[from + first];
    const run = bytes.subarray(base, offsets[from + last]);
    // A long substring keeps its whole run alive, so runs stay small.
    const text = run.length <= 1 << 16 && isAscii(run) ? run.toString('latin1') : undefined;
    for (let i = first; i < last; i++) {
      const row = from + i;
      if (validity && !((validity[row >> 3] >> (row & 7)) & 1)) out[i] = null;
      else if (text === undefined) out[i] = decodeText(bytes, offsets[row], offsets[row + 1]);
      else out[i] = text.substring(offsets[row] - base, offsets[row + 1] - base);
    }
  }
}

/** Reads runs of rows. */
export function rangeReader(data: Data): (from: number, to: number) => unknown[] {
  if (data.nested) return (from, to) => cellsOf(data, from, to);
  const entries = data.categories?.values;
  const text = data.dtype.storage === Storage.String;
  let read = reader(data);
  if (text && entries && entries.length <= data.length) {
    const decoded = toValues(entries);
    read = categoryValues(buffersOf(data), decoded.length, (code) => decoded[code]);
  }
  return (from, to) => {
    const out = new Array<unknown>(to - from);
    if (text && !entries && to > from) fillStrings(buffersOf(data), from, out);
    else for (let i = 0; i < out.length; i++) out[i] = read(from + i);
    return out;
  };
}

export function toValues(data: Data): unknown[] {
  return rangeReader(data)(0, data.length);
}

export function valueAt(data: Data, row: number): unknown {
  if (!data.cells && !data.nested) intactBuffers(data);
  return (data.read ??= reader(data))(row);
}
