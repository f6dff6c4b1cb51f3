// Arrow's schema, to and from fields. The field numbers are those of Schema.fbs in the Arrow format.
import { fieldsOf } from '../../column/arrow/fields';
import { emptyArray, importArray } from '../../column/arrow/import';
import {
  type Field,
  Layout,
  layoutOf,
  MAX_FIELD_DEPTH,
  type Metadata,
  type Type,
  TypeId,
} from '../../column/arrow/model';
import { withTraits } from '../../column/data';
import type { Frame } from '../../column/frame';
import { inColumn } from '../../messages';
import type { Fields, FlatTable } from './flatbuffers';
import { encodeMessage, Kind, readMessage, readPrefix } from './messages';

export interface Schema {
  readonly fields: readonly Field[];
  readonly metadata: Metadata;
}

function check(holds: boolean, what: string): void {
  if (!holds) throw new RangeError(`the schema is damaged: ${what}`);
}

function readType(id: TypeId, table: FlatTable | undefined, children: number): Type {
  const int = (field: number, size: 1 | 2 | 4, otherwise = 0): number =>
    table?.int(field, size, otherwise) ?? otherwise;
  const among = (value: number, ...allowed: number[]): number => {
    check(allowed.includes(value), `a type has the width or unit ${value}`);
    return value;
  };
  const timeUnit = (otherwise: number): number => among(int(0, 2, otherwise), 0, 1, 2, 3);
  switch (id) {
    case TypeId.Int:
      return { id, bitWidth: among(int(0, 4), 8, 16, 32, 64), signed: int(1, 1) !== 0 };
    case TypeId.Float:
      return { id, precision: among(int(0, 2), 0, 1, 2) };
    case TypeId.Decimal:
      check(int(0, 4) > 0, 'a decimal has no digits');
      return { id, precision: int(0, 4), scale: int(1, 4), bitWidth: among(int(2, 4, 128), 32, 64, 128, 256) };
    case TypeId.Date:
      return { id, unit: among(int(0, 2, 1), 0, 1) };
    case TypeId.Time:
      return { id, unit: timeUnit(1), bitWidth: among(int(1, 4, 32), timeUnit(1) < 2 ? 32 : 64) };
    case TypeId.Timestamp:
      return { id, unit: timeUnit(0), zone: table?.text(1) };
    case TypeId.Interval:
      return { id, unit: among(int(0, 2), 0, 1, 2) };
    case TypeId.Duration:
      return { id, unit: timeUnit(1) };
    case TypeId.FixedSizeBinary:
    case TypeId.FixedSizeList:
      check(int(0, 4) >= 0, 'a fixed size is negative');
      return { id, size: int(0, 4) };
    case TypeId.Union: {
      const given = table?.vector(1, 4, (bytes, at) => bytes.readInt32LE(at)) ?? [];
      const typeIds = given.length > 0 ? given : Array.from({ length: children }, (_, i) => i);
      const fit = new Set(typeIds.filter((typeId) => typeId >= 0 && typeId < 128));
      check(typeIds.length === children && fit.size === children, 'the type ids of a union do not match its members');
      return { id, dense: among(int(0, 2), 0, 1) === 1, typeIds };
    }
    default:
      return { id };
  }
}

function checkChildren(type: Type, children: readonly Field[]): void {
  const { layout } = layoutOf({ type });
  if (layout === Layout.Struct || layout === Layout.Union) return;
  const isList = layout === Layout.List || layout === Layout.ListViews || layout === Layout.FixedList;
  check(children.length === (layout === Layout.Runs ? 2 : Number(isList)), 'a type has the wrong number of children');
  const [first] = children;
  if (type.id === TypeId.Map)
    check(first.type.id === TypeId.Struct && first.children.length === 2 && !first.dictionary, 'a map has no entries');
  if (layout === Layout.Runs)
    check(first.type.signed === true && first.type.bitWidth !== 8 && !first.dictionary, 'run ends are not integers');
}

const readMetadata = (table: FlatTable, field: number): Metadata =>
  table.tables(field).map((pair) => [pair.text(0), pair.text(1)]);

function readField(table: FlatTable, depth: number): Field {
  if (depth >= MAX_FIELD_DEPTH) throw new RangeError(`a type is nested more than ${MAX_FIELD_DEPTH} deep`);
  const children = table.tables(5).map((child) => readField(child, depth + 1));
  const type = readType(table.int(2, 1), table.table(3), children.length);
  checkChildren(type, children);
  const coding = table.table(4);
  const codes = coding?.table(1);
  const dictionary = coding && {
    id: coding.int(0, 8),
    codes: codes ? readType(TypeId.Int, codes, 0) : { id: TypeId.Int, bitWidth: 32, signed: true },
    ordered: coding.int(2, 1) !== 0,
  };
  const metadata = readMetadata(table, 6);
  return { name: table.text(0), nullable: table.int(1, 1) !== 0, type, children, dictionary, metadata };
}

export function readSchema(table: FlatTable): Schema {
  if (table.int(0, 2) !== 0) throw new RangeError('the Arrow data is big-endian; only little-endian data is read');
  const fields = table.tables(1).map((field) => inColumn(field.text(0), () => readField(field, 0)));
  return { fields, metadata: readMetadata(table, 2) };
}

function writeType({ id, bitWidth, signed, precision, scale, unit, zone, size, dense, typeIds = [] }: Type): Fields {
  if (id === TypeId.Int) return [bitWidth, signed];
  if (id === TypeId.Float || id === TypeId.Decimal) return [precision, scale, bitWidth];
  if (id === TypeId.Union)
    return [dense, { count: typeIds.length, bytes: new Uint8Array(Int32Array.from(typeIds).buffer) }];
  return [unit ?? size, zone ?? bitWidth];
}

const writeMetadata = (metadata: Metadata): Fields[0] => (metadata.length > 0 ? { tables: metadata } : undefined);

function writeField({ name, nullable, type, dictionary, children, metadata }: Field): Fields {
  const coding = dictionary && [dictionary.id, writeType(dictionary.codes), dictionary.ordered];
  return [
    name,
    nullable,
    type.id,
    writeType(type),
    coding,
    { tables: children.map(writeField) },
    writeMetadata(metadata),
  ];
}

export function writeSchema({ fields, metadata }: Schema): Fields {
  return [undefined, { tables: fields.map(writeField) }, writeMetadata(metadata)];
}

/** The columns of these fields, without rows. */
export function emptyFrame(fields: readonly Field[]): Frame {
  const columns = fields.map((field) => inColumn(field.name, () => importArray(field, emptyArray(field), true)));
  return { names: fields.map(({ name }) => name), columns, numRows: 0 };
}

/** The first message of a stream of these columns, which hold no JavaScript cells. */
export function encodeSchemaMessage({ names, columns }: Frame): Uint8Array {
  return encodeMessage(Kind.Schema, writeSchema({ fields: fieldsOf(names, columns, true), metadata: [] }), 0);
}

/** No rows. A field with a dictionary has the trait `categorical`, and names may repeat. Damage is a RangeError. */
export function decodeSchemaMessage(bytes: Uint8Array): Frame {
  const { start, size } = readPrefix(bytes);
  const { kind, header } = readMessage(bytes.subarray(start, start + size));
  check(kind === Kind.Schema, 'the message is of another kind');
  const { fields } = readSchema(header);
  const frame = emptyFrame(fields);
  const columns = frame.columns.map((data) =>
    data.categories ? withTraits(data, { categorical: { ordered: data.categories.ordered } }) : data,
  );
  return { ...frame, columns };
}
