// The short, aligned text that console.log shows.
import { show } from '../messages';
import { tryCast } from './cast';
import type { Data } from './data';
import { STRING } from './dtype';
import { toValues } from './to-values';

export interface PreviewColumn {
  readonly name: string;
  readonly type: string;
  readonly cells: readonly string[];
  readonly alignRight: boolean;
}

const EDGE_ROWS = 5;
const CELL_WIDTH = 32;
const LINE_WIDTH = 120;

/** The first and last few of `length` rows. */
export function previewRows(length: number): number[] {
  const shown = Math.min(length, 2 * EDGE_ROWS);
  return Array.from({ length: shown }, (_, i) => (i < EDGE_ROWS ? i : length - shown + i));
}

/** Columns on a terminal: none for a combining mark, two for East Asian script and emoji. */
function widthOf(text: string): number {
  const wide =
    /[\p{Script=Han}\p{Script=Hiragana}\p{Script=Katakana}\p{Script=Hangul}\p{Emoji_Presentation}\uff01-\uff60]/gu;
  return [...text.replace(/[\p{Mark}\u200d]/gu, '').replace(wide, '..')].length;
}

/** Control characters are spelled out, so that a cell cannot move the cursor or break the line. */
function tidy(text: string): string {
  const characters = [
    ...text.slice(0, 4 * CELL_WIDTH).replace(/\p{Control}/gu, (control) => show(control).slice(1, -1)),
  ];
  return characters.length > CELL_WIDTH ? `${characters.slice(0, CELL_WIDTH - 1).join('')}…` : characters.join('');
}

/** Takes only the rows to show. */
export function previewColumn(name: string, data: Data): PreviewColumn {
  const { kind } = data.dtype;
  const raw = kind === 'any' || kind === 'binary';
  const text = (value: unknown): string => {
    if (value === null) return 'null';
    if (raw)
      return kind === 'binary'
        ? `0x${Buffer.from((value as Uint8Array).subarray(0, CELL_WIDTH)).toString('hex')}`
        : show(value);
    return value === '' || value === 'null' ? show(value) : (value as string);
  };
  const cells = toValues(raw ? data : tryCast(data, STRING).data).map((value) => tidy(text(value)));
  return {
    name: tidy(name),
    type: data.categories ? 'category' : data.dtype.name,
    cells,
    alignRight: kind === 'number' || kind === 'timedelta',
  };
}

/** Labels stand left of a rule. Columns that do not fit the line are counted in the title. */
export function renderPreview(
  title: string,
  numRows: number,
  labels: readonly PreviewColumn[],
  columns: readonly PreviewColumn[],
  total = columns.length,
): string {
  const all = [...labels, ...columns];
  const named = all.some((column) => column.name !== '');
  const padded = all.map(({ name, type, cells, alignRight }) => {
    const lines = [
      ...(named ? [name] : []),
      type,
      ...(numRows > cells.length ? cells.toSpliced(EDGE_ROWS, 0, '…') : cells),
    ];
    const width = Math.max(...lines.map(widthOf));
    return lines.map((line) =>
      alignRight ? ' '.repeat(width - widthOf(line)) + line : line + ' '.repeat(width - widthOf(line)),
    );
  });
  let used = 0;
  const fitting = padded.filter((lines, i) => (used += widthOf(lines[0]) + 2) <= LINE_WIDTH || i <= labels.length);
  const hidden = total - (fitting.length - labels.length);
  const rows = (fitting[0] ?? []).map((_, row) => {
    const cells = fitting.map((lines) => lines[row]);
    return [cells.slice(0, labels.length), cells.slice(labels.length)]
      .filter((side) => side.length > 0)
      .map((side) => side.join('  '))
      .join(' │ ')
      .trimEnd();
  });
  return [hidden > 0 ? `${title} (${hidden} not shown)` : title, ...rows].join('\n');
}
