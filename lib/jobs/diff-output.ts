// What a diff of files puts out for the rows that differ. Every form is rows, so that it can be spilled and merged.
import { buffersOf, type Data, fromTypedArray } from '../column/data';
import { type Frame, selectColumns, takeRows } from '../column/frame';
import { fromValues } from '../column/from-values';
import { concat } from '../column/concat';
import { missingLike, take } from '../column/take';
import { addon, allocate } from '../runtime/addon';
import type { DiffPlan } from '../table/diff';
import { byColumn, byName, cellNames, type ChangedCells, listCells, sharedType } from '../table/diff-cells';
import { fitTo, jsonType } from './common-type';
import { Change, type DiffBatch } from './diff-view';
import { type Rows, rowsAt, type Stream } from './rows';

export const CHANGE_COLUMN = '_change';

/** `pairs` has old beside new, for a view. `nothing` leaves only the summary. */
export type DiffForm = 'rows' | 'cells' | 'pairs' | 'nothing';

/** A batch of new rows, compared. */
export interface Compared {
  readonly batch: Rows;
  readonly held: Rows;
  readonly partners: Int32Array;
  readonly cells: ChangedCells;
  /** The rows that are added or changed, and for each a 1 if it is changed. */
  readonly rows: Int32Array;
  readonly changed: Uint8Array;
}

export interface DiffOutput {
  differing(compared: Compared): Rows;
  /** Left out by a form that does not show them. */
  readonly removed?: (held: Rows, rows: Int32Array) => Rows;
}

function fitted(frame: Frame, common: Frame): Data[] {
  const columns = byName(frame);
  return common.columns.map((type, i) => fitTo(columns.get(common.names[i]) ?? missingLike(type, frame.numRows), type));
}

const allRemoved = ({ length }: Int32Array): Int32Array => allocate(Int32Array, length).fill(Change.Removed);

function rowsOutput(common: Frame): DiffOutput {
  const words = fromValues(['added', 'changed', 'removed']);
  const marked = (rows: Rows, changes: Int32Array): Rows => ({
    ...rows,
    names: [...common.names, CHANGE_COLUMN],
    columns: [...fitted(rows, common), take(words, changes)],
  });
  return {
    differing: ({ batch, rows, changed }) => marked(rowsAt(batch, rows), new Int32Array(changed)),
    removed: (held, rows) => marked(rowsAt(held, rows), allRemoved(rows)),
  };
}

/** Columns of several types can only share `old` and `new` as JSON. */
function cellsOutput(plan: DiffPlan, common: Frame): DiffOutput {
  const keyTypes = selectColumns(common, [...new Set(plan.key)]);
  const names = cellNames(keyTypes.names);
  const type = sharedType(selectColumns(common, plan.compared).columns) ?? jsonType();
  const join = (parts: readonly { cells: Data }[]): Data =>
    concat([type, ...parts.map(({ cells }) => fitTo(cells, type))]);
  return {
    differing({ batch, held, cells }) {
      const { rows, columns } = listCells(plan, cells, batch, held, join);
      const keys = rowsAt({ ...selectColumns(batch, keyTypes.names), numbers: batch.numbers }, rows);
      return { ...keys, names, columns: [...fitted(keys, keyTypes), ...columns] };
    },
  };
}

/** The new row, the old one, a flag for each compared column, and the change. Columns go by their places. */
function pairsOutput(plan: DiffPlan, common: Frame): DiffOutput {
  const paired = (rows: Rows, before: Frame, flags: readonly Uint8Array[], changes: Int32Array): Rows => {
    const columns = [...fitted(rows, common), ...fitted(before, common), ...[...flags, changes].map(fromTypedArray)];
    return { ...rows, names: columns.map((_, i) => String(i)), columns };
  };
  return {
    differing({ batch, held, partners, cells, rows, changed }) {
      const places = addon.locateIds(rows, batch.numRows);
      const flags = byColumn(cells, cells.rows).map((own) => {
        const differs = allocate(Uint8Array, rows.length);
        addon.setFlags(differs, addon.mapIds(own, places));
        return differs;
      });
      return paired(rowsAt(batch, rows), takeRows(held, addon.mapIds(rows, partners)), flags, new Int32Array(changed));
    },
    removed(held, rows) {
      const flags = plan.compared.map(() => allocate(Uint8Array, rows.length));
      return paired(rowsAt(held, rows), { names: [], columns: [], numRows: rows.length }, flags, allRemoved(rows));
    },
  };
}

/** Takes apart frames of the form `pairs`. */
export async function* readPairs(stream: Stream, plan: DiffPlan, common: Frame): AsyncGenerator<DiffBatch> {
  for await (const rows of stream) yield batchOf(rows, plan, common);
}

function batchOf({ columns, numRows }: Frame, { compared }: DiffPlan, { names }: Frame): DiffBatch {
  const side = (from: number): Frame => ({ names, columns: columns.slice(from, from + names.length), numRows });
  const arrays = columns.slice(2 * names.length).map((data) => buffersOf(data).values.subarray(0, numRows));
  return {
    rows: side(0),
    before: side(names.length),
    changes: arrays[compared.length] as Int32Array,
    differs: new Map(compared.map((name, i) => [name, arrays[i] as Uint8Array])),
  };
}

/** `common` has the output's columns, in types that hold both sides' values. */
export function outputOf(form: DiffForm, plan: DiffPlan, common: Frame): DiffOutput {
  if (form !== 'nothing')
    return form === 'rows' ? rowsOutput(common) : (form === 'cells' ? cellsOutput : pairsOutput)(plan, common);
  const none = { rows: new Int32Array(), changed: new Uint8Array() };
  const output = rowsOutput({ names: [], columns: [], numRows: 0 });
  return { differing: (compared) => output.differing({ ...compared, ...none }) };
}
