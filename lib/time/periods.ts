// Periods of a calendar: months, fiscal quarters, weeks and so on. Each has a number, and a text that sorts as it does.
import { types } from 'node:util';
import { string, wrongValue } from '../arguments';
import { floorDivide } from '../column/to-values';
import { firstDayOf, modulo, monthOf, MONTHS } from './calendar';
import { anchorFrom, anchorsOf, type FrequencyText, splitFrequency } from './frequency';
import { NANOS_PER_DAY, parseDuration, parseTimeText, periodOfText, SECOND } from './instants';
import { UTC } from './zone';

interface Calendar {
  /** Names the kind of period, whatever its multiple. */
  readonly name: string;
  /** The period in which a wall time falls. */
  numberOf(wall: bigint): bigint;
  startOf(number: bigint): bigint;
  text(number: bigint): string;
  /** The period that text in this calendar's own form names, where that differs from reading it as a time. */
  ownText?(text: string): bigint | undefined;
}

export interface PeriodKind extends Calendar {
  readonly freq: string;
  readonly step: number;
}

const dayOf = (wall: bigint): number => Number(floorDivide(wall, NANOS_PER_DAY));
const startOfDay = (day: number): bigint => BigInt(day) * NANOS_PER_DAY;

function yearText(year: number): string {
  if (!(year >= 1 && year <= 9999)) throw new RangeError('periods run from the year 1 to 9999');
  return String(year).padStart(4, '0');
}

/** YYYY-MM-DD HH:MM:SS.fffffffff, cut to a length. */
function wallText(wall: bigint, length: number): string {
  const seconds = floorDivide(wall, SECOND);
  const date = new Date(Number(seconds) * 1000);
  const clock = `${yearText(date.getUTCFullYear())}${date.toISOString().slice(4, 20).replace('T', ' ')}`;
  return (clock + String(wall - seconds * SECOND).padStart(9, '0')).slice(0, length);
}

/** A fiscal year takes the name of the calendar year in which it ends. */
function fiscal(span: 'Y' | 'Q', lastMonth: number): Calendar {
  const months = span === 'Y' ? 12 : 3;
  const perYear = 12 / months;
  const lead = 11 - lastMonth;
  return {
    name: `${span}-${MONTHS[lastMonth]}`,
    numberOf: (wall) => BigInt(Math.floor((monthOf(dayOf(wall)) + lead) / months)),
    startOf: (number) => startOfDay(firstDayOf(Number(number) * months - lead)),
    text: (number) =>
      yearText(1970 + Math.floor(Number(number) / perYear)) + (span === 'Q' ? `Q${modulo(Number(number), 4) + 1}` : ''),
    ownText(text) {
      const found = (span === 'Y' ? /^(\d{4})$/ : /^(\d{4})-?Q([1-4])$/).exec(text);
      return found ? BigInt((Number(found[1]) - 1970) * perYear + Number(found[2] ?? 1) - 1) : undefined;
    },
  };
}

const MONTHLY: Calendar = {
  name: 'M',
  numberOf: (wall) => BigInt(monthOf(dayOf(wall))),
  startOf: (number) => startOfDay(firstDayOf(Number(number))),
  text: (number) => wallText(MONTHLY.startOf(number), 7),
};

/** Weeks end on their anchor. A weekend belongs to the next business day. */
function byAnchors(parts: FrequencyText): Calendar | undefined {
  const anchors = anchorsOf(parts);
  if (!anchors) return undefined;
  const weeks = parts.name === 'W';
  const startOf = (number: bigint): bigint => startOfDay(anchors.day(Number(number)) - (weeks ? 6 : 0));
  return {
    name: weeks ? `W-${parts.suffix ?? 'SUN'}` : 'B',
    numberOf: (wall) => BigInt(anchorFrom(anchors, dayOf(wall))),
    startOf,
    text: (number) =>
      wallText(startOf(number), 10) + (weeks ? `/${wallText(startOf(number) + startOfDay(6), 10)}` : ''),
  };
}

const CLOCK_LENGTHS = { D: 10, h: 16, min: 16, s: 19, ms: 23, us: 26, ns: 29 };

function byClock(unit: string): Calendar | undefined {
  const nanos = parseDuration(`1${unit}`);
  const found = Object.entries(CLOCK_LENGTHS).find(([name]) => parseDuration(`1${name}`) === nanos);
  if (!found || !nanos) return undefined;
  return {
    name: found[0],
    numberOf: (wall) => floorDivide(wall, nanos),
    startOf: (number) => number * nanos,
    text: (number) => wallText(number * nanos, found[1]),
  };
}

function calendarOf(parts: FrequencyText): Calendar | undefined {
  const { name, suffix } = parts;
  if (/^[YAQ]$/.test(name))
    return MONTHS.includes(suffix ?? 'DEC')
      ? fiscal(name === 'Q' ? 'Q' : 'Y', MONTHS.indexOf(suffix ?? 'DEC'))
      : undefined;
  if (name === 'W' || name === 'B') return byAnchors(parts);
  return suffix !== undefined ? undefined : name === 'M' ? MONTHLY : byClock(name);
}

export function periodKind(value: unknown, option: string): PeriodKind {
  const parts = splitFrequency(string(value, option));
  const calendar = parts && parts.count > 0 ? calendarOf(parts) : undefined;
  if (!parts || !calendar)
    throw wrongValue(option, "a period such as 'Y', 'Q', 'Q-MAR', 'M', 'W', 'B', 'D' or 'h'", value);
  return { ...calendar, step: parts.count, freq: (parts.count > 1 ? String(parts.count) : '') + calendar.name };
}

/** The first and last period that a Date or a text touches. */
export function periodsOf(label: unknown, kind: PeriodKind): [bigint, bigint] | undefined {
  if (types.isDate(label)) return Number.isNaN(label.getTime()) ? undefined : periodsOf(label.toISOString(), kind);
  if (typeof label !== 'string') return undefined;
  const own = kind.ownText?.(label.trim());
  if (own !== undefined) return [own, own];
  const [from, to = from, ...rest] = label.split('/').map(parseTimeText);
  if (!from || !to || rest.length > 0 || (label.includes('/') && to === from)) return undefined;
  const first = kind.numberOf(periodOfText(from, UTC)[0]);
  const end = periodOfText(to, UTC)[1];
  const last = kind.numberOf(end - 1n);
  return [first, last > first && kind.startOf(last) >= end ? last - 1n : last];
}
