import { entriesOf, isArray } from '../arguments';
import { isAllMissing } from '../column/data';
import { type Frame, type TableLike, toFrame } from '../column/frame';
import { readLabels } from '../column/labels';
import { inColumn, show } from '../messages';
import { addon, allocate } from '../runtime/addon';
import { flagMatches } from './isin';
import { checkPairs, describeColumn, type KeyColumns, pickKeys } from './keys';

/** Objects that each name some columns, or a table whose every row is one condition. */
export type Conditions = readonly object[] | TableLike;

/** The conditions that name one set of columns, which one pass over the table serves. */
interface Shape {
  readonly names: string[];
  readonly values: unknown[][];
}

function groupByShape(conditions: readonly unknown[]): Shape[] {
  const shapes = new Map<string, Shape>();
  for (const [i, condition] of conditions.entries()) {
    const fields = entriesOf(condition, `condition ${i}`).sort(([a], [b]) => (a < b ? -1 : 1));
    const names = fields.map(([name]) => name);
    const id = JSON.stringify(names);
    const shape = shapes.get(id) ?? { names, values: names.map((): unknown[] => []) };
    shapes.set(id, shape);
    fields.forEach(([name, value], c) => {
      if (value === undefined)
        throw new TypeError(
          `condition ${i} has undefined for ${show(name)}; use null to match missing, or leave the name out`,
        );
      shape.values[c].push(value);
    });
  }
  return [...shapes.values()];
}

function readValues(keys: KeyColumns, { names, values }: Shape): KeyColumns {
  const columns = keys.columns.map((column, c) => {
    const { data, wrongKind } = inColumn(names[c], () => readLabels(values[c], column.dtype));
    if (wrongKind < 0 || isAllMissing(column)) return data;
    throw new TypeError(
      `${describeColumn(keys, c)} cannot hold ${show(values[c][wrongKind])}, which a condition asks for; convert the value, or cast the column`,
    );
  });
  return { names, columns, numRows: values[0].length };
}

/** 1 for each row that meets a condition. */
export function flagConditions(frame: Frame, conditions: unknown): Uint8Array {
  const flags = allocate(Uint8Array, frame.numRows);
  if (!isArray(conditions)) {
    const table = toFrame(conditions);
    if (table.names.length === 0) return flags;
    const keys = pickKeys(frame, table.names);
    checkPairs(keys, table);
    return flagMatches(keys, table, true, flags);
  }
  for (const shape of groupByShape(conditions)) {
    if (shape.names.length === 0) {
      flags.fill(1); // Every row meets a condition that asks nothing.
    } else {
      const keys = pickKeys(frame, shape.names);
      flagMatches(keys, readValues(keys, shape), true, flags);
    }
  }
  return flags;
}

/** The rows that meet at least one condition, once each and in order. */
export function matchRows(table: TableLike, conditions: Conditions): Int32Array {
  return addon.flaggedRows(flagConditions(toFrame(table), conditions), true);
}
