// --format table: columns aligned for a terminal.
import { alignsRight, cellTexts, clip, escapeControls, pad, widthOf } from '../column/display';
import { type Frame, sliceRows } from '../column/frame';
import type { Encoder } from '../formats/batch';
import { count } from '../messages';

/** Widths are settled for this many rows at a time. */
export const PAGE_ROWS = 1000;
export const GAP = '  ';
/** Rather than cut text to less, columns are left out. */
const LEAST_WIDTH = 16;
/** A longer cell would push every other row's neighbours out of sight. */
export const MOST_WIDTH = 500;

/** The widths of the first columns, as many as fit the line. Half a number would mislead, so `whole` ones are never cut. */
export function fitted(needed: readonly number[], whole: readonly boolean[], lineWidth: number): number[] {
  const cut = (most: number): number[] => needed.map((width, c) => (whole[c] ? width : Math.min(width, most)));
  const fitting = (widths: readonly number[]): number => {
    let used = -GAP.length;
    return Math.max(1, widths.filter((width) => (used += width + GAP.length) <= lineWidth).length);
  };
  const columns = fitting(cut(LEAST_WIDTH));
  let most = Math.min(MOST_WIDTH, lineWidth);
  while (most > LEAST_WIDTH && fitting(cut(most)) < columns) most--;
  return cut(most).slice(0, columns);
}

export function leftOutNote(names: readonly string[], lineWidth: number): string {
  if (names.length === 0) return '';
  return `${clip(`… and ${count(names.length, 'more column')}, which a pipe shows: ${names.join(', ')}`, 2 * lineWidth)}\n`;
}

/** Where a later page needs wider columns, the header is printed again. */
export function tableEncoder(lineWidth: number): Encoder {
  let names: string[] = [];
  let right: boolean[] = [];
  let page: string[][] = [];
  let needed: number[] = [];
  let leftOut: string[] = [];
  let shown: string | undefined;

  const flush = (): Uint8Array[] => {
    if (names.length === 0) return [];
    needed = names.map((name, c) => Math.max(needed[c] ?? 1, widthOf(name), ...page[c].map(widthOf)));
    const widths = fitted(needed, right, lineWidth);
    leftOut = names.slice(widths.length);
    const line = (cells: readonly string[]): string =>
      `${widths
        .map((width, c) => pad(clip(cells[c], width), c === widths.length - 1 && !right[c] ? 0 : width, right[c]))
        .join(GAP)}\n`;
    const header = line(names) + line(widths.map((width) => '─'.repeat(width)));
    const start = header === shown ? '' : shown === undefined ? header : `\n${header}`;
    const rows = page[0].map((_, row) => line(page.map((cells) => cells[row])));
    [shown, page] = [header, names.map(() => [])];
    return [Buffer.from(start + rows.join(''))];
  };

  return {
    write(frame: Frame) {
      if (names.length === 0) {
        names = frame.names.map(escapeControls);
        right = frame.columns.map(alignsRight);
        page = names.map(() => []);
      }
      const chunks: Uint8Array[] = [];
      for (let from = 0, to; from < frame.numRows && names.length > 0; from = to) {
        to = Math.min(frame.numRows, from + PAGE_ROWS - page[0].length);
        sliceRows(frame, from, to).columns.forEach((data, c) => page[c].push(...cellTexts(data, 4 * MOST_WIDTH)));
        if (page[0].length === PAGE_ROWS) chunks.push(...flush());
      }
      return chunks;
    },
    finish() {
      return [...flush(), Buffer.from(leftOutNote(leftOut, lineWidth))];
    },
  };
}
