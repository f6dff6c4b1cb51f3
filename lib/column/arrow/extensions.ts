// Types that Arrow lacks are stored as a near one, by a canonical extension type where there is one. A note on the
// field says what to read them back as, since the same extension from another program keeps the dtype of its storage.
import { Storage } from '../../../typings/addon';
import { IntervalForm } from '../../../typings/arrow';
import { Shape } from '../../../typings/nested';
import { addon } from '../../runtime/addon';
import { cast } from '../cast';
import { buffersOf, type Data, fromJsonText, nested, withTraits } from '../data';
import { ARRAY_DTYPES, BINARY, INT, INT64, STRING } from '../dtype';
import { type Logical, NO_TRAITS } from '../traits';
import { fixedBytes } from './import-flat';
import { type ArrowArray, type Field, type Metadata, NO_BYTES, type Type, TypeId } from './model';

const NAME = 'ARROW:extension:name';
const DETAILS = 'ARROW:extension:metadata';
/** Its value is a `Note`. Files keep it for good. */
const NOTE = 'hashframe.type';

type Note =
  | 'int'
  | 'float32'
  | 'ticks'
  | 'utc-time'
  | 'uuid-text'
  | 'parquet-interval'
  | 'enum'
  | 'bson'
  | 'json'
  | 'json-cells'
  | 'variant'
  | 'geometry';

/** GeoArrow's names, in the order of Parquet's numbers. */
const EDGES = ['spherical', 'vincenty', 'thomas', 'andoyer', 'karney'];
const UNITS = ['s', 'ms', 'us', 'ns'] as const;

interface Extension {
  /** Unless the storage has its usual type. */
  readonly type?: Type;
  readonly name?: string;
  readonly details?: string;
  readonly note?: Note;
}

function geoDetails(logical: Logical | undefined): string {
  if (logical?.id !== 'geometry' && logical?.id !== 'geography') return '{}';
  const edges = logical.id === 'geography' ? EDGES[logical.algorithm ?? 0] : undefined;
  return JSON.stringify({ crs: logical.crs, edges });
}

function geoType(details: string | undefined): Logical {
  const { crs, edges } = (JSON.parse(details || '{}') ?? {}) as { crs?: unknown; edges?: unknown };
  const algorithm = EDGES.indexOf(edges as string);
  const known = typeof crs === 'string' ? { crs } : {};
  return algorithm < 0
    ? { id: 'geometry', ...known }
    : { id: 'geography', ...known, ...(algorithm > 0 && { algorithm }) };
}

/** How a file holds the column, if not plainly. `inside` is for a child, of which `hashframe.dtypes` tells nothing. */
export function extensionOf({ dtype, nested: parts, traits: { logical } }: Data, inside: boolean): Extension {
  if (parts?.shape === Shape.Json) return { name: 'arrow.json', note: logical ? 'json' : 'json-cells' };
  if (parts?.shape === Shape.Variant) return { name: 'arrow.parquet.variant', note: 'variant' };
  if (parts?.shape === Shape.Geometry) return { name: 'geoarrow.wkb', details: geoDetails(logical), note: 'geometry' };
  switch (logical?.id) {
    case 'uuid': {
      const note = dtype === STRING ? 'uuid-text' : undefined;
      return { type: { id: TypeId.FixedSizeBinary, size: 16 }, name: 'arrow.uuid', note };
    }
    case 'interval':
      return logical.parts === 'parquet' ? { type: { id: TypeId.Interval, unit: 2 }, note: 'parquet-interval' } : {};
    case 'duration':
      return { type: { id: TypeId.Duration, unit: UNITS.indexOf(logical.unit) }, note: 'ticks' };
    case 'half':
      return {
        type: { id: TypeId.Float, precision: 0 },
        note: dtype.storage === Storage.Float32 ? 'float32' : undefined,
      };
    case 'time':
      return logical.utc ? { note: 'utc-time' } : {};
    case 'enum':
    case 'bson':
      return { note: logical.id };
    default:
      return dtype === INT && inside ? { note: 'int' } : {};
  }
}

