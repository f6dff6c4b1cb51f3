// Columns as the Arrow arrays of given fields. Buffers are lent wherever the layout is the same.
import type { Buffers } from '../../../typings/addon';
import { IntervalForm } from '../../../typings/arrow';
import { Shape } from '../../../typings/nested';
import { addon } from '../../runtime/addon';
import { cast } from '../cast';
import {
  bitsOf,
  buffersOf,
  coded,
  type Data,
  fromArray,
  fromTypedArray,
  isAllMissing,
  isCategory,
  type Nested,
} from '../data';
import { distinctEntries } from '../dictionary';
import { ARRAY_DTYPES, BINARY, FLOAT64, INT32, INT64, isFloat, STRING } from '../dtype';
import { codePositions, decode, missingLike, slice, take } from '../take';
import { emptyArray, importArray } from './import';
import { integerDtype } from './import-flat';
import { type ArrowArray, bytesOf, type Field, Layout, layoutOf, TypeId } from './model';

/** May put the rows of a field with a dictionary on other entries. */
export type Recode = (id: number, data: Data) => Data;

/** Without stray bits past the last row, so that the same rows give the same bytes. */
function cleanBits(bits: Uint8Array, length: number): Uint8Array {
  const own = bits.subarray(0, Math.ceil(length / 8));
  if (length % 8 === 0 || own[own.length - 1] >> (length % 8) === 0) return own;
  const copy = new Uint8Array(own);
  copy[copy.length - 1] &= (1 << (length % 8)) - 1;
  return copy;
}

export function countNulls({ length, validity }: Pick<ArrowArray, 'length' | 'validity'>): number {
  return validity ? addon.countMissing({ ...bitsOf(validity, length), validity }) : 0;
}

/** A NaN and a code of -1 are missing in a column, which Arrow needs a bit for. */
function validityOf(data: Data): Uint8Array | undefined {
  const { length, traits } = data;
  const hidesMissing = data.categories ?? (isFloat(data.dtype) && !traits.keepsNan && !traits.required);
  const validity = hidesMissing ? addon.buildValidity(buffersOf(data)) : (data.nested ?? buffersOf(data)).validity;
  return validity && countNulls({ length, validity }) > 0 ? cleanBits(validity, length) : undefined;
}

/** The offsets from 0, and the run of bytes or items that they span. */
function ownOffsets(data: Data): { offsets: Uint8Array; from: number; to: number } {
  const given = ((data.nested ?? buffersOf(data)).offsets as Int32Array).subarray(0, data.length + 1);
  const [from, to] = [given[0], given[data.length]];
  return { offsets: bytesOf(from > 0 ? addon.joinOffsets([given]) : given), from, to };
}

/** `size` items or bytes for each row, also for a missing one. */
export function evenItems(data: Data, size: number): Data {
  const { offsets = new Int32Array(1), validity } = data.nested ?? buffersOf(data);
  const items = data.nested?.children[0] ?? fromTypedArray(buffersOf(data).values);
  const positions = addon.fixedItems({ length: data.length, validity }, offsets, size);
  return positions ? take(items, positions) : slice(items, offsets[0], offsets[data.length]);
}

const valuesOf = (data: Data): Uint8Array => bytesOf(buffersOf(data).values);

function fixedValues({ type }: Field, data: Data, validity: Uint8Array | undefined): Uint8Array {
  const slots = { length: data.length, validity };
  if (type.id === TypeId.FixedSizeBinary) {
    if (data.dtype === STRING) return addon.parseUuids(slots, valuesOf(evenItems(data, 36)));
    return valuesOf(evenItems(data, type.size ?? 0));
  }
  if (type.id === TypeId.Interval && type.unit === 2) {
    const [parts, form] =
      data.dtype === BINARY
        ? [evenItems(data, 12), IntervalForm.Parquet]
        : [cast(evenItems(data, 3), INT64), IntervalForm.Wide];
    return addon.repackIntervals(slots, valuesOf(parts), form, IntervalForm.Arrow);
  }
  if (type.id === TypeId.Interval) return valuesOf(cast(type.unit === 0 ? data : evenItems(data, 2), INT32));
  if (type.id === TypeId.Time && type.bitWidth === 32) return valuesOf(cast(data, INT32));
  if (type.id !== TypeId.Float || type.precision !== 0) return valuesOf(data);
  return bytesOf(addon.narrowHalves(slots, valuesOf(cast(data, FLOAT64))));
}

