// --format table: columns aligned for a terminal.
import { alignsRight, cellTexts, clip, escapeControls, pad, widthOf } from '../column/display';
import { type Frame, sliceRows } from '../column/frame';
import type { Encoder } from '../formats/batch';

/** Widths are settled for this many rows at a time. */
const PAGE_ROWS = 1000;
const GAP = '  ';
/** No column is cut to less, even if the line then wraps. */
const LEAST_WIDTH = 12;
/** A longer cell would push every other row's neighbours out of sight. */
const MOST_WIDTH = 500;

/** Narrows the widest columns until they fit the line. */
function fitted(widths: readonly number[], lineWidth: number): number[] {
  const total = (most: number): number => widths.reduce((sum, width) => sum + Math.min(width, most) + GAP.length, 0);
  let most = MOST_WIDTH;
  while (most > LEAST_WIDTH && total(most) - GAP.length > lineWidth) most--;
  return widths.map((width) => Math.min(width, most));
}

/** Where a later page needs wider columns, the header is printed again. */
export function tableEncoder(lineWidth: number): Encoder {
  let names: string[] = [];
  let right: boolean[] = [];
  let page: string[][] = [];
  let needed: number[] = [];
  let shown: string | undefined;

  const flush = (): Uint8Array[] => {
    if (names.length === 0) return [];
    needed = names.map((name, c) => Math.max(needed[c] ?? 1, widthOf(name), ...page[c].map(widthOf)));
    // Half a number would mislead, so those are never cut.
    const widths = fitted(needed, lineWidth).map((width, c) => (right[c] ? needed[c] : width));
    const line = (cells: readonly string[]): string =>
      `${cells
        .map((cell, c) => pad(clip(cell, widths[c]), c === cells.length - 1 && !right[c] ? 0 : widths[c], right[c]))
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
    finish: flush,
  };
}
