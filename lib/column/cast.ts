import { Keep, Storage } from '../../typings/addon';
import { show } from '../messages';
import { addon } from '../runtime/addon';
import {
  buffersOf,
  type Categories,
  coded,
  countMissing,
  type Data,
  fromArray,
  isCategory,
  mixed,
  plain,
  withTraits,
} from './data';
import { ANY, DATETIME_MS, type DType, isDecimal, isFloat, STRING } from './dtype';
import { fromValues } from './from-values';
import { codePositions, decode, take } from './take';
import { toValues, valueAt } from './to-values';

/** What to cast to: a dtype, given categories, or categories found in the data. */
export type Target = DType | Categories | 'category';

export interface Attempt {
  /** Rows that failed are missing here. */
  readonly data: Data;
  /** The first of them, or -1. */
  readonly failedRow: number;
}

export { codePositions, decode };

export function firstDifference(a: Data, b: Data): number {
  const rows = addon.countUp(0, a.length);
  return addon.flagDifferent([buffersOf(a)], rows, [buffersOf(b)], rows).indexOf(1);
}

function toCells(data: Data): Attempt {
  const result = mixed(toValues(data));
  // These read back as a different kind, or less exactly.
  const lossy =
    isDecimal(data.dtype) || data.dtype.storage === Storage.Timedelta || data.dtype.scale > DATETIME_MS.scale;
  return { data: result, failedRow: lossy ? firstDifference(data, result) : -1 };
}

export function tryCast(data: Data, dtype: DType): Attempt {
  if (data.dtype === dtype) return { data: decode(data), failedRow: -1 };
  if (dtype === ANY) return toCells(data);
  const { buffers, failedRow } = addon.cast(buffersOf(data), dtype.code);
  const { logical, keepsNan } = data.traits;
  const result = plain(dtype, data.length, buffers);
  // Another unit leaves a time naive or zoned as it was.
  if (logical?.id === 'timestamp' && dtype.storage === Storage.Datetime)
    return { data: withTraits(result, { logical }), failedRow };
  return { data: keepsNan && isFloat(dtype) ? withTraits(result, { keepsNan }) : result, failedRow };
}

/** A cell for a message, with all its digits. */
export function showCell(data: Data, row: number): string {
  if (data.dtype.kind !== 'datetime' && !isDecimal(data.dtype)) return show(valueAt(data, row));
  return valueAt(tryCast(take(data, Int32Array.of(row)), STRING).data, 0) as string;
}

export function refusal(data: Data, row: number, dtype: DType): RangeError {
  const rounds = data.dtype.kind === 'number' && (isFloat(dtype) || (isFloat(data.dtype) && isDecimal(dtype)));
  const hint = rounds ? "; to go by its printed digits, cast to 'string' first" : '';
  return new RangeError(`row ${row} holds ${showCell(data, row)}, which ${dtype.name} cannot hold exactly${hint}`);
}

export function makeCategories(given: Data, ordered: boolean, unknown: Categories['unknown']): Categories {
  const values = decode(given);
  if (countMissing(values) > 0) throw new RangeError('categories cannot be missing');
  const repeated = addon.duplicated([buffersOf(values)], Keep.First).indexOf(1);
  if (repeated >= 0) throw new RangeError(`categories must be distinct, but ${showCell(values, repeated)} repeats`);
  return { values, ordered, unknown };
}

export function sameCategories(a: Categories, b: Categories): boolean {
  if (a.ordered !== b.ordered || a.values.length !== b.values.length) return false;
  if (a.values === b.values) return true;
  if (a.ordered) return firstDifference(a.values, b.values) < 0;
  return !addon.lookUp([buffersOf(a.values)], [buffersOf(b.values)], false).includes(-1);
}

/** Codes for the distinct values, which are sorted, as in pandas. */
export function categorize(data: Data, ordered = false): Data {
  const { ids, firstRows } = addon.groupRows([buffersOf(data)], false);
  const distinct = decode(take(data, firstRows));
  const order = addon.argsort([buffersOf(distinct)], new Uint8Array(1));
  const codes = addon.mapIds(ids, addon.locateIds(order, order.length));
  return coded(fromArray(codes), { values: take(distinct, order), ordered, unknown: 'error' });
}

function toCategories(data: Data, categories: Categories): Data {
  if (data.categories?.values === categories.values) return coded(buffersOf(data), categories);
  const codes = addon.lookUp([buffersOf(categories.values)], [buffersOf(data)], false);
  const result = coded(fromArray(codes), categories);
  if (categories.unknown === 'null' || countMissing(result) === countMissing(data)) return result;
  const row = firstDifference(data, result);
  throw new RangeError(
    `row ${row} holds ${showCell(data, row)}, which is not among the categories; add it, or set unknown: 'null'`,
  );
}

export function cast(data: Data, target: Target): Data {
  if (target === 'category') return isCategory(data) ? data : categorize(data);
  if ('ordered' in target) return toCategories(data, target);
  const attempt = tryCast(data, target);
  if (attempt.failedRow >= 0) throw refusal(data, attempt.failedRow, target);
  return attempt.data;
}

/** As `cast`, for JavaScript values. A number that is meant as a decimal goes by its printed digits. */
export function castValues(values: readonly unknown[], target: Target | undefined): Data {
  if (target === ANY) return mixed(Array.from(values));
  const toDecimal = typeof target === 'object' && 'storage' in target && isDecimal(target);
  const printed = (value: unknown): unknown =>
    typeof value === 'bigint' || (typeof value === 'number' && value === value) ? String(value) : value;
  const data = fromValues(toDecimal ? values.map(printed) : values);
  return target ? cast(data, target) : data;
}
