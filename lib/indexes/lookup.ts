// Finds labels among fixed rows. Sorted rows are searched as they lie; any others get a native table on first need.
import { types } from 'node:util';
import { type Buffers, How, type Joined, type Scalar } from '../../typings/addon';
import { LimitError } from '../errors';
import { KeptTable } from '../ops/kept-table';
import { addon, MAX_ROWS } from '../runtime/addon';

/** What a lookup of one label gives besides a row. */
export const ABSENT = -1;
export const REPEATED = -2;

export interface Order {
  readonly increasing: boolean;
  readonly decreasing: boolean;
}

/** Each probe row with each of its rows, or once with -1. */
export interface Matches {
  readonly asked: Int32Array;
  readonly found: Int32Array;
}

export function toMatches({ left, right, rows }: Pick<Joined, 'left' | 'right' | 'rows'>): Matches {
  if (!right) throw new LimitError('the labels have more than 2^31 - 1 rows between them');
  return { asked: left ?? addon.countUp(0, rows), found: right };
}

export function isScalar(label: unknown): label is Scalar {
  if (typeof label === 'string') return !/[\ud800-\udfff]/.test(label);
  if (typeof label === 'bigint') return BigInt.asIntN(64, label) === label;
  return typeof label === 'number' || typeof label === 'boolean' || label === null || types.isDate(label);
}

/** With more probes than a sixteenth of the rows, one join costs less than halving for each. */
const PROBES_PER_JOIN = 16;

export class Lookup {
  #order: (Order & { anyTie: boolean }) | undefined;
  #kept: KeptTable | undefined;

  constructor(readonly keys: readonly Buffers[]) {}

  get order(): Order & { anyTie: boolean } {
    if (!this.#order) {
      const { notIncreasing, notDecreasing, anyTie } = addon.checkOrder(this.keys);
      this.#order = { increasing: notIncreasing < 0, decreasing: notDecreasing < 0, anyTie };
    }
    return this.#order;
  }

  get isSorted(): boolean {
    return this.order.increasing || this.order.decreasing;
  }

  get isUnique(): boolean {
    return this.isSorted ? !this.order.anyTie : this.#table().isUnique;
  }

  get bytes(): number {
    return this.#kept?.bytes ?? 0;
  }

  #table(): KeptTable {
    return (this.#kept ??= new KeptTable(this.keys));
  }

  dispose(): void {
    this.#kept?.release();
    this.#kept = undefined;
  }

  /** A row, ABSENT or REPEATED. */
  one(label: readonly Scalar[]): number {
    return this.isSorted ? addon.searchLabel(this.keys, !this.order.increasing, ...label) : this.#table().one(label);
  }

  all(probe: readonly Buffers[]): Matches {
    if (!this.isSorted) return toMatches(this.#table().all(probe));
    if (probe[0].length * PROBES_PER_JOIN > this.keys[0].length)
      return toMatches(addon.join(probe, this.keys, How.Left, true, MAX_ROWS));
    const { from, to } = addon.searchSorted(this.keys, !this.order.increasing, probe);
    return toMatches(addon.expandRuns(from, to));
  }

  /** For distinct labels: each probe row's row, or -1. */
  each(probe: readonly Buffers[]): Int32Array {
    if (!this.isSorted) return this.#table().first(probe);
    return probe[0].length * PROBES_PER_JOIN > this.keys[0].length
      ? addon.lookUp(this.keys, probe, true)
      : this.all(probe).found;
  }
}
