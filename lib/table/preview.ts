import type { Frame } from '../column/frame';
import { previewColumn, previewRows, renderPreview } from '../column/preview';
import { take } from '../column/take';
import type { Axis } from '../indexes/axis';
import { previewLevels } from '../indexes/preview';
import { count } from '../messages';

/** More could never fit a line. */
const MOST_COLUMNS = 40;

export function previewTable({ names, columns, numRows }: Frame, axis: Axis): string {
  const rows = Int32Array.from(previewRows(numRows));
  const shown = columns.slice(0, MOST_COLUMNS).map((data, i) => previewColumn(names[i], take(data, rows)));
  return renderPreview(
    `Table: ${count(numRows, 'row')} × ${count(names.length, 'column')}`,
    numRows,
    previewLevels(axis),
    shown,
    names.length,
  );
}
