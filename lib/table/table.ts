import { inspect } from 'node:util';
import { boolean, entriesOf, isArray, names as nameList, readOptions, string, wrongType } from '../arguments';
import { type Abortable, callOn, callWithConditions } from '../async/calls';
import { Column, type ColumnLike, toData } from '../column/column';
import type { Data } from '../column/data';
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
  takeFlagged,
  takeRows,
  toFrame,
} from '../column/frame';
import { type Positions, type TakeOptions, toPosition, toPositions } from '../column/take';
import type { FlechetteTable } from '../column/arrow-types';
import { toArrow } from '../column/to-arrow';
import { valueAt } from '../column/to-values';
import type { Axis } from '../indexes/axis';
import { Index, type IndexLike, wrap } from '../indexes/index';
import { RangeAxis } from '../indexes/range-axis';
import type { ReindexOptions } from '../indexes/reindex';
import { all } from '../indexes/selectors';
import { inColumn } from '../messages';
import { orderOf, SORT_OPTIONS, type SortOptions, sortOrder } from '../ops/argsort';

import { pickKeys } from '../ops/keys';
import { type Conditions, flagConditions } from '../ops/match-rows';
import { addon } from '../runtime/addon';
import { refuseOptions } from '../runtime/no-options';
import { timeZone } from '../time/zone';
import { concatFrames } from './concat';
import { concatAxes } from './concat-axes';
import { type DedupeOptions, distinctRows } from './dedupe';
import { type DiffOptions, diffRows } from './diff';
import { maskedRows } from './filter';
import { axisOfColumns, joinOnLabels, type TableJoinOptions, withLabelColumns } from './labels';
import { merge, type MergeOptions } from './merge';
import { mergeAsof, type MergeAsofOptions } from './merge-asof';
import { previewTable } from './preview';
import { fromRecords, type Row, toRecords } from './records';

type Names = string | readonly string[];

/** Some of a table's rows, and where they were. */
interface Selection {
  frame: Frame;
  positions: Int32Array;
}

export interface Diff {
  /** Rows of the new table whose key the previous one lacks. */
  added: Table;
  /** Rows of the previous table whose key is gone. */
  removed: Table;
  /** Rows of the new table whose values differ. */
  changed: Table;
  unchanged: number;
}

/** Holds only the labels, so that the table they came from can be collected. */
function following(labels: Axis | (() => Axis), positions: () => Int32Array): () => Axis {
  // Resolving the earlier step now keeps a long run of selections from piling up.
  const axis = typeof labels === 'function' ? labels() : labels;
  return () => axis.take(positions());
}

/** Named columns of one length. Every method returns a new table, which shares the columns that it leaves as they are. */
export class Table extends FrameHolder {
  static {
    refuseOptions(this);
  }

  readonly numRows: number;
  /** @internal */
  readonly frame: Frame;

  /** Labels that follow a selection of rows are only gathered if they are asked for. */
  #labels: Axis | (() => Axis);
  #index: Index | undefined;
  /**
   * False while the labels are the default ones, or a selection of them.
   * @internal
   */
  readonly isLabelled: boolean;

  /** @internal */
  constructor(frame: Frame, labels?: Axis | (() => Axis), labelled = labels !== undefined) {
    super();
    if (typeof frame?.numRows !== 'number' || !isArray(frame.columns))
      throw new TypeError('make a Table with Table.from(columns)');
    this.frame = frame;
    this.numRows = frame.numRows;
    this.#labels = labels ?? new RangeAxis(0, 1, frame.numRows);
    this.isLabelled = labelled;
  }

  static from(table: TableLike): Table {
    return table instanceof Table ? table : new Table(toFrame(table));
  }

  static fromRecords(records: readonly object[]): Table {
    return new Table(fromRecords(records));
  }

  /** Columns pair by name. Where a table lacks one, its rows are missing there. Indexes are kept if every table was given one. */
  static concat(tables: readonly TableLike[]): Table {
    if (!isArray(tables)) throw wrongType('tables', 'an array', tables);
    const parts = Array.from(tables, (table) => Table.from(table));
    const labelled = parts.length > 0 && parts.every((part) => part.isLabelled);
    return new Table(
      concatFrames(parts.map((part) => part.frame)),
      labelled ? concatAxes(parts.map((part) => part.axis)) : undefined,
    );
  }

  get columnNames(): string[] {
    return [...this.frame.names];
  }

