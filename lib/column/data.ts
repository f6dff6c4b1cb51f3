// A column as plain data. The public Column wraps one, and everything below the public classes works on these.
import { types } from 'node:util';
import type { Buffers, NewBuffers, TypedArray } from '../../typings/addon';
import { Shape, type Tree } from '../../typings/nested';
import { LimitError } from '../errors';
import { addon, allocate, MAX_ROWS, storageOf } from '../runtime/addon';
import '../runtime/settings';
import { encodeCells, isMissing } from './cells';
import { ANY, ARRAY_DTYPES, BOOL, type DType, STRING, UINT8 } from './dtype';
import { NO_TRAITS, type Traits } from './traits';
import { encodeText } from './wtf8';

export interface Categories {
  /** Distinct, none missing, and not themselves coded. */
  readonly values: Data;
  readonly ordered: boolean;
  readonly unknown: 'error' | 'null';
  /** Only a way to hold repeated text. To users the column is a plain one. */
  readonly hidden?: boolean;
}

/** The parts of a nested column. Its dtype is `any`, and no child holds JavaScript cells, or nested categories. */
export interface Nested {
  readonly shape: Exclude<Shape, Shape.Flat>;
  readonly validity: Uint8Array | undefined;
  /** Of a list or a map. They need not start at 0. */
  readonly offsets: Int32Array | undefined;
  /** One for each child. */
  readonly names: readonly string[];
  readonly children: readonly Data[];
}

