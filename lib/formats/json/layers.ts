// Nested cells without a type, from JSON or JavaScript, taken apart one level at a time.
import { types } from 'node:util';
import { Seen } from '../../../typings/json';
import { Shape } from '../../../typings/nested';
import { fieldsOf, isMissing, isRecord, itemsOf } from '../../column/cells';
import { buffersOf, type Data, fromArray, fromJsonText, mixed, plain } from '../../column/data';
import { STRING } from '../../column/dtype';
import { slice, take } from '../../column/take';
import { toValues } from '../../column/to-values';
import { addon, allocate } from '../../runtime/addon';

export const isUntyped = (data: Data): boolean => data.cells !== undefined || data.nested?.shape === Shape.Json;

/** The text of a `json` column. */
export function textBuffers({ nested, buffers }: Data): ReturnType<typeof buffersOf> {
  const text = nested ? buffersOf(nested.children[0]) : (buffers as ReturnType<typeof buffersOf>);
  return nested?.validity ? { ...text, validity: nested.validity } : text;
}

function seenOfBigint(value: bigint): number {
  const marks = (value < 0n ? Seen.Negative : 0) | (BigInt.asIntN(64, value) !== value ? Seen.Huge : 0);
  const real = Number(value);
  return Seen.Bigint | marks | (Number.isFinite(real) && BigInt(real) === value ? 0 : Seen.Rounded);
}

const isPlainObject = (value: unknown): value is Record<string, unknown> =>
  isRecord(value) && Object.getPrototypeOf(value) === Object.prototype;

export function seenOfValue(value: unknown): number {
  if (typeof value === 'string') return Seen.String;
  if (typeof value === 'number' && value === value)
    return Number.isSafeInteger(value) ? Seen.Int | (value < 0 ? Seen.Negative : 0) : Seen.Float;
  if (typeof value === 'boolean') return Seen.Bool;
  if (Array.isArray(value)) return Seen.List;
  if (isPlainObject(value)) return Seen.Object;
  if (isMissing(value)) return Seen.Missing;
  if (typeof value === 'bigint') return seenOfBigint(value);
  if (types.isDate(value)) return Seen.Date;
  if (types.isUint8Array(value)) return Seen.Bytes;
  return types.isTypedArray(value) ? Seen.List : fieldsOf(value) ? Seen.Object : Seen.Other;
}

export function seenIn(data: Data): number {
  const { cells } = data;
  if (!cells) return addon.jsonScalars(textBuffers(data), 0).seen;
  let seen = 0;
  for (let row = 0; row < cells.length; row++) seen |= seenOfValue(cells[row]);
  return seen;
}

/** Of JSON, the cells of these kinds as text: strings unescaped, and the others as they are written. */
export function scalarsIn(data: Data, kinds: number): Data {
  return plain(STRING, data.length, addon.jsonScalars(textBuffers(data), kinds).text);
}

export interface Members {
  /** The rows that are lists, or objects. */
  readonly validity: Uint8Array;
  readonly offsets: Int32Array;
  /** The row of each value. */
  readonly parents: Int32Array;
  readonly values: Data;
}

/** Of JSON. */
export function membersIn(data: Data, objects: boolean): Members & { names: Data | undefined } {
  const { names, values, ...layout } = addon.splitJson(textBuffers(data), objects);
  const { length } = layout.parents;
  return {
    ...layout,
    names: objects ? plain(STRING, length, names) : undefined,
    values: fromJsonText(plain(STRING, length, values)),
  };
}

export function itemsIn(data: Data): Members {
  const { cells, length } = data;
  if (!cells) return membersIn(data, false);
  const validity = allocate(Uint8Array, Math.ceil(length / 8));
  const offsets = allocate(Int32Array, length + 1);
  const lists = cells.map((cell) => (typeof cell === 'object' ? itemsOf(cell) : undefined));
  for (let row = 0; row < length; row++) offsets[row + 1] = offsets[row] + (lists[row]?.length ?? 0);
  const parents = allocate(Int32Array, offsets[length], false);
  const values = new Array<unknown>(parents.length);
  for (let row = 0, at = 0; row < length; row++) {
    const items = lists[row];
    if (!items) continue;
    validity[row >> 3] |= 1 << (row & 7);
    for (let i = 0; at < offsets[row + 1]; i++, at++) {
      values[at] = items[i];
      parents[at] = row;
    }
  }
  return { validity, offsets, parents, values: mixed(values) };
}

/** The values of one name, from just the rows that have it. */
export type Field = Pick<Members, 'parents' | 'values'>;

export interface Fields {
  readonly validity: Uint8Array;
  /** In order of first appearance. */
  readonly fields: Map<string, Field>;
}

/** The values of one name, as they are found. */
class Gathered {
  readonly values: unknown[] = [];
  /** Only once a row has lacked the name. */
  rows: number[] | undefined;
  /** The name that followed this one last time. */
  next: Gathered | undefined;

  constructor(readonly name: string) {}

  add(row: number, value: unknown): void {
    if (this.rows === undefined && row !== this.values.length) this.rows = this.values.map((_, i) => i);
    this.rows?.push(row);
    this.values.push(value);
  }
}

function fieldsInCells(cells: readonly unknown[]): Fields {
  const validity = allocate(Uint8Array, Math.ceil(cells.length / 8));
  const found = new Map<string, Gathered>();
  const named = (name: string): Gathered => {
    if (!found.has(name)) found.set(name, new Gathered(name));
    return found.get(name) as Gathered;
  };
  const start = new Gathered('');
  for (let row = 0; row < cells.length; row++) {
    const cell = cells[row];
    if (isPlainObject(cell)) {
      let field = start;
      for (const name in cell) {
        if (!Object.prototype.hasOwnProperty.call(cell, name)) continue;
        field = field.next?.name === name ? field.next : (field.next = named(name));
        field.add(row, cell[name]);
      }
    } else {
      if (seenOfValue(cell) !== Number(Seen.Object)) continue;
      for (const [name, value] of fieldsOf(cell) ?? []) named(name).add(row, value);
    }
    validity[row >> 3] |= 1 << (row & 7);
  }
  const fields = new Map<string, Field>();
  for (const { name, rows, values } of found.values())
    fields.set(name, { parents: rows ? new Int32Array(rows) : addon.countUp(0, values.length), values: mixed(values) });
  return { validity, fields };
}

export function fieldsIn(data: Data): Fields {
  if (data.cells) return fieldsInCells(data.cells);
  const { validity, parents, values, names } = membersIn(data, true);
  const { ids, firstRows } = addon.groupRows([buffersOf(names as Data)], false);
  const order = addon.argsort([fromArray(ids)], new Uint8Array(1));
  const starts = addon.mapIds(firstRows, addon.locateIds(order, order.length));
  const [rows, sorted] = [addon.mapIds(order, parents), take(values, order)];
  const fields = new Map<string, Field>();
  toValues(take(names as Data, firstRows)).forEach((name, i) => {
    const [from, to] = [starts[i], starts[i + 1] ?? order.length];
    fields.set(name as string, { parents: rows.subarray(from, to), values: slice(sorted, from, to) });
  });
  return { validity, fields };
}

/** Puts what was made of a field's values in the rows that they came from. */
export function spread(made: Data, parents: Int32Array, length: number): Data {
  return parents.length === length ? made : take(made, addon.locateIds(parents, length));
}

export const NO_FIELD: Field = { parents: new Int32Array(), values: mixed([]) };
