// A column as plain data and arrays, for another thread or a scratch file.
import type { Buffers, TypedArray } from '../../typings/addon';
import { buffersOf, type Categories, type Data, type Nested } from './data';
import { parseDtype } from './dtype';
import type { Traits } from './traits';

/** `A` stands for each array. But for those and any cells, it is plain JSON. */
export interface PackedData<A = TypedArray> {
  readonly dtype: string;
  readonly length: number;
  readonly traits: Traits;
  readonly buffers?: { type: number; values: A; offsets?: A; validity?: A };
  readonly cells?: readonly unknown[];
  readonly nested?: Pick<Nested, 'shape' | 'names'> & { validity?: A; offsets?: A; children: PackedData<A>[] };
  readonly categories?: Omit<Categories, 'values'> & { values: PackedData<A> };
}

/** Decides what stands for an array, or for its first `length` elements. */
export type Carry<A> = (array: TypedArray, length?: number) => A;

/** Meets the arrays in the same order each time. A slice takes along what lies before it, unless it is `trimmed`. */
export function packData<A>(data: Data, carry: Carry<A>): PackedData<A> {
  const { dtype, length, traits, buffers, cells, nested, categories } = data;
  const layout = ({ offsets, validity }: Buffers | Nested): { offsets?: A; validity?: A } => ({
    offsets: offsets && carry(offsets),
    validity: validity && carry(validity),
  });
  const known = { dtype: dtype.name, length, traits, cells };
  if (nested) {
    const children = nested.children.map((child) => packData(child, carry));
    return { ...known, nested: { shape: nested.shape, names: nested.names, ...layout(nested), children } };
  }
  return {
    ...known,
    buffers: buffers && {
      type: buffers.type,
      values: carry(buffers.values, buffers.offsets?.[length]),
      ...layout(buffers),
    },
    categories: categories && { ...categories, values: packData(categories.values, carry) },
  };
}

export function unpackData<A>(packed: PackedData<A>, arrayOf: (carried: A) => TypedArray): Data {
  const { length, traits, buffers, cells, nested } = packed;
  const layout = ({ offsets, validity }: { offsets?: A; validity?: A }): Pick<Buffers, 'offsets' | 'validity'> => ({
    offsets: offsets === undefined ? undefined : (arrayOf(offsets) as Int32Array),
    validity: validity === undefined ? undefined : (arrayOf(validity) as Uint8Array),
  });
  const categories = packed.categories && {
    ...packed.categories,
    values: unpackData(packed.categories.values, arrayOf),
  };
  return {
    dtype: parseDtype(packed.dtype),
    length,
    buffers: buffers && {
      type: buffers.type,
      length,
      values: arrayOf(buffers.values),
      ...layout(buffers),
      dictionary: categories && buffersOf(categories.values),
    },
    cells,
    nested: nested && {
      ...nested,
      ...layout(nested),
      children: nested.children.map((child) => unpackData(child, arrayOf)),
    },
    categories,
    traits,
  };
}
