// JSON for nested cells, in which no digit of a number is lost.
import { types } from 'node:util';
import { fieldsOf, isMissing, itemsOf, MAX_DEPTH } from '../../column/cells';
import { asBuffer } from '../../column/wtf8';
import { show } from '../../messages';

/** The text of a value that JSON carries as a string. */
export function textOf(value: unknown): string | undefined {
  if (typeof value === 'string') return value;
  if (types.isDate(value)) return value.toISOString();
  return types.isUint8Array(value)
    ? asBuffer(value).toString('base64')
    : value === Infinity || value === -Infinity
      ? String(value)
      : undefined;
}

export function jsonText(value: unknown, depth = 0): string {
  if (isMissing(value)) return 'null';
  const text = textOf(value);
  if (text !== undefined) return JSON.stringify(text);
  // Written out, a double past 2^53 would read back as another integer.
  if (typeof value === 'number')
    return Math.abs(value) > Number.MAX_SAFE_INTEGER ? value.toExponential() : String(value);
  if (typeof value === 'bigint' || typeof value === 'boolean') return String(value);
  if (depth >= MAX_DEPTH) throw new RangeError(`a value is nested more than ${MAX_DEPTH} deep, or contains itself`);
  const items = itemsOf(value);
  if (items) return `[${Array.from(items, (item) => jsonText(item, depth + 1)).join()}]`;
  const fields = fieldsOf(value)?.filter(([, item]) => item !== undefined);
  if (!fields)
    throw new TypeError(`${show(value)} cannot be written; turn it into text, a number, an array or a plain object`);
  return `{${fields.map(([name, item]) => `${JSON.stringify(name)}:${jsonText(item, depth + 1)}`).join()}}`;
}

const significant = (text: string): string =>
  text
    .replace(/e.*|[-.]/gi, '')
    .replace(/^0+/, '')
    .replace(/(?<!0)0+$/, '');

/** A number if it keeps the digits, else a bigint if it is whole and fits 64 bits, else the text itself. */
export function exactNumber(text: string): number | bigint | string {
  const value = Number(text);
  const whole = /^-?\d{1,20}$/.test(text) ? BigInt(text) : undefined;
  if (whole !== undefined && whole >= -(2n ** 63n) && whole < 2n ** 64n)
    return Number.isSafeInteger(value) ? value : whole;
  const digits = significant(text);
  if (!/\d/.test(text) || digits === '') return value;
  const kept = (precision?: number): boolean => significant(value.toExponential(precision)) === digits;
  return Number.isFinite(value) && digits.length <= 30 && (kept() || kept(digits.length - 1)) ? value : text;
}

const NEEDS_CARE = /\d[\d.]{15}|\d[eE][+-]?\d{3}|NaN|Infinity/;
const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?(?:\d[\d.eE+-]*|Infinity)|NaN/g;
/** Marks a number that was turned into a string for JSON.parse. No data can know it. */
const MARK = `\u0001${Math.random()}:`;

export function parseJson(text: string): unknown {
  if (!NEEDS_CARE.test(text)) return JSON.parse(text);
  const marked = text.replace(STRING_OR_NUMBER, (token) =>
    token[0] === '"' ? token : token === 'NaN' ? 'null' : JSON.stringify(MARK + token),
  );
  return JSON.parse(marked, (_, value: unknown) =>
    typeof value === 'string' && value.startsWith(MARK) ? exactNumber(value.slice(MARK.length)) : value,
  );
}
