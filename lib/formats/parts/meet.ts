// The one type that holds a column of several files. Types are columns without rows.
import { Shape } from '../../../typings/nested';
import { cast, categorize, decode } from '../../column/cast';
import { sameLayout } from '../../column/concat';
import { type Data, isAllMissing, isCategory, mixed, nested, nullable, nulls } from '../../column/data';
import {
  ANY,
  commonDtypes,
  decimal,
  type DType,
  FLOAT64,
  INT64,
  isDecimal,
  isFloat,
  isInteger,
  MAX_PRECISION,
  UINT64,
} from '../../column/dtype';
import { missingLike, slice, trimmed } from '../../column/take';
import { toValues } from '../../column/to-values';
import { sharedTraits } from '../../column/traits';

/** How many dtypes there are to try, where the values decide. */
export const CHOICES = 3;

export const isNullType = (data: Data): boolean => data.traits.logical?.id === 'null';

/** Each cell has a type of its own. */
const isLoose = ({ cells, nested }: Data): boolean =>
  cells !== undefined || nested?.shape === Shape.Json || nested?.shape === Shape.Variant;

/** Whether it has children that can each take another type. */
const isOpen = ({ nested }: Data): boolean => nested !== undefined && nested.shape <= Shape.Struct;

const isJson = ({ nested }: Data): boolean => nested?.shape === Shape.Json;

/** JSON may leave out any field. The keys of a map stay required. */
function loosened(type: Data, entries = false): Data {
  if (!type.nested || !isOpen(type)) return nullable(type);
  const children = type.nested.children.map((child, i) => (entries && i === 0 ? child : loosened(child, isMap(type))));
  const whole = { ...type, nested: { ...type.nested, children } };
  return entries ? whole : nullable(whole);
}

/** The same for columns that need no change to be laid end to end. */
export function signature(data: Data): string {
  const { dtype, nested: parts, traits } = data;
  const inner = parts ? [parts.shape, JSON.stringify(parts.names), ...parts.children.map(signature)].join() : '';
  return `${dtype.name}${isCategory(data) ? '#' : ''}${JSON.stringify(traits)}(${inner})`;
}

/** Fields pair by name. The item of a list and the two sides of a map's entry have names that no value shows. */
function childOf(data: Data, model: Data, place: number, byPlace: boolean): Data | undefined {
  const { names = [], children = [], shape } = data.nested ?? {};
  return children[byPlace || shape !== Shape.Struct ? place : names.indexOf(model.nested?.names[place] ?? '')];
}

const isMap = (data: Data): boolean => data.nested?.shape === Shape.Map;

function meetChildren(a: Data, b: Data, choice: number, byPlace: boolean): Data | undefined {
  const [own, other] = [a.nested, b.nested];
  if (!own || !other) return undefined;
  const names = byPlace || own.shape !== Shape.Struct ? own.names : [...new Set([...own.names, ...other.names])];
  const whole = nested(0, { ...own, names });
  const children: Data[] = [];
  for (const place of names.keys()) {
    const [x = nulls(0), y = nulls(0)] = [a, b].map((side) => childOf(side, whole, place, byPlace));
    const child = meet(x, y, choice, isMap(a));
    if (!child || child.cells) return child;
    children.push(child);
  }
  return { ...nested(0, { ...own, names, children }), traits: sharedTraits(a.traits, b.traits) };
}

