import { anything, integer, oneOf, readOptions, wrongType, wrongValue } from '../arguments';
import { type DType, parseDtype, type TimeUnit } from '../column/dtype';
import { fromValues } from '../column/from-values';
import { MAX_ROWS } from '../runtime/addon';
import { frequency, type Frequency, splitFrequency } from '../time/frequency';
import { NANOS_PER_DAY, nanosPerTick, toDuration, toInstant } from '../time/instants';
import { periodKind, periodsOf } from '../time/periods';
import { type Bounds, checkBounds, inZone, type Sequence, spread, stepped, toTicks } from '../time/ranges';
import { timeZone, UTC } from '../time/zone';
import { flatAxis } from './flat-axis';
import { nameOrNull } from './index';
import { PeriodAxis } from './period-axis';
import { DatetimeIndex, PeriodIndex, TimedeltaIndex } from './typed-indexes';

/** Two of `start`, `end` and `periods`. Both ends are included. */
export interface RangeOptions<Label> {
  start?: Label;
  end?: Label;
  periods?: number;
  /** As in pandas 2.2. The default is 'D'. */
  freq?: string;
  name?: string | null;
}

/** All three of `start`, `end` and `periods`, without `freq`, give equal steps. */
export interface TickRangeOptions<Label> extends RangeOptions<Label> {
  /** 'ns' by default, which reaches from 1678 to 2262. */
  unit?: TimeUnit;
}

const RANGE_OPTIONS = { start: anything, end: anything, periods: integer(0, MAX_ROWS), name: nameOrNull };
const TICK_OPTIONS = { ...RANGE_OPTIONS, freq: frequency, unit: oneOf(['s', 'ms', 'us', 'ns']) };

function readBounds(given: Bounds<unknown>, read: (value: unknown, name: string) => bigint): Bounds<bigint> {
  const end = (name: 'start' | 'end'): bigint | undefined =>
    given[name] === undefined ? undefined : read(given[name], name);
  return { start: end('start'), end: end('end'), periods: given.periods };
}

function sequence({ start, end, periods }: Bounds<bigint>, dtype: DType, byFrequency: () => Sequence): Sequence {
  return start !== undefined && end !== undefined && periods !== undefined
    ? spread(start, end, periods, nanosPerTick(dtype))
    : byFrequency();
}

const DAILY: Frequency = { nanos: NANOS_PER_DAY };

export function dateRange(options: TickRangeOptions<Date | string | bigint> & { timeZone?: string }): DatetimeIndex {
  const given = readOptions('dateRange', options, { ...TICK_OPTIONS, timeZone });
  checkBounds('dateRange', given, given.freq);
  const { freq = DAILY, timeZone: zone = UTC, unit = 'ns', name = null } = given;
  const dtype = parseDtype(`datetime[${unit}]`);
  const bounds = readBounds(given, (value, option) => toInstant(value, zone, dtype, option));
  const byDays = /^d/i.test(splitFrequency(options.freq ?? 'D')?.name ?? '');
  return new DatetimeIndex(
    flatAxis(
      toTicks(
        sequence(bounds, dtype, () => inZone(bounds, freq, byDays, zone)),
        dtype,
      ),
      [name],
      zone,
    ),
  );
}

export function timedeltaRange(options: TickRangeOptions<string | bigint>): TimedeltaIndex {
  const given = readOptions('timedeltaRange', options, TICK_OPTIONS);
  checkBounds('timedeltaRange', given, given.freq);
  const { freq = DAILY, unit = 'ns', name = null } = given;
  if (freq.anchors) throw wrongValue('freq', "a fixed length of time, such as '6h'", options.freq);
  const dtype = parseDtype(`timedelta[${unit}]`);
  const bounds = readBounds(given, (value, option) => toDuration(value, dtype, option));
  return new TimedeltaIndex(
    flatAxis(
      toTicks(
        sequence(bounds, dtype, () => stepped(bounds, freq.nanos)),
        dtype,
      ),
      [name],
    ),
  );
}

export function periodRange(options: RangeOptions<Date | string>): PeriodIndex {
  const given = readOptions('periodRange', options, { ...RANGE_OPTIONS, freq: periodKind });
  const { freq = periodKind('D', 'freq'), name = null } = given;
  checkBounds('periodRange', given, freq);
  const bounds = readBounds(given, (value, option) => {
    const found = periodsOf(value, freq);
    if (!found)
      throw (typeof value === 'string' ? wrongValue : wrongType)(option, "a Date or text such as '2024-03'", value);
    return found[0];
  });
  const numbers = stepped(bounds, BigInt(freq.step));
  if (numbers.length > 0) freq.text(numbers.at(numbers.length - 1)); // Fails before a long fill would.
  return new PeriodIndex(
    new PeriodAxis(
      fromValues(Array.from({ length: numbers.length }, (_, i) => freq.text(numbers.at(i)))),
      [name],
      freq,
    ),
  );
}
