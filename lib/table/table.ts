import { inspect } from 'node:util';
import { boolean, isArray, names as nameList, readOptions, string, wrongType } from '../arguments';
import { type Abortable, callOn, callWithConditions } from '../async/calls';
import { Column, type ColumnLike } from '../column/column';
import type { Data } from '../column/data';
import {
  columnsOf,
  dropColumns,
  type Frame,
  FrameHolder,
  selectColumns,
  setColumn,
  sliceRows,
  type TableLike,
  takeFlagged,
  takeRows,
  toFrame,
} from '../column/frame';
import { keepForGood } from '../column/lending';
import { type Positions, type TakeOptions, toPosition, toPositions } from '../column/take';
import type { FlechetteTable } from '../column/arrow-types';
import { toArrow } from '../column/to-arrow';
import { valueAt } from '../column/to-values';
import type { Axis } from '../indexes/axis';
import { Index, type IndexLike, wrap } from '../indexes/index';
import type { ReindexOptions } from '../indexes/reindex';
import { all } from '../indexes/selectors';
import { orderOf, SORT_OPTIONS, type SortOptions, sortOrder } from '../ops/argsort';
import { pickKeys } from '../ops/keys';
import { type Conditions, flagConditions } from '../ops/match-rows';
import { type NormalizeOptions, readSteps } from '../ops/normalize';
import { addon } from '../runtime/addon';
import { refuseOptions } from '../runtime/no-options';
import { timeZone } from '../time/zone';
import { concatFrames } from './concat';
import { concatAxes } from './concat-axes';
import { countBy, type CountOptions } from './count';
import { type DedupeOptions, distinctRows } from './dedupe';
import { type DiffOptions, diffRows, type DiffRows } from './diff';
import { cellsOf, type DiffKind, summarize, warnOfTypes, withLazy } from './diff-result';
import type { DiffSummary } from './diff-summary';
import { maskedRows } from './filter';
import { axisOfColumns, joinOnLabels, type TableJoinOptions, withLabelColumns } from './labels';
import { merge, type MergeOptions } from './merge';
import { mergeAsof, type MergeAsofOptions } from './merge-asof';
import { previewTable } from './preview';
import { fromRecords, toRecords } from './records';
import { renameColumns } from './rename';
import type * as Typed from './row-types';
import type { Name, Names, RowOf, Untyped } from './row-types';
import { boundOf, columnFor, eachRow, jsonRecords, passingRows } from './rows';
import { byPosition, following, type Selection } from './selection';

export interface Diff<Row = Untyped, Previous = Row, Key extends string = string> {
  /** Rows of the new table whose key the previous one lacks. */
  added: Table<Row>;
  /** Rows of the previous table whose key is gone. */
  removed: Table<Previous>;
  /** Rows of the new table whose values differ. */
  changed: Table<Row>;
  unchanged: number;
  /** The previous rows, beside `changed`. This and the next two are made when first asked for, and not enumerable. */
  readonly before: Table<Previous>;
  /** The key, then `column`, `old` and `new`: a row for each changed cell, by row and then by column. */
  readonly cells: Table<Typed.ChangedCell<Row, Key>>;
  readonly summary: DiffSummary;
}

/**
 * Named columns of one length. Every method returns a new table, which shares the columns that it leaves as they are.
 * With a `Row` type, a literal name that is none of its columns fails to compile.
 */
