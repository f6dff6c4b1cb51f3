// Single values as BigQuery's JSON loader takes them.
import { types } from 'node:util';
import { fromValues } from '../column/from-values';
import { cast, tryCast } from '../column/cast';
import { DATETIMES, STRING } from '../column/dtype';
import { valueAt } from '../column/to-values';
import { exactNumber, jsonText, textOf } from '../formats/json/text';

export const SCALAR_TYPES = [
  'STRING',
  'BYTES',
  'INTEGER',
  'FLOAT',
  'NUMERIC',
  'BIGNUMERIC',
  'BOOLEAN',
  'TIMESTAMP',
  'DATE',
  'DATETIME',
  'TIME',
  'GEOGRAPHY',
  'JSON',
] as const;

export type ScalarType = (typeof SCALAR_TYPES)[number];

/** JSON text, or nothing if the type cannot hold the value without loss. */
type Writer = (value: unknown) => string | undefined;

const isNumeric = (value: unknown): value is number | bigint => typeof value === 'number' || typeof value === 'bigint';
const quoted = (text: string | undefined): string | undefined =>
  text === undefined || /\p{Surrogate}/u.test(text) ? undefined : JSON.stringify(text);
const matching =
  (pattern: RegExp): Writer =>
  (value) =>
    typeof value === 'string' && pattern.test(value) ? quoted(value) : undefined;

/** A JSON reader may take a bare integer for a double, so those past 2^53 are quoted. */
const integer: Writer = (value) => {
  if (Number.isSafeInteger(value)) return String(value);
  const whole =
    typeof value === 'bigint' ||
    Number.isInteger(value) ||
    (typeof value === 'string' && /^-?(0|[1-9]\d{0,18})$/.test(value))
      ? BigInt(value as bigint)
      : undefined;
  if (whole === undefined || BigInt.asIntN(64, whole) !== whole) return undefined;
  return Number.isSafeInteger(Number(whole)) ? String(whole) : `"${whole}"`;
};

const float: Writer = (value) => {
  if (typeof value === 'bigint') return BigInt(Number(value)) === value ? jsonText(Number(value)) : undefined;
  const number = typeof value === 'string' && /^-?\d+(\.\d+)?(e[+-]?\d+)?$/i.test(value) ? exactNumber(value) : value;
  return typeof number === 'number' ? jsonText(number) : undefined;
};

const fixedPoint =
  (wholeDigits: number, scale: number): Writer =>
  (value) => {
    const [, digits, fraction = '', exponent = '0'] =
      (isNumeric(value) || typeof value === 'string'
        ? /^-?0*(\d+)(?:\.(\d+))?(?:e([+-]?\d+))?$/i.exec(String(value))
        : null) ?? [];
    const fits =
      digits !== undefined &&
      (digits === '0' ? 0 : digits.length) + Number(exponent) <= wholeDigits &&
      fraction.replace(/0+$/, '').length - Number(exponent) <= scale;
    return fits ? `"${String(value)}"` : undefined;
  };

const CANONICAL_TIME = /^(?!0000)\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3}(\d{3})?Z$/;

/** Within years 1 to 9999, and to the microsecond. */
function isoTime(value: unknown): string | undefined {
  let text = types.isDate(value) ? value.toISOString() : undefined;
  if (typeof value === 'string') {
    // Date.parse rolls 30 February over, which then shows as another text.
    const quick =
      CANONICAL_TIME.test(value) && new Date(Date.parse(value) || 0).toISOString().slice(0, 19) === value.slice(0, 19);
    text = quick
      ? value
      : ((valueAt(cast(tryCast(fromValues([value]), DATETIMES[2]).data, STRING), 0) as string | null) ?? undefined);
  }
  return text !== undefined && CANONICAL_TIME.test(text) ? text : undefined;
}

const WRITERS: Record<ScalarType, Writer> = {
  STRING: (value) => quoted(textOf(value) ?? jsonText(value)),
  BYTES: (value) => (types.isUint8Array(value) ? quoted(textOf(value)) : undefined),
  INTEGER: integer,
  FLOAT: float,
  NUMERIC: fixedPoint(29, 9),
  BIGNUMERIC: fixedPoint(38, 38),
  BOOLEAN: (value) => (typeof value === 'boolean' || value === 'true' || value === 'false' ? String(value) : undefined),
  TIMESTAMP: (value) => quoted(isoTime(value)),
  DATE: (value) =>
    quoted(
      /^(.*)T00:00:00\.000Z$/.exec(
        isoTime(typeof value === 'string' && value.length === 10 ? `${value}T00:00:00.000Z` : value) ?? '',
      )?.[1],
    ),
  DATETIME: (value) => quoted(isoTime(value)?.slice(0, -1)),
  TIME: matching(/^([01]?\d|2[0-3]):[0-5]\d:[0-5]\d(\.\d{1,6})?$/),
  GEOGRAPHY: (value) =>
    typeof value === 'string' ? quoted(value) : typeof value === 'object' ? quoted(jsonText(value)) : undefined,
  // JSON.stringify escapes no surrogate but a lone one.
  JSON: (value) => (/(?<!\\)(\\\\)*\\ud[89a-f]/.test(jsonText(value)) ? undefined : jsonText(value)),
};

/** Of a table's column, such as STRING(10) or NUMERIC(9, 2). */
export type Limits = readonly [most: number, scale?: number];

export const typeText = (type: string, limits?: Limits): string => (limits ? `${type}(${limits.join(', ')})` : type);

/** BigQuery would refuse a text that is too long, but round a number that is too fine. */
export function writerOf(type: ScalarType, limits?: Limits): Writer {
  if (!limits) return WRITERS[type];
  const [most, scale = 0] = limits;
  if (type === 'NUMERIC' || type === 'BIGNUMERIC') return fixedPoint(most - scale, scale);
  return (value) => {
    const size =
      type === 'BYTES' && types.isUint8Array(value) ? value.length : [...(textOf(value) ?? jsonText(value))].length;
    return size <= most ? WRITERS[type](value) : undefined;
  };
}
