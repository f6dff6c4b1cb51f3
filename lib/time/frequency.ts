// The `freq` strings of pandas 2.2.
import { string, wrongValue } from '../arguments';
import { businessCount, businessDay, firstDayOf, modulo, monthOf, MONTHS, weekdayOf, WEEKDAYS } from './calendar';
import { parseDuration } from './instants';

/** The days that a calendar frequency lands on, numbered in order. */
export interface Anchors {
  day(number: number): number;
  /** A number close to that of the first anchor on or after this day. */
  near(day: number): number;
}

export type Frequency =
  { readonly nanos: bigint; readonly anchors?: undefined } | { readonly anchors: Anchors; readonly step: number };

export interface FrequencyText {
  readonly count: number;
  readonly name: string;
  readonly suffix: string | undefined;
}

export function splitFrequency(text: string): FrequencyText | undefined {
  const found = /^\s*([+-]?)(\d*)\s*([A-Za-z]+)(?:-(\w+))?\s*$/.exec(text);
  return found
    ? { count: Number(found[1] + (found[2] || '1')), name: found[3], suffix: found[4]?.toUpperCase() }
    : undefined;
}

const lastDayOf = (month: number): number => firstDayOf(month + 1) - 1;

const DAY_IN_MONTH = {
  S: firstDayOf,
  E: lastDayOf,
  BS: (month: number) => businessDay(businessCount(firstDayOf(month))),
  BE: (month: number) => businessDay(businessCount(lastDayOf(month) + 1) - 1),
};

function monthly(every: number, phase: number, dayIn: (month: number) => number): Anchors {
  return { day: (number) => dayIn(number * every + phase), near: (day) => Math.floor((monthOf(day) - phase) / every) };
}

function monthEdges(name: string, suffix: string | undefined): Anchors | undefined {
  const found = /^(B|CB(?=M))?([MQYA])([SE]?)$/.exec(name);
  if (!found) return undefined;
  const [, business, span, edge] = found;
  const every = span === 'M' ? 1 : span === 'Q' ? 3 : 12;
  const month = suffix === undefined ? (edge === 'S' ? 0 : 11) : MONTHS.indexOf(suffix);
  if (month < 0 || (span === 'M' && suffix !== undefined)) return undefined;
  return monthly(every, month % every, DAY_IN_MONTH[`${business ? 'B' : ''}${edge === 'S' ? 'S' : 'E'}`]);
}

function twiceMonthly(start: boolean, middle: number): Anchors | undefined {
  if (!(middle >= (start ? 2 : 1) && middle <= 27)) return undefined;
  const days = [firstDayOf, (month: number) => firstDayOf(month) + middle - 1, lastDayOf].slice(start ? 0 : 1);
  return { day: (number) => days[modulo(number, 2)](Math.floor(number / 2)), near: (day) => 2 * monthOf(day) };
}

function weekly(name: string, suffix = 'SUN'): Anchors | undefined {
  const week = name === 'WOM' ? Number(suffix[0]) : 1;
  const weekday = WEEKDAYS.indexOf(name === 'WOM' ? suffix.slice(1) : suffix);
  if (weekday < 0 || !(week >= 1 && week <= 4)) return undefined;
  const onOrAfter = (day: number): number => day + modulo(weekday - weekdayOf(day), 7);
  if (name === 'W') return { day: (number) => onOrAfter(7 * number), near: (day) => Math.floor(day / 7) };
  return monthly(1, 0, (month) =>
    onOrAfter(name === 'WOM' ? firstDayOf(month) + 7 * (week - 1) : lastDayOf(month) - 6),
  );
}

export function anchorsOf({ name, suffix }: FrequencyText): Anchors | undefined {
  if (name === 'ms' || name === 'Ms') return undefined;
  const upper = name.toUpperCase();
  if (upper === 'B' || upper === 'C')
    return suffix === undefined ? { day: businessDay, near: businessCount } : undefined;
  if (upper === 'W' || upper === 'WOM' || upper === 'LWOM') return weekly(upper, suffix);
  if (/^SM[SE]?$/.test(upper)) return twiceMonthly(upper === 'SMS', Number(suffix ?? 15));
  return monthEdges(upper, suffix);
}

/** The number of the first anchor on or after a day. */
export function anchorFrom(anchors: Anchors, day: number): number {
  let number = anchors.near(day);
  while (anchors.day(number) >= day) number--;
  while (anchors.day(number) < day) number++;
  return number;
}

export function frequency(value: unknown, option: string): Frequency {
  const text = string(value, option);
  const parts = splitFrequency(text);
  const anchors = parts && anchorsOf(parts);
  if (anchors && parts.count !== 0) return { anchors, step: parts.count };
  const nanos = parseDuration(
    text.replace(/^\s*([+-]?)(?=[A-Za-z])/, (_, sign: string) => `${sign}1`).replace('Min', 'min'),
  );
  if (nanos) return { nanos };
  throw wrongValue(option, "a frequency such as 'D', '15min', 'B', 'W-MON', 'MS' or 'QE'", text);
}
