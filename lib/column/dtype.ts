import { Storage } from '../../typings/addon';
import { wrongType } from '../arguments';
import { show, suggest } from '../messages';

export type TimeUnit = 's' | 'ms' | 'us' | 'ns';

export type DtypeName =
  | 'int'
  | `${'int' | 'uint'}${8 | 16 | 32 | 64}`
  | `float${32 | 64}`
  | 'bool'
  | 'string'
  | 'binary'
  | 'date'
  | `${'datetime' | 'timedelta'}[${TimeUnit}]`
  | `decimal(${number},${number})`
  | 'any';

/** Values of different kinds are never equal. A column of kind `any` may hold all the others. */
export type Kind = 'bool' | 'number' | 'string' | 'binary' | 'datetime' | 'timedelta' | 'any';

/** There is one object for each name, so `===` compares them. */
export interface DType {
  readonly name: DtypeName;
  readonly kind: Kind;
  readonly storage: Storage;
  /** Digits below the point: of a decimal, or of a second. */
  readonly scale: number;
  readonly precision: number;
  /** As the addon takes it. */
  readonly code: number;
}

const known = new Map<string, DType>();

function define(name: DtypeName, kind: Kind, storage: Storage, scale = 0, precision = 0): DType {
  const dtype = { name, kind, storage, scale, precision, code: storage + 256 * scale + 65536 * precision };
  known.set(name, dtype);
  return dtype;
}

/** The dtypes of typed arrays, in the order of `Storage`. */
export const ARRAY_DTYPES = (
  ['int8', 'int16', 'int32', 'int64', 'uint8', 'uint16', 'uint32', 'uint64', 'float32', 'float64'] as const
).map((name, storage) => define(name, 'number', storage));
export const INT32 = ARRAY_DTYPES[Storage.Int32];
export const INT64 = ARRAY_DTYPES[Storage.Int64];
export const UINT8 = ARRAY_DTYPES[Storage.Uint8];
export const UINT64 = ARRAY_DTYPES[Storage.Uint64];
export const FLOAT64 = ARRAY_DTYPES[Storage.Float64];
export const INT = define('int', 'number', Storage.SafeInt);
export const BOOL = define('bool', 'bool', Storage.Bool);
export const STRING = define('string', 'string', Storage.String);
export const BINARY = define('binary', 'binary', Storage.Binary);
export const DATE = define('date', 'datetime', Storage.Date);
export const ANY = define('any', 'any', Storage.Encoded);

const UNITS = ['s', 'ms', 'us', 'ns'] as const;
/** Both from seconds to nanoseconds. */
export const DATETIMES = UNITS.map((unit, i) => define(`datetime[${unit}]`, 'datetime', Storage.Datetime, 3 * i));
export const TIMEDELTAS = UNITS.map((unit, i) => define(`timedelta[${unit}]`, 'timedelta', Storage.Timedelta, 3 * i));
export const DATETIME_MS = DATETIMES[1];

export const MAX_PRECISION = 38;

export function decimal(precision: number, scale: number): DType {
  const name = `decimal(${precision},${scale})` as const;
  if (precision < 1 || precision > MAX_PRECISION || scale < 0 || scale > precision) {
    throw new RangeError(
      `${name} is not possible: the precision runs from 1 to ${MAX_PRECISION}, and the scale from 0 to the precision`,
    );
  }
  return known.get(name) ?? define(name, 'number', Storage.Decimal, scale, precision);
}

export function parseDtype(name: unknown): DType {
  if (typeof name !== 'string') throw wrongType('dtype', 'a name or a CategoricalDtype', name);
  const digits = /^decimal\((\d+), ?(\d+)\)$/.exec(name);
  const dtype = digits ? decimal(Number(digits[1]), Number(digits[2])) : known.get(name);
  if (dtype) return dtype;
  const listed = [...known.keys()].filter((other) => !other.startsWith('decimal'));
  const near =
    listed.findLast((other) => other.startsWith(name) && !other.endsWith('s]')) ??
    (name.startsWith('decimal') ? 'decimal(18,2)' : listed.find((other) => other === `${name}[ms]`));
  throw new TypeError(
    `there is no dtype ${show(name)}${near ? `; did you mean ${show(near)}?` : suggest(name, [...listed, 'category'])}`,
  );
}

export const isFloat = (dtype: DType): boolean =>
  dtype.storage === Storage.Float32 || dtype.storage === Storage.Float64;
export const isInteger = (dtype: DType): boolean => dtype.storage <= Storage.Uint64 || dtype === INT;
export const isDecimal = (dtype: DType): boolean => dtype.storage === Storage.Decimal;
export const isTime = (dtype: DType): boolean => dtype.kind === 'datetime' || dtype.kind === 'timedelta';

function commonIntegers(a: DType, b: DType): DType[] {
  const signed = (dtype: DType): boolean => !dtype.name.startsWith('u');
  const bits = (dtype: DType): number => (dtype === INT ? 54 : Number(/\d+/.exec(dtype.name)?.[0]));
  if (signed(a) === signed(b)) return [bits(a) > bits(b) ? a : b];
  const [plus, minus] = signed(a) ? [b, a] : [a, b];
  if (plus === UINT64) return [INT64, UINT64];
  if (bits(minus) > bits(plus)) return [minus];
  return [bits(plus) === 32 ? INT : parseDtype(`int${2 * bits(plus)}`)];
}

/** The dtypes that may hold the values of both, best first. Whether one does can depend on the values. */
export function commonDtypes(a: DType, b: DType): DType[] {
  if (a === b) return [a];
  if (a.kind !== b.kind) return [];
  if (isTime(a)) return a === DATE || b === DATE ? [a === DATE ? b : a] : a.scale > b.scale ? [a, b] : [b, a];
  if (isInteger(a) && isInteger(b)) return commonIntegers(a, b);
  if (!isDecimal(a) && !isDecimal(b)) return [FLOAT64];
  const scale = Math.max(a.scale, b.scale);
  const whole = (dtype: DType): number => (isDecimal(dtype) ? dtype.precision - dtype.scale : 20);
  return [decimal(Math.min(MAX_PRECISION, scale + Math.max(whole(a), whole(b))), scale), FLOAT64];
}
