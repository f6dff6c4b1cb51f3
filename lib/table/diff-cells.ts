// The cells in which new rows differ from their previous ones.
import type { Buffers } from '../../typings/addon';
import { cast, tryCast } from '../column/cast';
import { concat } from '../column/concat';
import { buffersOf, type Data, fromArray, isAllMissing, mixed, nullable, nulls } from '../column/data';
import { hiddenCodes } from '../column/dictionary';
import { ANY, STRING } from '../column/dtype';
import type { Frame } from '../column/frame';
import { fromValues } from '../column/from-values';
import { discardFrame, made } from '../column/lending';
import { decode, missingLike, slice, take } from '../column/take';
import { toValues } from '../column/to-values';
import { typeText } from '../column/type-text';
import { MergeError } from '../errors';
import { inColumn, show } from '../messages';
import { orderOf } from '../ops/argsort';
import { unnamed } from '../ops/keys';
import { addon, allocate } from '../runtime/addon';
import { flagWithin, type Tolerance } from './tolerance';

export interface CellRules {
  readonly compared: readonly string[];
  readonly tolerances?: readonly Tolerance[];
}

/** Gives text that has a tolerance in its plain spelling. Side 0 is the previous one. */
export type Respell = (cells: Data, tolerance: Tolerance, side: 0 | 1) => Data;

/** One compared column after another, each with its rows in order. */
export interface ChangedCells {
  /** Each cell's new row, and its previous row. */
  readonly rows: Int32Array;
  readonly partners: Int32Array;
  /** How many each column has. */
  readonly counts: readonly number[];
}

export const byName = ({ names, columns }: Frame): Map<string, Data> =>
  new Map(names.map((name, i) => [name, columns[i]]));

/** The positions whose flag is as wanted. */
export const where = (positions: Int32Array, flags: Uint8Array, wanted: boolean): Int32Array =>
  addon.mapIds(addon.flaggedRows(flags, wanted), positions);

/** For a column whose old cells must first be made comparable, which is then done for the partners alone. */
function unequalOnceGathered(now: Data, old: Data | undefined, partners: Int32Array): Int32Array {
  const gathered = made(() => unnamed(old ? take(old, partners) : missingLike(now, now.length)));
  const paired = addon.flaggedRows(addon.flagPresent(partners), true);
  const inPlace = addon.mapIds(addon.locateIds(paired, now.length), paired);
  const [rows] = addon.changedRows([buffersOf(now)], gathered.columns.map(buffersOf), inPlace);
  discardFrame(gathered);
  return rows;
}

/** A partner of -1 is none. A column that one side lacks is missing there. */
export function changedCells(
  { compared, tolerances = [] }: CellRules,
  current: Frame,
  previous: Frame,
  partners: Int32Array,
  respell: Respell = (cells) => cells,
): ChangedCells {
  const [newColumns, oldColumns] = [byName(current), byName(previous)];
  const pairs = compared.map((name) => {
    const old = oldColumns.get(name);
    return { name, old, now: newColumns.get(name) ?? missingLike(old as Data, current.numRows) };
  });
  const flat = pairs.filter(({ now, old }) => now.buffers && old?.buffers);
  const sideOf = (side: 'now' | 'old'): Buffers[] => flat.map((pair) => buffersOf(pair[side] as Data));
  const found = flat.length > 0 ? addon.changedRows(sideOf('now'), sideOf('old'), partners) : [];
  const unequal = new Map(flat.map(({ name }, i) => [name, found[i]]));
  const columns = pairs.map(({ name, now, old }) => {
    const rows = unequal.get(name) ?? inColumn(name, () => unequalOnceGathered(now, old, partners));
    const tolerance = tolerances.find(({ column }) => column === name);
    if (!tolerance || !old || rows.length === 0) return rows;
    const to = respell(take(now, rows), tolerance, 1);
    const from = respell(take(old, addon.mapIds(rows, partners)), tolerance, 0);
    return where(rows, flagWithin(tolerance, to, from), false);
  });
  const rows = columns.length > 0 ? (addon.concat(columns.map(fromArray)).values as Int32Array) : new Int32Array();
  return { rows, partners: addon.mapIds(rows, partners), counts: columns.map(({ length }) => length) };
}

/** Each compared column's share of `rows` or `partners`. */
export function byColumn({ counts }: ChangedCells, positions: Int32Array): Int32Array[] {
  let from = 0;
  return counts.map((count) => positions.subarray(from, (from += count)));
}

const CELL_COLUMNS = ['column', 'old', 'new'];

export function cellNames(key: readonly string[]): string[] {
  const taken = key.find((name) => CELL_COLUMNS.includes(name));
  if (taken !== undefined)
    throw new MergeError(`the changed cells have a column ${show(taken)} of their own; rename that key column`);
  return [...new Set(key), ...CELL_COLUMNS];
}

/** The one type of all these columns, without rows, if they have one. */
export function sharedType(columns: readonly Data[]): Data | undefined {
  const types = columns.map((data) => nullable(decode(slice(data, 0, 0))));
  const alike = types.every((type) => !type.cells && typeText(type) === typeText(types[0]));
  return alike ? (types.at(0) ?? fromValues([])) : undefined;
}

/** Lays the changed cells of several columns end to end. There may be none. */
export type JoinCells = (parts: readonly { name: string; cells: Data }[]) => Data;

/** The columns `column`, `old` and `new`, by row and then by column, and each cell's new row. */
export function listCells(
  { compared }: CellRules,
  cells: ChangedCells,
  current: Frame,
  previous: Frame,
  join: JoinCells,
): { rows: Int32Array; columns: Data[] } {
  const order = orderOf([fromArray(cells.rows)]);
  const places = allocate(Int32Array, order.length);
  byColumn(cells, places).forEach((own, place) => own.fill(place));
  const values = (frame: Frame, positions: Int32Array): Data => {
    const columns = byName(frame);
    const parts = byColumn(cells, positions).flatMap((own, place) => {
      const name = compared[place];
      const data = columns.get(name);
      if (own.length === 0) return [];
      return { name, cells: data ? decode(take(data, own)) : nulls(own.length) };
    });
    return take(join(parts), order);
  };
  const names = hiddenCodes(fromArray(addon.mapIds(order, places)), fromValues(compared));
  return {
    rows: addon.mapIds(order, cells.rows),
    columns: [names, values(previous, cells.partners), values(current, cells.rows)],
  };
}

/** A Date would drop the digits below a millisecond, in which the change may lie. */
function readBack(cells: Data): unknown[] {
  const finer = cells.dtype.kind === 'datetime' && tryCast(cells, ANY).failedRow >= 0;
  return toValues(finer ? cast(cells, STRING) : cells);
}

/** For two tables: the cells keep the type that all compared columns have, and are otherwise mixed. */
export function joinAsValues({ compared }: CellRules, frames: readonly Frame[]): JoinCells {
  const type = sharedType(frames.map(byName).flatMap((columns) => compared.flatMap((name) => columns.get(name) ?? [])));
  return (parts) => {
    if (!type) return mixed(parts.flatMap(({ cells }) => readBack(cells)));
    return concat([type, ...parts.map(({ cells }) => (isAllMissing(cells) ? missingLike(type, cells.length) : cells))]);
  };
}