export class Table<Row = Untyped> extends FrameHolder {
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
    keepForGood(frame);
    this.frame = frame;
    this.numRows = frame.numRows;
    this.#labels = labels ?? byPosition(frame.numRows);
    this.isLabelled = labelled;
  }

  static from(table: TableLike): Table {
    return table instanceof Table ? table : new Table(toFrame(table));
  }

  static fromRecords<Row extends object = Untyped>(records: readonly Typed.RecordOf<Row>[]): Table<NoInfer<Row>> {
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
  withFrame<R = Untyped>(frame: Frame): Table<R> {
    return frame.numRows === this.numRows ? new Table(frame, this.#labels, this.isLabelled) : new Table(frame);
  }

  #rows<R = Row>(positions: Int32Array, columns?: unknown): Table<R> {
    const frame = columns === undefined ? this.frame : selectColumns(this.frame, nameList(columns, 'columns'));
    return this.#selected({ frame: takeRows(frame, positions), positions });
  }

  column<N extends string>(name: Name<Row, N>): Column {
    return new Column(columnsOf(this.frame, [string(name, 'a column name')])[0]);
  }

  /** One plain object for each row, with null for missing. */
  toRecords(): RowOf<Row>[] {
    return toRecords(this.frame) as RowOf<Row>[];
  }

  /** The same objects, made a few at a time. */
  [Symbol.iterator](): IterableIterator<RowOf<Row>> {
    return eachRow(this.frame) as IterableIterator<RowOf<Row>>;
  }

  /** The rows for JSON.stringify. Bytes are base64, and a bigint is a number where that is exact, or else text. */
  toJSON(): Record<string, unknown>[] {
    return jsonRecords(this.frame);
  }

  /** A flechette table on the same buffers. */
  toArrow(): FlechetteTable {
    return toArrow(this.frame);
  }

  select<N extends string>(names: Names<Row, N>): Table<Typed.Selected<Row, N>> {
    return this.withFrame(selectColumns(this.frame, nameList(names, 'names')));
  }

  drop<N extends string>(names: Names<Row, N>): Table<Typed.Dropped<Row, N>> {
    return this.withFrame(dropColumns(this.frame, nameList(names, 'names')));
  }

  /** Takes old names to new ones. */
  rename<const M extends Typed.Mapping>(mapping: Typed.Renames<Row, M>): Table<Typed.Renamed<Row, M>> {
    return this.withFrame(renameColumns(this.frame, mapping));
  }

  /** Adds a column at the end, or replaces the one of that name: from a function of a row, values, or one value for all. */
  withColumn<N extends string, Cell>(
    name: N,
    make: Typed.RowFunction<Row, Cell>,
  ): Table<Typed.WithColumn<Row, N, Cell>>;
  withColumn<N extends string, V extends ColumnLike | Typed.OneValue>(
    name: N,
    values: V,
  ): Table<Typed.WithColumn<Row, N, Typed.CellOf<V>>>;
  withColumn(name: string, values: unknown): unknown {
    const data = columnFor(this.frame, string(name, 'a column name'), values);
    return this.withFrame<never>(setColumn(this.frame, name, data));
  }

  /** The first rows, 10 by default. A negative count leaves out that many last ones. */
  head(count?: number): Table<Row> {
    return this.slice(0, boundOf(count ?? 10, 'count', this.numRows));
  }

  /** As Array#slice, but the rows are not copied. */
  slice(from?: number, to?: number): Table<Row> {
    const start = boundOf(from ?? 0, 'from', this.numRows);
    const end = Math.max(start, boundOf(to ?? Infinity, 'to', this.numRows));
    const labels = following(this.#labels, () => addon.countUp(start, end - start));
    return new Table(sliceRows(this.frame, start, end), labels, this.isLabelled);
  }

  take(positions: Positions, options?: TakeOptions): Table<Row> {
    return this.#rows(toPositions(positions, this.numRows, options));
  }

  /** The rows where the mask is true or 1, or for which the function gives something truthy. */
  filter(mask: ColumnLike | Typed.RowFunction<Row, unknown>): Table<Row> {
    return this.#rows(typeof mask === 'function' ? passingRows(this.frame, mask) : maskedRows(mask, this.numRows));
  }

  /** Stable, with missing last. */
  sortBy<N extends string>(names: Names<Row, N>, options?: SortOptions): Table<Row> {
    const keys = pickKeys(this.frame, nameList(names, 'names'));
    return this.#rows(sortOrder(keys, readOptions('sortBy', options, SORT_OPTIONS).descending));
  }

  /** The rows that meet at least one condition. */
  filterMatching(conditions: Conditions, options?: NormalizeOptions): Table<Row> {
    const flags = flagConditions(this.frame, conditions, readSteps('filterMatching', options));
    const labels = following(this.#labels, () => addon.flaggedRows(flags, true));
    return new Table(takeFlagged(this.frame, flags), labels, this.isLabelled);
  }

  dropDuplicates<const O extends DedupeOptions>(options?: Typed.DedupeOptionsOf<Row, O>): Table<Row> {
    return this.#rows(distinctRows(this.frame, options));
  }

  /** The distinct keys and their `count`, most first, ties by first appearance. Missing is a key like any other. */
  countBy<N extends string, As extends string = 'count'>(
    keys: Names<Row, N>,
    options?: CountOptions & { as?: As },
  ): Table<Typed.Counted<Row, N, As>> {
    return new Table(countBy(this.frame, keys, options));
  }

  /** Joins on key columns. */
  merge<Right = Untyped, const O extends MergeOptions = object>(
    right: Table<Right> | TableLike,
    options?: Typed.MergeOptionsOf<Row, Right, O>,
  ): Table<Typed.Merged<Row, Right, O>> {
    return new Table(merge(this.frame, toFrame(right), options));
  }

  /** Gives each row the right row whose key is nearest. */
  mergeAsof(right: TableLike, options: MergeAsofOptions): Table {
    return new Table(mergeAsof(this.frame, toFrame(right), options));
  }

  /** What changed since `previous`, row by row. */
  diff<Previous = Untyped, const O extends DiffOptions = object>(
    previous: Table<Previous> | TableLike,
    options?: Typed.DiffOptionsOf<Row, Previous, O>,
  ): Diff<Row, Previous, Typed.KeyIn<O>> {
    const before = Table.from(previous) as Table<Previous>;
    return this.#diffFrom(before, diffRows(this.frame, before.frame, options));
  }

  /** `taken` has the rows, if another thread has gathered them. */
  #diffFrom<P, K extends string>(
    previous: Table<P>,
    found: DiffRows,
    taken?: Record<DiffKind, Frame>,
  ): Diff<Row, P, K> {
    const rows = <R>(table: Table<R>, kind: DiffKind): Table<R> =>
      taken ? table.#selected({ frame: taken[kind], positions: found[kind] }) : table.#rows(found[kind]);
    warnOfTypes(found);
    const { unchanged } = found;
    return withLazy(
      { added: rows(this, 'added'), removed: rows(previous, 'removed'), changed: rows(this, 'changed'), unchanged },
      {
        before: () => previous.#rows(found.before),
        cells: () => new Table<Typed.ChangedCell<Row, K>>(cellsOf(found, this.frame, previous.frame)),
        summary: () => summarize(found),
      },
    );
  }

  #selected<R = Row>({ frame, positions }: Selection): Table<R> {
    const labels = following(this.#labels, () => positions);
    return new Table(frame, labels, this.isLabelled);
  }

  /** This and the other async methods run on a worker thread, and give what the plain ones give. */
  async mergeAsync<Right = Untyped, const O extends MergeOptions & Abortable = object>(
    right: Table<Right> | TableLike,
    options?: Typed.MergeOptionsOf<Row, Right, O, Abortable>,
  ): Promise<Table<Typed.Merged<Row, Right, O>>> {
    return new Table(await callOn<Frame>('merge', [this, Table.from(right)], options));
  }

  async filterMatchingAsync(conditions: Conditions, options?: NormalizeOptions & Abortable): Promise<Table<Row>> {
    return this.#selected(await callWithConditions('filterMatching', this, conditions, options));
  }

  async dropDuplicatesAsync<const O extends DedupeOptions & Abortable>(
    options?: Typed.DedupeOptionsOf<Row, O, Abortable>,
  ): Promise<Table<Row>> {
    return this.#selected(await callOn('dropDuplicates', [this], options));
  }

  async diffAsync<Previous = Untyped, const O extends DiffOptions & Abortable = object>(
    previous: Table<Previous> | TableLike,
    options?: Typed.DiffOptionsOf<Row, Previous, O, Abortable>,
  ): Promise<Diff<Row, Previous, Typed.KeyIn<O>>> {
    const before = Table.from(previous) as Table<Previous>;
    const { found, ...taken } = await callOn<Record<DiffKind, Frame> & { found: DiffRows }>(
      'diff',
      [this, before],
      options,
    );
    return this.#diffFrom(before, found, taken);
  }

  /** Moves columns into the index, in place of the present one. Several make a MultiIndex. */
  setIndex<N extends string>(names: Names<Row, N>, options?: { drop?: boolean; timeZone?: string }): Table {
    const { drop = true, timeZone: zone } = readOptions('setIndex', options, { drop: boolean, timeZone });
    const picked = nameList(names, 'names');
    return new Table(drop ? dropColumns(this.frame, picked) : this.frame, axisOfColumns(this.frame, picked, zone));
  }

  /** Gives the table this index, which has a label for each row. */
  withIndex(index: IndexLike): Table<Row> {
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

  sortIndex(options?: SortOptions): Table<Row> {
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
  loc<N extends string = keyof Row & string>(
    selector: unknown,
    columns?: Names<Row, N>,
  ): Table<Typed.Selected<Row, N>> {
    return this.#rows(this.index.getLocs(selector), columns);
  }

  /** Rows by position. Negative ones count from the end. */
  iloc<N extends string = keyof Row & string>(
    positions: number | Positions | typeof all,
    columns?: Names<Row, N>,
  ): Table<Typed.Selected<Row, N>> {
    if (positions === all) return columns === undefined ? (this as never) : this.select(columns);
    return this.#rows(toPositions(typeof positions === 'number' ? [positions] : positions, this.numRows), columns);
  }

  /** One value, by label. */
  at<N extends string>(label: unknown, column: Name<Row, N>): unknown {
    return valueAt(this.column(column).data, this.index.getLoc(label));
  }

  /** One value, by position. */
  iat<N extends string>(position: number, column: Name<Row, N>): unknown {
    return valueAt(this.column(column).data, toPosition(position, this.numRows));
  }

  /** @internal */
  [inspect.custom](): string {
    return previewTable(this.frame, this.axis);
  }
}
