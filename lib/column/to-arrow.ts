// Lends column buffers to flechette, which loads on first use.
import type * as Flechette from '@uwdata/flechette' with { 'resolution-mode': 'import' };
import { Storage } from '../../typings/addon';
import { Shape } from '../../typings/nested';
import { inColumn } from '../messages';
import { storageOf } from '../runtime/addon';
import { countNulls, exportArray } from './arrow/export';
import { fieldsOf, integerType } from './arrow/fields';
import { elements } from './arrow/import-flat';
import { type ArrowArray, entriesField, type Field, NO_BYTES, type Type, TypeId } from './arrow/model';
import { buffersOf, type Data, isCategory } from './data';
import { ARRAY_DTYPES } from './dtype';
import type { Frame } from './frame';
import { toValues } from './to-values';

/** @internal */
export function flechette(): typeof Flechette {
  return require('@uwdata/flechette') as typeof Flechette;
}

/** Without these, flechette reads wide values as doubles, and throws or rounds. */
const EXACT = { useBigInt: true, useDecimalInt: true, useDate: true };

function plainType(type: Type, children: Flechette.Field[]): Flechette.DataType {
  const arrow = flechette();
  const { bitWidth, signed, precision = 0, scale = 0, zone, size = 0, dense, typeIds = [] } = type;
  const unit = type.unit as 0;
  const makers: Partial<Record<TypeId, () => Flechette.DataType>> = {
    [TypeId.Null]: arrow.nullType,
    [TypeId.Int]: () => arrow.int(bitWidth as Flechette.IntBitWidth, signed),
    [TypeId.Float]: () => arrow.float(precision as 0),
    [TypeId.Binary]: arrow.binary,
    [TypeId.Bool]: arrow.bool,
    [TypeId.Decimal]: () => arrow.decimal128(precision, scale),
    [TypeId.Date]: () => arrow.date(unit),
    [TypeId.Time]: () => arrow.time(unit),
    [TypeId.Timestamp]: () => arrow.timestamp(unit, zone),
    [TypeId.Interval]: () => arrow.interval(unit),
    [TypeId.Duration]: () => arrow.duration(unit),
    [TypeId.FixedSizeBinary]: () => arrow.fixedSizeBinary(size),
    [TypeId.List]: () => arrow.list(children[0]),
    [TypeId.FixedSizeList]: () => arrow.fixedSizeList(children[0], size),
    [TypeId.Map]: () => ({ ...arrow.map(arrow.utf8(), arrow.utf8()), children: [children[0]] }),
    [TypeId.Struct]: () => arrow.struct(children),
    [TypeId.Union]: () => arrow.union(dense ? 1 : 0, children, [...typeIds]),
  };
  return (makers[type.id] ?? arrow.utf8)();
}

function libraryField({ name, nullable, type, children, dictionary, metadata }: Field): Flechette.Field {
  const arrow = flechette();
  const plain = plainType(type, children.map(libraryField));
  const coded =
    dictionary && arrow.dictionary(plain, plainType(dictionary.codes, []) as Flechette.IntType, dictionary.ordered);
  return arrow.field(name, coded ?? plain, nullable, metadata.length > 0 ? new Map(metadata) : undefined);
}

function batchOf(field: Field, type: Flechette.DataType, array: ArrowArray): Flechette.Batch<unknown> {
  const arrow = flechette();
  const { length, validity = NO_BYTES, values = NO_BYTES, offsets, dictionary } = array;
  const details = type as {
    indices?: { values: unknown };
    values?: unknown;
    dictionary?: Flechette.DataType;
    children?: Flechette.Field[];
  };
  const Values = ((details.indices ?? details).values ??
    (field.type.id === TypeId.Union ? Int8Array : Uint8Array)) as Uint8ArrayConstructor;
  const typed = elements(values, storageOf(new Values()), values.length / Values.BYTES_PER_ELEMENT);
  const Batch = arrow.batchType(type, EXACT) as new (
    options: object,
  ) => Flechette.Batch<unknown> & { setDictionary(entries: unknown): void };
  const batch = new Batch({
    type,
    length,
    nullCount: field.type.id === TypeId.Null && !dictionary ? length : countNulls(array),
    validity,
    values: typed,
    typeIds: typed,
    offsets: offsets && elements(offsets, Storage.Int32, offsets.length / 4),
    children: details.children?.map((child, i) => batchOf(field.children[i], child.type, array.children[i])),
  });
  if (dictionary && details.dictionary)
    batch.setDictionary(columnOf(entriesField(field), details.dictionary, dictionary));
  return batch;
}

function columnOf(field: Field, type: Flechette.DataType, data: Data): Flechette.Column<unknown> {
  return new (flechette().Column)([batchOf(field, type, exportArray(field, data))], type);
}

/** Cells, JSON, variants and geometries have no Arrow type that gives their values. */
function isUntyped({ cells, nested, categories }: Data): boolean {
  if (categories) return isUntyped(categories.values);
  return nested ? nested.shape >= Shape.Json || nested.children.some(isUntyped) : cells !== undefined;
}

function convert(name: string, data: Data): { field: Flechette.Field; column: Flechette.Column<unknown> } {
  const arrow = flechette();
  if (isUntyped(data)) {
    const column = inColumn(name, () => arrow.columnFromArray(toValues(data), undefined, EXACT));
    return { field: arrow.field(name, column.type), column };
  }
  let [own] = fieldsOf([name], [data], false);
  // Codes of their own width can be lent.
  if (own.dictionary && isCategory(data))
    own = { ...own, dictionary: { ...own.dictionary, codes: integerType(ARRAY_DTYPES[buffersOf(data).type]) } };
  const field = libraryField(own);
  return { field, column: inColumn(name, () => columnOf(own, field.type, data)) };
}

export function toArrow({ names, columns }: Frame): Flechette.Table {
  const arrow = flechette();
  const converted = names.map((name, i) => convert(name, columns[i]));
  const { schema } = arrow.tableFromColumns([]);
  return new arrow.Table(
    { ...schema, fields: converted.map(({ field }) => field) },
    converted.map(({ column }) => column),
  );
}
