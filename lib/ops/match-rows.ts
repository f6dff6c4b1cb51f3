import { entriesOf, isArray } from '../arguments';
import { isAllMissing } from '../column/data';
import { type Frame, type TableLike, toFrame } from '../column/frame';
import { readLabels } from '../column/labels';
import { inColumn, show } from '../messages';
import { addon, allocate } from '../runtime/addon';
import { flagMatches } from './isin';
import { checkPairs, describeColumn, type KeyColumns, pickKeys, type Schema } from './keys';
import { normalizeKeys, type NormalizeOptions, readSteps, type Steps } from './normalize';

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

/** The conditions in groups that each name one set of columns. A group without columns takes every row. */
export function planFilter(schema: Schema, conditions: unknown): KeyColumns[] {
  if (isArray(conditions)) {
    return groupByShape(conditions).map((shape) =>
      shape.names.length > 0
        ? readValues(pickKeys(schema, shape.names), shape)
        : { names: [], columns: [], numRows: 1 },
    );
  }
  const table = toFrame(conditions);
  return table.names.length > 0 ? [checkConditions(schema, table)] : [];
}

/** For a group with a condition in each row. */
export function checkConditions(schema: Schema, group: KeyColumns): KeyColumns {
  if (group.names.length > 0) checkPairs(pickKeys(schema, group.names), group);
  return group;
}

/** 1 for each row that meets a condition. */
export function flagConditions(frame: Frame, conditions: unknown, steps?: Steps): Uint8Array {
  const flags = allocate(Uint8Array, frame.numRows);
  for (const group of planFilter(frame, conditions)) {
    if (group.names.length === 0) flags.fill(1);
    else flagMatches(normalizeKeys(pickKeys(frame, group.names), steps), normalizeKeys(group, steps), true, flags);
  }
  return flags;
}

/** The rows that meet at least one condition, once each and in order. */
export function matchRows(table: TableLike, conditions: Conditions, options?: NormalizeOptions): Int32Array {
  return addon.flaggedRows(flagConditions(toFrame(table), conditions, readSteps('matchRows', options)), true);
}
