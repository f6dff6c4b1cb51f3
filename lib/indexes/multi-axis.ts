import type { Buffers, Scalar } from '../../typings/addon';
import { isArray } from '../arguments';
import { type Data, fromArray } from '../column/data';
import { NotSortedError } from '../errors';
import { count, show } from '../messages';
import { addon } from '../runtime/addon';
import { Axis, type Name, rowsOfRun, type Run } from './axis';
import { Level, MISSING, UNKNOWN } from './level';
import { ABSENT, Lookup, type Matches, type Order, REPEATED } from './lookup';

const toKey = (label: unknown): readonly unknown[] => (isArray(label) ? label : [label]);

/** Stands in every level for a label of the wrong length, and equals nothing. */
const NOT_A_KEY = { 'not a key of this index': true };

/** Several levels. Order, uniqueness and lookups all work on the codes, never on tuples. */
export class MultiAxis extends Axis {
  readonly kind = 'multi';
  readonly length: number;
  /** By the number of levels that a key gives. */
  readonly #lookups: (Lookup | undefined)[] = [];

  constructor(
    readonly levels: readonly Level[],
    readonly names: readonly Name[],
  ) {
    super();
    this.length = levels[0].codes.length;
  }

  static of(axes: readonly Axis[], names: readonly Name[]): MultiAxis {
    return new MultiAxis(
      axes.map((axis) => Level.factorize(axis)),
      names,
    );
  }

  #lookup(depth = this.levels.length): Lookup {
    return (this.#lookups[depth] ??= new Lookup(this.levels.slice(0, depth).map((level) => level.keys)));
  }

  get order(): Order {
    return this.#lookup().order;
  }

  get isUnique(): boolean {
    return this.#lookup().isUnique;
  }

  get(position: number): unknown[] {
    return this.levels.map(({ codes, values }) => (codes[position] < 0 ? null : values.axis.get(codes[position])));
  }

  override toArray(): unknown[][] {
    const columns = this.levelAxes().map((axis) => axis.toArray());
    return Array.from({ length: this.length }, (_, row) => columns.map((column) => column[row]));
  }

  override levelAxes(): Axis[] {
    return this.levels.map((level, i) => level.expand().withNames([this.names[i]]));
  }

  columns(): Data[] {
    return this.levels.map((level) => level.expand().data);
  }

  override keyColumns(): Data[] {
    return this.levels.map((level) => level.data);
  }

  bytes(): number {
    const tables = this.#lookups.reduce((total, lookup) => total + (lookup?.bytes ?? 0), 0);
    return this.levels.reduce((total, { codes, values }) => total + codes.byteLength + values.bytes(), tables);
  }

  override dispose(): void {
    for (const lookup of this.#lookups) lookup?.dispose();
    for (const level of this.levels) level.values.dispose();
  }

  withColumns(columns: readonly Data[]): MultiAxis {
    return MultiAxis.of(
      this.levels.map((level, i) => level.values.axis.withColumns([columns[i]])),
      this.names,
    );
  }

  withNames(names: readonly Name[]): MultiAxis {
    return new MultiAxis(this.levels, names);
  }

  take(positions: Int32Array): MultiAxis {
    return new MultiAxis(
      this.levels.map((level) => level.take(positions)),
      this.names,
    );
  }

  slice(from: number, to: number): MultiAxis {
    return new MultiAxis(
      this.levels.map(({ values, codes }) => new Level(values, codes.subarray(from, to))),
      this.names,
    );
  }

  append(other: Axis): MultiAxis {
    const added = other.levelAxes();
    return MultiAxis.of(
      this.levelAxes().map((axis, i) => axis.append(axis.adopt(added[i]))),
      this.names,
    );
  }

  readLabels(labels: readonly unknown[]): MultiAxis {
    const keys = Array.from(labels, toKey);
    const depth = this.levels.length;
    return MultiAxis.of(
      this.levels.map(({ values }, i) =>
        values.axis.readLabels(keys.map((key) => (key.length === depth ? key[i] : NOT_A_KEY))),
      ),
      this.names,
    );
  }

  override adopt(target: Axis): Axis {
    if (!(target instanceof MultiAxis) || target.levels.length !== this.levels.length) return target;
    const same = target.levels.every(({ values }, i) => this.levels[i].values.axis.adopt(values.axis) === values.axis);
    return same
      ? target
      : MultiAxis.of(
          target.levelAxes().map((axis, i) => this.levels[i].values.axis.adopt(axis)),
          target.names,
        );
  }

  /** An array is one key, so only an array of arrays lists several. */
  override listOf(selector: unknown): readonly unknown[] | undefined {
    return isArray(selector) && !selector.every(isArray) ? undefined : super.listOf(selector);
  }

  #probe(target: Axis): Buffers[] {
    return target.keyColumns().map((data, i) => this.levels[i].values.axis.codesFor(data));
  }

  each(target: Axis): Int32Array {
    return this.#lookup().each(this.#probe(target));
  }

  all(target: Axis): Matches {
    return this.#lookup().all(this.#probe(target));
  }

