// How one column goes into packed rows, and what it takes to make it again from their cells.
import type { Buffers, NewBuffers } from '../../typings/addon';
import { Shape } from '../../typings/nested';
import { buffersOf, type Data, isCategory, like, nestedLike, nullable, plain } from '../column/data';
import { hiddenCodes } from '../column/dictionary';
import { INT32 } from '../column/dtype';
import { decode, slice } from '../column/take';
import type { Traits } from '../column/traits';
import { Lexicon, longEntries } from './lexicon';

/** All that a column has besides its cells. Columns that agree in it share one. */
export interface Form {
  readonly id: number;
  /** Of the cells, as the addon takes it. */
  readonly type: number;
  restore(length: number, cells: NewBuffers): Data;
}

export interface Cells {
  readonly form: Form;
  readonly buffers: Buffers;
  /** Whether they are codes into a lexicon. */
  readonly coded?: boolean;
}

/** Categories and nested buffers are more than their rows' cells. */
export const isPackable = (data: Data): boolean =>
  data.nested
    ? data.nested.shape === Shape.Json
    : !data.cells && !isCategory(data) && !(data.categories && data.traits.categorical);

const spellings = new WeakMap<Traits, string>();

function typeKey({ dtype, traits }: Data): string {
  if (!spellings.has(traits)) spellings.set(traits, JSON.stringify(traits));
  return dtype.name + (spellings.get(traits) as string);
}

export class Forms {
  readonly #known = new Map<string, Form>();
  readonly #lexicons = new Map<string, Lexicon>();
  readonly #room: { bytes: number };

  constructor(lexiconBytes: number) {
    this.#room = { bytes: lexiconBytes };
  }

  /** `restorer` gets the column without its rows, so that no form keeps a batch alive. */
  #form(key: string, type: number, data: Data, restorer: (model: Data) => Form['restore']): Form {
    let form = this.#known.get(key);
    if (!form) this.#known.set(key, (form = { id: this.#known.size, type, restore: restorer(slice(data, 0, 0)) }));
    return form;
  }

  #coded(data: Data, entries: Data, place: number): Cells | undefined {
    const name = `${place} ${data.dtype.name}`;
    const lexicon = this.#lexicons.get(name) ?? new Lexicon(this.#room);
    this.#lexicons.set(name, lexicon);
    const buffers = lexicon.codes(data, entries);
    if (!buffers) return undefined;
    const form = this.#form(`${place} ${typeKey(data)}`, INT32.code, data, fromCodes(lexicon));
    return { form, buffers, coded: true };
  }

  /** For a column that `isPackable`. */
  cellsOf(given: Data, place: number): Cells {
    const { validity } = given.nested ?? buffersOf(given);
    // As a gather does, so that the type is the same as if the rows had been held.
    const data = validity ? nullable(given) : given;
    if (data.nested) {
      const [text] = data.nested.children;
      const buffers = buffersOf(decode(text));
      const form = this.#form(`${typeKey(data)} of ${typeKey(text)}`, buffers.type, data, fromJson);
      return { form, buffers: { ...buffers, validity: validity ?? buffers.validity } };
    }
    const entries = longEntries(data);
    const coded = entries && this.#coded(data, entries, place);
    if (coded) return coded;
    const flat = decode(data);
    const buffers = buffersOf(flat);
    return { form: this.#form(typeKey(flat), buffers.type, flat, fromFlat), buffers };
  }
}

const fromFlat =
  (model: Data): Form['restore'] =>
  (length, cells) =>
    like(model, length, cells);

function fromJson(model: Data): Form['restore'] {
  const text = decode(model.nested?.children[0] as Data);
  return (length, cells) =>
    nestedLike(model, length, { validity: cells.validity, offsets: undefined, children: [like(text, length, cells)] });
}

const fromCodes =
  (lexicon: Lexicon) =>
  ({ traits }: Data): Form['restore'] =>
  (length, cells) => ({ ...hiddenCodes(buffersOf(plain(INT32, length, cells)), lexicon.values as Data), traits });
