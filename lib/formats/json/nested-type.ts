// The one type that all the cells at a path fit. It only ever gains facts, so it does not depend on the batches.
import { Seen } from '../../../typings/json';
import { Shape } from '../../../typings/nested';
import { cast } from '../../column/cast';
import { buffersOf, type Data, fromJsonText, nested, nulls } from '../../column/data';
import {
  BINARY,
  BOOL,
  DATETIME_MS,
  decimal,
  type DType,
  FLOAT64,
  INT,
  INT64,
  isDecimal,
  MAX_PRECISION,
  STRING,
  UINT64,
} from '../../column/dtype';
import { fromValues } from '../../column/from-values';
import { escapeName } from '../../column/paths';
import { count, show } from '../../messages';
import { addon } from '../../runtime/addon';
import { printedCells } from '../cell-text';
import { MAX_COLUMNS } from '../limits';
import { fieldsIn, isUntyped, itemsIn, NO_FIELD, scalarsIn, seenIn, spread, textBuffers } from './layers';

const SORTS: [Seen, string, DType?][] = [
  [Seen.String, 'text', STRING],
  [Seen.Numbers, 'numbers'],
  [Seen.Bool, 'booleans', BOOL],
  [Seen.Date, 'dates', DATETIME_MS],
  [Seen.Bytes, 'bytes', BINARY],
  [Seen.List, 'lists'],
  [Seen.Object, 'objects'],
];

/** Throws an error that says so. */
export type Misfit = (problem: string) => never;

/** As plain JSON. */
export interface SavedType {
  readonly seen: number;
  readonly wholeDigits: number;
  readonly decimals: number;
  readonly item?: SavedType;
  readonly fields: readonly (readonly [string, SavedType])[];
}

export class NestedType {
  #seen = 0;
  #wholeDigits = 1;
  #decimals = 0;
  #item: NestedType | undefined;
  readonly #fields = new Map<string, NestedType>();

  /** About what each row takes, however few fields it has. */
  get rowBytes(): number {
    let bytes = this.#item?.rowBytes ?? 0;
    for (const [name, field] of this.#fields) bytes += 9 + name.length + field.rowBytes;
    return bytes;
  }

  /** For cells that are known to be only strings, booleans or safe integers. */
  note(seen: number): void {
    this.#seen |= seen;
    if (seen & Seen.Int) this.#wholeDigits = Math.max(this.#wholeDigits, 16);
  }

  observe(data: Data): void {
    let seen = data.cells ? seenIn(data) : 0;
    if (!data.cells || seen & Seen.Numbers & ~Seen.Int) {
      const found = addon.jsonScalars(textBuffers(data.cells ? printedCells(data, true) : data), 0);
      this.#wholeDigits = Math.max(this.#wholeDigits, found.wholeDigits);
      this.#decimals = Math.max(this.#decimals, found.decimals);
      seen ||= found.seen;
    }
    this.note(seen);
    if (seen & Seen.List) (this.#item ??= new NestedType()).observe(itemsIn(data).values);
    if (!(seen & Seen.Object) || this.#fields.size > MAX_COLUMNS) return;
    for (const [name, { values }] of fieldsIn(data).fields) this.#field(name)?.observe(values);
  }

  /** Nothing once there are too many. */
  #field(name: string): NestedType | undefined {
    if (this.#fields.size <= MAX_COLUMNS && !this.#fields.has(name)) this.#fields.set(name, new NestedType());
    return this.#fields.get(name);
  }

  save(): SavedType {
    const fields = Array.from(this.#fields, ([name, field]) => [name, field.save()] as const);
    return {
      seen: this.#seen,
      wholeDigits: this.#wholeDigits,
      decimals: this.#decimals,
      item: this.#item?.save(),
      fields,
    };
  }

  /** As if it went on to observe the cells that the saved one saw. */
  absorb({ seen, wholeDigits, decimals, item, fields }: SavedType): void {
    this.#seen |= seen;
    this.#wholeDigits = Math.max(this.#wholeDigits, wholeDigits);
    this.#decimals = Math.max(this.#decimals, decimals);
    if (item) (this.#item ??= new NestedType()).absorb(item);
    for (const [name, field] of fields) this.#field(name)?.absorb(field);
  }

  #numberType(): DType | undefined {
    const has = (bits: number): boolean => (this.#seen & bits) !== 0;
    if (!has(Seen.Numbers & ~Seen.Int)) return INT;
    if (!has(Seen.Float | Seen.Inexact)) return !has(Seen.Huge) ? INT64 : has(Seen.Negative) ? decimal(20, 0) : UINT64;
    if (!has(Seen.Rounded | Seen.Inexact)) return FLOAT64;
    return this.#wholeDigits + this.#decimals <= MAX_PRECISION ? decimal(MAX_PRECISION, this.#decimals) : undefined;
  }

  #struct(data: Data, path: string, misfit: Misfit): Data {
    if (this.#fields.size > MAX_COLUMNS) misfit(`${show(path)} has more than ${count(MAX_COLUMNS, 'field')}`);
    // Parquet has no struct without fields.
    if (this.#fields.size === 0) return fromJsonText(printedCells(data));
    const { validity, fields } = fieldsIn(data);
    const children = Array.from(this.#fields, ([name, type]) => {
      const { values, parents } = fields.get(name) ?? NO_FIELD;
      return spread(type.convert(values, `${path}.${escapeName(name, '.', true)}`, misfit), parents, data.length);
    });
    return nested(data.length, { shape: Shape.Struct, validity, names: [...this.#fields.keys()], children });
  }

  /** For cells that have been observed. */
  convert(data: Data, path: string, misfit: Misfit): Data {
    if (this.#seen & Seen.Broken) misfit(`${show(path)} holds text that is not JSON`);
    const sorts = SORTS.filter(([bits]) => this.#seen & bits);
    if (sorts.length === 0) return nulls(data.length);
    if (sorts.length > 1) misfit(`${show(path)} holds both ${sorts[0][1]} and ${sorts[1][1]}, which fit no one type`);
    const [[sort, , known]] = sorts;
    if (sort === Seen.Object) return this.#struct(data, path, misfit);
    if (sort === Seen.List) {
      const { validity, offsets, values } = itemsIn(data);
      const children = [(this.#item as NestedType).convert(values, `${path}[]`, misfit)];
      return nested(data.length, { shape: Shape.List, validity, offsets, children });
    }
    const dtype = known ?? this.#numberType() ?? misfit(`${show(path)} holds numbers that no one type keeps exactly`);
    if (!data.cells) return cast(scalarsIn(data, sort & 0xff), dtype);
    return cast(isDecimal(dtype) ? printedCells(data, true) : fromValues(data.cells), dtype);
  }
}

/** One whole column, with its cells from JSON or JavaScript as real lists and structs. `name` starts each path. */
export function typedCells(data: Data, name: string): Data {
  if (!isUntyped(data)) return data;
  // This refuses a cycle, and what no type holds.
  if (data.cells) buffersOf(data);
  const type = new NestedType();
  type.observe(data);
  return type.convert(data, name, (problem) => {
    throw new TypeError(problem);
  });
}