  #hasPeriods(key: readonly unknown[]): boolean {
    return key.some((value, i) => this.levels[i]?.values.axis.isPartial(value));
  }

  override isPartial(label: unknown): boolean {
    return toKey(label).length < this.levels.length || this.#hasPeriods(toKey(label));
  }

  /** Nothing if a level does not know its value. */
  #codesOf(key: readonly unknown[]): number[] | undefined {
    if (key.length === 0 || key.length > this.levels.length) return undefined;
    const codes = new Array<number>(key.length);
    for (let i = 0; i < key.length; i++) {
      codes[i] = this.levels[i].values.codeOf(key[i]);
      if (codes[i] === UNKNOWN) return undefined;
    }
    return codes;
  }

  /** On an increasing axis, the first row whose codes are not below these. Written here, as a native call costs more than the search. */
  #firstFrom(codes: readonly number[], from = 0): number {
    const { levels } = this;
    const first = levels[0].codes;
    let to = this.length;
    while (from < to) {
      const middle = (from + to) >>> 1;
      let order = first[middle] - codes[0];
      for (let i = 1; order === 0 && i < codes.length; i++) order = levels[i].codes[middle] - codes[i];
      if (order < 0) from = middle + 1;
      else to = middle;
    }
    return from;
  }

  #startsWith(row: number, codes: readonly number[]): boolean {
    for (let i = 0; i < codes.length; i++) if (this.levels[i].codes[row] !== codes[i]) return false;
    return true;
  }

  override position(label: unknown): number {
    const codes = this.#codesOf(toKey(label));
    if (!codes) return ABSENT;
    if (!this.order.increasing)
      return this.#lookup(codes.length).one(codes.includes(MISSING) ? codes.map(orNull) : codes);
    const row = this.#firstFrom(codes);
    if (row === this.length || !this.#startsWith(row, codes)) return ABSENT;
    return row + 1 < this.length && this.#startsWith(row + 1, codes) ? REPEATED : row;
  }

  override rowsOf(label: unknown): Int32Array {
    const key = toKey(label);
    if (key.length <= this.levels.length && this.#hasPeriods(key)) {
      return this.rowsAllowing(
        key.map((value, i) => (value == null ? Int32Array.of(MISSING) : this.levels[i].values.axis.rowsOf(value))),
      );
    }
    const codes = this.#codesOf(key);
    if (!codes) return new Int32Array();
    if (this.order.increasing)
      return rowsOfRun([this.#firstFrom(codes), this.#firstFrom(codes.with(-1, codes[codes.length - 1] + 1))]);
    const probe = codes.map((code, i) => new Level(this.levels[i].values, Int32Array.of(code)).keys);
    const { found } = this.#lookup(codes.length).all(probe);
    return found[0] < 0 ? new Int32Array() : found;
  }

  /** The rows whose code in each level is among those given for it, in one pass. */
  rowsAllowing(allowed: readonly (Int32Array | undefined)[]): Int32Array {
    const levels = this.levels.filter((_, i) => allowed[i]);
    if (levels.length === 0) return rowsOfRun([0, this.length]);
    const flags = allowed
      .filter((codes) => codes !== undefined)
      .map((codes, i) => {
        const set = new Uint8Array(levels[i].size + 1);
        for (const code of codes) set[code < 0 ? levels[i].size : code] = 1;
        return set;
      });
    return addon.flaggedRows(
      addon.flagCodes(
        levels.map((level) => level.keys),
        flags,
      ),
      true,
    );
  }

  /** A value that its level lacks lies between two codes, and then later levels no longer matter. */
  runOf(label: unknown): Run {
    const key = toKey(label);
    if (key.length === 0 || key.length > this.levels.length)
      throw new RangeError(`${show(label)} is no key of an index with ${count(this.levels.length, 'level')}`);
    if (!this.order.increasing)
      throw new NotSortedError('a slice of a MultiIndex needs it ascending; use sortIndex first');
    const runs = key.map((value, i) => this.levels[i].values.axis.runOf(value));
    const depth = runs.findIndex(([from, to]) => to !== from + 1) + 1 || runs.length;
    const first = runs.slice(0, depth).map(([from]) => from);
    return [this.#firstFrom(first), this.#firstFrom(first.with(-1, runs[depth - 1][1]))];
  }

  sortKeys(): Buffers[] {
    return this.levels.map((level) => level.keys);
  }

  /** A value that its level lacks gets a code halfway between its neighbours'. */
  sortKeysFor(target: Axis): Buffers[] {
    const others = target instanceof MultiAxis ? target : MultiAxis.of([target], target.names);
    return others.levels.map((level, i) => {
      const own = this.levels[i].values.axis;
      const { from, to } = addon.searchSorted(own.sortKeys(), false, own.sortKeysFor(level.values.axis));
      return {
        ...level.keys,
        dictionary: fromArray(Float64Array.from(from, (place, code) => (place + to[code] - 1) / 2)),
      };
    });
  }

  override levelLacking(label: unknown): number | undefined {
    const level = toKey(label).findIndex(
      (value, i) => value != null && this.levels[i]?.values.axis.rowsOf(value).length === 0,
    );
    return level < 0 ? undefined : level;
  }
}

const orNull = (code: number): Scalar => (code === MISSING ? null : code);