/** The column's own metadata, and after it that of its extension. */
export function metadataOf({ traits: { metadata = [] } }: Data, { name, details = '', note }: Extension): Metadata {
  const all = new Map(metadata);
  if (name && all.get(NAME) !== name) all.set(NAME, name).set(DETAILS, details);
  if (note) all.set(NOTE, note);
  return [...all];
}

/** Nothing if the storage is not what the note was written for: another program may have changed the column. */
function restore(note: Note, { type, metadata }: Field, array: ArrowArray, data: Data): Data | undefined {
  const { length, validity, values = NO_BYTES } = array;
  const { dtype, nested: parts } = data;
  const { id, size, unit = 0 } = type;
  const as = (restored: Data, logical: Logical | undefined): Data => withTraits(restored, { logical });
  const bare = { ...data, traits: NO_TRAITS };
  if (note === 'int' && dtype === INT64) return cast(data, INT);
  if (note === 'float32' && data.traits.logical?.id === 'half')
    return withTraits(cast(data, ARRAY_DTYPES[Storage.Float32]), data.traits);
  if (note === 'ticks' && id === TypeId.Duration) return as(cast(data, INT64), { id: 'duration', unit: UNITS[unit] });
  if (note === 'utc-time' && id === TypeId.Time) return as(data, { id: 'time', utc: true });
  if (note === 'uuid-text' && id === TypeId.FixedSizeBinary && size === 16)
    return as(fixedBytes({ ...array, values: addon.printUuids(values, length) }, 36, STRING), { id: 'uuid' });
  if (note === 'parquet-interval' && id === TypeId.Interval && unit === 2) {
    const packed = addon.repackIntervals(array, values, IntervalForm.Arrow, IntervalForm.Parquet);
    return as(fixedBytes({ ...array, values: packed }, 12), { id: 'interval', parts: 'parquet' });
  }
  if (data.categories || id === TypeId.Null) return undefined;
  if ((note === 'enum' && dtype === STRING) || (note === 'bson' && dtype === BINARY)) return as(data, { id: note });
  if (note === 'json' && dtype === STRING) return as(fromJsonText(bare), { id: 'json' });
  if (note === 'json-cells' && dtype === STRING) return fromJsonText(bare);
  if (note === 'geometry' && dtype === BINARY) {
    const shapes = nested(length, { shape: Shape.Geometry, validity, children: [bare] });
    return as(shapes, geoType(new Map(metadata).get(DETAILS)));
  }
  const twoOfBytes = parts?.children.length === 2 && parts.children.every((child) => child.dtype === BINARY);
  if (note === 'variant' && id === TypeId.Struct && twoOfBytes)
    return nested(length, { ...parts, shape: Shape.Variant });
  return undefined;
}

/** Gives a column of a field's storage type what the field's metadata adds to it. */
export function restoreExtension(field: Field, array: ArrowArray, storage: Data): Data {
  if (field.metadata.length === 0) return storage;
  const rest = new Map(field.metadata);
  const restored = restore(rest.get(NOTE) as Note, field, array, storage);
  const isUuid = rest.get(NAME) === 'arrow.uuid' && field.type.id === TypeId.FixedSizeBinary && field.type.size === 16;
  const data = restored ?? (isUuid ? withTraits(storage, { logical: { id: 'uuid' } }) : storage);
  // Cells that are parsed on request are parsed once now, so that damage is the file's error.
  if (restored?.nested) buffersOf(restored);
  rest.delete(NOTE);
  if (data !== storage && extensionOf(data, true).name === rest.get(NAME))
    for (const key of [NAME, DETAILS]) rest.delete(key);
  return rest.size > 0 ? withTraits(data, { metadata: [...rest] }) : data;
}
