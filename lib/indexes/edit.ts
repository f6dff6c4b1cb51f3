// New axes with labels added or removed.
import { integer, isArray } from '../arguments';
import { count, show } from '../messages';
import { addon } from '../runtime/addon';
import type { Axis, Run } from './axis';

/** Refuses a key that is too short or too long to become a label. */
export function checkKeys(axis: Axis, labels: readonly unknown[]): void {
  const depth = axis.names.length;
  const odd = axis.kind === 'multi' ? labels.findIndex((label) => (isArray(label) ? label.length : 1) !== depth) : -1;
  if (odd >= 0) throw new RangeError(`${show(labels[odd])} is no label of an index with ${count(depth, 'level')}`);
}

export function insert(axis: Axis, position: unknown, label: unknown): Axis {
  const given = integer(-axis.length, axis.length)(position, 'the position');
  const at = given < 0 ? given + axis.length : given;
  checkKeys(axis, [label]);
  const rows = addon
    .countUp(0, axis.length + 1)
    .copyWithin(at + 1, at)
    .fill(axis.length, at, at + 1);
  return axis.append(axis.readLabels([label])).take(rows);
}

export function without(axis: Axis, rows: Int32Array): Axis {
  return axis.take(addon.flaggedRows(addon.flagPresent(addon.locateIds(rows, axis.length)), false));
}

/** Ends as Array#slice takes them. */
export function clampRun(length: number, from: unknown = 0, to: unknown = length): Run {
  const clamp = (value: unknown, name: string): number => {
    const end = value === Infinity ? length : integer()(value, name);
    return end < 0 ? Math.max(0, length + end) : Math.min(length, end);
  };
  const start = clamp(from, 'from');
  return [start, Math.max(start, clamp(to, 'to'))];
}
