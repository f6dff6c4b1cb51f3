import { type Checked, integer, names, readOptions, string } from '../arguments';
import { buffersOf, type Data, fromArray, plain } from '../column/data';
import { INT } from '../column/dtype';
import { type Frame, takeRows } from '../column/frame';
import { takeAll } from '../column/take';
import { show } from '../messages';
import { orderOf } from '../ops/argsort';
import { keyBuffers, type KeyColumns, pickKeys, type Schema } from '../ops/keys';
import { NORMALIZE_OPTIONS, normalizeKeys, type NormalizeOptions, type Steps } from '../ops/normalize';
import { addon, free } from '../runtime/addon';

export interface CountOptions extends NormalizeOptions {
  /** Leaves out the keys with fewer rows than this. */
  min?: number;
  /** The new column, `count` by default. */
  as?: string;
}

export const COUNT_OPTIONS = { min: integer(0), as: string, ...NORMALIZE_OPTIONS };

/** All that a count decides before it sees a row. */
export interface CountPlan {
  readonly keys: readonly string[];
  readonly name: string;
  readonly min: number;
  readonly normalize: Steps;
}

export function planCount(schema: Schema, keys: readonly string[], options: Checked<typeof COUNT_OPTIONS>): CountPlan {
  const { as: name = 'count', min = 0, normalize } = options;
  if (pickKeys(schema, keys).names.includes(name))
    throw new RangeError(`a key is named ${show(name)} already; give the counts another name with the option as`);
  return { keys: [...new Set(keys)], name, min, normalize };
}

/** The keys as they are compared. */
export const countKeys = (plan: CountPlan, frame: Frame): KeyColumns =>
  normalizeKeys(pickKeys(frame, plan.keys), plan.normalize);

/** The last column of a tally. */
export const countsOf = ({ columns, numRows }: Frame): BigInt64Array =>
  buffersOf(columns.at(-1) as Data).values.subarray(0, numRows) as BigInt64Array;

/** Each key as it first appears, and then its count. A row counts as its weight, or else once. */
export function tally(plan: CountPlan, frame: Frame, weights?: BigInt64Array): { frame: Frame; firstRows: Int32Array } {
  const { ids, firstRows } = addon.groupRows(keyBuffers(countKeys(plan, frame)), true);
  const numRows = firstRows.length;
  const counts = plain(INT, numRows, { values: addon.sumIds(ids, numRows, weights) });
  free(ids);
  const keys = takeAll(pickKeys(frame, plan.keys).columns, firstRows);
  return { frame: { names: [...plan.keys, plan.name], columns: [...keys, counts], numRows }, firstRows };
}

/** The rows of a tally that are put out, most first, and otherwise in their order. */
export function mostFirst({ min }: CountPlan, tallied: Frame): Int32Array {
  const counts = fromArray(countsOf(tallied));
  const order = orderOf([counts], true);
  if (min <= 1) return order;
  const [sorted] = addon.take([counts], order);
  const { to } = addon.searchSorted([fromArray(sorted.values)], true, [fromArray(Float64Array.of(min))]);
  return order.subarray(0, to[0]);
}

export function countBy(frame: Frame, keys: unknown, options?: unknown): Frame {
  const plan = planCount(frame, names(keys, 'keys'), readOptions('countBy', options, COUNT_OPTIONS));
  const tallied = tally(plan, frame).frame;
  return takeRows(tallied, mostFirst(plan, tallied));
}