  /** The labels of the rows: a RangeIndex until `setIndex`. They follow their rows through every selection. */
  get index(): Index {
    return (this.#index ??= wrap(this.axis));
  }

  /** @internal */
  get axis(): Axis {
    if (typeof this.#labels === 'function') this.#labels = this.#labels();
    return this.#labels;
  }

  /** @internal */
  indexColumns(): readonly Data[] {
    return this.axis.columns();
  }

  /**
   * The same rows with other columns.
   * @internal
   */
  withFrame(frame: Frame): Table {
    return frame.numRows === this.numRows ? new Table(frame, this.#labels, this.isLabelled) : new Table(frame);
  }

  #rows(positions: Int32Array, columns?: Names): Table {
    const frame = columns === undefined ? this.frame : selectColumns(this.frame, nameList(columns, 'columns'));
    return this.#selected({ frame: takeRows(frame, positions), positions });
  }

  column(name: string): Column {
    return new Column(columnsOf(this.frame, [string(name, 'a column name')])[0]);
  }

  /** One plain object for each row, with null for missing. */
  toRecords(): Row[] {
    return toRecords(this.frame);
  }

  /** A flechette table on the same buffers. */
  toArrow(): FlechetteTable {
    return toArrow(this.frame);
  }

  select(names: Names): Table {
    return this.withFrame(selectColumns(this.frame, nameList(names, 'names')));
  }

  drop(names: Names): Table {
    return this.withFrame(dropColumns(this.frame, nameList(names, 'names')));
  }

  /** Takes old names to new ones. */
  rename(mapping: Readonly<Record<string, string>> | ReadonlyMap<string, string>): Table {
    const renames = new Map(entriesOf(mapping, 'the renames'));
    const { names, columns, numRows } = this.frame;
    locateColumns(names, [...renames.keys()]);
    return this.withFrame(
      makeFrame(
        names.map((name) => (renames.has(name) ? string(renames.get(name), 'a new name') : name)),
        columns,
        numRows,
      ),
    );
  }

  /** Adds a column at the end, or replaces the one of that name. */
  withColumn(name: string, values: ColumnLike): Table {
    return this.withFrame(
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
    const flags = flagConditions(this.frame, conditions);
    const labels = following(this.#labels, () => addon.flaggedRows(flags, true));
    return new Table(takeFlagged(this.frame, flags), labels, this.isLabelled);
  }

  dropDuplicates(options?: DedupeOptions): Table {
    return this.#rows(distinctRows(this.frame, options));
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

  #selected({ frame, positions }: Selection): Table {
    return new Table(
      frame,
      following(this.#labels, () => positions),
      this.isLabelled,
    );
  }

  /** This and the other async methods run on a worker thread, and give what the plain ones give. */
  async mergeAsync(right: TableLike, options?: MergeOptions & Abortable): Promise<Table> {
    return new Table(await callOn<Frame>('merge', [this, Table.from(right)], options));
  }

  async filterMatchingAsync(conditions: Conditions, options?: Abortable): Promise<Table> {
    return this.#selected(await callWithConditions('filterMatching', this, conditions, options));
  }

  async dropDuplicatesAsync(options?: DedupeOptions & Abortable): Promise<Table> {
    return this.#selected(await callOn('dropDuplicates', [this], options));
  }

  async diffAsync(previous: TableLike, options: DiffOptions & Abortable): Promise<Diff> {
    const before = Table.from(previous);
    const { added, removed, changed, unchanged } = await callOn<
      Record<'added' | 'removed' | 'changed', Selection> & { unchanged: number }
    >('diff', [this, before], options);
    return {
      added: this.#selected(added),
      removed: before.#selected(removed),
      changed: this.#selected(changed),
      unchanged,
    };
  }

  /** Moves columns into the index, in place of the present one. Several make a MultiIndex. */
  setIndex(names: Names, options?: { drop?: boolean; timeZone?: string }): Table {
    const { drop = true, timeZone: zone } = readOptions('setIndex', options, { drop: boolean, timeZone });
    const picked = nameList(names, 'names');
    return new Table(drop ? dropColumns(this.frame, picked) : this.frame, axisOfColumns(this.frame, picked, zone));
  }

  /** Gives the table this index, which has a label for each row. */
  withIndex(index: IndexLike): Table {
    const { axis } = Index.from(index);
    if (axis.length !== this.numRows)
      throw new RangeError(`the index has ${axis.length} labels, but the table has ${this.numRows} rows`);
    return new Table(this.frame, axis);
  }

  /** Moves the index into the first columns, or with `drop` discards it. */
  resetIndex(options?: { drop?: boolean }): Table {
    return new Table(
      readOptions('resetIndex', options, { drop: boolean }).drop ? this.frame : withLabelColumns(this.frame, this.axis),
    );
  }

  sortIndex(options?: SortOptions): Table {
    return this.#rows(orderOf(this.axis.sortKeys(), readOptions('sortIndex', options, SORT_OPTIONS).descending));
  }

  /** One row for each target label, missing where the table has none. */
  reindex(target: IndexLike, options?: ReindexOptions): Table {
    const { index, indexer } = this.index.reindex(target, options);
    return new Table(takeRows(this.frame, indexer), index.axis);
  }

  /** Joins on the indexes. `how` is `left` by default. */
  join(right: TableLike, options?: TableJoinOptions): Table {
    const { frame, axis } = joinOnLabels(this, Table.from(right), options);
    return new Table(frame, axis);
  }

  /** The rows that a selector picks by label: see `Index#getLocs`. */
  loc(selector: unknown, columns?: Names): Table {
    return this.#rows(this.index.getLocs(selector), columns);
  }

  /** Rows by position. Negative ones count from the end. */
  iloc(positions: number | Positions | typeof all, columns?: Names): Table {
    if (positions === all) return columns === undefined ? this : this.select(columns);
    return this.#rows(toPositions(typeof positions === 'number' ? [positions] : positions, this.numRows), columns);
  }

  /** One value, by label. */
  at(label: unknown, column: string): unknown {
    return valueAt(this.column(column).data, this.index.getLoc(label));
  }

  /** One value, by position. */
  iat(position: number, column: string): unknown {
    return valueAt(this.column(column).data, toPosition(position, this.numRows));
  }

  /** @internal */
  [inspect.custom](): string {
    return previewTable(this.frame, this.axis);
  }
}
