import { type PreviewColumn, previewColumn, previewRows, renderPreview } from '../column/preview';
import { count } from '../messages';
import type { Axis } from './axis';
import { DatetimeAxis } from './flat-axis';
import { PeriodAxis } from './period-axis';
import { RangeAxis } from './range-axis';
import { UTC } from '../time/zone';

/** The levels of an axis, at the rows that a preview shows. */
export function previewLevels(axis: Axis): PreviewColumn[] {
  const rows = previewRows(axis.length);
  const shown =
    axis instanceof RangeAxis ? axis.readLabels(rows.map((row) => axis.get(row))) : axis.take(Int32Array.from(rows));
  return shown.levelAxes().map((level) => {
    const column = previewColumn(level.names[0] ?? '', level.columns()[0]);
    if (level instanceof PeriodAxis) return { ...column, type: `period[${level.period.freq}]` };
    if (axis instanceof RangeAxis) return { ...column, type: 'int' };
    return level instanceof DatetimeAxis && level.zone !== UTC
      ? { ...column, type: `${column.type} ${level.zone.name}` }
      : column;
  });
}

export function previewAxis(kind: string, axis: Axis): string {
  return renderPreview(`${kind}: ${count(axis.length, 'label')}`, axis.length, [], previewLevels(axis));
}
