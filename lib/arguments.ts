// Checks for arguments and options. A wrong type is a TypeError, and a wrong value of the right type a RangeError.
import { show, suggest } from './messages';

export type Check<T> = (value: unknown, name: string) => T;

export function wrongType(name: string, wanted: string, got: unknown): TypeError {
  return new TypeError(`${name} must be ${wanted}, but got ${show(got)}`);
}

export function wrongValue(name: string, wanted: string, got: unknown): RangeError {
  return new RangeError(`${name} must be ${wanted}, but got ${show(got)}`);
}

export function isObject(value: unknown): value is Record<string, unknown> {
  return Object.prototype.toString.call(value) === '[object Object]';
}

export function isArray(value: unknown): value is readonly unknown[] {
  return Array.isArray(value);
}

/** For an option that its user checks. */
export const anything: Check<unknown> = (value) => value;

export const boolean: Check<boolean> = (value, name) => {
  if (typeof value !== 'boolean') throw wrongType(name, 'true or false', value);
  return value;
};

export const string: Check<string> = (value, name) => {
  if (typeof value !== 'string') throw wrongType(name, 'a string', value);
  return value;
};

export function callback<F>(): Check<F> {
  return (value, name) => {
    if (typeof value !== 'function') throw wrongType(name, 'a function', value);
    return value as F;
  };
}

export function integer(least = Number.MIN_SAFE_INTEGER, most = Number.MAX_SAFE_INTEGER): Check<number> {
  return (value, name) => {
    if (typeof value !== 'number') throw wrongType(name, 'a number', value);
    if (Number.isInteger(value) && value >= least && value <= most) return value + 0;
    const bounds =
      most < Number.MAX_SAFE_INTEGER ? ` from ${least} to ${most}` : least >= 0 ? ` of at least ${least}` : '';
    throw wrongValue(name, `a whole number${bounds}`, value);
  };
}

export function oneOf<const T extends string>(choices: readonly T[]): Check<T> {
  return (value, name) => {
    if (choices.includes(value as T)) return value as T;
    throw (typeof value === 'string' ? wrongValue : wrongType)(name, `one of ${choices.map(show).join(', ')}`, value);
  };
}

/** One name, or a list of them. */
export const names: Check<string[]> = (value, name) => {
  if (typeof value === 'string') return [value];
  if (isArray(value) && Array.from(value).every((item) => typeof item === 'string')) return [...value] as string[];
  throw wrongType(name, 'a column name or an array of them', value);
};

export type Checked<C> = { [K in keyof C]?: C[K] extends Check<infer T> ? T : never };

/** Checks each option that is given, and refuses unknown ones. `undefined` counts as not given. */
export function readOptions<C extends Record<string, Check<unknown>>>(
  call: string,
  options: unknown,
  checks: C,
): Checked<C> {
  const result: Record<string, unknown> = {};
  if (options !== undefined) {
    if (!isObject(options)) throw wrongType(`the options of ${call}`, 'an object', options);
    for (const [key, value] of Object.entries(options)) {
      if (!Object.hasOwn(checks, key))
        throw new TypeError(`${call} has no option ${show(key)}${suggest(key, Object.keys(checks))}`);
      if (value !== undefined) result[key] = checks[key](value, key);
    }
  }
  return result as Checked<C>;
}

/** The entries of a Map or a plain object. */
export function entriesOf(value: unknown, name: string): [string, unknown][] {
  if (isObject(value)) return Object.entries(value);
  if (Object.prototype.toString.call(value) !== '[object Map]') throw wrongType(name, 'an object or a Map', value);
  return Array.from(value as Map<unknown, unknown>, ([key, item]) => [string(key, 'a column name'), item]);
}

export const signal: Check<AbortSignal> = (value, name) => {
  if (typeof (value as AbortSignal | null)?.throwIfAborted !== 'function')
    throw wrongType(name, 'an AbortSignal', value);
  return value as AbortSignal;
};
