// What the values at one path have been. It only ever gains facts, so the order of the rows cannot matter.
import { types } from 'node:util';
import { fieldsOf, isMissing, itemsOf } from '../column/cells';
import type { Data } from '../column/data';
import { DATE, isDecimal, isFloat, UINT64 } from '../column/dtype';
import { toValues } from '../column/to-values';
import { show } from '../messages';
import type { ScalarType } from './scalars';

const MAX_RECORD_DEPTH = 15;

/** Wide is an integer that a double would round, and Huge one past INT64. */
type Sort = ScalarType | 'RECORD' | 'wide' | 'huge';

function sortOf(value: unknown): Sort | undefined {
  if (typeof value === 'string') return 'STRING';
  if (typeof value === 'boolean') return 'BOOLEAN';
  if (typeof value === 'number') return Number.isSafeInteger(value) ? 'INTEGER' : 'FLOAT';
  if (typeof value === 'bigint')
    return BigInt.asIntN(64, value) !== value ? 'huge' : BigInt(Number(value)) === value ? 'INTEGER' : 'wide';
  return types.isDate(value) ? 'TIMESTAMP' : types.isUint8Array(value) ? 'BYTES' : undefined;
}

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

  child(name: string): Shape {
    const child = this.children.get(name) ?? new Shape();
    this.children.set(name, child);
    return child;
  }

  /** `at` learns the row that is being read, for an error. */
  addColumn(data: Data, allMissing: boolean, at: (row: number) => void): void {
    if (data.dtype.kind === 'any') {
      toValues(data).forEach((value, row) => {
        at(row);
        this.#add(value, 1);
      });
    } else if (!(allMissing && data.dtype.kind === 'string')) {
      this.#single = true;
      this.#sorts.add(sortOfDtype(data));
    }
  }

  #add(value: unknown, depth: number): void {
    if (isMissing(value)) return;
    const items = itemsOf(value);
    if (items) this.#listed = true;
    else this.#single = true;
    for (const item of items ?? [value]) this.#addItem(item, depth);
  }

  #addItem(item: unknown, depth: number): void {
    // An array can hold neither nulls nor arrays, but a JSON value can.
    const sort = isMissing(item) || itemsOf(item) ? 'JSON' : sortOf(item);
    if (sort) return void this.#sorts.add(sort);
    const fields = fieldsOf(item);
    if (!fields)
      throw new TypeError(`${show(item)} cannot be loaded; turn it into text, a number, an array or a plain object`);
    this.#sorts.add(depth >= MAX_RECORD_DEPTH ? 'JSON' : 'RECORD');
    if (depth < MAX_RECORD_DEPTH) for (const [name, value] of fields) this.child(name).#add(value, depth + 1);
  }

  /** JSON takes whatever no other type holds without loss. */
  get type(): ScalarType | 'RECORD' {
    const only = (...sorts: Sort[]): boolean => [...this.#sorts].every((sort) => sorts.includes(sort));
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
    return this.#listed && !this.#single && !this.#sorts.has('JSON');
  }
}
