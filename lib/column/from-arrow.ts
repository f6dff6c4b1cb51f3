// Borrows the buffers of Arrow vectors. Several chunks, 64-bit offsets and nested values are copied.
import { Storage, type TypedArray } from '../../typings/addon';
import { addon, ARRAY_TYPES, MAX_ROWS } from '../runtime/addon';
import { type ArrowChunk, type ArrowType, ArrowTypeId, type ArrowVector } from './arrow-types';
import { cast, castValues, categorize, codePositions, decode, tryCast } from './cast';
import { concat } from './concat';
import { buffersOf, coded, countMissing, type Data, fromArray, mixed, plain } from './data';
import {
  ARRAY_DTYPES,
  BINARY,
  BOOL,
  DATE,
  DATETIME_MS,
  DATETIMES,
  decimal,
  type DType,
  MAX_PRECISION,
  STRING,
  TIMEDELTAS,
} from './dtype';
import { fromValues } from './from-values';
import { slice, sliceBits, take } from './take';
import { decimalText, toValues } from './to-values';

const NO_BYTES = new Uint8Array();

function view(values: ArrayBufferView | null | undefined, element: Storage): TypedArray {
  const Type = ARRAY_TYPES[element];
  const { buffer, byteOffset, byteLength } = values ?? NO_BYTES;
  const size = Type.BYTES_PER_ELEMENT;
  const length = Math.floor(byteLength / size);
  if (byteOffset % size === 0) return new Type(buffer as ArrayBuffer, byteOffset, length);
  return new Type(buffer.slice(byteOffset, byteOffset + length * size) as ArrayBuffer);
}

function validityOf(chunk: ArrowChunk): Uint8Array | undefined {
  const bits = chunk.nullBitmap ?? chunk.validity;
  return bits && bits.length > 0 && chunk.nullCount !== 0
    ? sliceBits(view(bits, Storage.Uint8) as Uint8Array, chunk.offset ?? 0, chunk.length)
    : undefined;
}

function offsetsOf(chunk: ArrowChunk): Int32Array {
  const offsets = chunk.valueOffsets ?? chunk.offsets;
  if (!offsets || chunk.length === 0) return new Int32Array(1);
  if (offsets.BYTES_PER_ELEMENT === 4) return offsets as Int32Array;
  const wide = offsets.subarray(0, chunk.length + 1) as BigInt64Array;
  return Int32Array.from(wide, (offset) => (offset < 0 || offset > MAX_ROWS ? -1 : Number(offset)));
}

function checked(data: Data): Data {
  addon.validate(buffersOf(data));
  return data;
}

function fixed(chunk: ArrowChunk, dtype: DType, element = dtype.storage): Data {
  return checked(plain(dtype, chunk.length, { values: view(chunk.values, element), validity: validityOf(chunk) }));
}

function integerDtype(type: ArrowType): DType {
  return ARRAY_DTYPES[Math.log2((type.bitWidth ?? 32) / 8) + ((type.isSigned ?? type.signed) ? 0 : 4)];
}

/** Makes each present row's value. */
function eachRow(chunk: ArrowChunk, value: (row: number) => unknown): unknown[] {
  const validity = validityOf(chunk);
  return Array.from({ length: chunk.length }, (_, row) =>
    !validity || (validity[row >> 3] >> (row & 7)) & 1 ? value(row) : null,
  );
}

function decimals(chunk: ArrowChunk, { bitWidth = 128, precision = MAX_PRECISION, scale = 0 }: ArrowType): Data {
  const fits = scale >= 0 && scale <= precision && precision <= MAX_PRECISION;
  if (fits && bitWidth === 128) return fixed(chunk, decimal(precision, scale), Storage.Uint64);
  const limbs = view(chunk.values, Storage.Uint32);
  const width = bitWidth / 32;
  const texts = eachRow(chunk, (row) => {
    let bits = 0n;
    for (let limb = width - 1; limb >= 0; limb--) bits = (bits << 32n) | BigInt(limbs[row * width + limb] ?? 0);
    return decimalText(BigInt.asIntN(bitWidth, bits) * 10n ** BigInt(Math.max(0, -scale)), Math.max(0, scale));
  });
  return castValues(
    texts,
    fits ? decimal(precision, scale) : decimal(MAX_PRECISION, Math.min(MAX_PRECISION, Math.max(0, scale))),
  );
}

/** Values for the inside of a nested cell. A Date would drop digits of these times, so they become ISO text. */
export function nestedValues(data: Data): unknown[] {
  const fine = data.dtype.kind === 'datetime' && tryCast(data, DATETIME_MS).failedRow >= 0;
  return toValues(fine ? cast(data, STRING) : data);
}

