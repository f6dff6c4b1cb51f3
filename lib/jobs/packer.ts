// Each column of a frame costs objects and a header, however few its rows. So wide rows wait as three columns: their
// cells as bytes, the number of their layout, and their weight. Columns that cannot be packed ride beside those.
import type { Buffers } from '../../typings/addon';
import { buffersOf, type Data, fromTypedArray, plain, treeOf } from '../column/data';
import { BINARY } from '../column/dtype';
import { columnsOf, type Frame } from '../column/frame';
import { orderOf } from '../ops/argsort';
import { addon, allocate, ARRAY_TYPES, free, storageOf } from '../runtime/addon';
import { batchOfColumns, type Budget } from './budget';
import { type Form, Forms, isPackable } from './cell-forms';
import { longEntries } from './lexicon';
import { bytesOf, concatRows, gathered, lendNew, type Rows, rowsAt, rowsBetween, type Stream } from './rows';

const OWN_NAMES = ['cells', 'layout', 'weight'];

/** Up to this many columns, or one for each 64 KB of a batch, packing costs more than it saves. */
const MOST_NARROW = 24;

/** So that no frame nears the limit of a column's offsets. */
const MOST_BYTES = 256 << 20;

/** The types of a batch, which may differ from one to the next. */
interface Layout {
  /** None for a column that rides beside the cells, under its place as a name. */
  readonly forms: readonly (Form | undefined)[];
  readonly types: Uint32Array;
  /** For each of `types`, its values' place in ARRAY_TYPES. */
  readonly storages: readonly number[];
}

/** Only there so that a frame has cells when none of its columns can be packed. */
const noCells = (length: number): Buffers =>
  buffersOf(plain(BINARY, length, { values: new Uint8Array(), offsets: allocate(Int32Array, length + 1) }));

const ownColumn = ({ columns, numRows }: Frame, name: string): Int32Array =>
  buffersOf(columns[OWN_NAMES.indexOf(name)]).values.subarray(0, numRows) as Int32Array;

/** About what packed rows took before. */
function weightOf(packed: Frame): number {
  let total = 0;
  for (const weight of ownColumn(packed, 'weight')) total += weight;
  return total;
}

export const isWide = ({ columns }: Frame, { batch }: Budget): boolean =>
  columns.filter(isPackable).length > Math.max(MOST_NARROW, batch >> 16);

/** Packs frames that all have the same names, or lets all of them pass. The first one decides. */
export class Packer {
  readonly #forms: Forms;
  readonly #layouts: Layout[] = [];
  readonly #numbers = new Map<string, number>();
  #packs: boolean | undefined;
  #model: Rows | undefined;

  constructor(private readonly budget: Budget) {
    this.#forms = new Forms(budget.batch);
  }

  packs(rows: Rows): boolean {
    return (this.#packs ??= isWide(rows, this.budget) || rows.columns.some(longEntries));
  }

  #layoutNumber(forms: readonly (Form | undefined)[], cells: readonly Buffers[]): number {
    const key = forms.map((form) => form?.id).join();
    if (!this.#numbers.has(key)) {
      this.#numbers.set(key, this.#layouts.length);
      const types = Uint32Array.from(cells, ({ type }) => type);
      this.#layouts.push({ forms, types, storages: cells.map(({ values }) => storageOf(values)) });
    }
    return this.#numbers.get(key) as number;
  }

