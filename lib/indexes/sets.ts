// Set operations on labels.
import { buffersOf } from '../column/data';
import { count } from '../messages';
import { orderOf } from '../ops/argsort';
import { keptRows } from '../ops/duplicates';
import { flagMatches } from '../ops/isin';
import { type KeyColumns, unnamed } from '../ops/keys';
import { addon } from '../runtime/addon';
import { type Axis, rowsOfRun } from './axis';
import { RangeAxis } from './range-axis';

const keysOf = (axis: Axis): KeyColumns => unnamed(...axis.keyColumns());

export function sameLabels(a: Axis, b: Axis): boolean {
  if (a === b) return true;
  if (a.length !== b.length || a.names.length !== b.names.length) return false;
  if (a instanceof RangeAxis && b instanceof RangeAxis)
    return a.length === 0 || (a.start === b.start && (a.length === 1 || a.step === b.step));
  const rows = rowsOfRun([0, a.length]);
  return !addon.flagDifferent(a.keyColumns().map(buffersOf), rows, b.keyColumns().map(buffersOf), rows).includes(1);
}

export function distinct(axis: Axis): Axis {
  if (axis instanceof RangeAxis) return axis;
  const rows = keptRows(keysOf(axis));
  return rows.length === axis.length ? axis : axis.take(rows);
}

export function sorted(axis: Axis, descending: boolean | readonly boolean[] = false): Axis {
  if (axis instanceof RangeAxis) return [descending].flat()[0] ? axis.ascending().reversed() : axis.ascending();
  return descending === false && axis.order.increasing ? axis : axis.take(orderOf(axis.sortKeys(), descending));
}

export function checkLevels(a: Axis, b: Axis): void {
  if (a.names.length !== b.names.length)
    throw new TypeError(
      `an index with ${count(a.names.length, 'level')} cannot be combined with one that has ${b.names.length}`,
    );
}

/** A level keeps its name only if both sides agree on it. */
export function withSharedNames(result: Axis, a: Axis, b: Axis): Axis {
  const names = a.names.map((name, i) => (name === b.names[i] ? name : null));
  return names.every((name, i) => name === result.names[i]) ? result : result.withNames(names);
}

function keep(a: Axis, b: Axis, shared: boolean): Axis {
  return distinct(a.take(addon.flaggedRows(flagMatches(keysOf(a), keysOf(b)), shared)));
}

function intersection(a: Axis, b: Axis): Axis {
  if (a instanceof RangeAxis && b instanceof RangeAxis) return a.intersect(b);
  if (b instanceof RangeAxis) return distinct(a.take(addon.flaggedRows(addon.flagPresent(b.each(a)), true)));
  if (!(a instanceof RangeAxis)) return keep(a, b, true);
  const rows = a.each(distinct(b)).sort();
  return a.take(rows.subarray(rows.lastIndexOf(-1) + 1));
}

export const SET_OPERATIONS = {
  intersection,
  union: (a: Axis, b: Axis): Axis => distinct(a.append(b)),
  difference: (a: Axis, b: Axis): Axis => keep(a, b, false),
  symmetricDifference: (a: Axis, b: Axis): Axis => keep(a, b, false).append(keep(b, a, false)),
};

export function combine(
  operation: keyof typeof SET_OPERATIONS,
  a: Axis,
  b: Axis,
  sort = operation !== 'intersection',
): Axis {
  checkLevels(a, b);
  const result = SET_OPERATIONS[operation](a, b);
  return withSharedNames(sort ? sorted(result) : result, a, b);
}
