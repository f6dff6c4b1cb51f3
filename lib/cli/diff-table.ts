// diff --format table: a row to a line, with a changed cell as `old → new`.
import { alignsRight, clip, escapeControls, lineOf, pad, rawTexts, widthOf } from '../column/display';
import { sliceRows } from '../column/frame';
import { Change, type DiffBatch, type MakeDiffView } from '../jobs/diff-view';
import { CHANGE_COLUMN } from '../jobs/diff-output';
import { codesOf, contrast, type Excerpt, firstOf, lookAlikes } from '../jobs/report/excerpt';
import { fitted, GAP, leftOutNote, MOST_WIDTH, PAGE_ROWS } from './table';

const [RED, GREEN, YELLOW] = [31, 32, 33];
const KINDS = {
  [Change.Added]: { word: 'added', tone: GREEN },
  [Change.Changed]: { word: 'changed', tone: YELLOW },
  [Change.Removed]: { word: 'removed', tone: RED },
};
const ARROW = ' → ';

type Text = string | null;

interface PageColumn {
  readonly name: string;
  readonly isKey: boolean;
  readonly right: boolean;
  /** `old` is there only if the cell changed. */
  cells: { readonly now: Text; readonly old?: Text }[];
  /** The most that any page has needed. `oldWidth` is 0 until a cell has changed. */
  width: number;
  oldWidth: number;
}

const ended = (lines: readonly string[]): string => lines.map((line) => `${line.trimEnd()}\n`).join('');

/** Of two long texts, the part where they differ. */
function narrowed(old: Text, now: Text, most: number): [Text, Text] {
  if (old === null || now === null) return [old && firstOf(old, most), now && firstOf(now, most)];
  const [a, b] = contrast(old, now, most);
  const alike = lookAlikes(a, b);
  const whole = ({ start, middle, end }: Excerpt): string =>
    start + (alike ? middle.replace(alike, codesOf) : middle) + end;
  return [whole(a), whole(b)];
}

function addCells(column: PageColumn, c: number, { rows, before, differs }: DiffBatch, from: number): void {
  const flags = differs.get(column.name)?.subarray(from, from + rows.numRows);
  const olds = flags?.includes(1) ? rawTexts(before.columns[c]) : [];
  rawTexts(rows.columns[c]).forEach((text, row) => {
    if (flags?.[row]) {
      const [old, now] = narrowed(olds[row], text, MOST_WIDTH);
      column.cells.push({ old, now });
      column.oldWidth = Math.max(column.oldWidth, widthOf(lineOf(old)));
      column.width = Math.max(column.width, widthOf(lineOf(now)));
    } else {
      const now = text && firstOf(text, MOST_WIDTH);
      column.cells.push({ now });
      column.width = Math.max(column.width, widthOf(lineOf(now)));
    }
  });
}

/** The old and the new width of each column that fits. Keys come first in this, then the columns that changed. */
function layOut(columns: readonly PageColumn[], lineWidth: number): Map<PageColumn, [number, number]> {
  const rank = ({ isKey, oldWidth }: PageColumn): number => (isKey ? 0 : oldWidth > 0 ? 1 : 2);
  const ranked = columns.toSorted((a, b) => rank(a) - rank(b));
  const spare = ARROW.length - GAP.length;
  const needs = ranked.map(({ width, oldWidth }) => (oldWidth > 0 ? [oldWidth + spare, width] : [width]));
  const uncut = ranked.flatMap(({ right }, c) => needs[c].map(() => right));
  const widths = fitted(needs.flat(), uncut, lineWidth);
  const layout = new Map<PageColumn, [number, number]>();
  for (const [c, column] of ranked.entries()) {
    const own = widths.splice(0, needs[c].length);
    if (own.length === needs[c].length) layout.set(column, own.length > 1 ? [own[0] - spare, own[1]] : [0, own[0]]);
  }
  return layout;
}

