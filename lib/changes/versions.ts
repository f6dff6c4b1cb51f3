// The rules of a history, which tables and files share: when a version of a row ends, and when the next begins.
import { types } from 'node:util';
import { type Check, wrongType, wrongValue } from '../arguments';
import { cast, castValues, tryCast } from '../column/cast';
import { concat } from '../column/concat';
import { type Data, fromArray, isAllMissing, withTraits } from '../column/data';
import { DATETIME_MS } from '../column/dtype';
import { columnsOf, dropColumns, type Frame, makeFrame } from '../column/frame';
import { fromValues } from '../column/from-values';
import { missingLike, take } from '../column/take';
import { toValues } from '../column/to-values';
import { KeyError, MergeError } from '../errors';
import { inColumn, show } from '../messages';
import { keptRows } from '../ops/duplicates';
import { type Schema, unnamed } from '../ops/keys';
import { addon, allocate } from '../runtime/addon';
import { rowsHolding } from './comparing';

export const VALID_FROM = 'valid_from';
export const VALID_TO = 'valid_to';
export const VALIDITY = [VALID_FROM, VALID_TO];

export const instant: Check<Date> = (value, name) => {
  const wanted = "a Date, or ISO text such as '2025-01-31' or '2025-01-31T08:00:00Z' with milliseconds at most";
  if (typeof value !== 'string' && !types.isDate(value)) throw wrongType(name, wanted, value);
  const [time] = typeof value === 'string' ? toValues(tryCast(fromValues([value]), DATETIME_MS).data) : [value];
  if (!types.isDate(time) || Number.isNaN(time.getTime())) throw wrongValue(name, wanted, value);
  return time;
};

export function requireSnapshot({ names, file = 'the snapshot' }: Schema): void {
  const taken = VALIDITY.find((name) => names.includes(name));
  if (taken) throw new MergeError(`${file} has a column ${show(taken)}, which a history needs for itself; rename it`);
}

export function requireHistory({ names, file = 'the first argument' }: Schema): void {
  const absent = VALIDITY.filter((name) => !names.includes(name));
  if (absent.length > 0) throw new KeyError(`${file} is no history, as it has no column ${show(absent[0])}`, absent);
}

const repeated = (at: Date, length: number): Data => take(castValues([at], DATETIME_MS), allocate(Int32Array, length));

/** A text file has the times as text, and another program may have stored them in another unit. */
function times(history: Frame, name: string): Data {
  const [data] = columnsOf(history, [name]);
  if (data.dtype !== DATETIME_MS && isAllMissing(data)) return missingLike(repeated(new Date(0), 0), data.length);
  return withTraits(
    inColumn(name, () => cast(data, DATETIME_MS)),
    { logical: undefined, required: undefined },
  );
}

const withValidity = (rows: Frame, from: Data, to: Data): Frame =>
  makeFrame([...rows.names, ...VALIDITY], [...rows.columns, from, to], rows.numRows);

export function requireNotBefore(at: Date, history: Frame): void {
  const distinct = VALIDITY.map((name) => times(history, name)).flatMap((data) =>
    toValues(take(data, keptRows(unnamed(data)))),
  );
  const latest = (distinct as (Date | null)[]).reduce<Date>((most, time) => (time && time > most ? time : most), at);
  if (latest > at)
    throw new RangeError(
      `the history has a time of ${show(latest)}, but the option at is the earlier ${show(at)}; add snapshots in the order of their times`,
    );
}

/** The positions of the versions that are current. */
export const openRows = (history: Frame): Int32Array => rowsHolding(columnsOf(history, [VALID_TO])[0], null);

/** The history with these rows ended, and its times last. */
export function closeRows(history: Frame, rows: Int32Array, at: Date): Frame {
  const { numRows } = history;
  // Of the two places where a closed row's position stands, the later one has `at`.
  const places = addon.concat([fromArray(addon.countUp(0, numRows)), fromArray(rows)]).values as Int32Array;
  const ends = take(concat([times(history, VALID_TO), repeated(at, rows.length)]), addon.locateIds(places, numRows));
  return withValidity(dropColumns(history, VALIDITY), times(history, VALID_FROM), ends);
}

export function newVersions(rows: Frame, at: Date): Frame {
  const starts = repeated(at, rows.numRows);
  return withValidity(rows, starts, missingLike(starts, rows.numRows));
}

/** The history's columns keep their places, and new ones follow them. */
export const columnOrder = (history: readonly string[], snapshot: readonly string[]): string[] =>
  [...new Set([...history, ...snapshot])].filter((name) => !VALIDITY.includes(name));
