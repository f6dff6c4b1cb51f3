import { inspect, types } from 'node:util';
import type { TypedArray } from '../../typings/addon';
import { boolean, isArray, oneOf, readOptions, wrongType } from '../arguments';
import { count } from '../messages';
import { refuseOptions } from '../runtime/no-options';
import { type ArrowVector, isArrowVector } from './arrow-types';
import { cast, castValues, categorize, makeCategories, sameCategories, type Target } from './cast';
import { type Categories, countMissing, type Data, fromTypedArray, isCategory } from './data';
import { type DtypeName, parseDtype } from './dtype';
import { fromArrow } from './from-arrow';
import { previewColumn, previewRows, renderPreview } from './preview';
import { type Positions, take, type TakeOptions, toPosition, toPositions } from './take';
import { toValues, valueAt } from './to-values';
import { typeText } from './type-text';

export type Dtype = DtypeName | 'category' | CategoricalDtype;
export type ColumnLike =
  Column | TypedArray | Uint8ClampedArray | readonly unknown[] | ReadonlySet<unknown> | ArrowVector;

export interface CategoricalOptions {
  /** Whether the categories' order is the order of the values. */
  ordered?: boolean;
  /** What becomes of a value that is not a category. */
  unknown?: 'error' | 'null';
}

/** A column that stores a small code for each row, and each distinct value once. */
export class CategoricalDtype {
  static {
    refuseOptions(this);
  }

  /** Null until they are found in the data. */
  readonly categories: Column | null;
  readonly ordered: boolean;
  /** @internal */
  readonly known: Categories | undefined;

  constructor(categories?: ColumnLike | null, options?: CategoricalOptions);
  /** @internal */
  constructor(categories: undefined, options: undefined, known: Categories);
  constructor(categories?: ColumnLike | null, options?: CategoricalOptions, known?: Categories) {
    const { ordered = false, unknown = 'error' } = readOptions('CategoricalDtype', options, {
      ordered: boolean,
      unknown: oneOf(['error', 'null']),
    });
    this.known = known ?? (categories == null ? undefined : makeCategories(toData(categories), ordered, unknown));
    this.categories = this.known ? new Column(this.known.values) : null;
    this.ordered = this.known?.ordered ?? ordered;
  }

  equals(other: unknown): boolean {
    if (!(other instanceof CategoricalDtype)) return other === 'category';
    if (this.known && other.known) return sameCategories(this.known, other.known);
    return this.known === other.known && this.ordered === other.ordered;
  }

  toString(): 'category' {
    return 'category';
  }
}

/** An immutable run of values of one dtype, in Arrow's layout. */
export class Column {
  static {
    refuseOptions(this);
  }

  readonly length: number;
  /** @internal */
  readonly data: Data;
  #dtype: DtypeName | CategoricalDtype | undefined;
  #nullCount: number | undefined;

  /** @internal */
  constructor(data: Data) {
    if (typeof data !== 'object' || !('dtype' in data)) throw new TypeError('make a Column with Column.from(values)');
    this.length = data.length;
    this.data = data;
  }

  /** Borrows a typed array or a single Arrow chunk, which must then stay unchanged. Copies anything else. */
  static from(values: ColumnLike, dtype?: Dtype): Column {
    return values instanceof Column && dtype === undefined ? values : new Column(toData(values, dtype));
  }

  get dtype(): DtypeName | CategoricalDtype {
    return (this.#dtype ??= dtypeOf(this.data));
  }

  /** The full type, such as `list<struct<a: int32>>` or `datetime[us, naive]`. */
  get type(): string {
    return typeText(this.data);
  }

  get nullCount(): number {
    return (this.#nullCount ??= countMissing(this.data));
  }

  /** One value, or null. A negative position counts from the end. */
  get(position: number): unknown {
    return valueAt(this.data, toPosition(position, this.length));
  }

  toArray(): unknown[] {
    return toValues(this.data);
  }

  [Symbol.iterator](): Iterator<unknown> {
    return this.toArray().values();
  }

  take(positions: Positions, options?: TakeOptions): Column {
    return new Column(take(this.data, toPositions(positions, this.length, options)));
  }

  /** Throws a RangeError rather than change a value. */
  cast(dtype: Dtype): Column {
    if (dtype === undefined) throw wrongType('dtype', 'a name or a CategoricalDtype', dtype);
    return new Column(toData(this, dtype));
  }

  /** @internal */
  [inspect.custom](): string {
    const shown = take(this.data, Int32Array.from(previewRows(this.length)));
    return renderPreview(`Column: ${count(this.length, 'row')}`, this.length, [], [previewColumn('', shown)]);
  }
}

export function dtypeOf(data: Data): DtypeName | CategoricalDtype {
  return data.categories && isCategory(data)
    ? new CategoricalDtype(undefined, undefined, data.categories)
    : data.dtype.name;
}

export function isColumnLike(value: unknown): value is ColumnLike {
  return (
    value instanceof Column || isArray(value) || types.isTypedArray(value) || types.isSet(value) || isArrowVector(value)
  );
}

export function toTarget(dtype: unknown): Target {
  if (dtype instanceof CategoricalDtype) return dtype.known ?? 'category';
  return dtype === 'category' ? dtype : parseDtype(dtype);
}

export function toData(values: unknown, dtype?: unknown): Data {
  if (dtype instanceof CategoricalDtype && !dtype.known) return categorize(toData(values), dtype.ordered);
  const target = dtype === undefined ? undefined : toTarget(dtype);
  if (isArray(values)) return castValues(values, target);
  if (types.isSet(values)) return castValues([...values], target);
  let data: Data;
  if (values instanceof Column) data = values.data;
  else if (types.isTypedArray(values)) data = fromTypedArray(values);
  else if (isArrowVector(values)) data = fromArrow(values);
  else throw wrongType('a column', 'an array, a typed array, a Column or an Arrow vector', values);
  return target ? cast(data, target) : data;
}
