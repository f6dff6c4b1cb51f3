// The parts of long texts that are worth showing: a cell's start, or the place where two cells differ.
import { escapeControls } from '../../column/display';

/** An old or a new text, around what the other one lacks. */
export interface Excerpt {
  readonly start: string;
  readonly middle: string;
  readonly end: string;
}

/** What is kept of a long text on either side of the difference. */
const CONTEXT = 50;
/** A word up to this long is shown as changed whole, which reads better than a changed letter. */
const MOST_WORD = 14;
const WORD_END = new RegExp(`(?:[\\p{L}\\p{N}\\p{M}]|(?<=\\d)\\.){0,${MOST_WORD}}$`, 'u');
const WORD_START = new RegExp(`^(?:[\\p{L}\\p{N}\\p{M}]|\\.(?=\\d)){0,${MOST_WORD}}`, 'u');
const UNSEEN = /^[\s\p{C}\p{Default_Ignorable_Code_Point}]*$/u;

const isUnseen = (text: string): boolean => UNSEEN.test(text);

const splitsPair = (text: string, at: number): boolean => (text.codePointAt(at - 1) ?? 0) > 0xffff;

/** A slice would keep the whole of a huge cell alive. */
const copyOf = (text: string): string => Buffer.from(text, 'utf16le').toString('utf16le');

export function firstOf(text: string, most: number): string {
  return text.length <= most ? text : copyOf(`${text.slice(0, most - Number(splitsPair(text, most)))}…`);
}

function lastOf(text: string, most: number): string {
  const from = text.length - most;
  return from <= 0 ? text : copyOf(`…${text.slice(from + Number(splitsPair(text, from)))}`);
}

/** How many code units the texts share at their starts, and then at their ends. */
function shared(a: string, b: string): [number, number] {
  const most = Math.min(a.length, b.length);
  let [start, end] = [0, 0];
  while (start < most && a.charCodeAt(start) === b.charCodeAt(start)) start++;
  if (splitsPair(a, start) || splitsPair(b, start)) start--;
  while (start + end < most && a.charCodeAt(a.length - 1 - end) === b.charCodeAt(b.length - 1 - end)) end++;
  if (end > 0 && (splitsPair(a, a.length - end) || splitsPair(b, b.length - end))) end--;
  if (isUnseen(a.slice(start, a.length - end)) && isUnseen(b.slice(start, b.length - end))) return [start, end];
  const before = a.slice(Math.max(0, start - 2 * MOST_WORD), start);
  const after = a.slice(a.length - end, a.length - end + 2 * MOST_WORD);
  return [start - (WORD_END.exec(before)?.[0].length ?? 0), end - (WORD_START.exec(after)?.[0].length ?? 0)];
}

/** Each has about `most` characters, and holds the first difference however deep that lies. */
export function contrast(old: string, now: string, most: number): [Excerpt, Excerpt] {
  const [start, end] = shared(old, now);
  const longest = Math.max(old.length, now.length);
  const context = longest <= most ? most : CONTEXT;
  const lead = Math.min(start, context, Math.max(Math.floor(most / 4), most - (longest - start)));
  const excerpt = (text: string): Excerpt => {
    const middle = text.slice(start, text.length - end);
    const room = most - lead - middle.length;
    return {
      start: lastOf(text.slice(0, start), lead),
      middle: firstOf(middle, most - lead),
      end: room < 0 ? '' : firstOf(text.slice(text.length - end), Math.min(room, context)),
    };
  };
  return [excerpt(old), excerpt(now)];
}

/** Where two excerpts would look the same, the characters of their middles that must be spelled out. */
export function lookAlikes(a: Excerpt, b: Excerpt): RegExp | undefined {
  if (isUnseen(a.middle) && isUnseen(b.middle)) return /[^]+/gu;
  return a.middle.normalize() === b.middle.normalize() ? /[^ -~]+/gu : undefined;
}

function codeOf(letter: string): string {
  if (letter === ' ') return '·';
  if (letter < '\xa0') return escapeControls(letter);
  const hex = (letter.codePointAt(0) as number).toString(16).toUpperCase().padStart(4, '0');
  return letter.length > 1 ? `\\u{${hex}}` : `\\u${hex}`;
}

/** Characters that cannot be seen or told apart, as their escapes. */
export const codesOf = (run: string): string => Array.from(run, codeOf).join('');

/** Text files give their numbers as text, which still read best aligned to the right. */
export const looksNumeric = (text: string): boolean =>
  /^[-+]?(?:\d[\d,]*\.?\d*|\.\d+)(?:e[-+]?\d+)?$/i.test(text.slice(0, 60));
