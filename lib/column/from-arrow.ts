// The vectors of apache-arrow and flechette as columns. The buffers of a single chunk are borrowed.
import { emptyArray, importArray } from './arrow/import';
import {
  type ArrowArray,
  bytesOf,
  type Field,
  Layout,
  layoutOf,
  MAX_FIELD_DEPTH,
  NO_BYTES,
  type Type,
  TypeId,
} from './arrow/model';
import type { ArrowChunk, ArrowVector, LibraryField, LibraryType } from './arrow-types';
import { categorize } from './cast';
import { concat } from './concat';
import { type Data, isCategory } from './data';
import { sliceBits } from './take';

function typeOf(type: LibraryType): Type {
  const {
    typeId: id,
    bitWidth = id === TypeId.Decimal ? 128 : 32,
    precision,
    scale,
    unit,
    timezone,
    mode,
    typeIds,
  } = type;
  return {
    id,
    bitWidth,
    precision,
    scale,
    unit,
    signed: type.isSigned ?? type.signed,
    zone: timezone ?? undefined,
    size: type.listSize ?? type.byteWidth ?? type.stride,
    dense: mode === 1,
    typeIds: typeIds && Array.from(typeIds),
  };
}

/** Always nullable: apache-arrow calls a field required unless told otherwise, whatever it holds. */
function fieldOf(given: LibraryType, { name, metadata }: LibraryField, depth: number): Field {
  if (depth >= MAX_FIELD_DEPTH) throw new RangeError(`a type is nested more than ${MAX_FIELD_DEPTH} deep`);
  const { dictionary: type = given, indices, isOrdered, ordered } = given;
  return {
    name,
    nullable: true,
    type: typeOf(type),
    children: (type.children ?? []).map((child) => fieldOf(child.type, child, depth + 1)),
    dictionary: indices && { id: 0, codes: typeOf(indices), ordered: isOrdered ?? ordered ?? false },
    metadata: [...(metadata ?? [])],
  };
}

/** Chunks often share a dictionary, and then share its conversion. */
const dictionaries = new WeakMap<ArrowVector, Data>();

function entriesOf(vector: ArrowVector, { name, metadata }: Field): Data {
  const entries = dictionaries.get(vector) ?? fromArrow(vector, { name, metadata: new Map(metadata) });
  dictionaries.set(vector, entries);
  return entries;
}

const optional = (view: ArrayBufferView | null | undefined): Uint8Array => (view ? bytesOf(view) : NO_BYTES);

function arrayOf(field: Field, chunk: ArrowChunk | undefined): ArrowArray {
  if (!chunk) return emptyArray(field);
  const { length, offset = 0, dictionary } = chunk;
  const { layout } = layoutOf(field);
  const bits = optional(chunk.nullBitmap ?? chunk.validity);
  const values = optional(layout === Layout.Union ? chunk.typeIds : chunk.values);
  const buffers = layout === Layout.Views ? (chunk.variadicBuffers ?? chunk.data ?? []).map(bytesOf) : [];
  const hasNulls = bits.length > 0 && layout !== Layout.Union && chunk.nullCount !== 0;
  return {
    length,
    validity: hasNulls ? sliceBits(bits, offset, length) : undefined,
    values: layout === Layout.Bits ? sliceBits(values, offset, length) : values,
    offsets: optional(chunk.valueOffsets ?? chunk.offsets),
    sizes: optional(chunk.sizes),
    viewed: { buffers, bases: new Int32Array(buffers.length) },
    children: field.dictionary ? [] : field.children.map((child, i) => arrayOf(child, chunk.children?.[i])),
    dictionary: field.dictionary && dictionary && entriesOf(dictionary, field),
  };
}

/** The field of a table's column tells its extension type. */
export function fromArrow(vector: ArrowVector, given: LibraryField = { name: '' }): Data {
  const field = fieldOf(vector.type, given, 0);
  const chunks = vector.data.length > 0 ? vector.data : [undefined];
  const parts = chunks.map((chunk) => importArray(field, arrayOf(field, chunk), false));
  const whole = concat(parts);
  return isCategory(parts[0]) && !isCategory(whole) ? categorize(whole) : whole;
}
