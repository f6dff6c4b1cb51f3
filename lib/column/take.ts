import { types } from 'node:util';
import { Storage } from '../../typings/addon';
import { boolean, integer, isArray, readOptions, wrongType } from '../arguments';
import { LimitError } from '../errors';
import { count } from '../messages';
import { addon, allocate, MAX_ROWS } from '../runtime/addon';
import { bitsOf, buffersOf, type Data, like, mixed, type Nested, nestedLike, nullable, withTraits } from './data';

export type Positions =
  readonly number[] | Int32Array | Uint32Array | Int16Array | Uint16Array | Int8Array | Uint8Array | Float64Array;

const wholeNumber = integer();

function outOfRange(position: number, length: number): RangeError {
  return new RangeError(`position ${position} is out of range for ${count(length, 'row')}`);
}

/** One position. A negative one counts from the end. */
export function toPosition(value: unknown, length: number): number {
  const position = wholeNumber(value, 'a position');
  if (position < -length || position >= length) throw outOfRange(position, length);
  return position < 0 ? position + length : position;
}

function checkList(value: unknown): ArrayLike<unknown> {
  if (isArray(value) || types.isTypedArray(value)) return value;
  throw wrongType('positions', 'an array of numbers', value);
}

export interface TakeOptions {
  /** Makes -1 a missing row, as in the indexers of joins and lookups. Otherwise negative positions count from the end. */
  allowFill?: boolean;
}

/** A checked copy of a user's positions, in which only a missing row is negative. */
export function toPositions(value: unknown, length: number, options?: unknown): Int32Array {
  const { allowFill = false } = readOptions('take', options, { allowFill: boolean });
  const list = checkList(value);
  const result = allocate(Int32Array, list.length);
  const limit = Math.min(length, MAX_ROWS);
  for (let i = 0; i < list.length; i++) {
    const item = list[i];
    if (typeof item === 'number' && item >>> 0 === item && item < limit) result[i] = item;
    else if (allowFill && typeof item === 'number' && item < 0) result[i] = integer(-1, length - 1)(item, 'a position');
    else result[i] = toInt32(toPosition(item, length));
  }
  return result;
}

/** Only a RangeIndex can be longer than positions reach. */
export function toInt32(position: number): number {
  if (position > MAX_ROWS)
    throw new LimitError(`position ${position} lies past 2^31 - 1, the most that an Int32Array holds`);
  return position;
}

function takeCells(cells: readonly unknown[], positions: Int32Array): Data {
  const taken = new Array<unknown>(positions.length);
  for (let i = 0; i < taken.length; i++) {
    const position = positions[i];
    if (position < -1 || position >= cells.length) throw outOfRange(position, cells.length);
    taken[i] = position < 0 ? null : cells[position];
  }
  return mixed(taken);
}

/** A child keeps its type: what it lacks is only ever below a missing parent. */
function keepingType(children: readonly Data[], taken: readonly Data[]): Data[] {
  return taken.map((data, i) => (children[i].traits.required ? withTraits(data, { required: true }) : data));
}

function takeNested(data: Data, positions: Int32Array): Data {
  const { validity, offsets, children } = data.nested as Nested;
  // This also checks the positions.
  const [bits] = addon.take([bitsOf(validity, data.length)], positions);
  const lists =
    offsets && addon.takeLists(offsets.subarray(0, data.length + 1), validity, children[0].length, positions);
  const taken = nestedLike(data, positions.length, {
    validity: (validity ?? bits.validity) && (bits.values as Uint8Array),
    offsets: lists?.offsets,
    children: keepingType(children, takeAll(children, lists?.items ?? positions)),
  });
  return bits.validity ? nullable(taken) : taken;
}

/** The same rows of each column. No positions means all rows, and the columns pass through uncopied. */
export function takeAll(columns: readonly Data[], positions: Int32Array | undefined): Data[] {
  if (!positions) return [...columns];
  const flat = columns.filter((data) => data.buffers && !data.nested);
  const taken = flat.length > 0 ? addon.take(flat.map(buffersOf), positions) : [];
  let next = 0;
  return columns.map((data) => {
    if (data.nested) return takeNested(data, positions);
    if (!data.buffers) return takeCells(data.cells ?? [], positions);
    const buffers = taken[next++];
    const result = like(buffers.validity ? nullable(data) : data, positions.length, buffers);
    // Cells that have been encoded keep their encoding.
    return data.cells ? { ...result, cells: takeCells(data.cells, positions).cells } : result;
  });
}

