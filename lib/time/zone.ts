// Time zones, by the rules that Node carries. All times here are whole seconds since 1970; a wall time is what a
// clock in the zone shows, counted as if it were UTC.
import { string, wrongValue } from '../arguments';

export const DAY = 86_400;
const LAST_DATE = 8.64e12;

function parseOffset(text: string): number | undefined {
  const found = /^([+\u2212-])(\d\d)(?::?([0-5]\d))?(?::(\d\d))?$/.exec(text);
  if (!found) return undefined;
  const [, sign, hours, minutes = '0', seconds = '0'] = found;
  return (sign === '+' ? 1 : -1) * (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds)) + 0;
}

function intlOffsets(timeZone: string): (instant: number) => number {
  const format = new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: 'longOffset' });
  return (instant) =>
    parseOffset(format.format(Math.max(-LAST_DATE, Math.min(LAST_DATE, instant)) * 1000).split('GMT')[1]) ?? 0;
}

export function showWall(wall: number): string {
  return new Date(wall * 1000).toISOString().slice(0, -5).replace('T', ' ');
}

export class Zone {
  /** Asking Intl takes microseconds, so it is asked once for each day: the offsets at its ends, and when they switch. */
  readonly #days = new Map<number, { before: number; after: number; change: number }>();

  constructor(
    readonly name: string,
    private readonly lookUp: (instant: number) => number,
  ) {}

  offsetAt(instant: number): number {
    const start = Math.floor(instant / DAY) * DAY;
    let day = this.#days.get(start);
    if (!day) {
      const [before, after] = [this.lookUp(start), this.lookUp(start + DAY)];
      day = { before, after, change: before === after ? start : this.#change(start, start + DAY) };
      if (this.#days.size > 100_000) this.#days.clear();
      this.#days.set(start, day);
    }
    return instant < day.change ? day.before : day.after;
  }

  /** The first instant after `from` with another offset. */
  #change(from: number, to: number): number {
    const before = this.lookUp(from);
    while (to - from > 1) {
      const middle = Math.floor((from + to) / 2);
      if (this.lookUp(middle) === before) from = middle;
      else to = middle;
    }
    return to;
  }

  /** When clocks show this time: never, once or twice. */
  #instants(wall: number): number[] {
    const [before, after] = [this.offsetAt(wall - DAY), this.offsetAt(wall + DAY)];
    return (before === after ? [before] : [before, after])
      .filter((offset) => this.offsetAt(wall - offset) === offset)
      .map((offset) => wall - offset);
  }

  toInstant(wall: number): number {
    const instants = this.#instants(wall);
    if (instants.length === 1) return instants[0];
    const fate = instants.length === 0 ? 'is skipped' : 'occurs twice';
    throw new RangeError(
      `${showWall(wall)} ${fate} in ${this.name}, as the clocks change; give the time with its offset`,
    );
  }

  /** The first instant of the day that starts at this wall time, even where its midnight is skipped or repeated. */
  startOfDay(wall: number): number {
    return this.#instants(wall)[0] ?? this.#change(wall - this.offsetAt(wall + DAY), wall - this.offsetAt(wall - DAY));
  }
}

export const UTC = new Zone('UTC', () => 0);

const zones = new Map([['UTC', UTC]]);

/** An IANA name such as Europe/Oslo, or an offset such as +05:30. */
export function timeZone(value: unknown, option: string): Zone {
  const name = string(value, option);
  let zone = zones.get(name);
  if (zone) return zone;
  const fixed = parseOffset(name);
  try {
    zone = new Zone(name, fixed !== undefined && Math.abs(fixed) < DAY ? () => fixed : intlOffsets(name));
  } catch {
    throw wrongValue(option, "a zone such as 'Europe/Oslo' or an offset such as '+05:30'", name);
  }
  zones.set(name, zone);
  return zone;
}
