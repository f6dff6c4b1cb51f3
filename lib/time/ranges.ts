// Evenly spaced times, in nanoseconds.
import { type Data, plain } from '../column/data';
import type { DType } from '../column/dtype';
import { floorDivide } from '../column/to-values';
import { LimitError } from '../errors';
import { allocate, MAX_ROWS } from '../runtime/addon';
import { anchorFrom, type Anchors, type Frequency } from './frequency';
import { fromWall, NANOS_PER_DAY, nanosPerTick, toWall } from './instants';
import type { Zone } from './zone';

export interface Bounds<T> {
  readonly start?: T;
  readonly end?: T;
  readonly periods?: number;
}

export interface Sequence {
  readonly length: number;
  at(position: number): bigint;
}

export function checkBounds(call: string, { start, end, periods }: Bounds<unknown>, freq: unknown): void {
  const given = [start, end, periods].filter((value) => value !== undefined).length;
  if (given < 2 || (given === 3 && freq !== undefined))
    throw new RangeError(`${call} needs exactly three of start, end, periods and freq, which has a default`);
}

/** Steps from the start, or back from the end. */
export function stepped({ start, end = 0n, periods }: Bounds<bigint>, step: bigint): Sequence {
  const first = start ?? end - BigInt((periods ?? 0) - 1) * step;
  const reach = step > 0n ? floorDivide(end - first, step) : floorDivide(first - end, -step);
  const length = periods ?? Math.max(0, Number(reach) + 1);
  if (length > MAX_ROWS) throw new LimitError(`the range would have ${length} labels, and the limit is 2^31 - 1`);
  return { length, at: (position) => first + BigInt(position) * step };
}

/** From start to end in equal steps, each rounded down to a tick. */
export function spread(start: bigint, end: bigint, length: number, tick: bigint): Sequence {
  const gaps = BigInt(Math.max(1, length - 1));
  return { length, at: (position) => start + floorDivide((end - start) * BigInt(position), gaps * tick) * tick };
}

/** Wall times on a calendar's anchors. They keep the time of day of the start, or else of the end. */
function anchored({ start, end, periods }: Bounds<bigint>, anchors: Anchors, step: number): Sequence {
  const dayOf = (wall: bigint): number => Number(floorDivide(wall, NANOS_PER_DAY));
  const clockOf = (wall: bigint): bigint => wall - BigInt(dayOf(wall)) * NANOS_PER_DAY;
  const snap = (day: number, forwards: boolean): number =>
    forwards ? anchorFrom(anchors, day) : anchorFrom(anchors, day + 1) - 1;
  const clock = clockOf(start ?? end ?? 0n);
  const first = start === undefined ? undefined : snap(dayOf(start), step > 0);
  let last: number | undefined;
  if (end !== undefined) {
    // If the start needed no snapping, pandas snaps the end before it compares times of day.
    const snapsEnd = start === undefined || first === undefined || anchors.day(first) === dayOf(start);
    const day = snapsEnd ? anchors.day(snap(dayOf(end), step < 0)) : dayOf(end);
    const short = step > 0 ? clockOf(end) < clock : clockOf(end) > clock;
    last = snap(day - (short ? Math.sign(step) : 0), step < 0);
  }
  const big = (number: number | undefined): bigint | undefined => (number === undefined ? undefined : BigInt(number));
  const numbers = stepped({ start: big(first), end: big(last), periods }, BigInt(step));
  return {
    length: numbers.length,
    at: (position) => BigInt(anchors.day(Number(numbers.at(position)))) * NANOS_PER_DAY + clock,
  };
}

/** Days and longer steps follow the zone's clocks. Shorter ones follow elapsed time. */
export function inZone(bounds: Bounds<bigint>, freq: Frequency, byDays: boolean, zone: Zone): Sequence {
  if (!freq.anchors && !byDays) return stepped(bounds, freq.nanos);
  const wall = (instant: bigint | undefined): bigint | undefined => {
    if (instant === undefined) return undefined;
    // A day whose midnight was skipped starts at one o'clock, but the days after it do not.
    const midnight = floorDivide(toWall(instant, zone), NANOS_PER_DAY) * NANOS_PER_DAY;
    return fromWall(midnight, zone) === instant ? midnight : toWall(instant, zone);
  };
  const walls = { start: wall(bounds.start), end: wall(bounds.end), periods: bounds.periods };
  const sequence = freq.anchors ? anchored(walls, freq.anchors, freq.step) : stepped(walls, freq.nanos);
  return { length: sequence.length, at: (position) => fromWall(sequence.at(position), zone) };
}

export function toTicks(sequence: Sequence, dtype: DType): Data {
  const tick = nanosPerTick(dtype);
  const ticksAt = (position: number): bigint => {
    const nanos = sequence.at(position);
    const ticks = nanos / tick;
    if (ticks * tick === nanos && BigInt.asIntN(64, ticks) === ticks) return ticks;
    throw new RangeError(
      `label ${position} of the range does not fit ${dtype.name}; choose a ${ticks * tick === nanos ? 'coarser' : 'finer'} unit`,
    );
  };
  if (sequence.length > 0) ticksAt(sequence.length - 1); // Fails before a long fill would.
  const values = allocate(BigInt64Array, sequence.length);
  for (let i = 0; i < values.length; i++) values[i] = ticksAt(i);
  return plain(dtype, values.length, { values });
}
