// What each kind of index supplies. The public Index wraps an Axis, and everything else is written once against it.
import { types } from 'node:util';
import type { Buffers } from '../../typings/addon';
import { isArray } from '../arguments';
import { isColumnLike, toData } from '../column/column';
import type { Data } from '../column/data';
import { toValues } from '../column/to-values';
import { addon } from '../runtime/addon';
import { ABSENT, type Matches, type Order, REPEATED } from './lookup';

export type Name = string | null;
export type AxisKind = 'plain' | 'range' | 'category' | 'datetime' | 'timedelta' | 'period' | 'multi';

/** Rows `from` up to, but not including, `to`. */
export type Run = [from: number, to: number];

export abstract class Axis {
  abstract readonly kind: AxisKind;
  abstract readonly length: number;
  /** One for each level. */
  abstract readonly names: readonly Name[];
  abstract readonly order: Order;
  abstract readonly isUnique: boolean;

  abstract get(position: number): unknown;
  /** The labels as values, a column for each level. */
  abstract columns(): Data[];
  abstract bytes(): number;

  /** Another axis of this kind, where the columns allow it. */
  abstract withColumns(columns: readonly Data[]): Axis;
  abstract withNames(names: readonly Name[]): Axis;
  /** -1 gives a missing label. */
  abstract take(positions: Int32Array): Axis;
  abstract slice(from: number, to: number): Axis;
  /** Takes an axis with as many levels. */
  abstract append(other: Axis): Axis;

  /** A user's labels, read as this axis means them. Those of the wrong kind stay, and match nothing. */
  abstract readLabels(labels: readonly unknown[]): Axis;
  /** For distinct labels. These two take a target with as many levels. */
  abstract each(target: Axis): Int32Array;
  abstract all(target: Axis): Matches;
  /** On a sorted axis: the label's rows, or where it would go. A label of the wrong kind is a TypeError. */
  abstract runOf(label: unknown): Run;

  /** Columns that sort as the labels do. */
  abstract sortKeys(): Buffers[];
  /** A target's labels in the same terms. A target of the wrong kind is a TypeError. */
  abstract sortKeysFor(target: Axis): Buffers[];

  dispose(): void {}

  toArray(): unknown[] {
    return toValues(this.columns()[0]);
  }

  /** Each level as an axis of its own, with a label for every row. */
  levelAxes(): Axis[] {
    return [this];
  }

  /** Columns that are equal where the labels are, at the least cost. */
  keyColumns(): Data[] {
    return this.columns();
  }

  /** Reads a column or another axis as `readLabels` would its values. */
  adopt(target: Axis): Axis {
    return target;
  }

  /** The labels of a selector that lists several, or nothing for a single label. */
  listOf(selector: unknown): readonly unknown[] | undefined {
    if (isArray(selector)) return selector;
    return isColumnLike(selector) && !types.isUint8Array(selector) ? toValues(toData(selector)) : undefined;
  }

  /** Whether a label stands for many: a period of time, or a prefix. */
  isPartial(_label: unknown): boolean {
    return false;
  }

  /** The rows of exactly this label. */
  protected exactRows(label: unknown): Int32Array {
    const { found } = this.all(this.readLabels([label]));
    return found[0] < 0 ? new Int32Array() : found;
  }

  /** The rows that a label selects, in order. */
  rowsOf(label: unknown): Int32Array {
    return this.exactRows(label);
  }

  /** The row of a label, ABSENT or REPEATED. Time text means its first instant. */
  position(label: unknown): number {
    return onlyRow(this.exactRows(label));
  }

  /** The level that does not know this label, where there is one. */
  levelLacking(_label: unknown): number | undefined {
    return undefined;
  }
}

export function onlyRow(rows: Int32Array): number {
  return rows.length === 1 ? rows[0] : rows.length === 0 ? ABSENT : REPEATED;
}

export function rowsOfRun([from, to]: Run): Int32Array {
  return addon.countUp(from, Math.max(0, to - from));
}
