// Named columns of one length: a table without its index.
import { entriesOf, isObject, wrongType } from '../arguments';
import { KeyError } from '../errors';
import { count, inColumn, show, showSome, suggest } from '../messages';
import { addon } from '../runtime/addon';
import { type ArrowTable, type ArrowVector, isArrowTable } from './arrow-types';
import { type ColumnLike, isColumnLike, toData } from './column';
import { buffersOf, type Data, like, sizeOf, spelledOutSize } from './data';
import { fromArrow } from './from-arrow';
import { slice, takeAll } from './take';

export interface Frame {
  readonly names: readonly string[];
  readonly columns: readonly Data[];
  readonly numRows: number;
}

/** The base of Table, so that the calls below it can take one without importing it. */
export abstract class FrameHolder {
  abstract readonly numRows: number;
  abstract readonly columnNames: readonly string[];
  /** @internal */
  abstract readonly frame: Frame;
  /** @internal */
  abstract indexColumns(): readonly Data[];
}

export type TableLike =
  FrameHolder | Readonly<Record<string, ColumnLike>> | ReadonlyMap<string, ColumnLike> | ArrowTable;

export function findRepeat(names: readonly string[]): string | undefined {
  const seen = new Set<string>();
  return names.find((name) => seen.size === seen.add(name).size);
}

export function makeFrame(
  names: readonly string[],
  columns: readonly Data[],
  numRows = columns[0]?.length ?? 0,
): Frame {
  const repeat = findRepeat(names);
  if (repeat !== undefined) throw new RangeError(`two columns are named ${show(repeat)}; rename one`);
  const odd = columns.findIndex((data) => data.length !== numRows);
  if (odd >= 0)
    throw new RangeError(
      `column ${show(names[odd])} has ${count(columns[odd].length, 'row')}, but the table has ${count(numRows)}`,
    );
  return { names, columns, numRows };
}

export function toFrame(table: unknown): Frame {
  if (table instanceof FrameHolder) return table.frame;
  if (isColumnLike(table) || (typeof table !== 'object' && !isObject(table))) {
    throw wrongType(
      'a table',
      'a Table, an Arrow table, or an object or Map of columns (for an array of objects, use Table.fromRecords)',
      table,
    );
  }
  if (isArrowTable(table)) {
    const { fields } = table.schema;
    return makeFrame(
      fields.map(({ name }) => name),
      fields.map((field, i) => inColumn(field.name, () => fromArrow(table.getChildAt(i) as ArrowVector, field))),
    );
  }
  const entries = entriesOf(table, 'a table');
  return makeFrame(
    entries.map(([name]) => name),
    entries.map(([name, values]) => inColumn(name, () => toData(values))),
  );
}

/** Where each name stands. `side` says which table, where a call has two. */
export function locateColumns(known: readonly string[], wanted: readonly string[], side = 'the table'): number[] {
  const places = wanted.length > 8 ? new Map(known.map((name, i) => [name, i])) : undefined;
  const found = wanted.map((name) => (places ? (places.get(name) ?? -1) : known.indexOf(name)));
  const absent = wanted.filter((_, i) => found[i] < 0);
  if (absent.length > 0)
    throw new KeyError(`${side} has no column ${showSome(absent)}${suggest(absent[0], known)}`, absent);
  return found;
}

export function columnsOf(frame: Frame, names: readonly string[], side?: string): Data[] {
  return locateColumns(frame.names, names, side).map((place) => frame.columns[place]);
}

export function selectColumns(frame: Frame, names: readonly string[]): Frame {
  return makeFrame(names, columnsOf(frame, names), frame.numRows);
}

export function dropColumns(frame: Frame, names: readonly string[]): Frame {
  const dropped = new Set(locateColumns(frame.names, names));
  const kept = <T>(items: readonly T[]): T[] => items.filter((_, i) => !dropped.has(i));
  return { names: kept(frame.names), columns: kept(frame.columns), numRows: frame.numRows };
}

/** Replaces the column where it stands, or adds it at the end. */
export function setColumn(frame: Frame, name: string, data: Data): Frame {
  const place = frame.names.indexOf(name);
  const numRows = frame.names.length === 0 && frame.numRows === 0 ? data.length : frame.numRows;
  if (place >= 0) return makeFrame(frame.names, frame.columns.with(place, data), numRows);
  return makeFrame([...frame.names, name], [...frame.columns, data], numRows);
}

export function takeRows(frame: Frame, positions: Int32Array | undefined): Frame {
  return positions
    ? { names: frame.names, columns: takeAll(frame.columns, positions), numRows: positions.length }
    : frame;
}

/** The rows whose flag is set. */
export function takeFlagged(frame: Frame, flags: Uint8Array): Frame {
  if (frame.columns.length === 0 || frame.columns.some((data) => data.cells ?? data.nested))
    return takeRows(frame, addon.flaggedRows(flags, true));
  const { rows, columns } = addon.takeFlagged(frame.columns.map(buffersOf), flags);
  return { names: frame.names, columns: frame.columns.map((data, i) => like(data, rows, columns[i])), numRows: rows };
}

export function mapColumns(frame: Frame, change: (data: Data, name: string) => Data, numRows = frame.numRows): Frame {
  return {
    names: frame.names,
    columns: frame.columns.map((data, i) => inColumn(frame.names[i], () => change(data, frame.names[i]))),
    numRows,
  };
}

export function sliceRows(frame: Frame, from: number, to: number): Frame {
  return { names: frame.names, columns: frame.columns.map((data) => slice(data, from, to)), numRows: to - from };
}

export function frameBytes({ columns }: Frame): number {
  return columns.reduce((total, data) => total + sizeOf(data), 0);
}

/** As `frameBytes`, were the text of dictionaries spelled out in each row. */
export function spelledOutBytes({ columns }: Frame): number {
  return columns.reduce((total, data) => total + spelledOutSize(data), 0);
}

/** Views of about this many bytes each, with dictionaries spelled out. A frame without rows is one piece. */
export function* inPieces(frame: Frame, bytes: number): Generator<Frame> {
  // A multiple of 8, so that no bitmap is copied.
  const rows = Math.max(8, Math.floor((frame.numRows * bytes) / (spelledOutBytes(frame) || 1) / 8) * 8);
  for (let from = 0; from === 0 || from < frame.numRows; from += rows)
    yield sliceRows(frame, from, Math.min(frame.numRows, from + rows));
}
