// What the rows of a table have shown of one JSON column, and the column that they call for.
import { Seen } from '../../../typings/json';
import { cast } from '../../column/cast';
import { buffersOf, type Data, fromJsonText, plain, withTraits } from '../../column/data';
import { ANY, BOOL, type DType, FLOAT64, INT, INT64, STRING, UINT64 } from '../../column/dtype';
import { InputError } from '../../errors';
import { show } from '../../messages';
import { addon } from '../../runtime/addon';
import type { JsonKinds, Reading } from '../batch';
import { markPrinted } from '../cell-text';
import { isUntyped } from './layers';
import { NestedType, type SavedType } from './nested-type';

type Context = Pick<Reading, 'name' | 'options' | 'notice'>;

const only = (seen: number, kinds: number): boolean => (seen & ~(kinds | Seen.Missing | Seen.Marks)) === 0;

function dtypeOf(seen: number): DType {
  if (only(seen, Seen.String)) return STRING;
  if (only(seen, Seen.Bool)) return BOOL;
  if (only(seen, Seen.Int)) return INT;
  if (only(seen, Seen.Int | Seen.Float)) return FLOAT64;
  if (!only(seen, Seen.Int | Seen.WideInt)) return ANY;
  return !(seen & Seen.Huge) ? INT64 : seen & Seen.Negative ? ANY : UINT64;
}

/** A scanned column as a `json` one. */
function asCells(data: Data, { kinds, seen, marks = 0 }: JsonKinds): Data {
  if (data.dtype !== STRING) return fromJsonText(cast(data, STRING));
  if (seen & (Seen.String | Seen.Float | Seen.Inexact))
    return fromJsonText(plain(STRING, data.length, addon.jsonOfKinds(buffersOf(data), kinds)));
  if (only(seen, Seen.List | Seen.Object) && !(marks & Seen.Verbatim)) markPrinted(data);
  return fromJsonText(data);
}

/** With rare names, most columns of a batch are one and the same without values. They share its cast too. */
const blanks = new WeakMap<Data, Map<DType, Data>>();

function blankAs(data: Data, dtype: DType): Data {
  const known = blanks.get(data) ?? new Map<DType, Data>();
  if (!known.has(dtype)) blanks.set(data, known.set(dtype, cast(data, dtype)));
  return known.get(dtype) as Data;
}

export class JsonEvidence {
  #seen = 0;
  readonly #nested = new NestedType();

  /** What a row takes in typed fields, whether it has them or not. */
  get rowBytes(): number {
    return this.#nested.rowBytes;
  }

  /** `kinds` are those of a JSON file's column. Without them, only JSON cells are of interest. */
  observe(data: Data, kinds: JsonKinds | undefined, { options }: Context): void {
    this.#seen |= kinds ? kinds.seen | (kinds.marks ?? 0) : 0;
    if (options.nested !== 'typed') return;
    if (kinds && only(kinds.seen, Seen.String | Seen.Bool | Seen.Int)) this.#nested.note(kinds.seen);
    else if (kinds || isUntyped(data)) this.#nested.observe(kinds ? asCells(data, kinds) : data);
  }

  /** As plain JSON. */
  save(): unknown {
    return { seen: this.#seen, nested: this.#nested.save() };
  }

  /** As if it went on to observe the rows that the saved one saw. */
  absorb(saved: unknown): void {
    const { seen, nested } = saved as { seen: number; nested: SavedType };
    this.#seen |= seen;
    this.#nested.absorb(nested);
  }

  /** With `asAny`, the cells stay as they are written. */
  convert(data: Data, kinds: JsonKinds | undefined, column: string, asAny: boolean, reading: Context): Data {
    const dtype = asAny || !kinds ? ANY : dtypeOf(this.#seen);
    if (dtype !== ANY) return kinds && only(kinds.seen, 0) ? blankAs(data, dtype) : cast(data, dtype);
    const cells = kinds ? asCells(data, kinds) : data;
    if (reading.options.nested === 'typed' && isUntyped(cells)) {
      // As a column of the JSON type, it stays one when it is written.
      if (asAny) return withTraits(cells, { logical: { id: 'json' } });
      return this.#nested.convert(cells, column, (problem) => {
        throw new InputError(`${problem}; give the column the type any to keep it as JSON`, reading.name);
      });
    }
    if (this.#seen & Seen.Inexact)
      reading.notice(
        `kept numbers in ${show(column)} as text, as a double would round them; a decimal type reads them`,
      );
    return cells;
  }
}
