// The Arrow field that holds a column.
import { Storage } from '../../../typings/addon';
import { Shape } from '../../../typings/nested';
import { inColumn } from '../../messages';
import { type Data, isCategory, type Nested } from '../data';
import { type DType, INT, INT32, INT64, isInteger } from '../dtype';
import { extensionOf, metadataOf } from './extensions';
import { type Field, MAX_FIELD_DEPTH, type Type, TypeId } from './model';

const INTERVAL_UNITS: Record<string, number | undefined> = { months: 0, 'day-time': 1, 'month-day-nano': 2 };

export function integerType(dtype: DType): Type {
  const { storage } = dtype === INT ? INT64 : dtype;
  return { id: TypeId.Int, bitWidth: 8 << (storage % 4), signed: storage < Storage.Uint8 };
}

function flatType({ dtype, traits: { logical } }: Data): Type {
  const unit = dtype.scale / 3;
  if (isInteger(dtype)) return integerType(dtype);
  switch (dtype.storage) {
    case Storage.Float32:
      return { id: TypeId.Float, precision: 1 };
    case Storage.Float64:
      return { id: TypeId.Float, precision: logical?.id === 'half' ? 0 : 2 };
    case Storage.Bool:
      return { id: TypeId.Bool };
    case Storage.Date:
      return { id: TypeId.Date, unit: 0 };
    case Storage.Datetime:
      if (logical?.id === 'date64' && unit === 1) return { id: TypeId.Date, unit };
      return { id: TypeId.Timestamp, unit, zone: logical?.id === 'timestamp' ? (logical.zone ?? undefined) : 'UTC' };
    case Storage.Timedelta:
      return logical?.id === 'time'
        ? { id: TypeId.Time, unit, bitWidth: unit < 2 ? 32 : 64 }
        : { id: TypeId.Duration, unit };
    case Storage.Decimal:
      return { id: TypeId.Decimal, precision: dtype.precision, scale: dtype.scale, bitWidth: 128 };
    case Storage.Binary:
      return logical?.id === 'fixed' ? { id: TypeId.FixedSizeBinary, size: logical.size } : { id: TypeId.Binary };
    default:
      return { id: logical?.id === 'null' ? TypeId.Null : TypeId.Utf8 };
  }
}

interface Place {
  /** For a file. Otherwise a column keeps its values, such as the text of a UUID, rather than its stored type. */
  readonly stored: boolean;
  readonly depth: number;
  /** Numbers the dictionaries. There is none within the entries of another. */
  readonly nextId: (() => number) | undefined;
}

function nestedType({ nested, traits: { logical } }: Data, place: Place): Pick<Field, 'type' | 'children'> {
  const { shape, names, children } = nested as Nested;
  const child = (i: number, name = names[i]): Field => fieldAt(name, children[i], { ...place, depth: place.depth + 1 });
  const required = (field: Field): Field => ({ ...field, nullable: false });
  switch (shape) {
    case Shape.List: {
      const type = logical?.id === 'fixed' ? { id: TypeId.FixedSizeList, size: logical.size } : { id: TypeId.List };
      return { type, children: [child(0, names[0] || 'item')] };
    }
    case Shape.Map: {
      const entries = child(0, names[0] || 'entries');
      const [key, ...value] = entries.children;
      return { type: { id: TypeId.Map }, children: [{ ...required(entries), children: [required(key), ...value] }] };
    }
    case Shape.Struct:
      return { type: { id: TypeId.Struct }, children: children.map((_, i) => child(i)) };
    case Shape.Union: {
      const members = children.slice(1).map((_, i) => child(i + 1));
      const { dense, typeIds } =
        logical?.id === 'union' ? logical : { dense: false, typeIds: members.map((_, i) => i) };
      return { type: { id: TypeId.Union, dense, typeIds }, children: members };
    }
    case Shape.Variant:
      return { type: { id: TypeId.Struct }, children: [required(child(0, 'metadata')), child(1, 'value')] };
    default:
      return { type: { id: shape === Shape.Json ? TypeId.Utf8 : TypeId.Binary }, children: [] };
  }
}

function fieldAt(name: string, data: Data, place: Place): Field {
  if (place.depth >= MAX_FIELD_DEPTH) throw new RangeError(`a type is nested more than ${MAX_FIELD_DEPTH} deep`);
  const { categories, traits } = data;
  const ordered = isCategory(data) ? categories?.ordered : traits.categorical?.ordered;
  const id = ordered === undefined ? undefined : place.nextId?.();
  const values = categories ? { ...categories.values, traits } : data;
  const extension = extensionOf(values, place.depth > 0);
  const used = place.stored || (extension.name && !extension.note) ? extension : {};
  const unit = traits.logical?.id === 'interval' ? INTERVAL_UNITS[traits.logical.parts] : undefined;
  const flat = used.type ?? (unit === undefined ? undefined : { id: TypeId.Interval, unit });
  const { type, children } =
    flat || !values.nested
      ? { type: flat ?? flatType(values), children: [] }
      : nestedType(values, id === undefined ? place : { ...place, nextId: undefined });
  const dictionary = id === undefined ? undefined : { id, codes: integerType(INT32), ordered: ordered === true };
  return { name, nullable: !traits.required, type, children, dictionary, metadata: metadataOf(data, used) };
}

/** For columns without JavaScript cells. */
export function fieldsOf(names: readonly string[], columns: readonly Data[], stored: boolean): Field[] {
  let ids = 0;
  return names.map((name, i) =>
    inColumn(name, () => fieldAt(name, columns[i], { stored, depth: 0, nextId: () => ids++ })),
  );
}
