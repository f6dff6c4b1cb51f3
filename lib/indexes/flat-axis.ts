// The axes that hold one column of labels.
import { type Buffers, Resolution } from '../../typings/addon';
import { cast, tryCast } from '../column/cast';
import { concat } from '../column/concat';
import {
  buffersOf,
  coded,
  codesOf,
  countMissing,
  type Data,
  fromArray,
  isCategory,
  plain,
  sizeOf,
} from '../column/data';
import { DATE, INT32, INT64, isDecimal, isTime } from '../column/dtype';
import { type Labels, readLabels } from '../column/labels';
import { decode, slice, take } from '../column/take';
import { floorDivide, toValues, valueAt } from '../column/to-values';
import { show } from '../messages';
import { canMeet } from '../ops/keys';
import { addon } from '../runtime/addon';
import { nanosPerTick, parseTimeText, periodOfText, tryCastInZone } from '../time/instants';
import { UTC, type Zone } from '../time/zone';
import { Axis, type AxisKind, type Name, rowsOfRun, type Run } from './axis';
import { isScalar, Lookup, type Matches, type Order } from './lookup';

export class FlatAxis extends Axis {
  readonly kind: AxisKind;
  readonly length: number;
  #lookup: Lookup | undefined;

  constructor(
    readonly data: Data,
    readonly names: readonly Name[],
  ) {
    super();
    this.kind = data.categories
      ? 'category'
      : data.dtype.kind === 'datetime' || data.dtype.kind === 'timedelta'
        ? data.dtype.kind
        : 'plain';
    this.length = data.length;
  }

