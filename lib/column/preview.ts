// The short, aligned text that console.log shows.
import { type Data, isCategory } from './data';
import { alignsRight, cellTexts, clip, escapeControls, pad, widthOf } from './display';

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

/** Takes only the rows to show. */
export function previewColumn(name: string, data: Data): PreviewColumn {
  return {
    name: clip(escapeControls(name.slice(0, 16 * CELL_WIDTH)), CELL_WIDTH),
    type: isCategory(data) ? 'category' : data.dtype.name,
    cells: cellTexts(data, 16 * CELL_WIDTH).map((text) => clip(text, CELL_WIDTH)),
    alignRight: alignsRight(data),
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
    return lines.map((line) => pad(line, width, alignRight));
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
