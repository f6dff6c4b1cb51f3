import { inspect } from 'node:util';
import { anything, boolean, isArray, oneOf, readOptions, string, wrongType } from '../arguments';
import { Column, type ColumnLike, type Dtype, dtypeOf, isColumnLike, toData } from '../column/column';
import { type Positions, type TakeOptions, toPosition, toPositions } from '../column/take';
import { SORT_OPTIONS, type SortOptions } from '../ops/argsort';
import { PAIRING_OPTIONS, type PairingOptions, spellOut } from '../ops/join-rows';
import { addon } from '../runtime/addon';
import { refuseOptions } from '../runtime/no-options';
import { timeZone } from '../time/zone';
import { FILL_OPTIONS, type FillOptions, getIndexer, getMatches } from './align';
import { Axis, type AxisKind, type Name } from './axis';
import { checkKeys, clampRun, insert, without } from './edit';
import { flatAxis } from './flat-axis';
import { axisFrom } from './from';
import { joinAxes } from './join';
import { ABSENT } from './lookup';
import { previewAxis } from './preview';
import { reindex, REINDEX_OPTIONS, type ReindexOptions } from './reindex';
import { locate, type OnMissing, resolve, sliceRun } from './resolve';
import { checkLevels, combine, distinct, sameLabels, type SET_OPERATIONS, sorted, withSharedNames } from './sets';

/** An index, a column, or an array of labels. The labels of a MultiIndex are arrays. */
export type IndexLike = Index | ColumnLike;

export interface IndexOptions {
  name?: string | null;
  dtype?: Dtype;
  /** The zone of time text without an offset: in the values, and in labels given later. */
  timeZone?: string;
}

export const nameOrNull = (value: unknown, name: string): Name => (value === null ? null : string(value, name));

const MISSING_OPTIONS = { missing: oneOf(['error', 'ignore']) };

/** The class of each kind of axis. They extend Index, so each module adds its own. */
export const INDEX_CLASSES = new Map<AxisKind, (axis: Axis) => Index>();

export function wrap(axis: Axis): Index {
  return INDEX_CLASSES.get(axis.kind)?.(axis) ?? new Index(axis);
}

/** Reads a user's labels as `model` means them. */
export function toAxis(labels: unknown, model: Axis): Axis {
  if (labels instanceof Index) return model.adopt(labels.axis);
  if (isArray(labels)) return model.readLabels(labels);
  if (!isColumnLike(labels)) throw wrongType('labels', 'an Index, a Column or an array', labels);
  return model.kind === 'multi'
    ? model.readLabels(Column.from(labels).toArray())
    : model.adopt(flatAxis(toData(labels), model.names));
}

/** As `toAxis`, for labels that become part of a result. */
export function toLabels(labels: unknown, model: Axis): Axis {
  if (isArray(labels)) checkKeys(model, labels);
  return toAxis(labels, model);
}

/** An immutable run of labels that finds their positions. A label is never read as a position. */
export class Index {
  static {
    refuseOptions(this);
  }

  readonly length: number;
  /** @internal */
  readonly axis: Axis;

  /** @internal */
  constructor(axis: Axis) {
    if (!(axis instanceof Axis))
      throw new TypeError(
        `make an index with ${new.target.name === 'MultiIndex' ? 'MultiIndex.fromArrays(columns)' : 'Index.from(values)'}`,
      );
    this.axis = axis;
    this.length = axis.length;
  }

  /** A DatetimeIndex, TimedeltaIndex or CategoricalIndex where the dtype is one. */
  static from(values: IndexLike, options?: IndexOptions): Index {
    const given = readOptions('Index.from', options, { name: nameOrNull, dtype: anything, timeZone });
    return wrap(axisFrom(values instanceof Index ? values.axis : values, given));
  }

  /** Null for a MultiIndex, which has `names`. */
  get name(): string | null {
    return this.axis.kind === 'multi' ? null : this.axis.names[0];
  }

  get names(): (string | null)[] {
    return [...this.axis.names];
  }

  get dtype(): Column['dtype'] {
    return this.axis.kind === 'multi' ? 'any' : dtypeOf(this.axis.slice(0, 0).columns()[0]);
  }

  get isUnique(): boolean {
    return this.axis.isUnique;
  }

  /** Equal neighbours are allowed. A missing label is not. */
  get isMonotonicIncreasing(): boolean {
    return this.axis.order.increasing;
  }

  get isMonotonicDecreasing(): boolean {
    return this.axis.order.decreasing;
  }

  /** A negative position counts from the end. */
  get(position: number): unknown {
    return this.axis.get(toPosition(position, this.length));
  }

  toArray(): unknown[] {
    return this.axis.toArray();
  }

  toColumn(): Column {
    return this.axis.kind === 'multi' ? Column.from(this.toArray(), 'any') : new Column(this.axis.columns()[0]);
  }

  [Symbol.iterator](): Iterator<unknown> {
    return this.toArray().values();
  }

  /** Whether both have equal labels in the same order. Names and dtypes play no part. */
  equals(other: unknown): boolean {
    return other instanceof Index && sameLabels(this.axis, other.axis);
  }

  /** The bytes of the labels, and of any table built so far. */
  memoryUsage(): number {
    return this.axis.bytes();
  }