  protected get lookup(): Lookup {
    return (this.#lookup ??= new Lookup([this.data.categories ? codesOf(this.data) : buffersOf(this.data)]));
  }

  get order(): Order {
    return this.lookup.order;
  }

  get isUnique(): boolean {
    return this.lookup.isUnique;
  }

  get(position: number): unknown {
    return valueAt(this.data, position);
  }

  columns(): Data[] {
    return [this.data];
  }

  bytes(): number {
    return sizeOf(this.data) + (this.#lookup?.bytes ?? 0);
  }

  override dispose(): void {
    this.#lookup?.dispose();
  }

  /** For data that is of this axis's own kind. */
  protected rebuild(data: Data, names = this.names): FlatAxis {
    return flatAxis(data, names);
  }

  withColumns([data]: readonly Data[]): FlatAxis {
    return this.rebuild(data);
  }

  withNames(names: readonly Name[]): FlatAxis {
    return this.rebuild(this.data, names);
  }

  take(positions: Int32Array): FlatAxis {
    return this.rebuild(take(this.data, positions));
  }

  slice(from: number, to: number): FlatAxis {
    return this.rebuild(slice(this.data, from, to));
  }

  append(other: Axis): FlatAxis {
    return this.rebuild(concat([this.data, ...other.columns()]));
  }

  protected parse(labels: readonly unknown[]): Labels {
    return readLabels(labels, this.data.dtype);
  }

  readLabels(labels: readonly unknown[]): FlatAxis {
    return this.rebuild(this.parse(labels).data);
  }

  /** Whether labels may be given as text, or as ticks. */
  protected get isSpelled(): boolean {
    return isTime(this.data.dtype) || isDecimal(this.data.dtype);
  }

  override adopt(target: Axis): Axis {
    if (!this.isSpelled || !(target instanceof FlatAxis) || target.kind === 'period') return target;
    const { dtype } = target.data;
    const spelled = dtype.kind === 'string' || dtype.kind === 'any' || (dtype === INT64 && isTime(this.data.dtype));
    return spelled ? this.readLabels(toValues(target.data)).withNames(target.names) : target;
  }

  protected probe(data: Data): Buffers {
    return buffersOf(data);
  }

  each(target: Axis): Int32Array {
    return this.lookup.each(target.keyColumns().map((data) => this.probe(data)));
  }

  all(target: Axis): Matches {
    return this.lookup.all(target.keyColumns().map((data) => this.probe(data)));
  }

  override position(label: unknown): number {
    const spelled = this.isSpelled && (typeof label === 'string' || typeof label === 'bigint');
    return isScalar(label) && !spelled && !this.data.categories ? this.lookup.one([label]) : super.position(label);
  }

  /** Each label's row here, as a key that is missing where the label is, and -1 where it is unknown. */
  codesFor(labels: Data): Buffers {
    const entries = labels.categories?.values;
    // A category is looked up once for each entry, and its codes stay as they are.
    if (entries && entries.length <= labels.length)
      return { ...buffersOf(labels), dictionary: fromArray(this.lookup.each([this.probe(entries)])) };
    const values = this.lookup.each([this.probe(labels)]);
    return buffersOf(plain(INT32, labels.length, { values, validity: addon.buildValidity(buffersOf(labels)) }));
  }

  sortKeys(): Buffers[] {
    return [buffersOf(this.data)];
  }

  sortKeysFor(target: Axis): Buffers[] {
    const [data] = target.keyColumns();
    if (canMeet(this.data, data)) return [buffersOf(data)];
    throw new TypeError(`${show(target.get(0))} cannot be compared with labels of dtype ${this.data.dtype.name}`);
  }

  /** The first and the last label that a partial one covers. */
  protected spanOf(_label: unknown): Data | undefined {
    return undefined;
  }

  runOf(label: unknown): Run {
    const descending = !this.order.increasing;
    const span = this.spanOf(label);
    const { from, to } = addon.searchSorted(
      this.sortKeys(),
      descending,
      span ? [buffersOf(span)] : this.sortKeysFor(this.readLabels([label])),
    );
    const last = from.length - 1;
    return descending ? [from[last], to[0]] : [from[0], to[last]];
  }

  override rowsOf(label: unknown): Int32Array {
    const span = this.spanOf(label);
    if (!span) return this.exactRows(label);
    if (this.order.increasing || this.order.decreasing) return rowsOfRun(this.runOf(label));
    if (addon.checkOrder([buffersOf(span)]).notIncreasing >= 0) return new Int32Array();
    // Each row is placed among the span's two ends: it must lie neither after both nor before both.
    const { from, to } = addon.searchSorted([buffersOf(span)], false, this.sortKeys());
    const places = [from, to].map((place) => ({ ...fromArray(place), dictionary: 3 }));
    return addon.flaggedRows(addon.flagCodes(places, [Uint8Array.of(1, 1, 0, 0), Uint8Array.of(0, 1, 1, 0)]), true);
  }
}

/** Finds labels by their codes. An ordered category also sorts by them, an unordered one by value. */
class CategoryAxis extends FlatAxis {
  #entries: FlatAxis | undefined;
  #byValue: Lookup | undefined;

  get #ordered(): boolean {
    return this.data.categories?.ordered === true;
  }

  override get order(): Order {
    return (this.#ordered ? this.lookup : (this.#byValue ??= new Lookup(this.sortKeys()))).order;
  }

  override bytes(): number {
    return super.bytes() + (this.#entries ? this.#entries.bytes() - sizeOf(this.#entries.data) : 0);
  }

  override dispose(): void {
    super.dispose();
    this.#entries?.dispose();
  }

  protected override probe(data: Data): Buffers {
    return (this.#entries ??= new FlatAxis(this.data.categories?.values ?? this.data, [null])).codesFor(data);
  }

  /** The labels as codes, if all of them are categories. */
  #asCategories(labels: Data): Data | undefined {
    const { categories } = this.data;
    if (!categories) return undefined;
    const data = cast(labels, { ...categories, unknown: 'null' });
    return countMissing(data) === countMissing(labels) ? coded(buffersOf(data), categories) : undefined;
  }

  override append(other: Axis): FlatAxis {
    const [labels] = other.columns();
    return this.rebuild(concat([this.data, (!labels.categories && this.#asCategories(labels)) || labels]));
  }

  override sortKeys(): Buffers[] {
    return this.#ordered ? [codesOf(this.data)] : super.sortKeys();
  }

  override sortKeysFor(target: Axis): Buffers[] {
    if (!this.#ordered) return super.sortKeysFor(target);
    const data = this.#asCategories(target.keyColumns()[0]);
    if (data) return [codesOf(data)];
    throw new TypeError(
      `only its own categories have a place in an ordered category, and not all of ${show(target.toArray())} are`,
    );
  }
}

export class DatetimeAxis extends FlatAxis {
  constructor(
    data: Data,
    names: readonly Name[],
    readonly zone: Zone,
  ) {
    super(data, names);
  }

  protected override rebuild(data: Data, names = this.names): FlatAxis {
    return flatAxis(data, names, this.zone);
  }

  protected override parse(labels: readonly unknown[]): Labels {
    return readLabels(labels, this.data.dtype, (data, dtype) => tryCastInZone(data, dtype, this.zone));
  }

  override isPartial(label: unknown): boolean {
    if (typeof label !== 'string') return false;
    // Text as fine as the ticks names one of them, and goes the quick way with other labels.
    const finest = this.data.dtype === DATE ? Resolution.Day : Resolution.Second + this.data.dtype.scale / 3;
    return Number(parseTimeText(label)?.resolution ?? finest) < finest;
  }

  protected override spanOf(label: unknown): Data | undefined {
    const text = typeof label === 'string' ? parseTimeText(label) : undefined;
    if (!text) return undefined;
    const { dtype } = this.data;
    const [first, next] = periodOfText(text, this.zone).map((nanos) => -floorDivide(-nanos, nanosPerTick(dtype)));
    const most = dtype === DATE ? 2n ** 31n : 2n ** 63n;
    const ends = [first, next - 1n].map((ticks) => (ticks < -most ? -most : ticks >= most ? most - 1n : ticks));
    return tryCast(plain(INT64, 2, { values: BigInt64Array.from(ends) }), dtype).data;
  }
}

export function flatAxis(labels: Data, names: readonly Name[] = [null], zone = UTC): FlatAxis {
  if (isCategory(labels)) return new CategoryAxis(labels, names);
  // A hidden dictionary has no meaning as an index's own.
  const data = decode(labels);
  return data.dtype.kind === 'datetime' ? new DatetimeAxis(data, names, zone) : new FlatAxis(data, names);
}
