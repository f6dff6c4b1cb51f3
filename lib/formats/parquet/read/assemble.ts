// From the entries of a column's leaves to the column.
import { Shape } from '../../../../typings/nested';
import { type Slots, VariantType } from '../../../../typings/parquet-read';
import {
  buffersOf,
  countMissing,
  type Data,
  type Nested,
  nested,
  nulls,
  plain,
  treeOf,
  withTraits,
} from '../../../column/data';
import { BINARY, isDecimal, isFloat } from '../../../column/dtype';
import { fromValues } from '../../../column/from-values';
import { tryCast } from '../../../column/cast';
import { decode, take } from '../../../column/take';
import { InputError } from '../../../errors';
import { addon, free } from '../../../runtime/addon';
import { type Entries, freeEntries } from './entries';
import { type Field, type GroupField, type LeafField, leavesOf } from './schema';

export type EntriesOf = (leaf: LeafField) => Entries;

const NO_LEVELS = new Uint8Array();

export const noEntries: EntriesOf = ({ type }) => ({
  values: tryCast(fromValues([]), type.dtype).data,
  definitions: NO_LEVELS,
  repetitions: NO_LEVELS,
});

function slotsOf(field: Field, { definitions = NO_LEVELS, repetitions = NO_LEVELS }: Entries): Slots {
  const shape = 'shape' in field ? field.shape : Shape.Flat;
  return addon.findParquetSlots(
    definitions,
    repetitions,
    field,
    shape === Shape.List || shape === Shape.Map,
    shape === Shape.Flat,
  );
}

function leafColumn(field: LeafField, entries: Entries): Data {
  const rows = field.slotDefinition > 0 ? slotsOf(field, entries).entries : undefined;
  const values = take(entries.values, rows);
  if (rows) freeEntries(entries);
  free(rows, entries.definitions, entries.repetitions);
  const { dtype, logical, shape } = field.type;
  if (logical?.id === 'null') {
    if (countMissing(values) < values.length) throw new InputError('it is of the null type, but has values');
    return nulls(values.length);
  }
  const traits = { logical, required: field.required || undefined, keepsNan: isFloat(dtype) || undefined };
  if (!shape) return withTraits(values, traits);
  const text = decode(values);
  return withTraits(nested(text.length, { shape, validity: buffersOf(text).validity, children: [text] }), traits);
}

const VARIANT_TYPES: Record<string, VariantType | undefined> = {
  bool: VariantType.Bool,
  int8: VariantType.Int8,
  int16: VariantType.Int16,
  int32: VariantType.Int32,
  int64: VariantType.Int64,
  float32: VariantType.Float,
  float64: VariantType.Double,
  date: VariantType.Date,
  binary: VariantType.Binary,
  string: VariantType.String,
  'timedelta[us]': VariantType.Time,
  'datetime[us]': VariantType.Micros,
  'datetime[ns]': VariantType.Nanos,
};

function variantType({ type: { dtype, logical }, element }: LeafField): VariantType {
  if (element.logical?.uuid && element.typeLength === 16) return VariantType.Uuid;
  if (isDecimal(dtype))
    return dtype.precision <= 9
      ? VariantType.Decimal4
      : dtype.precision <= 18
        ? VariantType.Decimal8
        : VariantType.Decimal16;
  const type = VARIANT_TYPES[dtype.name];
  if (type === undefined || logical?.id === 'fixed')
    throw new InputError(`a VARIANT cannot hold ${dtype.name} of this kind`);
  // Each naive type follows its twin.
  return logical?.id === 'timestamp' ? type + 1 : type;
}

function unshredded(field: GroupField, parts: Data): Data {
  const { validity, names, children } = parts.nested as Nested;
  const types = leavesOf(field)
    .filter(({ name }) => name === 'typed_value')
    .map(variantType);
  const value = plain(BINARY, parts.length, addon.unshredVariant(treeOf(parts), Uint8Array.from(types)));
  const metadata = decode(children[names.indexOf('metadata')]);
  return nested(parts.length, {
    shape: Shape.Variant,
    validity,
    names: ['metadata', 'value'],
    children: [metadata, value],
  });
}

const sameBytes = (a?: ArrayBufferView, b?: ArrayBufferView): boolean =>
  a && b ? Buffer.from(a.buffer).equals(Buffer.from(b.buffer)) : a === b;

/** Takes over the entries' buffers. */
export function assemble(field: Field, entriesOf: EntriesOf): Data {
  if (!('children' in field)) return leafColumn(field, entriesOf(field));
  const [first, ...others] = leavesOf(field);
  const { count, validity, offsets } = slotsOf(field, entriesOf(first));
  for (const leaf of offsets ? others : []) {
    const other = slotsOf(field, entriesOf(leaf));
    if (!sameBytes(offsets, other.offsets)) throw new InputError('its parts disagree on the lengths of its lists');
    free(other.offsets, other.validity);
  }
  const children = field.children.map((child) => assemble(child, entriesOf));
  if (children.some(({ length }) => length !== (offsets ? offsets[count] : count)))
    throw new InputError('its parts disagree on the number of values');
  const { shape, required } = field;
  const names = field.children.map(({ name }) => name);
  const data = nested(count, {
    shape: shape === Shape.Variant ? Shape.Struct : shape,
    validity,
    offsets,
    names,
    children,
  });
  return withTraits(shape === Shape.Variant ? unshredded(field, data) : data, { required: required || undefined });
}