/** Categories keep their entries and their order. Other rows get entries that depend on the values alone. */
export function withEntries(data: Data, ordered: boolean): Data {
  if (isCategory(data) || (ordered && data.categories)) return data;
  const { values, recoding = addon.countUp(0, data.length) } = distinctEntries(data);
  // A dictionary outlives the buffers of its batch.
  const entries = decode(values === data ? take(data, recoding) : values);
  return coded(fromArray(recoding), { values: entries, ordered, unknown: 'error' });
}

function exportCodes(
  { id, codes: type, ordered }: NonNullable<Field['dictionary']>,
  given: Data,
  recode?: Recode,
): ArrowArray {
  const own = withEntries(given, ordered);
  const data = recode?.(id, own) ?? own;
  const buffers: Buffers = buffersOf(data);
  const codes = ARRAY_DTYPES[buffers.type] === integerDtype(type) && !recode ? buffers.values : codePositions(data);
  const { length } = data;
  const values = bytesOf(codes.subarray(0, length));
  return { length, validity: validityOf(data), values, children: [], dictionary: data.categories?.values };
}

/** A missing row is missing in each member. Dense offsets just count up, as the members are as long as the union. */
function exportUnion({ type, children: fields }: Field, data: Data, recode?: Recode): ArrowArray {
  const { length } = data;
  const [picks, ...members] = (data.nested as Nested).children;
  const chosen = { ...buffersOf(picks), validity: undefined };
  const ids = fromTypedArray(addon.joinCodes([chosen], [Int32Array.from(type.typeIds ?? [])]));
  return {
    length,
    values: valuesOf(cast(ids, picks.dtype)),
    offsets: type.dense ? bytesOf(addon.countUp(0, length)) : undefined,
    children: members.map((member, i) => exportArray(fields[i], member, recode)),
  };
}

/** What the field stores of the column: no dictionary, and of JSON or geometry only the text or bytes. */
function storageOf(field: Field, given: Data): Data {
  const data = decode(given);
  if (data.traits.logical?.id === 'null' && field.type.id !== TypeId.Null)
    return missingLike(importArray({ ...field, metadata: [] }, emptyArray(field), false), data.length);
  const { shape, children = [], validity } = data.nested ?? {};
  if (shape !== Shape.Json && shape !== Shape.Geometry) return data;
  const inner = decode(children[0]);
  return { ...inner, buffers: { ...buffersOf(inner), validity } };
}

/** The column has the type of the one that the field was made for, or the null type. */
export function exportArray(field: Field, given: Data, recode?: Recode): ArrowArray {
  if (field.dictionary) return exportCodes(field.dictionary, given, recode);
  const { layout, width } = layoutOf(field);
  const { length } = given;
  if (layout === Layout.Null) {
    if (isAllMissing(given)) return { length, children: [] };
    throw new TypeError('the first batch has the null type, but a later one has values; cast them to one dtype');
  }
  const data = storageOf(field, given);
  if (layout === Layout.Union) return exportUnion(field, data, recode);
  const validity = validityOf(data);
  const array = { length, validity, children: [] };
  const withChildren = (children: readonly Data[]): ArrowArray => ({
    ...array,
    children: children.map((child, i) => exportArray(field.children[i], child, recode)),
  });
  if (layout === Layout.Bits) return { ...array, values: cleanBits(valuesOf(data), length) };
  if (layout === Layout.Fixed)
    return { ...array, values: fixedValues(field, data, validity).subarray(0, length * width) };
  if (layout === Layout.FixedList) return withChildren([evenItems(data, width)]);
  const children = data.nested?.children ?? [];
  if (layout === Layout.Struct) return withChildren(children);
  const { offsets, from, to } = ownOffsets(data);
  if (layout === Layout.List) return { ...withChildren([slice(children[0], from, to)]), offsets };
  return { ...array, offsets, values: valuesOf(data).subarray(from, to) };
}
