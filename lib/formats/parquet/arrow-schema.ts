// What Parquet's own schema cannot say, pandas and Polars keep in an Arrow schema in the footer.
import { Shape } from '../../../typings/nested';
import { type Data, isCategory, type Nested, nested, nestedLike, nulls, withTraits } from '../../column/data';
import { BINARY, DATETIME_MS, type DType, INT64, STRING, type TimeUnit } from '../../column/dtype';
import { type Frame, mapColumns } from '../../column/frame';
import { cast } from '../../column/cast';
import type { Logical, Traits } from '../../column/traits';

export const ARROW_SCHEMA_KEY = 'ARROW:schema';

const arrow = (): typeof import('../arrow/schema') => require('../arrow/schema') as typeof import('../arrow/schema');
const isBytes = (dtype: DType): boolean => dtype === STRING || dtype === BINARY;

function needsArrow(data: Data): boolean {
  const { logical, categorical, metadata } = data.traits;
  const id = logical?.id;
  return (
    metadata !== undefined ||
    (isBytes(data.dtype) && (isCategory(data) || categorical !== undefined)) ||
    (data.dtype.kind === 'timedelta' && id !== 'time') ||
    (logical?.id === 'timestamp' && logical.zone !== null && logical.zone !== 'UTC') ||
    id === 'duration' ||
    id === 'date64' ||
    (id === 'uuid' && data.dtype === BINARY) ||
    (data.nested !== undefined && (id === 'fixed' || data.nested.children.some(needsArrow)))
  );
}

/** Polars goes by the Arrow schema alone, so that must have the very types that are stored. */
function described(data: Data): Data {
  const { dtype, traits } = data;
  const { logical } = traits;
  const as = (other: Logical | undefined, base = data): Data => ({ ...base, traits: { ...traits, logical: other } });
  if (data.nested) {
    const { shape, children } = data.nested;
    const required = (child: Data): Data => withTraits(child, { required: true });
    if (shape === Shape.Variant)
      return as(
        undefined,
        nested(0, { shape: Shape.Struct, names: ['metadata', 'value'], children: children.map(required) }),
      );
    const own = nestedLike(data, 0, { ...data.nested, children: children.map(described) });
    return as(logical?.id === 'fixed' ? logical : undefined, own);
  }
  switch (logical?.id) {
    case 'uuid':
      return as(logical, cast(nulls(0), BINARY));
    case 'interval':
      return as(dtype === BINARY ? { id: 'fixed', size: 12 } : undefined);
    case 'fixed':
      return logical.size > 0 ? data : as(undefined);
    case 'enum':
    case 'bson':
    case 'json':
    case 'geometry':
    case 'geography':
      return as(undefined);
    default:
      return isBytes(dtype) ? data : withTraits(data, { categorical: undefined });
  }
}

/** For columns without rows that went through `asStored`. Nothing where Parquet's schema says it all. */
export function arrowSchemaOf(model: Frame): string | undefined {
  if (!model.columns.some(needsArrow)) return undefined;
  return Buffer.from(arrow().encodeSchemaMessage(mapColumns(model, described))).toString('base64');
}

/** Nothing unless what Parquet stored can be of the Arrow type. */
function logicalFrom(data: Data, field: Data): Logical | undefined {
  const [own, given] = [data.traits.logical, field.traits.logical];
  if (data.dtype.kind === 'datetime' && data.dtype.name !== 'date') {
    if (given?.id === 'date64') return data.dtype === DATETIME_MS ? given : undefined;
    const naive = own?.id === 'timestamp' && own.zone === null;
    return given?.id === 'timestamp' && given.zone !== null && !naive ? given : undefined;
  }
  if (data.dtype === INT64 && !own && field.dtype.kind === 'timedelta' && given?.id !== 'time')
    return { id: 'duration', unit: field.dtype.name.slice('timedelta['.length, -1) as TimeUnit };
  if (given?.id === 'uuid') return data.dtype === BINARY && own?.id === 'fixed' && own.size === 16 ? given : undefined;
  if (data.nested?.shape !== Shape.List || given?.id !== 'fixed') return undefined;
  // A missing list has no items here, so only a column without one can be checked at a glance.
  const { offsets, validity } = data.nested;
  const items = offsets ? offsets[data.length] - offsets[0] : 0;
  const whole = given.size * data.length;
  return (validity ? items <= whole && items % (given.size || 1) === 0 : items === whole) ? given : undefined;
}

function fits(own: Nested, given: Nested | undefined): given is Nested {
  return own.shape === given?.shape && own.shape <= Shape.Struct && own.children.length === given.children.length;
}

function withField(data: Data, field: Data): Data {
  const own = data.nested;
  const given = field.nested;
  if (own ? own.shape <= Shape.Struct && !fits(own, given) : given) return data;
  const categorical = field.traits.categorical ?? (field.categories && { ordered: field.categories.ordered });
  const traits: Traits = {
    logical: logicalFrom(data, field) ?? data.traits.logical,
    categorical: isBytes(data.dtype) ? categorical : undefined,
    metadata: field.traits.metadata,
  };
  if (!own || !fits(own, given)) return withTraits(data, traits);
  const children = own.children.map((child, i) => withField(child, given.children[i]));
  return withTraits(nestedLike(data, data.length, { ...own, children }), traits);
}

/** A file's batches all come with the same text. */
let last: { base64: string; fields: Map<string, Data> } | undefined;

function fieldsOf(base64: string): Map<string, Data> {
  try {
    const { names, columns } = arrow().decodeSchemaMessage(Buffer.from(base64, 'base64'));
    return new Map(names.map((name, i) => [name, columns[i]]));
  } catch {
    return new Map();
  }
}

/** Adds traits only, so no dtype, value or hash depends on it. A schema that is damaged or does not fit adds none. */
export function withArrowTraits(base64: string, frame: Frame): Frame {
  if (last?.base64 !== base64) last = { base64, fields: fieldsOf(base64) };
  const { fields } = last;
  return mapColumns(frame, (data, name) => {
    const field = fields.get(name);
    return field ? withField(data, field) : data;
  });
}
