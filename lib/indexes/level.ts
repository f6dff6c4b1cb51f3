// One level of a MultiIndex: its distinct values in order, and a narrow code for each row.
import type { Buffers } from '../../typings/addon';
import { decode } from '../column/cast';
import { isMissing } from '../column/cells';
import { buffersOf, coded, codesOf, type Data, fromArray } from '../column/data';
import { orderOf } from '../ops/argsort';
import { addon } from '../runtime/addon';
import type { Axis } from './axis';
import { FlatAxis, flatAxis } from './flat-axis';

export type Codes = Int8Array | Int16Array | Int32Array;

/** What `codeOf` gives besides a code. */
export const MISSING = -1;
export const UNKNOWN = -2;

const MOST_REMEMBERED = 4096;

export function narrow(codes: Int32Array, size: number): Codes {
  return size <= 127 ? new Int8Array(codes) : size <= 32767 ? new Int16Array(codes) : codes;
}

export const widen = (codes: Codes): Int32Array =>
  codes.BYTES_PER_ELEMENT === 4 ? (codes as Int32Array) : new Int32Array(codes);

/** The values of a level. They are sorted, so codes are in the order of the labels. */
export class LevelValues {
  /** Spares repeated lookups of one key a native call for every level. */
  readonly #recent = new Map<unknown, number>();
  #dictionary: Data | undefined;

  constructor(readonly axis: FlatAxis) {}

  get dictionary(): Data {
    return (this.#dictionary ??= decode(this.axis.data));
  }

  codeOf(value: unknown): number {
    let code = this.#recent.get(value);
    if (code !== undefined) return code;
    code = isMissing(value) ? MISSING : this.axis.position(value);
    if (code < 0 && !isMissing(value)) code = UNKNOWN;
    if (this.#recent.size >= MOST_REMEMBERED) this.#recent.clear();
    if (typeof value !== 'object' && (typeof value !== 'string' || value.length <= 64)) this.#recent.set(value, code);
    return code;
  }

  bytes(): number {
    return this.axis.bytes() + 40 * this.#recent.size;
  }

  dispose(): void {
    this.axis.dispose();
    this.#recent.clear();
  }
}

export class Level {
  constructor(
    readonly values: LevelValues,
    readonly codes: Codes,
  ) {}

  /** From distinct values in any order, and codes into them. */
  static of(values: Axis, codes: Int32Array): Level {
    const order = orderOf(values.sortKeys());
    const sorted = values.take(order);
    const axis = sorted instanceof FlatAxis ? sorted : flatAxis(sorted.columns()[0]);
    return new Level(
      new LevelValues(axis),
      narrow(addon.mapIds(codes, addon.locateIds(order, order.length)), order.length),
    );
  }

  /** From a label for each row. */
  static factorize(labels: Axis): Level {
    const { ids, firstRows } = addon.groupRows(labels.keyColumns().map(buffersOf), false);
    return Level.of(labels.take(firstRows), ids);
  }

  get size(): number {
    return this.values.axis.length;
  }

  /** The codes, standing for their values. */
  get data(): Data {
    return coded(fromArray(this.codes), { values: this.values.dictionary, ordered: false, unknown: 'error' });
  }

  get keys(): Buffers {
    return codesOf(this.data);
  }

  /** A label for each row. */
  expand(): FlatAxis {
    return this.values.axis.take(widen(this.codes));
  }

  take(positions: Int32Array): Level {
    const [{ values, validity }] = addon.take([fromArray(this.codes)], positions);
    return new Level(
      this.values,
      validity ? narrow(addon.mapIds(positions, widen(this.codes)), this.size) : (values as Codes),
    );
  }

  withoutUnused(): Level {
    const used = addon.flaggedRows(addon.flagPresent(addon.locateIds(widen(this.codes), this.size)), true);
    return used.length === this.size
      ? this
      : Level.of(this.values.axis.take(used), addon.mapIds(widen(this.codes), addon.locateIds(used, this.size)));
  }
}
