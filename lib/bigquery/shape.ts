// What the values at one path have been. It only ever gains facts, so the order of the rows cannot matter.
import { Seen } from '../../typings/json';
import { tryCast } from '../column/cast';
import { type Data, isAllMissing } from '../column/data';
import { DATE, INT, isDecimal, isFloat, UINT64 } from '../column/dtype';
import { toValues } from '../column/to-values';
import { fieldsIn, itemsIn, scalarsIn, seenIn, seenOfValue } from '../formats/json/layers';
import { show } from '../messages';
import { untyped } from './columns';
import type { ScalarType } from './scalars';

const MAX_RECORD_DEPTH = 15;

/** Wide is an integer that a double would round, and Huge one past INT64. */
type Sort = ScalarType | 'RECORD' | 'wide' | 'huge';

const SORTS: [number, Sort][] = [
  [Seen.String | Seen.Inexact, 'STRING'],
  [Seen.Bool, 'BOOLEAN'],
  [Seen.Int | Seen.WideInt | Seen.Bigint, 'INTEGER'],
  [Seen.Rounded, 'wide'],
  [Seen.Huge, 'huge'],
  [Seen.Date, 'TIMESTAMP'],
  [Seen.Bytes, 'BYTES'],
];

/** Learns the place of a cell that cannot be loaded, for an error. */
type Blame = (at: number) => void;

function sortOfDtype({ dtype }: Data): Sort {
  if (isDecimal(dtype)) return dtype.scale <= 9 && dtype.precision - dtype.scale <= 29 ? 'NUMERIC' : 'BIGNUMERIC';
  if (dtype.kind === 'datetime') return dtype === DATE ? 'DATE' : 'TIMESTAMP';
  if (dtype.kind === 'number' || dtype.kind === 'timedelta')
    return isFloat(dtype) ? 'FLOAT' : dtype === UINT64 ? 'huge' : 'INTEGER';
  return dtype.kind === 'bool' ? 'BOOLEAN' : dtype.kind === 'binary' ? 'BYTES' : 'STRING';
}

export class Shape {
  readonly children = new Map<string, Shape>();
  readonly #sorts = new Set<Sort>();
  #single = false;
  #listed = false;
  /** Whether a list has had a null or a list as an item. */
  #ragged = false;
  #tooDeep = false;
  #filled = false;

  child(name: string): Shape {
    const child = this.children.get(name) ?? new Shape();
    this.children.set(name, child);
    return child;
  }

  addColumn(data: Data, blame: Blame): void {
    if (data.dtype.kind === 'any') {
      this.#add(untyped(data), 1, blame);
    } else if (!(data.dtype.kind === 'string' && isAllMissing(data))) {
      this.#single = true;
      this.#sorts.add(sortOfDtype(data));
      this.#filled ||= !isAllMissing(data);
    }
  }

  #add(cells: Data, depth: number, blame: Blame): void {
    const seen = seenIn(cells);
    this.#single ||= (seen & ~(Seen.Missing | Seen.List)) !== 0;
    this.#addItems(cells, seen, depth, blame);
    if (!(seen & Seen.List)) return;
    this.#listed = true;
    const { values, parents } = itemsIn(cells);
    const within = seenIn(values);
    // An array can hold neither nulls nor arrays, but a JSON value can.
    this.#ragged ||= (within & (Seen.Missing | Seen.List)) !== 0;
    if (this.#ragged) this.#sorts.add('JSON');
    this.#filled ||= this.#ragged;
    this.#addItems(values, within, depth, (at) => blame(parents[at]));
  }

  #addItems(cells: Data, seen: number, depth: number, blame: Blame): void {
    if (seen & (Seen.Other | Seen.Broken)) {
      const values = toValues(cells);
      const at = values.findIndex((value) => seenOfValue(value) === Number(Seen.Other));
      blame(at);
      throw new TypeError(
        `${show(values[at])} cannot be loaded; turn it into text, a number, an array or a plain object`,
      );
    }
    this.#filled ||= (seen & ~(Seen.Missing | Seen.List)) !== 0;
    for (const [bits, sort] of SORTS) if (seen & bits) this.#sorts.add(sort);
    // JSON's 1.0 is a whole number.
    if (seen & Seen.Float && !this.#sorts.has('FLOAT'))
      this.#sorts.add(cells.cells || tryCast(scalarsIn(cells, Seen.Float), INT).failedRow >= 0 ? 'FLOAT' : 'INTEGER');
    if (!(seen & Seen.Object)) return;
    this.#sorts.add('RECORD');
    this.#tooDeep = depth >= MAX_RECORD_DEPTH;
    if (this.#tooDeep) return;
    for (const [name, { values, parents }] of fieldsIn(cells).fields)
      this.child(name).#add(values, depth + 1, (at) => blame(parents[at]));
  }

  #only(...sorts: Sort[]): boolean {
    return [...this.#sorts].every((sort) => sorts.includes(sort));
  }

  /** JSON takes whatever no other type holds without loss. */
  get type(): ScalarType | 'RECORD' {
    const only = this.#only.bind(this);
    if (this.#single && this.#listed) return 'JSON';
    if (only('STRING')) return 'STRING';
    if (only('RECORD')) return this.children.size > 0 ? 'RECORD' : 'JSON';
    if (only('INTEGER', 'wide')) return 'INTEGER';
    if (only('INTEGER', 'FLOAT')) return 'FLOAT';
    if (only('INTEGER', 'wide', 'huge', 'NUMERIC')) return 'NUMERIC';
    if (only('INTEGER', 'wide', 'huge', 'NUMERIC', 'BIGNUMERIC')) return 'BIGNUMERIC';
    if (only('DATE', 'TIMESTAMP')) return only('DATE') ? 'DATE' : 'TIMESTAMP';
    return this.#sorts.size === 1 ? ([...this.#sorts][0] as ScalarType) : 'JSON';
  }

  get isList(): boolean {
    return this.#listed && !this.#single && !this.#ragged && !this.#tooDeep;
  }

  /** More than nulls and empty lists. */
  get hasValues(): boolean {
    return this.#filled;
  }

  /** By its values, or by the dtype of a column without any. */
  get hasType(): boolean {
    return this.#sorts.size > 0;
  }

  get hasLists(): boolean {
    return this.#listed;
  }

  get objects(): 'none' | 'some' | 'all' {
    return !this.#sorts.has('RECORD') ? 'none' : this.#only('RECORD') ? 'all' : 'some';
  }

  get isNumeric(): boolean {
    return this.#only('INTEGER', 'wide', 'huge', 'FLOAT', 'NUMERIC', 'BIGNUMERIC');
  }
}
