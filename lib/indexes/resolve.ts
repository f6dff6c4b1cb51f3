// The one place where selectors become positions.
import { isArray } from '../arguments';
import { codePositions } from '../column/cast';
import { isMissing } from '../column/cells';
import { concat } from '../column/concat';
import { buffersOf, coded, fromArray, fromTypedArray } from '../column/data';
import { toInt32 } from '../column/take';
import { DuplicateLabelError, KeyError } from '../errors';
import { count, show, showSome } from '../messages';
import { addon, allocate } from '../runtime/addon';
import { type Axis, rowsOfRun, type Run } from './axis';
import { flatAxis } from './flat-axis';
import { Level, MISSING } from './level';
import { ABSENT, REPEATED } from './lookup';
import { MultiAxis } from './multi-axis';
import { all, Between, ByLevel } from './selectors';

export type OnMissing = 'error' | 'ignore';

function notFound(axis: Axis, labels: readonly unknown[], level?: number): KeyError {
  if (level === undefined) {
    const levels = new Set(labels.slice(0, 100).map((label) => axis.levelLacking(label)));
    if (levels.size === 1) [level] = levels;
  }
  const name = level === undefined ? undefined : (axis.names[level] ?? level);
  const where = name === undefined ? '' : ` (unknown in level ${show(name)})`;
  return new KeyError(`the index has no label ${showSome(labels)}${where}`, labels, name);
}

export function locate(axis: Axis, label: unknown): number {
  const position = axis.position(label);
  if (position === ABSENT) throw notFound(axis, [label]);
  if (position === REPEATED)
    throw new DuplicateLabelError(`the label ${show(label)} has more than one row; use getLocs or loc for all of them`);
  return position;
}

function rowsOfLabels(axis: Axis, labels: readonly unknown[]): { rows: Int32Array; absent: unknown[] } {
  if (labels.length === 0) return { rows: new Int32Array(), absent: [] };
  if (labels.length === 1 || labels.some((label) => axis.isPartial(label))) {
    const parts = labels.map((label) => axis.rowsOf(label));
    return {
      rows: buffersOf(concat(parts.map(fromTypedArray))).values as Int32Array,
      absent: labels.filter((_, i) => parts[i].length === 0),
    };
  }
  const { asked, found } = axis.all(axis.readLabels(labels));
  if (!found.includes(-1)) return { rows: found, absent: [] };
  const present = addon.flagPresent(found);
  return {
    rows: addon.mapIds(addon.flaggedRows(present, true), found),
    absent: Array.from(addon.flaggedRows(present, false), (at) => labels[asked[at]]),
  };
}

function runOfBound(axis: Axis, label: unknown): Run {
  if (axis.kind === 'multi' || axis.order.increasing || axis.order.decreasing) return axis.runOf(label);
  const rows = axis.rowsOf(label);
  if (rows.length === 0) {
    if (!axis.isPartial(label)) axis.sortKeysFor(axis.readLabels([label])); // A wrong kind is the clearer error.
    throw new KeyError(
      `the index has no label ${show(label)}, and is not sorted, so a slice cannot end there; use sortIndex first`,
      [label],
    );
  }
  if (rows[rows.length - 1] - rows[0] === rows.length - 1) return [rows[0], rows[0] + rows.length];
  throw new KeyError(`the rows of ${show(label)} are not together, so a slice cannot end there; use sortIndex first`, [
    label,
  ]);
}

export function sliceRun(axis: Axis, start: unknown, stop: unknown): Run {
  return [
    start === undefined ? 0 : runOfBound(axis, start)[0],
    stop === undefined ? axis.length : runOfBound(axis, stop)[1],
  ];
}

function rowsBetween(axis: Axis, { start, stop, step }: Between): Int32Array {
  const [from, to] = step > 0 ? sliceRun(axis, start, stop) : sliceRun(axis, stop, start);
  if (to <= from) return new Int32Array();
  toInt32(to);
  if (step === 1) return rowsOfRun([from, to]);
  const rows = allocate(Int32Array, Math.ceil((to - from) / Math.abs(step)));
  return rows.map((_, i) => (step > 0 ? from : to - 1) + i * step);
}

function allowedCodes(
  axis: Axis,
  level: Level,
  place: number,
  selector: unknown,
  onMissing: OnMissing,
): Int32Array | undefined {
  if (selector === all) return undefined;
  if (selector instanceof ByLevel) throw new TypeError('byLevel cannot hold another byLevel');
  const values = level.values.axis;
  if (selector instanceof Between) return rowsBetween(values, selector);
  const labels = values.listOf(selector) ?? [selector];
  const { rows, absent } = rowsOfLabels(values, labels);
  const missingKnown = absent.some(isMissing) && level.codes.includes(MISSING);
  const unknown = missingKnown ? absent.filter((label) => !isMissing(label)) : absent;
  if (unknown.length > 0 && onMissing === 'error') throw notFound(axis, unknown, place);
  return missingKnown ? Int32Array.from([...rows, MISSING]) : rows;
}

/** A flat axis is one level. A category knows all its categories, used or not. */
function asLevels(axis: Axis): MultiAxis {
  if (axis instanceof MultiAxis) return axis;
  const [data] = axis.columns();
  if (!data.categories) return MultiAxis.of([axis], axis.names);
  const known = flatAxis(coded(fromArray(addon.countUp(0, data.categories.values.length)), data.categories));
  return new MultiAxis([Level.of(known, codePositions(data))], axis.names);
}

function rowsByLevel(axis: Axis, { levels }: ByLevel, onMissing: OnMissing): Int32Array {
  if (levels.length > axis.names.length)
    throw new RangeError(`byLevel has ${count(levels.length, 'level')}, but the index has ${axis.names.length}`);
  const multi = asLevels(axis);
  return multi.rowsAllowing(levels.map((selector, i) => allowedCodes(axis, multi.levels[i], i, selector, onMissing)));
}

export function resolve(axis: Axis, selector: unknown, onMissing: OnMissing = 'error'): Int32Array {
  if (selector === all) return rowsOfRun([0, toInt32(axis.length)]);
  if (selector instanceof Between) return rowsBetween(axis, selector);
  if (selector instanceof ByLevel) return rowsByLevel(axis, selector, onMissing);
  const labels = axis.listOf(selector) ?? [selector];
  const nested = (label: unknown): boolean =>
    label === all ||
    label instanceof Between ||
    label instanceof ByLevel ||
    (axis.kind === 'multi' && isArray(label) && label.some(nested));
  if (labels.some(nested))
    throw new TypeError(
      'between, byLevel and all cannot stand within an array; for a condition on each level, use byLevel(…)',
    );
  const { rows, absent } = rowsOfLabels(axis, labels);
  if (absent.length > 0 && onMissing === 'error') throw notFound(axis, absent);
  return rows;
}