export function take(data: Data, positions: Int32Array | undefined): Data {
  return takeAll([data], positions)[0];
}

/** Bits from `from` on, starting at bit 0. They are copied only if `from` is within a byte. */
export function sliceBits(bits: Uint8Array, from: number, length: number): Uint8Array {
  const first = from >> 3;
  const shift = from & 7;
  const size = Math.ceil(length / 8);
  if (shift === 0) return bits.subarray(first, first + size);
  if (bits.length * 8 < from + length) throw new RangeError('a bitmap is shorter than its column');
  const result = allocate(Uint8Array, size);
  for (let i = 0; i < size; i++) result[i] = (bits[first + i] >> shift) | (bits[first + i + 1] << (8 - shift));
  return result;
}

function sliceNested(data: Data, from: number, to: number): Data {
  const { validity, offsets, children } = data.nested as Nested;
  const empty = from === to;
  return nestedLike(data, to - from, {
    validity: validity && !empty ? sliceBits(validity, from, to - from) : undefined,
    offsets: offsets && (empty ? new Int32Array(1) : offsets.subarray(from, to + 1)),
    children:
      offsets && !empty ? children : children.map((child) => (empty ? slice(child, 0, 0) : slice(child, from, to))),
  });
}

/** A view of a run of rows. An empty one often outlives its source as a model, so it keeps no buffer alive. */
export function slice(data: Data, from: number, to: number): Data {
  if (from === 0 && to === data.length) return data;
  if (data.cells) return mixed(data.cells.slice(from, to));
  if (data.nested) return sliceNested(data, from, to);
  if (from === to && data.categories?.hidden && !data.traits.categorical)
    return withTraits(slice(data.categories.values, 0, 0), data.traits);
  const { values, offsets, validity, type } = buffersOf(data);
  if (from === to)
    return like(data, 0, { values: values.slice(0, 0), offsets: offsets && new Int32Array(1), validity: undefined });
  const storage: Storage = type & 255;
  const width = storage === Storage.Decimal ? 2 : 1;
  const cut = (): typeof values =>
    storage === Storage.Bool
      ? sliceBits(values as Uint8Array, from, to - from)
      : values.subarray(from * width, to * width);
  return like(data, to - from, {
    values: offsets ? values : cut(),
    offsets: offsets?.subarray(from, to + 1),
    validity: validity && sliceBits(validity, from, to - from),
  });
}

/** Positions in a category's values, with -1 for missing. */
export function codePositions(data: Data): Int32Array {
  return addon.joinCodes([buffersOf(data)], [addon.countUp(0, data.categories?.values.length ?? 0)]);
}

/** A category's values, or those of a hidden dictionary, as a plain column. */
export function decode(data: Data): Data {
  if (!data.categories) return data;
  const { values, validity } = buffersOf(data);
  const direct = values[Symbol.toStringTag] === 'Int32Array' && !validity;
  return {
    ...take(data.categories.values, direct ? (values as Int32Array) : codePositions(data)),
    traits: data.traits,
  };
}

/** The same rows with nothing else in their buffers, and offsets from 0 at every depth. Only offsets are copied. */
export function trimmed(data: Data): Data {
  const { length, nested, categories } = data;
  if (data.cells) return data;
  if (categories)
    return categories.hidden && !data.traits.categorical && categories.values.length > length ? decode(data) : data;
  const { offsets: given, validity } = nested ?? buffersOf(data);
  const [from, to] = given ? [given[0], given[length]] : [0, length];
  const own = given?.subarray(0, length + 1);
  const offsets = own && from > 0 ? addon.joinOffsets([own]) : own;
  if (nested) {
    const children = nested.children.map((child) => trimmed(slice(child, from, to)));
    return nestedLike(data, length, { validity, offsets, children });
  }
  return offsets ? like(data, length, { values: buffersOf(data).values.subarray(from, to), offsets, validity }) : data;
}

/** A column of the same dtype with only missing rows. */
export function missingLike(data: Data, length: number): Data {
  return take(slice(data, 0, 0), allocate(Int32Array, length).fill(-1));
}
