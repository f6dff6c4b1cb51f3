// Brings columns to types that Parquet has, without changing a hash.
import { Shape } from '../../../typings/nested';
import { cast } from '../../column/cast';
import { buffersOf, type Data, like, type Nested, nestedLike, withTraits } from '../../column/data';
import { DATETIMES, FLOAT64, INT64, isFloat, TIMEDELTAS } from '../../column/dtype';
import { jsonTextOf } from '../../column/json-text';
import { decode, trimmed } from '../../column/take';
import type { Logical } from '../../column/traits';

type Change = () => Data;

/** The one child of a JSON or geometry column, in the column's place. */
function unwrapped(data: Data, logical: Logical): Data {
  const { validity, children } = data.nested as Nested;
  const buffers = buffersOf(children[0]);
  const flat = like(children[0], data.length, { ...buffers, validity: validity ?? buffers.validity });
  return { ...flat, traits: { ...data.traits, logical } };
}

function flatChange(data: Data, inside: boolean): Change | undefined {
  const { dtype, categories, traits } = data;
  const id = traits.logical?.id;
  const to = (target: Data['dtype']) => (): Data => ({ ...cast(data, target), traits });
  if (dtype === DATETIMES[0]) return to(DATETIMES[1]);
  // Within a cell a time of day reads as its ticks, so there a finer unit would be another value.
  if (dtype === TIMEDELTAS[0] && id === 'time')
    return inside ? () => withTraits(to(INT64)(), { logical: { id: 'duration', unit: 's' } }) : to(TIMEDELTAS[1]);
  if (id === 'half' && !isFloat(dtype)) return to(FLOAT64);
  // Readers make categories of text and bytes alone.
  return categories && dtype.kind !== 'string' && dtype.kind !== 'binary'
    ? () => asStored(decode(data), inside)
    : undefined;
}

function changeOf(data: Data, inside: boolean): Change | undefined {
  if (!data.nested) return flatChange(data, inside);
  const { shape, children } = data.nested;
  const { logical } = data.traits;
  if (shape === Shape.Geometry) return () => unwrapped(data, logical ?? { id: 'geometry' });
  if (shape === Shape.Json && logical?.id === 'json') return () => unwrapped(data, logical);
  // Parquet has no union, and no group without a field.
  if (shape === Shape.Json || shape === Shape.Union || children.length === 0)
    return () => withTraits(jsonTextOf(data), { logical: { id: 'json' } });
  if (!children.some((child) => changeOf(child, true))) return undefined;
  return () => {
    const own = trimmed(data).nested as Nested;
    return nestedLike(data, data.length, { ...own, children: own.children.map((child) => asStored(child, true)) });
  };
}

/** Leaves flat columns, lists, maps, structs and variants. Most columns come back as they are. */
export function asStored(data: Data, inside = false): Data {
  return changeOf(data, inside)?.() ?? data;
}
