import type { Buffers } from '../../typings/addon';
import { concat } from '../column/concat';
import { buffersOf, type Data, fromArray, plain } from '../column/data';
import { INT } from '../column/dtype';
import { fromValues } from '../column/from-values';
import { floorDivide } from '../column/to-values';
import { LimitError } from '../errors';
import { count, show } from '../messages';
import { addon, MAX_ROWS } from '../runtime/addon';
import { Axis, type Name, type Run } from './axis';
import { flatAxis } from './flat-axis';
import { ABSENT, type Matches, type Order } from './lookup';

const modulo = (value: bigint, by: bigint): bigint => ((value % by) + by) % by;

/** The greatest common divisor, and an x for which a * x leaves it as the remainder by b. */
function euclid(a: bigint, b: bigint): { divisor: bigint; x: bigint } {
  let [x, next] = [1n, 0n];
  while (b !== 0n) [a, b, x, next] = [b, a % b, next, x - (a / b) * next];
  return { divisor: a, x };
}

/** Evenly spaced integers. Nothing is stored, and every lookup is arithmetic, in bigints where doubles could round. */
export class RangeAxis extends Axis {
  readonly kind = 'range';
  readonly isUnique = true;
  readonly order: Order;

  constructor(
    readonly start: number,
    readonly step: number,
    readonly length: number,
    readonly names: readonly Name[] = [null],
  ) {
    super();
    this.order = { increasing: step > 0 || length <= 1, decreasing: step < 0 || length <= 1 };
  }

  static between(start: number, stop: number, step: number): RangeAxis {
    const distance = (BigInt(stop) - BigInt(start)) * BigInt(Math.sign(step));
    const length = distance > 0n ? Number((distance - 1n) / BigInt(Math.abs(step))) + 1 : 0;
    if (!Number.isSafeInteger(length)) throw new LimitError('a RangeIndex holds at most 2^53 - 1 labels');
    return new RangeAxis(start, step, length);
  }

  get(position: number): number {
    const offset = this.step * position;
    return Number.isSafeInteger(offset)
      ? this.start + offset
      : Number(BigInt(this.start) + BigInt(this.step) * BigInt(position));
  }

  columns(): Data[] {
    if (this.length > MAX_ROWS)
      throw new LimitError(`this needs each of the range's ${count(this.length, 'label')}, and the limit is 2^31 - 1`);
    return [plain(INT, this.length, { values: addon.rangeValues(this.start, this.step, this.length) })];
  }

  bytes(): number {
    return 24;
  }

  withColumns([data]: readonly Data[]): Axis {
    return flatAxis(data, this.names);
  }

  withNames(names: readonly Name[]): RangeAxis {
    return new RangeAxis(this.start, this.step, this.length, names);
  }

  take(positions: Int32Array): Axis {
    const validity = addon.buildValidity({ ...fromArray(positions), dictionary: MAX_ROWS });
    return this.withColumns([
      plain(INT, positions.length, { values: addon.rangeValues(this.start, this.step, positions), validity }),
    ]);
  }

  slice(from: number, to: number): RangeAxis {
    return new RangeAxis(to > from ? this.get(from) : this.start, this.step, to - from, this.names);
  }

  reversed(): RangeAxis {
    return this.length === 0 ? this : new RangeAxis(this.get(this.length - 1), -this.step, this.length, this.names);
  }

  ascending(): RangeAxis {
    return this.step > 0 ? this : this.reversed();
  }

  append(other: Axis): Axis {
    if (other instanceof RangeAxis && other.step === this.step && other.start === this.get(this.length)) {
      return new RangeAxis(this.start, this.step, this.length + other.length, this.names);
    }
    return this.withColumns([concat([...this.columns(), ...other.columns()])]);
  }

  readLabels(labels: readonly unknown[]): Axis {
    return this.withColumns([fromValues(labels)]);
  }

  each(target: Axis): Int32Array {
    return addon.rangePositions(this.start, this.step, this.length, buffersOf(target.keyColumns()[0]));
  }

  all(target: Axis): Matches {
    return { asked: addon.countUp(0, target.length), found: this.each(target) };
  }

  override position(label: unknown): number {
    if (typeof label !== 'number' && typeof label !== 'bigint') return ABSENT;
    const offset = Number(label) - this.start;
    if (!Number.isSafeInteger(Number(label))) return ABSENT;
    const [from, to] = Number.isSafeInteger(offset)
      ? [offset / this.step + 0, offset % this.step === 0 ? Infinity : 0]
      : this.runOf(label);
    return from >= 0 && from < this.length && to > from ? from : ABSENT;
  }

  runOf(label: unknown): Run {
    if (typeof label !== 'bigint' && (typeof label !== 'number' || Number.isNaN(label))) {
      throw new TypeError(`${show(label)} cannot be compared with the integers of a RangeIndex`);
    }
    // A range of one label counts as increasing, whatever its step.
    const sign = this.order.increasing ? 1 : -1;
    const value = sign * Math.max(-(2 ** 54), Math.min(2 ** 54, Number(label)));
    const steps = (whole: number): bigint =>
      floorDivide(BigInt(whole) - BigInt(sign * this.start), BigInt(Math.abs(this.step)));
    const clamp = (position: bigint): number => Math.max(0, Math.min(this.length, Number(position)));
    return [clamp(steps(Math.ceil(value) - 1) + 1n), clamp(steps(Math.floor(value)) + 1n)];
  }

  sortKeys(): Buffers[] {
    return this.columns().map(buffersOf);
  }

  sortKeysFor(target: Axis): Buffers[] {
    return this.take(new Int32Array(Math.min(1, this.length))).sortKeysFor(target);
  }

  /** The labels of both, in this range's direction, by the Chinese remainder theorem. */
  intersect(other: RangeAxis): RangeAxis {
    const none = this.slice(0, 0);
    if (this.length === 0 || other.length === 0) return none;
    const [a, b] = [this.ascending(), other.ascending()];
    const [stepA, stepB, apart] = [BigInt(a.step), BigInt(b.step), BigInt(b.start) - BigInt(a.start)];
    const { divisor, x } = euclid(stepA, stepB);
    if (apart % divisor !== 0n) return none;
    const step = (stepA / divisor) * stepB;
    const low = BigInt(Math.max(a.start, b.start));
    const high = BigInt(Math.min(a.get(a.length - 1), b.get(b.length - 1)));
    const first = low + modulo(BigInt(a.start) + stepA * x * (apart / divisor) - low, step);
    if (first > high) return none;
    const length = Number((high - first) / step) + 1;
    const shared = new RangeAxis(
      Number(first),
      Number.isSafeInteger(Number(step)) ? Number(step) : 1,
      length,
      this.names,
    );
    if (length > 1 && shared.step !== Number(step))
      throw new LimitError('the step of a RangeIndex must be a safe integer');
    return this.step > 0 ? shared : shared.reversed();
  }
}