/** Nothing if their kinds cannot meet. */
export function meet(a: Data, b: Data, choice = 0, byPlace = false): Data | undefined {
  if (isNullType(a)) return nullable(b);
  if (isNullType(b)) return nullable(a);
  if (isOpen(a) && a.nested?.shape === b.nested?.shape) return meetChildren(a, b, choice, byPlace);
  if (choice === 0 && ((isJson(a) && isOpen(b)) || (isOpen(a) && isJson(b)))) return loosened(isOpen(a) ? a : b);
  const traits = sharedTraits(a.traits, b.traits);
  if (a.dtype === ANY || b.dtype === ANY) {
    if (signature({ ...a, traits }) === signature({ ...b, traits })) return { ...a, traits };
    return isLoose(a) || isLoose(b) ? mixed([]) : undefined;
  }
  const dtypes = commonDtypes(a.dtype, b.dtype);
  if (dtypes.length > 1 && isInteger(a.dtype) && isInteger(b.dtype)) dtypes.push(decimal(20, 0));
  if (dtypes.length === 0) return undefined;
  const dtype = dtypes[Math.min(choice, dtypes.length - 1)];
  const kept = isCategory(a) && isCategory(b);
  if (kept && a.dtype === dtype) return { ...a, traits };
  const common = cast(decode(a), dtype);
  return { ...(kept ? categorize(common) : common), traits };
}

/** The column's type, with the null type wherever these rows have no value. */
export function typeInUse(data: Data): Data {
  if (isAllMissing(data)) return nulls(0);
  const type = slice(data, 0, 0);
  if (!isOpen(data) || !type.nested) return type;
  const children = trimmed(data).nested?.children.map(typeInUse) ?? [];
  return { ...type, buffers: undefined, nested: { ...type.nested, children } };
}

/** `type`, with what `fallback` has in each place where that is the null type. */
export function filledIn(type: Data, fallback: Data, byPlace = false): Data {
  if (isNullType(type)) return nullable(fallback);
  if (!type.nested || !isOpen(type) || type.nested.shape !== fallback.nested?.shape) return type;
  const children = type.nested.children.map((child, place) =>
    filledIn(child, childOf(fallback, type, place, byPlace) ?? child, isMap(type)),
  );
  return { ...type, buffers: undefined, nested: { ...type.nested, children } };
}

function alwaysFits(from: DType, to: DType): boolean {
  if (from === to || (isFloat(from) && to === FLOAT64)) return true;
  if (isDecimal(to)) return !isFloat(from) && to.precision < MAX_PRECISION;
  if (!isInteger(from) || from === UINT64 || to === UINT64) return false;
  return isInteger(to) || from !== INT64;
}

/** Whether only the values can tell if `model` holds a column of this type. */
export function mayLose(type: Data, model: Data, byPlace = false): boolean {
  if (isNullType(type)) return false;
  if (!isOpen(model)) return !alwaysFits(type.dtype, model.dtype);
  if (isJson(type)) return true;
  return (model.nested?.children ?? []).some((child, place) =>
    mayLose(childOf(type, model, place, byPlace) ?? child, child, isMap(model)),
  );
}

/** The rows in the type that `meet` chose. Throws a RangeError for a value that would change. */
export function conform(data: Data, model: Data, byPlace = false): Data {
  const { length } = data;
  if (model.cells) return data.nested ? mixed(toValues(data)) : cast(data, ANY);
  const alike = data.dtype.kind === model.dtype.kind && data.nested?.shape === model.nested?.shape;
  if (isNullType(data) || (!alike && isAllMissing(data))) return missingLike(model, length);
  if (isJson(data) && isOpen(model)) {
    const typed = (require('../json/read-like') as typeof import('../json/read-like')).readLike(data, model);
    if (!sameLayout(typed, model)) throw new RangeError('a cell does not fit the type of the other files');
    return conform(typed, model);
  }
  const { traits } = model;
  if (data.nested && model.nested) {
    if (!isOpen(model)) return { ...data, traits };
    const own = trimmed(data);
    const children = model.nested.children.map((child, place) => {
      const rows = childOf(own, model, place, byPlace);
      return rows ? conform(rows, child, isMap(model)) : missingLike(child, length);
    });
    return {
      ...nested(length, { ...own.nested, shape: model.nested.shape, names: model.nested.names, children }),
      traits,
    };
  }
  if (data.dtype === model.dtype && isCategory(data) === isCategory(model)) return { ...data, traits };
  const values = cast(decode(data), model.dtype);
  return { ...(isCategory(model) ? categorize(values) : values), traits };
}
