// The Gregorian calendar in two counts: days since 1970-01-01, and months since January 1970.

export const MONTHS = ['JAN', 'FEB', 'MAR', 'APR', 'MAY', 'JUN', 'JUL', 'AUG', 'SEP', 'OCT', 'NOV', 'DEC'];
export const WEEKDAYS = ['MON', 'TUE', 'WED', 'THU', 'FRI', 'SAT', 'SUN'];

const MILLIS_PER_DAY = 86_400_000;

export const modulo = (value: number, by: number): number => ((value % by) + by) % by;

function checked(millis: number): number {
  if (Number.isNaN(millis)) throw new RangeError('a date lies more than 270,000 years from 1970');
  return millis;
}

export function firstDayOf(month: number): number {
  return checked(Date.UTC(1970, month)) / MILLIS_PER_DAY;
}

export function monthOf(day: number): number {
  const date = new Date(day * MILLIS_PER_DAY);
  return checked((date.getUTCFullYear() - 1970) * 12 + date.getUTCMonth());
}

/** 0 for Monday. 1970 began on a Thursday. */
export const weekdayOf = (day: number): number => modulo(day + 3, 7);

/** Monday to Friday, numbered from the Monday before 1970. */
export const businessDay = (count: number): number => Math.floor(count / 5) * 7 + modulo(count, 5) - 3;

/** The number of this business day, or of the next one. */
export const businessCount = (day: number): number => Math.floor((day + 3) / 7) * 5 + Math.min(weekdayOf(day), 5);
