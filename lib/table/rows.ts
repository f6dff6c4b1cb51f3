// A table row by row, for the calls that hand rows to the user's code.
import { types } from 'node:util';
import { integer, isArray, isObject } from '../arguments';
import { isColumnLike, toData } from '../column/column';
import { type Data, mixed } from '../column/data';
import { type Frame, mapColumns, sliceRows } from '../column/frame';
import { fromValues } from '../column/from-values';
import { take } from '../column/take';
import { toValues } from '../column/to-values';
import { asBuffer } from '../column/wtf8';
import { inColumn } from '../messages';
import { addon, allocate } from '../runtime/addon';
import { type Row, toRecords } from './records';

/** So few records die young, and a loop that ends early has made few in vain. */
const RUN_ROWS = 4096;

export function* eachRow(frame: Frame): Generator<Row, void> {
  for (let from = 0; from < frame.numRows; from += RUN_ROWS)
    yield* toRecords(sliceRows(frame, from, Math.min(frame.numRows, from + RUN_ROWS)));
}

type OfRow = (row: never, position: number) => unknown;

function resultsOf(frame: Frame, call: OfRow): unknown[] {
  return Array.from(eachRow(frame), (row, position) => {
    const result = call(row as never, position);
    if (typeof result === 'object' && types.isPromise(result))
      throw new TypeError('a function of a row must not be async; await its results first, and pass them as an array');
    return result;
  });
}

/** The rows for which the function gives something truthy. */
export function passingRows(frame: Frame, test: OfRow): Int32Array {
  const flags = allocate(Uint8Array, frame.numRows);
  resultsOf(frame, test).forEach((result, row) => (flags[row] = result ? 1 : 0));
  return addon.flaggedRows(flags, true);
}

/** An object literal of any realm. */
function isPlain(value: unknown): value is Row {
  return isObject(value) && Object.getPrototypeOf(Object.getPrototypeOf(value) ?? Object.prototype) === null;
}

function isOneValue(value: unknown): boolean {
  if (typeof value !== 'object') return value !== undefined && typeof value !== 'symbol';
  return value === null || types.isDate(value) || (isPlain(value) && !isColumnLike(value));
}

/** From a column, a function of a row, or one value for all rows. */
export function columnFor(frame: Frame, name: string, given: unknown): Data {
  const values = typeof given === 'function' ? resultsOf(frame, given as OfRow) : given;
  return inColumn(name, () =>
    isOneValue(values) ? take(fromValues([values]), allocate(Int32Array, frame.numRows)) : toData(values),
  );
}

/** As in Array#slice: a negative bound counts from the end, and one past either end stops there. */
export function boundOf(value: unknown, name: string, numRows: number): number {
  const bound = value === Infinity || value === -Infinity ? value : integer()(value, name);
  return bound < 0 ? Math.max(0, numRows + bound) : Math.min(numRows, bound);
}

/** JSON.stringify refuses a bigint, and spells out bytes and maps in ways that no reader knows. */
function forJson(value: unknown): unknown {
  if (typeof value === 'bigint') return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
  if (typeof value !== 'object' || value === null) return value;
  if (types.isUint8Array(value)) return asBuffer(value).toString('base64');
  if (isArray(value) || types.isTypedArray(value)) return Array.from(value as ArrayLike<unknown>, forJson);
  const entries = types.isMap(value) ? [...value] : isPlain(value) ? Object.entries(value) : undefined;
  return entries ? Object.fromEntries(entries.map(([name, item]) => [String(name), forJson(item)])) : value;
}

export function jsonRecords(frame: Frame): Row[] {
  const ready = ({ dtype }: Data): boolean => !/^(u?int64|timedelta|binary|any)/.test(dtype.name);
  return toRecords(mapColumns(frame, (data) => (ready(data) ? data : mixed(toValues(data).map(forJson)))));
}
