// Users' text as HTML. It only ever goes between tags, never into an attribute, and all of it passes through `spell`.
import { codesOf, contrast, type Excerpt, firstOf, lookAlikes } from './excerpt';

const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;' };

/** What shows as nothing, or as a plain space, or reorders its line. Joiners and selectors belong to emoji and scripts. */
const HIDDEN =
  /(?:(?! |\p{Join_Control}|\ufe0f|[\u{e0020}-\u{e007f}])[\s\p{Cc}\p{Cf}\p{Cs}\p{Default_Ignorable_Code_Point}])+/gu;
const OUTER_SPACES = /^ +| +$/g;
const MOST_NAME = 80;

const badge = (run: string): string => `<code>${codesOf(run)}</code>`;

function spell(text: string, hidden = HIDDEN): string {
  return text.replace(/[&<>]/g, (sign) => ENTITIES[sign]).replace(hidden, badge);
}

const aside = (word: string): string => `<i>${word}</i>`;

/** `text` is null for a missing cell. */
export function cellHtml(text: string | null, most: number): string {
  if (!text) return aside(text === null ? 'missing' : 'empty');
  return spell(firstOf(text, most)).replace(OUTER_SPACES, badge);
}

export const nameHtml = (name: string, most = MOST_NAME): string => `<bdi>${cellHtml(name, most)}</bdi>`;

/** An old and a new cell, with what differs marked. */
export function pairHtml(old: string | null, now: string | null, most: number): [string, string] {
  if (!old || !now || old === now) return [cellHtml(old, most), cellHtml(now, most)];
  const [a, b] = contrast(old, now, most);
  const alike = lookAlikes(a, b);
  const html = ({ start, middle, end }: Excerpt): string => {
    const shown = spell(middle, alike);
    if (start + end === '') return shown.replace(OUTER_SPACES, badge);
    return `${spell(start)}${middle && `<mark>${shown}</mark>`}${spell(end)}`.replace(OUTER_SPACES, badge);
  };
  return [html(a), html(b)];
}