function nested(chunk: ArrowChunk, type: ArrowType): Data | undefined {
  const fields = type.children ?? [];
  const children = fields.map((field, i) => chunk.children && fromChunk(chunk.children[i], field.type));
  if (!children.every((child) => child !== undefined)) return undefined;
  if (type.typeId === ArrowTypeId.Struct) {
    const columns = children.map(nestedValues);
    return mixed(eachRow(chunk, (row) => Object.fromEntries(fields.map(({ name }, i) => [name, columns[i][row]]))));
  }
  const size = type.listSize ?? type.stride ?? 0;
  const offsets =
    type.typeId === ArrowTypeId.FixedSizeList
      ? Int32Array.from({ length: chunk.length + 1 }, (_, row) => row * size)
      : offsetsOf(chunk);
  checked(plain(BINARY, chunk.length, { values: new Uint8Array(children[0].length), offsets }));
  const items = nestedValues(slice(children[0], offsets[0], offsets[chunk.length]));
  const lists = eachRow(chunk, (row) => items.slice(offsets[row] - offsets[0], offsets[row + 1] - offsets[0]));
  return mixed(type.typeId === ArrowTypeId.Map ? lists.map(mapCell) : lists);
}

/** A map with text keys is an object. Any other stays a list of entries. */
function mapCell(list: unknown): unknown {
  const entries = (list as object[] | null)?.map((entry) => Object.values(entry) as [unknown, unknown]);
  return entries?.every(([key]) => typeof key === 'string') ? Object.fromEntries(entries) : list;
}

/** Chunks often share a dictionary, and then share its conversion. */
const dictionaries = new WeakMap<ArrowVector, Data>();

function category(chunk: ArrowChunk, type: ArrowType): Data {
  const { dictionary = { type: type.dictionary ?? type, length: 0, data: [], get: () => null } } = chunk;
  const entries = dictionaries.get(dictionary) ?? decode(fromArrow(dictionary));
  dictionaries.set(dictionary, entries);
  const codes = fixed(chunk, integerDtype(type.indices ?? type));
  const ordered = type.isOrdered ?? type.ordered ?? false;
  const given = checked(coded(buffersOf(codes), { values: entries, ordered, unknown: 'error' }));
  const { ids, firstRows } = addon.groupRows([buffersOf(entries)], false);
  if (firstRows.length === entries.length && countMissing(entries) === 0) return given;
  // Arrow lets a dictionary repeat a value, or hold a null.
  return coded(fromArray(addon.mapIds(codePositions(given), ids)), {
    values: take(entries, firstRows),
    ordered,
    unknown: 'error',
  });
}

function fromChunk(chunk: ArrowChunk, type: ArrowType): Data | undefined {
  const { length } = chunk;
  const unit = type.unit ?? 0;
  const text = (dtype: DType): Data =>
    checked(
      plain(dtype, length, {
        values: view(chunk.values, Storage.Uint8),
        offsets: offsetsOf(chunk),
        validity: validityOf(chunk),
      }),
    );
  switch (type.typeId) {
    case ArrowTypeId.Null:
      return fromValues(new Array<null>(length).fill(null));
    case ArrowTypeId.Int:
      return fixed(chunk, integerDtype(type));
    case ArrowTypeId.Float:
      return type.precision
        ? fixed(chunk, ARRAY_DTYPES[type.precision === 1 ? Storage.Float32 : Storage.Float64])
        : undefined;
    case ArrowTypeId.Bool: {
      const values = sliceBits(view(chunk.values, Storage.Uint8) as Uint8Array, chunk.offset ?? 0, length);
      return checked(plain(BOOL, length, { values, validity: validityOf(chunk) }));
    }
    case ArrowTypeId.Utf8:
    case ArrowTypeId.LargeUtf8:
      return text(STRING);
    case ArrowTypeId.Binary:
    case ArrowTypeId.LargeBinary:
      return text(BINARY);
    case ArrowTypeId.Decimal:
      return decimals(chunk, type);
    case ArrowTypeId.Date:
      return unit === 0 ? fixed(chunk, DATE, Storage.Int32) : fixed(chunk, DATETIME_MS, Storage.Int64);
    case ArrowTypeId.Timestamp:
      return fixed(chunk, DATETIMES[unit], Storage.Int64);
    case ArrowTypeId.Duration:
      return fixed(chunk, TIMEDELTAS[unit], Storage.Int64);
    case ArrowTypeId.Time:
      return cast(fixed(chunk, ARRAY_DTYPES[unit < 2 ? Storage.Int32 : Storage.Int64]), TIMEDELTAS[unit]);
    case ArrowTypeId.Dictionary:
      return category(chunk, type);
    case ArrowTypeId.List:
    case ArrowTypeId.LargeList:
    case ArrowTypeId.FixedSizeList:
    case ArrowTypeId.Struct:
    case ArrowTypeId.Map:
      return nested(chunk, type) ?? byValue(chunk);
    default:
      return byValue(chunk);
  }
}

function byValue(chunk: ArrowChunk): Data | undefined {
  return chunk.at && fromValues(Array.from({ length: chunk.length }, (_, row) => chunk.at?.(row)));
}

export function fromArrow(vector: ArrowVector): Data {
  const type = vector.type as ArrowType;
  const chunks = (vector.data.length > 0 ? vector.data : [{ length: 0, nullCount: 0 }]) as readonly ArrowChunk[];
  const parts = chunks.map((chunk) => fromChunk(chunk, type));
  // Rare layouts, such as views, unions and half floats, go through the library's own values.
  if (!parts.every((part) => part !== undefined))
    return fromValues(Array.from({ length: vector.length }, (_, row) => vector.get(row)));
  const whole = concat(parts);
  return parts[0].categories && !whole.categories ? categorize(whole) : whole;
}
