import { entriesOf, isArray, names as nameList, oneOf, readOptions, string, wrongType } from '../arguments';
import { Column, type ColumnLike, toData } from '../column/column';
import { type Data, fromTypedArray } from '../column/data';
import {
  columnsOf,
  dropColumns,
  type Frame,
  FrameHolder,
  locateColumns,
  makeFrame,
  selectColumns,
  setColumn,
  type TableLike,
  takeRows,
  toFrame,
} from '../column/frame';
import { type Positions, type TakeOptions, toPositions } from '../column/take';
import { toArrow } from '../column/to-arrow';
import { inColumn } from '../messages';
import { SORT_OPTIONS, type SortOptions, sortOrder } from '../ops/argsort';
import { type Keep, KEEPS, keptRows } from '../ops/duplicates';
import { pickKeys } from '../ops/keys';
import { type Conditions, matchRows } from '../ops/match-rows';
import { addon } from '../runtime/addon';
import { concatFrames } from './concat';
import { type DiffOptions, diffRows } from './diff';
import { maskedRows } from './filter';
import { merge, type MergeOptions } from './merge';
import { mergeAsof, type MergeAsofOptions } from './merge-asof';
import { fromRecords, type Row, toRecords } from './records';

type Names = string | readonly string[];

export interface Diff {
  /** Rows of the new table whose key the previous one lacks. */
  added: Table;
  /** Rows of the previous table whose key is gone. */
  removed: Table;
  /** Rows of the new table whose values differ. */
  changed: Table;
  unchanged: number;
}

/** Named columns of one length. Every method returns a new table, which shares the columns that it leaves as they are. */
export class Table extends FrameHolder {
  readonly numRows: number;
  /** @internal */
  readonly frame: Frame;

  /** @internal */
  constructor(frame: Frame) {
    super();
    if (typeof frame?.numRows !== 'number' || !isArray(frame.columns))
      throw new TypeError('make a Table with Table.from(columns)');
    this.frame = frame;
    this.numRows = frame.numRows;
  }

  static from(table: TableLike): Table {
    return table instanceof Table ? table : new Table(toFrame(table));
  }

  static fromRecords(records: readonly object[]): Table {
    return new Table(fromRecords(records));
  }

  /** Columns pair by name. Where a table lacks one, its rows are missing there. */
  static concat(tables: readonly TableLike[]): Table {
    if (!isArray(tables)) throw wrongType('tables', 'an array', tables);
    return new Table(concatFrames(Array.from(tables, toFrame)));
  }

  get columnNames(): string[] {
    return [...this.frame.names];
  }

  /** @internal */
  indexColumns(): readonly Data[] {
    return [fromTypedArray(addon.countUp(0, this.numRows))];
  }

  #withColumns(frame: Frame): Table {
    return new Table(frame);
  }

  #rows(positions: Int32Array): Table {
    return new Table(takeRows(this.frame, positions));
  }

  column(name: string): Column {
    return new Column(columnsOf(this.frame, [string(name, 'a column name')])[0]);
  }

  /** One plain object for each row, with null for missing. */
  toRecords(): Row[] {
    return toRecords(this.frame);
  }

  /** A flechette table on the same buffers. */
  toArrow(): ReturnType<typeof toArrow> {
    return toArrow(this.frame);
  }

  select(names: Names): Table {
    return this.#withColumns(selectColumns(this.frame, nameList(names, 'names')));
  }

  drop(names: Names): Table {
    return this.#withColumns(dropColumns(this.frame, nameList(names, 'names')));
  }

  /** Takes old names to new ones. */
  rename(mapping: Readonly<Record<string, string>> | ReadonlyMap<string, string>): Table {
    const renames = new Map(entriesOf(mapping, 'the renames'));
    const { names, columns, numRows } = this.frame;
    locateColumns(names, [...renames.keys()]);
    return this.#withColumns(
      makeFrame(
        names.map((name) => (renames.has(name) ? string(renames.get(name), 'a new name') : name)),
        columns,
        numRows,
      ),
    );
  }

  /** Adds a column at the end, or replaces the one of that name. */
  withColumn(name: string, values: ColumnLike): Table {
    return this.#withColumns(
      setColumn(
        this.frame,
        string(name, 'a column name'),
        inColumn(name, () => toData(values)),
      ),
    );
  }

  take(positions: Positions, options?: TakeOptions): Table {
    return this.#rows(toPositions(positions, this.numRows, options));
  }

  /** The rows where the mask is true or 1. */
  filter(mask: ColumnLike): Table {
    return this.#rows(maskedRows(mask, this.numRows));
  }

  /** Stable, with missing last. */
  sortBy(names: Names, options?: SortOptions): Table {
    return this.#rows(
      sortOrder(
        pickKeys(this.frame, nameList(names, 'names')),
        readOptions('sortBy', options, SORT_OPTIONS).descending,
      ),
    );
  }

  /** The rows that meet at least one condition. */
  filterMatching(conditions: Conditions): Table {
    return this.#rows(matchRows(this, conditions));
  }

  dropDuplicates(options?: { columns?: Names; keep?: Keep }): Table {
    const { columns, keep } = readOptions('dropDuplicates', options, { columns: nameList, keep: oneOf(KEEPS) });
    return !columns && this.frame.names.length === 0 ? this : this.#rows(keptRows(pickKeys(this.frame, columns), keep));
  }

  /** Joins on key columns. */
  merge(right: TableLike, options?: MergeOptions): Table {
    return new Table(merge(this.frame, toFrame(right), options));
  }

  /** Gives each row the right row whose key is nearest. */
  mergeAsof(right: TableLike, options: MergeAsofOptions): Table {
    return new Table(mergeAsof(this.frame, toFrame(right), options));
  }

  /** What changed since `previous`, row by row. */
  diff(previous: TableLike, options: DiffOptions): Diff {
    const before = Table.from(previous);
    const { added, removed, changed, unchanged } = diffRows(this.frame, before.frame, options);
    return { added: this.#rows(added), removed: before.#rows(removed), changed: this.#rows(changed), unchanged };
  }
}