export function diffTable(lineWidth: number, colour: boolean): MakeDiffView {
  const paint = (text: string, tone: number | undefined): string =>
    colour && tone ? text.replace(/[^ ](?:.*[^ ])?/s, (words) => `\x1b[${tone}m${words}\x1b[39m`) : text;
  const kindWidth = Math.max(CHANGE_COLUMN.length, ...Object.values(KINDS).map(({ word }) => word.length));

  function cellText(column: PageColumn, row: number, [oldWidth, width]: [number, number], tone?: number): string {
    const fit = (line: string): string => pad(clip(line, width), width, column.right);
    const cell = column.cells[row];
    if (cell.old === undefined)
      return ' '.repeat(oldWidth && oldWidth + ARROW.length) + paint(fit(lineOf(cell.now)), tone);
    let [old, now] = [lineOf(cell.old), lineOf(cell.now)];
    if (widthOf(old) > oldWidth || widthOf(now) > width)
      [old, now] = narrowed(old, now, Math.min(oldWidth, width) - 2) as [string, string];
    return paint(pad(clip(old, oldWidth), oldWidth, true), RED) + ARROW + paint(fit(now), GREEN);
  }

  return ({ key }) => {
    let columns: PageColumn[] | undefined;
    let changes: Change[] = [];
    let leftOut: string[] = [];
    let shown: string | undefined;

    function flush(all: readonly PageColumn[]): string {
      const within = (spare: number): ReturnType<typeof layOut> =>
        layOut(all, Math.max(1, lineWidth - kindWidth - GAP.length - spare));
      let layout = within(0);
      const unseen = (): PageColumn[] => all.filter((column) => column.oldWidth > 0 && !layout.has(column));
      if (unseen().length > 0) layout = within(`${GAP}+${all.length} more`.length);
      const hidden = unseen();
      leftOut = all.filter((column) => !layout.has(column)).map(({ name }) => escapeControls(name));
      const line = (first: string, cell: (column: PageColumn, widths: [number, number]) => string): string => {
        const cells = all.flatMap((column) =>
          layout.has(column) ? cell(column, layout.get(column) as [number, number]) : [],
        );
        return [first, ...cells].join(GAP);
      };
      const span = ([oldWidth, width]: [number, number]): number => width + (oldWidth && oldWidth + ARROW.length);
      const header = ended([
        line(CHANGE_COLUMN.padEnd(kindWidth), ({ name, right }, widths) =>
          pad(pad(clip(escapeControls(name), widths[1]), widths[1], right), span(widths), true),
        ),
        line('─'.repeat(kindWidth), (_, widths) => '─'.repeat(span(widths))),
      ]);
      const start = header === shown ? '' : shown === undefined ? header : `\n${header}`;
      const rows = changes.map((change, row) => {
        const { word, tone } = KINDS[change];
        const rowTone = change === Change.Changed ? undefined : tone;
        const text = line(paint(word.padEnd(kindWidth), tone), (column, widths) =>
          cellText(column, row, widths, rowTone),
        );
        const more = hidden.filter(({ cells }) => cells[row].old !== undefined).length;
        return more > 0 ? text + GAP + paint(`+${more} more`, YELLOW) : text;
      });
      [shown, changes] = [header, []];
      for (const column of all) column.cells = [];
      return start + ended(rows);
    }

    return {
      write(batch) {
        const { rows, before } = batch;
        columns ??= rows.names.map((name, c) => {
          const width = Math.max(1, widthOf(escapeControls(name)));
          return {
            name,
            isKey: key.includes(name),
            right: alignsRight(rows.columns[c]),
            cells: [],
            width,
            oldWidth: 0,
          };
        });
        let text = '';
        for (let from = 0, to; from < rows.numRows; from = to) {
          to = Math.min(rows.numRows, from + PAGE_ROWS - changes.length);
          const piece = { ...batch, rows: sliceRows(rows, from, to), before: sliceRows(before, from, to) };
          columns.forEach((column, c) => addCells(column, c, piece, from));
          changes.push(...batch.changes.subarray(from, to));
          if (changes.length === PAGE_ROWS) text += flush(columns);
        }
        return text;
      },
      finish: () => flush(columns ?? []) + leftOutNote(leftOut, lineWidth),
    };
  };
}
