// A column as plain data. The public Column wraps one, and everything below the public classes works on these.
import { types } from 'node:util';
import type { Buffers, NewBuffers, TypedArray } from '../../typings/addon';
import { LimitError } from '../errors';
import { addon, MAX_ROWS, storageOf } from '../runtime/addon';
import '../runtime/settings';
import { encodeCells, isMissing } from './cells';
import { ANY, ARRAY_DTYPES, type DType, UINT8 } from './dtype';

export interface Categories {
  /** Distinct, none missing, and not themselves coded. */
  readonly values: Data;
  readonly ordered: boolean;
  readonly unknown: 'error' | 'null';
}

export interface Data {
  /** For a category, the dtype of its categories. */
  readonly dtype: DType;
  readonly length: number;
  /** The values, or a category's codes. Cells get theirs when they are first used as keys. */
  buffers: Buffers | undefined;
  readonly cells: readonly unknown[] | undefined;
  readonly categories: Categories | undefined;
  /** Kept once a single row has been read. */
  read?: (row: number) => unknown;
}

function describe(
  type: number,
  length: number,
  parts: Partial<NewBuffers> & { values: TypedArray },
  dictionary?: Buffers | number,
): Buffers {
  if (length > MAX_ROWS) throw new LimitError(`a column holds at most 2^31 - 1 rows, but got ${length}`);
  return { type, length, values: parts.values, offsets: parts.offsets, validity: parts.validity, dictionary };
}

export function plain(dtype: DType, length: number, parts: Partial<NewBuffers> & { values: TypedArray }): Data {
  return { dtype, length, buffers: describe(dtype.code, length, parts), cells: undefined, categories: undefined };
}

export function mixed(cells: readonly unknown[]): Data {
  return { dtype: ANY, length: cells.length, buffers: undefined, cells, categories: undefined };
}

/** Takes integer codes, of which any outside the categories is missing. */
export function coded(codes: Buffers, categories: Categories): Data {
  const buffers = describe(codes.type, codes.length, codes, buffersOf(categories.values));
  return { dtype: categories.values.dtype, length: codes.length, buffers, cells: undefined, categories };
}

export function buffersOf(data: Data): Buffers {
  return (data.buffers ??= describe(ANY.code, data.length, encodeCells(data.cells ?? [])));
}

/** Without its values, a category compares and sorts by its codes. */
export function codesOf(data: Data): Buffers {
  const buffers = buffersOf(data);
  return describe(buffers.type, data.length, buffers, data.categories?.values.length);
}

/** The same kind of column as `data`, on other buffers. */
export function like(data: Data, length: number, parts: NewBuffers): Data {
  const { type, dictionary } = buffersOf(data);
  return {
    dtype: data.dtype,
    length,
    buffers: describe(type, length, parts, dictionary),
    cells: undefined,
    categories: data.categories,
  };
}

/** Borrows the array. */
export function fromTypedArray(array: TypedArray | Uint8ClampedArray): Data {
  const { length } = array;
  if (types.isUint8Array(array) || types.isUint8ClampedArray(array)) {
    return plain(UINT8, length, {
      values: length === 0 ? new Uint8Array() : new Uint8Array(array.buffer, array.byteOffset, length),
    });
  }
  const storage = storageOf(array);
  // Float16Array, which newer versions of Node have.
  if (storage < 0) return fromTypedArray(Float32Array.from(array as Float32Array));
  return plain(ARRAY_DTYPES[storage], length, { values: array });
}

export function fromArray(array: TypedArray): Buffers {
  return buffersOf(fromTypedArray(array));
}

export function countMissing(data: Data): number {
  if (data.cells) return data.cells.reduce<number>((total, cell) => total + Number(isMissing(cell)), 0);
  return addon.countMissing(buffersOf(data));
}

/** The bytes that a column's rows take. A cell counts as its pointer. */
export function sizeOf({ buffers, cells, categories, length }: Data): number {
  const own = 8 * (cells?.length ?? 0) + (categories ? sizeOf(categories.values) : 0);
  if (!buffers) return own;
  const { values, offsets, validity } = buffers;
  const bytes = offsets ? 4 * length + (offsets[length] - offsets[0] || 0) : Math.min(16 * length, values.byteLength);
  return own + bytes + (validity ? Math.ceil(length / 8) : 0);
}

/** Also true of no rows. Such a column goes with any kind. */
export function isAllMissing(data: Data): boolean {
  return countMissing(data) === data.length;
}
