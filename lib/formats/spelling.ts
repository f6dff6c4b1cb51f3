// Numbers and dates as people and spreadsheets write them. Each has two readings, and the data must tell which holds.
import { MONTHS } from '../time/calendar';

/** A cell in plain form under each reading, or undefined where that reading makes no sense of it. */
export type Readings = [first: string | undefined, second: string | undefined];

export interface Spelling {
  readonly option: 'decimal' | 'dateOrder';
  /** The option's value for each reading. */
  readonly choices: readonly [string, string];
  read(cell: string): Readings;
}

function numberPattern(mark: string, group: string): RegExp {
  const grouped = `[1-9]\\d{0,2}([${group} '’])\\d{3}(?:\\3\\d{3})*|[1-9]\\d?(?:${group}\\d\\d)+${group}\\d{3}`;
  return new RegExp(`^([+-]?)(${grouped}|\\d*)(?:${mark}(\\d+))?([eE][+-]?\\d+)?$`);
}

const NUMBER_PATTERNS = [numberPattern('\\.', ','), numberPattern(',', '\\.')];

const CURRENCY = '(?:[A-Z]{0,2}\\$|\\p{Sc})';
const CURRENCY_BEFORE = new RegExp(`^([(+-]?) *${CURRENCY} *`, 'u');
const CURRENCY_AFTER = new RegExp(` ?${CURRENCY}([)-]?)$`, 'u');

/** Drops one currency sign, and puts in front the minus that accountants write as (12.50) or 12.50-. */
function withoutMoneyMarks(text: string): string {
  const bare = CURRENCY_BEFORE.test(text) ? text.replace(CURRENCY_BEFORE, '$1') : text.replace(CURRENCY_AFTER, '$1');
  return bare.replace(/^\(([\d.,][^()]*)\)$|^([\d.,][^-]*)-$/, '-$1$2');
}

function readNumber(cell: string): Readings {
  // NFKC turns full-width digits and no-break spaces into plain ones, but would also turn 5² into 52.
  const text = cell
    .replace(/[\uff0b-\uff19\u00a0\u2009\u202f]/g, (wide) => wide.normalize('NFKC'))
    .replace('\u2212', '-')
    .trim();
  const bare = withoutMoneyMarks(text);
  return NUMBER_PATTERNS.map((pattern) => {
    const [, sign, whole, , fraction, exponent = ''] = pattern.exec(bare) ?? [];
    return whole || fraction
      ? `${sign}${whole.replace(/\D/g, '')}${fraction ? `.${fraction}` : ''}${exponent}`
      : undefined;
  }) as Readings;
}

/** A decimal point, or a decimal comma. */
export const NUMBERS: Spelling = { option: 'decimal', choices: ['.', ','], read: readNumber };

/** In a column of integers, 1,234 can only have a thousands comma. */
export const INTEGERS: Spelling = {
  ...NUMBERS,
  read(cell) {
    const [point, comma] = readNumber(cell);
    return [point, point !== undefined && cell.includes(',') ? undefined : comma];
  },
};

const CLOCK = /(?:,? +|T)(\d{1,2})(:\d\d(?::\d\d(?:[.,]\d+)?)?) *([ap]m)? *(Z|UTC|GMT|(?:GMT)?[+-]\d\d(?::?\d\d)?)?$/i;
const MONTH_NAME =
  /^(jan(uary)?|feb(ruary)?|mar(ch)?|apr(il)?|may|june?|july?|aug(ust)?|sep(t|tember)?|oct(ober)?|nov(ember)?|dec(ember)?)$/i;

function readClock([, hour, rest, half, zone = '']: RegExpExecArray): string | undefined {
  if (half && (Number(hour) < 1 || Number(hour) > 12)) return undefined;
  const hours = half ? (Number(hour) % 12) + (/p/i.test(half) ? 12 : 0) : Number(hour);
  return `T${hours}${rest}${/\d/.test(zone) ? zone.replace(/GMT/i, '') : zone && 'Z'}`;
}

/** A year needs its four digits: with two, the century would be a guess. */
function readDate(cell: string): Readings {
  const text = cell.replace(/[\u00a0\u202f]/g, ' ').trim();
  const found = text.length < 80 ? CLOCK.exec(text) : null;
  const clock = found ? readClock(found) : '';
  const date = text.slice(0, found?.index).replace(/^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? +/i, '');
  const parts = date.replace(/(?<=\d)(st|nd|rd|th)\b/i, '').split(/[-/., ]+/);
  const iso = (year: string, month: string, day: string): string | undefined => {
    const number = MONTH_NAME.test(month)
      ? MONTHS.indexOf(month.slice(0, 3).toUpperCase()) + 1
      : /^\d\d?$/.test(month)
        ? Number(month)
        : 0;
    return clock !== undefined && /^\d{4}$/.test(year) && number >= 1 && number <= 12 && /^\d\d?$/.test(day)
      ? `${year}-${number}-${day}${clock}`
      : undefined;
  };
  if (parts.length !== 3) return [undefined, undefined];
  const [a, b, c] = parts;
  const dayFirst = iso(c, b, a);
  const monthFirst = iso(c, a, b);
  const same = (plain: string | undefined): Readings => [plain, plain];
  if (/^\d{4}$/.test(a)) return same(iso(a, b, c));
  if (/[a-z]/i.test(a + b) || Number(a) === Number(b)) return same(dayFirst ?? monthFirst);
  return [dayFirst, monthFirst];
}

/** Day first, or month first. */
export const DATES: Spelling = { option: 'dateOrder', choices: ['dmy', 'mdy'], read: readDate };
