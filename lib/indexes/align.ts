// Finds one axis's labels in another: getIndexer and reindex.
import { type Buffers, Direction } from '../../typings/addon';
import { anything, type Checked, integer, oneOf } from '../arguments';
import { buffersOf, type Data } from '../column/data';
import { FLOAT64 } from '../column/dtype';
import { castValues } from '../column/cast';
import { toInt32 } from '../column/take';
import { DuplicateLabelError, NotSortedError } from '../errors';
import { measurable, type Tolerance, toleranceWord } from '../ops/asof';
import { describeRepeats } from '../ops/duplicates';
import { unnamed } from '../ops/keys';
import { addon, allocate, MAX_ROWS } from '../runtime/addon';
import { type Axis, rowsOfRun } from './axis';
import type { Matches } from './lookup';
import { PeriodAxis } from './period-axis';
import { RangeAxis } from './range-axis';
import { sameLabels } from './sets';

export interface FillOptions {
  /** For a label that is absent: the one before it, after it, or nearest, where a tie goes to the larger. */
  method?: 'pad' | 'backfill' | 'nearest';
  /** The most absent labels that one row stands in for. */
  limit?: number;
  /** The farthest that it may be. */
  tolerance?: Tolerance;
}

export const FILL_OPTIONS = {
  method: oneOf(['pad', 'backfill', 'nearest']),
  limit: integer(1, MAX_ROWS),
  tolerance: anything,
};

type Fill = Checked<typeof FILL_OPTIONS>;

const DIRECTIONS = { pad: Direction.Backward, backfill: Direction.Forward, nearest: Direction.Nearest };

export function requireDistinct(axis: Axis, what: string, remedy: string): void {
  if (!axis.isUnique)
    throw new DuplicateLabelError(
      `${what} repeats labels: ${describeRepeats(unnamed(...axis.keyColumns()))}; ${remedy}`,
    );
}

const nowhere = (target: Axis): Int32Array => allocate(Int32Array, target.length).fill(-1);

function measured(
  axis: Axis,
  target: Axis,
  tolerance: unknown,
): { labels: Buffers[]; targets: Buffers[]; word: bigint } {
  const valuesOf = (side: Axis): Data => (side instanceof PeriodAxis ? side.numbers() : side.columns()[0]);
  const [own, other] = [valuesOf(axis), valuesOf(target)];
  // As in pandas, numbers with no exact dtype in common are measured as doubles.
  const rounded = (side: Axis): Data =>
    castValues(
      side.toArray().map((value) => (value === null ? null : Number(value))),
      FLOAT64,
    );
  const numbers = own.dtype.kind === 'number' && other.dtype.kind === 'number';
  const both =
    axis.kind === 'multi'
      ? undefined
      : (measurable(own, other) ?? (numbers ? measurable(rounded(axis), rounded(target)) : undefined));
  if (!both) throw new TypeError("method: 'nearest' and tolerance need an index of numbers or times");
  const [labels, targets] = both.columns.map((data) => [buffersOf(data)]);
  return { labels, targets, word: toleranceWord(tolerance, both.dtype, own.dtype) };
}

function fill(
  axis: Axis,
  target: Axis,
  { method = 'pad', limit = MAX_ROWS, tolerance }: Fill,
  descending: boolean,
): Int32Array {
  const targets = axis.sortKeysFor(target);
  const keys =
    method === 'nearest' || tolerance !== undefined
      ? measured(axis, target, tolerance)
      : { labels: axis.sortKeys(), targets, word: 2n ** 64n - 1n };
  return addon.fillLabels(keys.labels, descending, keys.targets, DIRECTIONS[method], limit, keys.word);
}

/** Of a long range, only the labels next to a target are spelled out. */
function fillRange(axis: RangeAxis, target: Axis, options: Fill): Int32Array {
  axis.sortKeysFor(target);
  const near = new Set<number>();
  for (const label of target.toArray()) {
    const [from] = label === null ? [0] : axis.runOf(typeof label === 'string' ? Number(label) : label);
    for (const row of [from - 1, from, from + 1]) if (row >= 0 && row < axis.length) near.add(toInt32(row));
  }
  const rows = Int32Array.from(near).sort();
  return addon.mapIds(fill(axis.take(rows), target, options, !axis.order.increasing), rows);
}

export function getIndexer(axis: Axis, target: Axis, options: Fill): Int32Array {
  const { method, limit, tolerance } = options;
  if (!method && (limit ?? tolerance) !== undefined)
    throw new RangeError("limit and tolerance need a method: 'pad', 'backfill' or 'nearest'");
  requireDistinct(axis, 'the index', 'use getIndexerNonUnique, or drop the duplicates');
  if (target.length === 0 || target.names.length !== axis.names.length) return nowhere(target);
  if (!method) return axis.each(target);
  if (sameLabels(axis, target)) return rowsOfRun([0, axis.length]);
  const { increasing, decreasing } = axis.order;
  if (!increasing && !decreasing)
    throw new NotSortedError(`method: '${method}' needs an index that is ascending or descending; use sortIndex first`);
  if (limit !== undefined && !(increasing && target.order.increasing))
    throw new NotSortedError('a limit needs both the index and the target ascending');
  if (axis.length === 0) return nowhere(target);
  return axis instanceof RangeAxis && axis.length > 8 * target.length
    ? fillRange(axis, target, options)
    : fill(axis, target, options, !increasing);
}

export function getMatches(axis: Axis, target: Axis): Matches {
  return target.names.length === axis.names.length
    ? axis.all(target)
    : { asked: rowsOfRun([0, target.length]), found: nowhere(target) };
}
