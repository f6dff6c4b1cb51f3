// What a state and a history share: their part of the diff's options, and the way to read a diff's output.
import { type Checked, wrongType } from '../arguments';
import { type Data, nulls } from '../column/data';
import { columnsOf, type Frame, makeFrame } from '../column/frame';
import { fromValues } from '../column/from-values';
import { CHANGE_COLUMN } from '../jobs/differ';
import { flagMatches } from '../ops/isin';
import { unnamed } from '../ops/keys';
import { addon, free } from '../runtime/addon';
import { toPath } from '../storage/paths';
import type { Source } from '../storage/source';
import { type Access, storeOf } from '../storage/store';
import { DIFF_OPTIONS } from '../table/diff';

const { key, columns, ignore, partial, normalize } = DIFF_OPTIONS;

export const COMPARING_OPTIONS = { key, columns, ignore, partial, normalize };

export type Comparing = Checked<typeof COMPARING_OPTIONS> & { key: string[] };

export function comparingOf(call: string, options: Checked<typeof COMPARING_OPTIONS>): Comparing {
  const { key, columns, ignore, partial, normalize } = options;
  if (!key?.length) throw new TypeError(`${call} needs a key: the column or columns that identify a row`);
  return { key: [...new Set(key)], columns, ignore, partial, normalize };
}

export const namesIn = ({
  key,
  columns = [],
  ignore = [],
}: Pick<Comparing, 'key' | 'columns' | 'ignore'>): string[] => [...new Set([...key, ...columns, ...ignore])];

/** Columns that meet every type, without rows. */
export const blankFrame = (names: readonly string[]): Frame => ({
  names,
  columns: names.map(() => nulls(0)),
  numRows: 0,
});

export function freeName(wanted: string, taken: readonly string[]): string {
  return taken.includes(wanted) ? freeName(`_${wanted}`, taken) : wanted;
}

export const withLast = (frame: Frame, name: string, data: Data): Frame =>
  makeFrame([...frame.names, name], [...frame.columns, data], frame.numRows);

/** The rows that hold a value, or with `wanted` false the others. Null stands for missing. */
export function rowsHolding(data: Data, value: string | null, wanted = true): Int32Array {
  const flags = flagMatches(unnamed(data), unnamed(fromValues([value])));
  const rows = addon.flaggedRows(flags, wanted);
  free(flags);
  return rows;
}

export const rowsThatAre = (differences: Frame, change: 'added' | 'changed' | 'removed', wanted = true): Int32Array =>
  rowsHolding(columnsOf(differences, [CHANGE_COLUMN])[0], change, wanted);

export function pathOf(given: unknown, what: string): string {
  const path = toPath(given);
  if (!path) throw wrongType(what, 'a path', given);
  return path;
}

/** The file that a run will replace, as one version throughout. Nothing if this is the first run. */
export async function openStored(path: string, what: string, access: Access): Promise<Source | undefined> {
  const store = storeOf(path);
  const entry = await store.find(path, access);
  if (entry && entry.kind !== 'file')
    throw new TypeError(`${what} must be one file, but ${path} is a ${entry.kind === 'folder' ? 'folder' : 'device'}`);
  return entry && store.open(path, access);
}