  /** For rows that it `packs`. */
  pack(rows: Rows): Rows {
    const { numRows, numbers } = rows;
    this.#model ??= rowsBetween(rows, 0, 0);
    const parts = rows.columns.map((data, place) => (isPackable(data) ? this.#forms.cellsOf(data, place) : undefined));
    const cells = parts.filter((part) => part !== undefined).map(({ buffers }) => buffers);
    if (cells.length === 0) cells.push(noCells(numRows));
    const { rows: bytes, weights } = addon.packRows(cells);
    const unweighed = rows.columns.filter((data, place) => !data.cells && (!parts[place] || parts[place].coded));
    if (unweighed.length > 0) {
      const more = addon.weighRows(unweighed.map(treeOf), numRows);
      for (let row = 0; row < numRows; row++) weights[row] = Math.min(weights[row] + more[row], 2 ** 31 - 1);
      free(more);
    }
    const forms = parts.map((part) => part?.form);
    const layouts = allocate(Int32Array, numRows, false).fill(this.#layoutNumber(forms, cells));
    const loose = [...parts.keys()].filter((place) => !parts[place]);
    const own = [plain(BINARY, numRows, bytes), fromTypedArray(layouts), fromTypedArray(weights)];
    return {
      names: [...OWN_NAMES, ...loose.map(String)],
      columns: [...own, ...loose.map((place) => rows.columns[place])],
      numRows,
      numbers,
    };
  }

  /** Lends the rows as they wait. */
  *packed(rows: Rows): Generator<Rows> {
    if (!this.packs(rows)) {
      yield rows;
      return;
    }
    const step = Math.ceil((rows.numRows * MOST_BYTES) / (bytesOf(rows) || 1)) || 1;
    for (let from = 0; from === 0 || from < rows.numRows; from += step)
      yield* lendNew(() => this.pack(rowsBetween(rows, from, Math.min(rows.numRows, from + step))));
  }

  /** What the rows took before, if they were packed. */
  weightOf(waiting: Rows): number | undefined {
    return this.#packs ? weightOf(waiting) : undefined;
  }

  #unpackAs({ forms, types, storages }: Layout, packed: Rows): Rows {
    const { numRows, numbers } = packed;
    const { bytes, places } = addon.unpackRows(buffersOf(packed.columns[0]), types);
    const buffer = bytes.buffer as ArrayBuffer;
    const looseNames = [...forms.keys()].filter((place) => !forms[place]).map(String);
    const loose = columnsOf(packed, looseNames);
    let [next, nextLoose] = [0, 0];
    const columns = forms.map((form): Data => {
      if (!form) return loose[nextLoose++];
      const at = 4 * next;
      return form.restore(numRows, {
        values: new ARRAY_TYPES[storages[next++]](buffer, places[at], places[at + 1]),
        offsets: places[at + 2] < 0 ? undefined : new Int32Array(buffer, places[at + 2], numRows + 1),
        validity: places[at + 3] < 0 ? undefined : new Uint8Array(buffer, places[at + 3], Math.ceil(numRows / 8)),
      });
    });
    free(places);
    return { names: (this.#model as Rows).names, columns, numRows, numbers };
  }

  #unpack(packed: Rows): Rows {
    const numbers = ownColumn(packed, 'layout');
    if (numbers.every((number) => number === numbers[0])) return this.#unpackAs(this.#layouts[numbers[0]], packed);
    const order = orderOf([buffersOf(fromTypedArray(numbers))]);
    const groups: Rows[] = [];
    let from = 0;
    for (const [number, size] of addon.countIds(numbers, this.#layouts.length).entries())
      if (size > 0)
        groups.push(this.#unpackAs(this.#layouts[number], rowsAt(packed, order.subarray(from, (from += size)))));
    return rowsAt(concatRows(groups), addon.locateIds(order, order.length));
  }

  /** Gives back rows that waited. Packed ones come in frames of about `bytes` or a batch, and at least one. */
  unpacked(waiting: AsyncGenerator<Rows>, bytes?: number): AsyncGenerator<Rows> {
    if (!this.#model) return waiting;
    const usual = batchOfColumns(this.budget.batch, this.#model.names.length);
    return this.#inFrames(waiting, Math.min(bytes ?? usual, MOST_BYTES), this.#model);
  }

  async *#inFrames(waiting: Stream, bytes: number, model: Rows): AsyncGenerator<Rows> {
    let sent = false;
    for await (const packed of gathered(waiting, bytes, weightOf)) {
      if (packed.numRows === 0) continue;
      sent = true;
      // Even shares, so that no frame is a small remainder.
      const weight = weightOf(packed);
      const share = Math.ceil((1.01 * weight) / Math.max(1, Math.round(weight / bytes)));
      let from = 0;
      for (const to of addon.cutByWeight([ownColumn(packed, 'weight')], 0, share))
        yield* lendNew(() => this.#unpack(rowsBetween(packed, from, (from = to))));
    }
    if (!sent) yield model;
  }
}
