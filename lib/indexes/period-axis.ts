import type { Buffers } from '../../typings/addon';
import { isMissing } from '../column/cells';
import { concat } from '../column/concat';
import { type Data, isAllMissing } from '../column/data';
import { fromValues } from '../column/from-values';
import { toValues } from '../column/to-values';
import { show } from '../messages';
import { type PeriodKind, periodsOf } from '../time/periods';
import type { Axis, AxisKind, Name } from './axis';
import { FlatAxis, flatAxis } from './flat-axis';

/** Holds each period as its text, which is also how a period hashes, and sorts as time does. */
export class PeriodAxis extends FlatAxis {
  override readonly kind: AxisKind = 'period';

  constructor(
    data: Data,
    names: readonly Name[],
    readonly period: PeriodKind,
  ) {
    super(data, names);
  }

  protected override rebuild(data: Data, names = this.names): FlatAxis {
    return new PeriodAxis(data, names, this.period);
  }

  #isAlike(other: Axis): boolean {
    return other instanceof PeriodAxis ? other.period.name === this.period.name : isAllMissing(other.columns()[0]);
  }

  override append(other: Axis): FlatAxis {
    return this.#isAlike(other) ? super.append(other) : flatAxis(concat([this.data, ...other.columns()]), this.names);
  }

  /** A Date or a text means the period in which it starts. */
  override readLabels(labels: readonly unknown[]): FlatAxis {
    const numbers = labels.map((label) => periodsOf(label, this.period)?.[0]);
    const data = fromValues(numbers.map((number, i) => (number === undefined ? labels[i] : this.period.text(number))));
    return numbers.every((number, i) => number !== undefined || isMissing(labels[i]))
      ? this.rebuild(data)
      : flatAxis(data, this.names);
  }

  override adopt(target: Axis): Axis {
    return target instanceof FlatAxis && target.kind !== 'period'
      ? this.readLabels(toValues(target.data)).withNames(target.names)
      : target;
  }

  override position(label: unknown): number {
    return super.position(this.readLabels([label]).get(0));
  }

  override sortKeysFor(target: Axis): Buffers[] {
    if (this.#isAlike(target)) return super.sortKeysFor(target);
    throw new TypeError(`${show(target.get(0))} cannot be compared with periods of ${show(this.period.freq)}`);
  }

  override isPartial(label: unknown): boolean {
    const [first, last] = periodsOf(label, this.period) ?? [];
    return first !== last;
  }

  protected override spanOf(label: unknown): Data | undefined {
    const ends = periodsOf(label, this.period);
    return ends && ends[0] !== ends[1] ? fromValues(ends.map((number) => this.period.text(number))) : undefined;
  }

  /** Each period's number, by which distances are measured. */
  numbers(): Data {
    return fromValues(toValues(this.data).map((text) => periodsOf(text, this.period)?.[0]));
  }
}