export interface Data {
  /** For a category, the dtype of its categories. */
  readonly dtype: DType;
  readonly length: number;
  /** The values, or a category's codes. Cells and nested columns get their row encoding here when first used as keys. */
  buffers: Buffers | undefined;
  /** Only for values that came from JavaScript. */
  readonly cells: readonly unknown[] | undefined;
  readonly nested: Nested | undefined;
  readonly categories: Categories | undefined;
  readonly traits: Traits;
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

function make(dtype: DType, length: number, parts: Partial<Data>): Data {
  const { buffers, cells, nested, categories, traits = NO_TRAITS } = parts;
  return { dtype, length, buffers, cells, nested, categories, traits };
}

export function plain(dtype: DType, length: number, parts: Partial<NewBuffers> & { values: TypedArray }): Data {
  return make(dtype, length, { buffers: describe(dtype.code, length, parts) });
}

export function mixed(cells: readonly unknown[]): Data {
  return make(ANY, cells.length, { cells });
}

export function nested(length: number, parts: Pick<Nested, 'shape' | 'children'> & Partial<Nested>): Data {
  const { shape, validity, offsets, children, names = children.map(() => '') } = parts;
  return make(ANY, length, { nested: { shape, validity, offsets, names, children } });
}

/** Cells that are held as their JSON text, which is only parsed on request. `text` has no dictionary. */
export function fromJsonText(text: Data): Data {
  return nested(text.length, { shape: Shape.Json, validity: buffersOf(text).validity, children: [text] });
}

/** A column of the null type. */
export function nulls(length: number): Data {
  const validity = allocate(Uint8Array, Math.ceil(length / 8));
  const text = plain(STRING, length, { values: new Uint8Array(), offsets: allocate(Int32Array, length + 1), validity });
  return withTraits(text, { logical: { id: 'null' } });
}

/** Takes integer codes, of which any outside the categories is missing. */
export function coded(codes: Buffers, categories: Categories): Data {
  const { values } = categories;
  const buffers = describe(codes.type, codes.length, codes, buffersOf(values));
  return make(values.dtype, codes.length, { buffers, categories, traits: { ...values.traits, required: undefined } });
}

/** Whether users know the column as a category. */
export const isCategory = ({ categories }: Data): boolean => categories !== undefined && !categories.hidden;

/** The same rows, with these traits changed. */
export function withTraits(data: Data, traits: Traits): Data {
  return make(data.dtype, data.length, { ...data, traits: { ...data.traits, ...traits } });
}

/** The same rows, in a type that allows missing ones. */
export const nullable = (data: Data): Data => (data.traits.required ? withTraits(data, { required: undefined }) : data);

/** As the addon takes a column of any depth. Cells go as their row encoding. */
export function treeOf(data: Data): Tree {
  const { length, nested: parts } = data;
  if (!parts) {
    const flat = buffersOf(data);
    return { shape: Shape.Flat, length, flat, validity: undefined, offsets: undefined, names: [], children: [] };
  }
  return {
    ...parts,
    length,
    flat: undefined,
    names: parts.names.map(encodeText),
    children: parts.children.map(treeOf),
  };
}

export function buffersOf(data: Data): Buffers {
  return (data.buffers ??= describe(
    ANY.code,
    data.length,
    data.nested ? addon.encodeTree(treeOf(data), false) : encodeCells(data.cells ?? []),
  ));
}

/** Without its values, a category compares and sorts by its codes. */
export function codesOf(data: Data): Buffers {
  const buffers = buffersOf(data);
  return describe(buffers.type, data.length, buffers, data.categories?.values.length);
}

/** The same kind of flat column as `data`, on other buffers. */
export function like(data: Data, length: number, parts: NewBuffers): Data {
  const { type, dictionary } = buffersOf(data);
  const buffers = describe(type, length, parts, dictionary);
  return make(data.dtype, length, { buffers, categories: data.categories, traits: data.traits });
}

/** The same kind of nested column as `data`, with other parts. */
export function nestedLike(data: Data, length: number, parts: Omit<Nested, 'shape' | 'names'>): Data {
  return make(ANY, length, { nested: { ...(data.nested as Nested), ...parts }, traits: data.traits });
}

/** A bitmap as a column of booleans, so that it can be gathered and joined like one. */
export function bitsOf(bits: Uint8Array | undefined, length: number): Buffers {
  return describe(BOOL.code, length, { values: bits ?? allocate(Uint8Array, Math.ceil(length / 8), false).fill(255) });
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
  // Text such as JSON's null is a missing cell too, which only its encoding tells.
  if (!data.nested || data.nested.shape > Shape.Struct) return addon.countMissing(buffersOf(data));
  const { validity } = data.nested;
  return validity ? addon.countMissing({ ...bitsOf(validity, data.length), validity }) : 0;
}

function nestedSize({ validity, offsets, children }: Nested, length: number, measure: (data: Data) => number): number {
  const own = (validity ? Math.ceil(length / 8) : 0) + (offsets ? 4 * length : 0);
  // A slice of a list shares the items of the whole.
  const share = offsets ? (offsets[length] - offsets[0]) / (children[0].length || 1) : 1;
  return own + Math.ceil(share * children.reduce((total, child) => total + measure(child), 0));
}

/** The bytes that a column's rows take. A cell counts as its pointer. */
export function sizeOf({ buffers, cells, nested, categories, length }: Data): number {
  const own = nested
    ? nestedSize(nested, length, sizeOf)
    : 8 * (cells?.length ?? 0) + (categories ? sizeOf(categories.values) : 0);
  if (!buffers) return own;
  const { values, offsets, validity } = buffers;
  const bytes = offsets ? 4 * length + (offsets[length] - offsets[0] || 0) : Math.min(16 * length, values.byteLength);
  return own + bytes + (validity ? Math.ceil(length / 8) : 0);
}

/** As `sizeOf`, were the text of dictionaries spelled out in each row. */
export function spelledOutSize(data: Data): number {
  if (data.nested) return nestedSize(data.nested, data.length, spelledOutSize);
  const text = data.categories && buffersOf(data.categories.values).offsets;
  return text ? 4 * data.length + addon.spelledOutBytes(buffersOf(data)) : sizeOf(data);
}

/** Also true of no rows. Such a column goes with any kind. */
export function isAllMissing(data: Data): boolean {
  return countMissing(data) === data.length;
}
