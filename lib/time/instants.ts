// Single instants as bigint nanoseconds, and time text in a zone.
import { types } from 'node:util';
import { Resolution, Storage } from '../../typings/addon';
import { wrongType, wrongValue } from '../arguments';
import { type Attempt, tryCast } from '../column/cast';
import { buffersOf, type Data, plain } from '../column/data';
import { DATE, type DType, TIMEDELTAS } from '../column/dtype';
import { fromValues } from '../column/from-values';
import { floorDivide, valueAt } from '../column/to-values';

import { addon } from '../runtime/addon';
import { firstDayOf, monthOf } from './calendar';
import { DAY, UTC, type Zone } from './zone';

export const SECOND = 1_000_000_000n;
export const NANOS_PER_DAY = BigInt(DAY) * SECOND;

export function nanosPerTick(dtype: DType): bigint {
  return dtype === DATE ? NANOS_PER_DAY : 10n ** BigInt(9 - dtype.scale);
}

/** Text such as '5min' in nanoseconds, or nothing if it is no duration. */
export function parseDuration(text: string): bigint | undefined {
  if (/^\s*[+-]?\d*\s*$/.test(text)) return undefined;
  for (const dtype of TIMEDELTAS) {
    const { data, failedRow } = tryCast(fromValues([text]), dtype);
    if (failedRow < 0) return (valueAt(data, 0) as bigint) * nanosPerTick(dtype);
  }
  return undefined;
}

/** Bigint ticks of `dtype`, or text such as '5min', in nanoseconds. */
export function toDuration(value: unknown, dtype: DType, name: string): bigint {
  const nanos =
    typeof value === 'bigint'
      ? value * nanosPerTick(dtype)
      : typeof value === 'string'
        ? parseDuration(value)
        : undefined;
  if (nanos !== undefined) return nanos;
  throw (typeof value === 'string' ? wrongValue : wrongType)(name, "bigint ticks or a duration such as '5min'", value);
}

export interface TimeText {
  /** A wall time, unless the text has an offset. */
  readonly seconds: number;
  readonly nanos: number;
  readonly resolution: Resolution;
  readonly hasOffset: boolean;
}

export function parseTimeText(text: string): TimeText | undefined {
  const { seconds, nanos, resolutions, hasOffset } = addon.parseTimes(buffersOf(fromValues([text])));
  return Number.isNaN(seconds[0])
    ? undefined
    : { seconds: seconds[0], nanos: nanos[0], resolution: resolutions[0], hasOffset: hasOffset[0] === 1 };
}

function placeWall(zone: Zone, wall: number, resolution: Resolution): number {
  return resolution <= Resolution.Day ? zone.startOfDay(wall) : zone.toInstant(wall);
}

const CLOCK_NANOS = [3600n * SECOND, 60n * SECOND, SECOND, 1_000_000n, 1000n, 1n];

/** The whole period that a text names: its first instant, and the first one after it. */
export function periodOfText({ seconds, nanos, resolution, hasOffset }: TimeText, zone: Zone): [bigint, bigint] {
  const start = BigInt(hasOffset ? seconds : placeWall(zone, seconds, resolution)) * SECOND + BigInt(nanos);
  if (resolution > Resolution.Day) return [start, start + CLOCK_NANOS[resolution - Resolution.Hour]];
  const day = seconds / DAY;
  const next = resolution === Resolution.Day ? day + 1 : firstDayOf(monthOf(day) + [12, 3, 1][resolution]);
  return [start, BigInt(zone.startOfDay(next * DAY)) * SECOND];
}

/** A Date, time text, or bigint ticks of `dtype`. */
export function toInstant(value: unknown, zone: Zone, dtype: DType, name: string): bigint {
  if (typeof value === 'bigint') return value * nanosPerTick(dtype);
  if (types.isDate(value) && !Number.isNaN(value.getTime())) return BigInt(value.getTime()) * 1_000_000n;
  const text = typeof value === 'string' ? parseTimeText(value) : undefined;
  if (text) return periodOfText(text, zone)[0];
  throw (typeof value === 'string' ? wrongValue : wrongType)(
    name,
    "a Date, ISO text such as '2024-03-05', or bigint ticks",
    value,
  );
}

/** What the zone's clocks show at an instant. */
export function toWall(instant: bigint, zone: Zone): bigint {
  return instant + BigInt(zone.offsetAt(Number(floorDivide(instant, SECOND)))) * SECOND;
}

/** The reverse. A midnight always has an instant: the start of its day. */
export function fromWall(wall: bigint, zone: Zone): bigint {
  if (zone === UTC) return wall;
  const seconds = Number(floorDivide(wall, SECOND));
  return (
    wall +
    BigInt(placeWall(zone, seconds, wall % NANOS_PER_DAY === 0n ? Resolution.Day : Resolution.Nano) - seconds) * SECOND
  );
}

/** Takes times that were cast from `text` as UTC, and moves those that had no offset into the zone. */
export function placeInZone(
  text: Data,
  times: Data,
  zone: Zone,
  refuse: (row: number, problem: string) => never,
): Data {
  const { dtype } = times;
  if (zone === UTC || dtype.storage !== Storage.Datetime || (text.dtype.kind !== 'string' && text.dtype.kind !== 'any'))
    return times;
  const { seconds, resolutions, hasOffset } = addon.parseTimes(buffersOf(text));
  const perSecond = SECOND / nanosPerTick(dtype);
  const values = (buffersOf(times).values as BigInt64Array).map((ticks, row) => {
    if (hasOffset[row] || Number.isNaN(seconds[row])) return ticks;
    let moved: bigint;
    try {
      moved = ticks + BigInt(placeWall(zone, seconds[row], resolutions[row]) - seconds[row]) * perSecond;
    } catch (error) {
      return refuse(row, (error as Error).message);
    }
    return BigInt.asIntN(64, moved) === moved ? moved : refuse(row, `the time lies outside the range of ${dtype.name}`);
  });
  return plain(dtype, times.length, { ...buffersOf(times), values });
}

/** As `tryCast`, but text without an offset is read in the zone. */
export function tryCastInZone(data: Data, dtype: DType, zone: Zone): Attempt {
  const attempt = tryCast(data, dtype);
  const refuse = (row: number, problem: string): never => {
    throw new RangeError(data.length > 1 ? `row ${row}: ${problem}` : problem);
  };
  return { ...attempt, data: placeInZone(data, attempt.data, zone, refuse) };
}
