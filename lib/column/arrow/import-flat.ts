// Arrow arrays without children as columns. Buffers are borrowed wherever a column has the same layout.
import { Storage, type TypedArray } from '../../../typings/addon';
import { IntervalForm } from '../../../typings/arrow';
import { Shape } from '../../../typings/nested';
import { addon, allocate, ARRAY_TYPES } from '../../runtime/addon';
import { cast } from '../cast';
import { buffersOf, type Data, nested, nulls, plain, withTraits } from '../data';
import {
  ARRAY_DTYPES,
  BINARY,
  BOOL,
  DATE,
  DATETIME_MS,
  DATETIMES,
  decimal,
  type DType,
  FLOAT64,
  INT,
  INT32,
  INT64,
  MAX_PRECISION,
  STRING,
  TIMEDELTAS,
} from '../dtype';
import type { Logical } from '../traits';
import { type ArrowArray, bytesOf, Layout, layoutOf, NO_BYTES, type Type, TypeId } from './model';

/** The first `length` elements. They are copied only if they are not aligned. */
export function elements(given: Uint8Array | undefined, element: Storage, length: number): TypedArray {
  const Type = ARRAY_TYPES[element];
  const size = length * Type.BYTES_PER_ELEMENT;
  let bytes = (given ?? NO_BYTES).subarray(0, size);
  if (bytes.length < size) throw new RangeError('there are fewer values than rows');
  if (bytes.byteOffset % Type.BYTES_PER_ELEMENT !== 0) {
    const aligned = allocate(Uint8Array, size, false);
    aligned.set(bytes);
    bytes = aligned;
  }
  return size === 0 ? allocate(Type, 0) : new Type(bytes.buffer as ArrayBuffer, bytes.byteOffset, length);
}

/** Checked to rise, and to reach no further than `limit`. */
export function offsetsOf(
  { length, offsets = NO_BYTES, base = 0 }: ArrowArray,
  width: number,
  limit: number,
): Int32Array {
  if (length === 0) return new Int32Array(1);
  return (
    addon.narrowOffsets(offsets, width, length, base, limit) ??
    (elements(offsets, Storage.Int32, length + 1) as Int32Array)
  );
}

export const integerDtype = ({ bitWidth = 32, signed }: Type): DType =>
  ARRAY_DTYPES[Math.log2(bitWidth / 8) + (signed ? 0 : 4)];

export function fixedWidth({ length, values, validity }: ArrowArray, dtype: DType, element = dtype.storage): Data {
  return plain(dtype, length, { values: elements(values, element, length), validity });
}

/** Cells of `size` bytes each. */
export function fixedBytes({ length, values, validity }: ArrowArray, size: number, dtype = BINARY): Data {
  const bytes = elements(values, Storage.Uint8, length * size);
  return plain(dtype, length, { values: bytes, offsets: addon.strideOffsets(length, size), validity });
}

function varyingBytes(type: Type, array: ArrowArray, dtype: DType): Data {
  const { length, validity, values = NO_BYTES, viewed } = array;
  const { layout, width } = layoutOf({ type });
  const parts =
    layout === Layout.Views
      ? addon.copyViews(array, values, viewed?.buffers ?? [], viewed?.bases ?? new Int32Array())
      : { values, offsets: offsetsOf(array, width, values.length) };
  return plain(dtype, length, { ...parts, validity });
}

function decimals({ bitWidth = 128, precision = MAX_PRECISION, scale = 0 }: Type, array: ArrowArray): Data {
  const { length, validity, values = NO_BYTES } = array;
  const fits = scale >= 0 && scale <= precision && precision <= MAX_PRECISION;
  const dtype = fits ? decimal(precision, scale) : decimal(MAX_PRECISION, Math.min(MAX_PRECISION, Math.max(0, scale)));
  const [up, down] = [Math.max(0, dtype.scale - scale), Math.max(0, scale - dtype.scale)];
  const wide =
    fits && bitWidth === 128
      ? elements(values, Storage.Uint64, 2 * length)
      : addon.widenDecimals(array, values, bitWidth / 8, up, down, dtype.precision);
  if (!wide)
    throw new RangeError(`a value does not fit ${dtype.name}${fits ? '' : '; a decimal has at most 38 digits'}`);
  return plain(dtype, length, { values: wide, validity });
}

const marked = (data: Data, logical: Logical): Data => withTraits(data, { logical });

/** A number of months, or a list of the parts. */
function intervals(unit: number, array: ArrowArray): Data {
  const { length, validity, values = NO_BYTES } = array;
  if (unit === 0) return marked(cast(fixedWidth(array, INT32), INT), { id: 'interval', parts: 'months' });
  const parts = { length: (unit + 1) * length, children: [] };
  let items: Data;
  if (unit === 1) {
    items = fixedWidth({ ...parts, values }, INT32);
  } else {
    const wide = addon.repackIntervals(array, values, IntervalForm.Arrow, IntervalForm.Wide);
    items = fixedWidth({ ...parts, values: wide }, INT64);
  }
  const offsets = addon.strideOffsets(length, unit + 1);
  const lists = nested(length, { shape: Shape.List, validity, offsets, children: [items] });
  return marked(lists, { id: 'interval', parts: unit === 1 ? 'day-time' : 'month-day-nano' });
}

function floats(precision: number, array: ArrowArray): Data {
  if (precision > 0) return fixedWidth(array, precision === 1 ? ARRAY_DTYPES[Storage.Float32] : FLOAT64);
  const values = bytesOf(addon.widenHalves(array.values ?? NO_BYTES, array.length));
  return marked(fixedWidth({ ...array, values }, FLOAT64), { id: 'half' });
}

export function importFlat(type: Type, array: ArrowArray): Data {
  const { length, validity } = array;
  const { unit = 0, size = 0, zone } = type;
  switch (type.id) {
    case TypeId.Null:
      return nulls(length);
    case TypeId.Bool:
      return plain(BOOL, length, { values: elements(array.values, Storage.Uint8, Math.ceil(length / 8)), validity });
    case TypeId.Int:
      return fixedWidth(array, integerDtype(type));
    case TypeId.Float:
      return withTraits(floats(type.precision ?? 0, array), { keepsNan: true });
    case TypeId.Decimal:
      return decimals(type, array);
    case TypeId.Date:
      if (unit === 0) return fixedWidth(array, DATE, Storage.Int32);
      return marked(fixedWidth(array, DATETIME_MS, Storage.Int64), { id: 'date64' });
    case TypeId.Timestamp: {
      const times = fixedWidth(array, DATETIMES[unit], Storage.Int64);
      return zone === 'UTC' ? times : marked(times, { id: 'timestamp', zone: zone || null });
    }
    case TypeId.Duration:
      return fixedWidth(array, TIMEDELTAS[unit], Storage.Int64);
    case TypeId.Time: {
      const ticks =
        unit < 2 ? { ...array, values: bytesOf(buffersOf(cast(fixedWidth(array, INT32), INT64)).values) } : array;
      return marked(fixedWidth(ticks, TIMEDELTAS[unit], Storage.Int64), { id: 'time', utc: false });
    }
    case TypeId.Interval:
      return intervals(unit, array);
    case TypeId.FixedSizeBinary:
      return marked(fixedBytes(array, size), { id: 'fixed', size });
    case TypeId.Utf8:
    case TypeId.LargeUtf8:
    case TypeId.Utf8View:
      return varyingBytes(type, array, STRING);
    default:
      return varyingBytes(type, array, BINARY);
  }
}
