// The key columns of a call, and the checks that two sides' keys share.
import type { Buffers } from '../../typings/addon';
import { type ColumnLike, isColumnLike, toData } from '../column/column';
import { buffersOf, codesOf, type Data, isAllMissing } from '../column/data';
import { columnsOf, type Frame, type TableLike, toFrame } from '../column/frame';
import { showCell } from '../column/cast';
import { inColumn, show } from '../messages';

/** One key column, or several. */
export type Keys = ColumnLike | TableLike;

/** What a verb is planned from: a table, or a file's columns without their rows. */
export interface Schema extends Frame {
  /** The file's name. One of its columns that has no value has already been given the type that it meets. */
  readonly file?: string;
}

/** A lone column has no name. Unlike a table's, these names may repeat. */
export type KeyColumns = Schema;

export function unnamed(...columns: readonly Data[]): KeyColumns {
  return { names: [], columns, numRows: columns[0].length };
}

export function pickKeys(frame: Schema, names: readonly string[] = frame.names, side?: string): KeyColumns {
  if (names.length === 0) throw new RangeError('at least one key column is needed');
  return { names, columns: columnsOf(frame, names, frame.file ?? side), numRows: frame.numRows, file: frame.file };
}

export function toKeys(keys: unknown, names?: readonly string[], side?: string): KeyColumns {
  if (!isColumnLike(keys)) return pickKeys(toFrame(keys), names, side);
  if (names) throw new TypeError(`a single column has no names to pick ${show(names)} from; pass a table`);
  return unnamed(toData(keys));
}

export function keyBuffers({ names, columns }: KeyColumns): Buffers[] {
  return columns.map(
    (data, i) => data.buffers ?? (i < names.length ? inColumn(names[i], () => buffersOf(data)) : buffersOf(data)),
  );
}

/** As `keyBuffers`, but an ordered category goes by its categories' order. */
export function sortBuffers(keys: KeyColumns): Buffers[] {
  return keyBuffers(keys).map((buffers, i) =>
    keys.columns[i].categories?.ordered ? codesOf(keys.columns[i]) : buffers,
  );
}

export function describeColumn({ names, columns }: KeyColumns, i: number): string {
  return `${i < names.length ? `column ${show(names[i])}` : 'column'} (${columns[i].dtype.name})`;
}

export function showKey({ columns }: KeyColumns, row: number): string {
  const cells = columns.map((data) => showCell(data, row));
  return cells.length === 1 ? cells[0] : `(${cells.join(', ')})`;
}

export const kindsMeet = (a: Data, b: Data): boolean =>
  a.dtype.kind === b.dtype.kind || a.dtype.kind === 'any' || b.dtype.kind === 'any';

export const canMeet = (a: Data, b: Data): boolean => kindsMeet(a, b) || isAllMissing(a) || isAllMissing(b);

/** Refuses keys that could never match, as that is nearly always a column read with the wrong type. */
export function checkPairs(left: KeyColumns, right: KeyColumns): void {
  if (left.columns.length !== right.columns.length) {
    throw new RangeError(
      `the left side has ${left.columns.length} key columns and the right side ${right.columns.length}`,
    );
  }
  const meet = left.file === undefined ? canMeet : kindsMeet;
  const odd = left.columns.findIndex((data, i) => !meet(data, right.columns[i]));
  if (odd < 0) return;
  const [a, b] = [describeColumn(left, odd), describeColumn(right, odd)];
  throw new TypeError(
    left.file === undefined
      ? `left ${a} can never equal right ${b}; cast one of them`
      : `${a} of ${left.file} can never equal ${b} of ${right.file}; give both one type with the option types`,
  );
}