  /** Frees the lookup table now. The index stays usable, and builds it again on need. */
  dispose(): void {
    this.axis.dispose();
  }

  has(label: unknown): boolean {
    return this.axis.position(label) !== ABSENT;
  }

  /** The one position of a label. */
  getLoc(label: unknown): number {
    return locate(this.axis, label);
  }

  /** The positions of a label, an array of labels, `between(…)`, `byLevel(…)` or `all`. */
  getLocs(selector: unknown, options?: { missing?: OnMissing }): Int32Array {
    return resolve(
      this.axis,
      selector instanceof Index ? selector.toArray() : selector,
      readOptions('getLocs', options, MISSING_OPTIONS).missing,
    );
  }

  /** The positions from one label through another. `to` is exclusive, and `undefined` an open end. */
  sliceLocs(start?: unknown, stop?: unknown): [from: number, to: number] {
    return sliceRun(this.axis, start, stop);
  }

  /** The position of each target label, or -1. The index must be unique. */
  getIndexer(target: IndexLike, options?: FillOptions): Int32Array {
    return getIndexer(this.axis, toAxis(target, this.axis), readOptions('getIndexer', options, FILL_OPTIONS));
  }

  /** All positions of each target label, or one -1; and where in the target the absent labels are. */
  getIndexerNonUnique(target: IndexLike): { indexer: Int32Array; missing: Int32Array } {
    const { asked, found } = getMatches(this.axis, toAxis(target, this.axis));
    return { indexer: found, missing: addon.mapIds(addon.flaggedRows(addon.flagPresent(found), false), asked) };
  }

  /** The target as an index, and the position here of each of its labels. */
  reindex(target: IndexLike, options?: ReindexOptions): { index: Index; indexer: Int32Array } {
    const { axis, indexer } = reindex(
      this.axis,
      (model) => toLabels(target, model),
      readOptions('reindex', options, REINDEX_OPTIONS),
    );
    return { index: wrap(axis), indexer };
  }

  /** `how` is `left` by default. */
  join(other: IndexLike, options?: PairingOptions): { index: Index; left: Int32Array; right: Int32Array } {
    const { axis, left, right } = joinAxes(
      this.axis,
      toLabels(other, this.axis),
      readOptions('join', options, PAIRING_OPTIONS),
    );
    return { index: wrap(axis), left: spellOut(left, axis.length), right: spellOut(right, axis.length) };
  }

  #combine(operation: keyof typeof SET_OPERATIONS, other: unknown, options: unknown): Index {
    return wrap(
      combine(
        operation,
        this.axis,
        toLabels(other, this.axis),
        readOptions(operation, options, { sort: boolean }).sort,
      ),
    );
  }

  /** Distinct labels, sorted unless `sort` is false. So are the two differences. */
  union(other: IndexLike, options?: { sort?: boolean }): Index {
    return this.#combine('union', other, options);
  }

  /** Distinct labels, in this index's order unless `sort` is true. */
  intersection(other: IndexLike, options?: { sort?: boolean }): Index {
    return this.#combine('intersection', other, options);
  }

  difference(other: IndexLike, options?: { sort?: boolean }): Index {
    return this.#combine('difference', other, options);
  }

  symmetricDifference(other: IndexLike, options?: { sort?: boolean }): Index {
    return this.#combine('symmetricDifference', other, options);
  }

  insert(position: number, label: unknown): Index {
    return wrap(insert(this.axis, position, label));
  }

  delete(positions: number | Positions): Index {
    return wrap(without(this.axis, toPositions(typeof positions === 'number' ? [positions] : positions, this.length)));
  }

  /** Leaves out what `getLocs` selects. */
  drop(labels: unknown, options?: { missing?: OnMissing }): Index {
    return wrap(without(this.axis, this.getLocs(labels, readOptions('drop', options, MISSING_OPTIONS))));
  }

  take(positions: Positions, options?: TakeOptions): Index {
    return wrap(this.axis.take(toPositions(positions, this.length, options)));
  }

  /** By position, as Array#slice. */
  slice(from?: number, to?: number): Index {
    return wrap(this.axis.slice(...clampRun(this.length, from, to)));
  }

  append(other: IndexLike): Index {
    const added = toLabels(other, this.axis);
    checkLevels(this.axis, added);
    return wrap(withSharedNames(this.axis.append(added), this.axis, added));
  }

  unique(): Index {
    return wrap(distinct(this.axis));
  }

  sortValues(options?: SortOptions): Index {
    return wrap(sorted(this.axis, readOptions('sortValues', options, SORT_OPTIONS).descending));
  }

  /** One name, or for a MultiIndex one for each level. */
  rename(names: string | null | readonly (string | null)[]): Index {
    return wrap(this.axis.withNames(levelNames(isArray(names) ? names : [names], this.axis.names.length)));
  }

  /** @internal */
  [inspect.custom](): string {
    return previewAxis(this.constructor.name, this.axis);
  }
}

export function levelNames(names: unknown, levels: number): Name[] {
  if (!isArray(names)) throw wrongType('names', 'an array', names);
  if (names.length !== levels) throw new RangeError(`there are ${names.length} names for ${levels} levels`);
  return Array.from(names, (name) => nameOrNull(name, 'a name'));
}
