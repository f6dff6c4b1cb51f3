// Cells as text for a terminal.
import { show } from '../messages';
import { tryCast } from './cast';
import type { Data } from './data';
import { STRING } from './dtype';
import { jsonTextOf } from './json-text';
import { toValues } from './to-values';

const EMOJI =
  /\p{RI}{2}|(?:\p{Emoji}\ufe0f\u20e3?|\p{Emoji_Presentation}|\p{Emoji_Modifier_Base}(?=\p{Emoji_Modifier}))\p{Emoji_Modifier}?(?:\u200d\p{Extended_Pictographic}(?:\ufe0f|\p{Emoji_Modifier})?)*/gu;
/** Marks, joiners, and the vowels and finals of Hangul that is spelled in parts. A soft hyphen does show. */
const NO_WIDTH = /(?!\xad)[\p{Mn}\p{Me}\p{Cf}\u1160-\u11ff]/gu;
/** The blocks that Unicode calls wide or fullwidth. */
const WIDE =
  /[\u1100-\u115f\u2e80-\u303e\u3041-\u4dbf\u4e00-\ua4cf\ua960-\ua97f\uac00-\ud7a3\uf900-\ufaff\ufe10-\ufe19\ufe30-\ufe6f\uff01-\uff60\uffe0-\uffe6\u{16fe0}-\u{1b2ff}\u{1f200}-\u{1f2ff}\u{20000}-\u{3fffd}]/gu;

/** In columns on a terminal. */
export function widthOf(text: string): number {
  if (/^[ -~]*$/.test(text)) return text.length;
  return [...text.replace(EMOJI, '..').replace(NO_WIDTH, '').replace(WIDE, '..')].length;
}

/** Spells out whatever could move the cursor, break the line or turn the text around. */
export function escapeControls(text: string): string {
  return text.replace(/[\p{Control}\p{Bidi_Control}\p{Surrogate}\u2028\u2029]/gu, (mark) =>
    mark < '\xa0' ? show(mark).slice(1, -1) : `\\u${mark.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0')}`,
  );
}

let segmenter: Intl.Segmenter | undefined;

/** At most this wide, and never cut within a letter. */
export function clip(text: string, width: number): string {
  if (widthOf(text) <= width) return text;
  let [kept, room] = ['', width - 1];
  for (const { segment } of (segmenter ??= new Intl.Segmenter()).segment(text.slice(0, 16 * width))) {
    if ((room -= widthOf(segment)) < 0) break;
    kept += segment;
  }
  return `${kept}…`;
}

export function pad(text: string, width: number, alignRight: boolean): string {
  const space = ' '.repeat(Math.max(0, width - widthOf(text)));
  return alignRight ? space + text : text + space;
}

export const alignsRight = ({ dtype }: Data): boolean => dtype.kind === 'number' || dtype.kind === 'timedelta';

/** Each cell's text as it is, or null. Only the first `mostBytes` of bytes are spelled. */
export function rawTexts(data: Data, mostBytes = Infinity): (string | null)[] {
  const { kind } = data.dtype;
  if (data.nested) return toValues(jsonTextOf(data)) as (string | null)[];
  if (kind !== 'any' && kind !== 'binary') return toValues(tryCast(data, STRING).data) as (string | null)[];
  const hex = (bytes: Uint8Array): string => `0x${Buffer.from(bytes.subarray(0, mostBytes)).toString('hex')}`;
  return toValues(data).map((value) =>
    value === null ? null : kind === 'any' ? show(value) : hex(value as Uint8Array),
  );
}

/** A cell on one line, where neither empty text nor the word null passes for a missing one. */
export const lineOf = (text: string | null): string =>
  text === null ? 'null' : text === '' || text === 'null' ? show(text) : escapeControls(text);

/** One line for each cell, from no more than about `most` of its characters. */
export const cellTexts = (data: Data, most = Infinity): string[] =>
  rawTexts(data, most).map((text) => lineOf(text && text.slice(0, most)));
