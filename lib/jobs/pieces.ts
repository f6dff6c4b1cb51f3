// Rows as bytes and back, by copying their buffers, so that no value and no type can change on the way.
// A piece is its size and its header's size as float64s, the header as JSON, and the arrays, each at a multiple of 8.
import type { TypedArray } from '../../typings/addon';
import { buffersOf, type Categories, coded, type Data, isCategory, withTraits } from '../column/data';
import { type Carry, packData, type PackedData, unpackData } from '../column/pack';
import { decode, trimmed } from '../column/take';
import { allocate, ARRAY_TYPES, storageOf } from '../runtime/addon';
import type { Rows } from './rows';

export const PREFIX_BYTES = 16;

type Place = [storage: number, start: number, length: number];

interface Header {
  /** Only in a run's first piece, and where they change. */
  readonly names?: readonly string[];
  readonly numRows: number;
  readonly columns: PackedColumn[];
}

interface PackedColumn extends PackedData<Place> {
  /** The values are codes into the categories that this column had in the piece before. */
  readonly again?: boolean;
  /** Cells from JavaScript, as a structured clone. */
  readonly clone?: Place;
}

const v8 = (): typeof import('node:v8') => require('node:v8') as typeof import('node:v8');

const aligned = (bytes: number): number => Math.ceil(bytes / 8) * 8;

export const pieceSize = (prefix: Uint8Array): number =>
  new DataView(prefix.buffer, prefix.byteOffset).getFloat64(0, true);

/** A hidden dictionary only pays if its entries repeat within the piece. */
function compact(data: Data): Data {
  const { categories, traits, length } = data;
  return trimmed(
    categories?.hidden && !traits.categorical && 4 * categories.values.length > length ? decode(data) : data,
  );
}

/** By column. */
export type KnownCategories = readonly (Categories | undefined)[];

const categoriesOf = (data: Data): Categories | undefined =>
  isCategory(data) || data.traits.categorical ? data.categories : undefined;

export const categoriesIn = ({ columns }: Rows): KnownCategories => columns.map(categoriesOf);

/** Makes the pieces of one run. */
export class PieceWriter {
  readonly #categories: (Categories | undefined)[];
  #names: readonly string[] | undefined;

  /** The reader must be given the same `known` categories, which are then not written. */
  constructor(known: KnownCategories = []) {
    this.#categories = [...known];
  }

  #pack(given: Data, place: number, carry: Carry<Place>): PackedColumn {
    const data = compact(given);
    if (data.cells) return { dtype: 'any', length: data.length, traits: {}, clone: carry(v8().serialize(data.cells)) };
    const again = data.categories !== undefined && data.categories.values === this.#categories[place]?.values;
    this.#categories[place] = categoriesOf(data);
    return { ...packData(again ? { ...data, categories: undefined } : data, carry), again };
  }

  /** The bytes are the caller's own. */
  write({ names, columns, numRows, numbers }: Rows): Uint8Array {
    const arrays: [Uint8Array, number][] = [];
    let size = 0;
    const carry: Carry<Place> = (array, length = array.length) => {
      const start = size;
      arrays.push([new Uint8Array(array.buffer, array.byteOffset, length * array.BYTES_PER_ELEMENT), start]);
      size += aligned(length * array.BYTES_PER_ELEMENT);
      return [storageOf(array), start, length];
    };
    const packed = (numbers ? [...columns, numbers] : columns).map((data, place) => this.#pack(data, place, carry));
    const known = this.#names?.length === names.length && this.#names.every((name, i) => name === names[i]);
    const header: Header = { names: known ? undefined : names, numRows, columns: packed };
    this.#names = names;
    const text = Buffer.from(JSON.stringify(header));
    const body = PREFIX_BYTES + aligned(text.length);
    const piece = allocate(Uint8Array, body + size, false);
    const prefix = new DataView(piece.buffer);
    prefix.setFloat64(0, piece.length, true);
    prefix.setFloat64(8, text.length, true);
    for (const [bytes, start] of [[text, PREFIX_BYTES - body] as const, ...arrays]) {
      piece.set(bytes, body + start);
      piece.fill(0, body + start + bytes.length, body + start + aligned(bytes.length));
    }
    return piece;
  }
}

/** Reads the pieces of one run, in order. */
export class PieceReader {
  readonly #categories: (Categories | undefined)[];
  #names: readonly string[] = [];

  constructor(known: KnownCategories = []) {
    this.#categories = [...known];
  }

  /** The rows are views of the piece, which starts its buffer. */
  read(piece: Uint8Array): Rows {
    const length = new DataView(piece.buffer).getFloat64(8, true);
    const header = JSON.parse(Buffer.from(piece.buffer, PREFIX_BYTES, length).toString()) as Header;
    const body = PREFIX_BYTES + aligned(length);
    const arrayOf = ([storage, start, count]: Place): TypedArray =>
      new ARRAY_TYPES[storage](piece.buffer as ArrayBuffer, body + start, count);
    const columns = header.columns.map((packed, place) => {
      // Cloned bytes stay views of what they were read from, so that must be a copy.
      const cells = packed.clone && (v8().deserialize(arrayOf(packed.clone).slice()) as unknown[]);
      const data = unpackData({ ...packed, cells }, arrayOf);
      if (packed.again) return withTraits(coded(buffersOf(data), this.#categories[place] as Categories), data.traits);
      this.#categories[place] = data.categories;
      return data;
    });
    const names = (this.#names = header.names ?? this.#names);
    const numbers = columns.length > names.length ? columns.pop() : undefined;
    return { names, columns, numRows: header.numRows, numbers };
  }
}
