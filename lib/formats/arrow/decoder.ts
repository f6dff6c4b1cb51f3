// Turns the messages that follow a schema into frames of the picked columns.
import { Codec } from '../../../typings/codecs';
import { emptyArray, importArray } from '../../column/arrow/import';
import { type ArrowArray, entriesField, type Field } from '../../column/arrow/model';
import { concat } from '../../column/concat';
import { type Data, spelledOutSize } from '../../column/data';
import { type Frame, makeFrame, sliceRows } from '../../column/frame';
import { handOver } from '../../column/lending';
import { inColumn, show } from '../../messages';
import type { Reading } from '../batch';
import type { Overflow, Stored } from '../overflow';
import { dtypeRestorer, DTYPES_KEY } from '../stored-types';
import type { Messages } from './bodies';
import { type Packed, packedOf, unpackedInMemory, unpackedOnDisk } from './compressed';
import { Budget, cut, OverBudget } from './cut';
import { dictionaryOf, type Message, readRecords, type Records } from './messages';
import { locateNodes, type Node, withDescendants } from './nodes';
import type { Schema } from './schema';

/** The entries of the dictionary messages before the first rows, by their order. Each pass would hold its own copy. */
export type OpeningDictionaries = (Data | undefined)[];

interface Dictionary {
  /** Of the entries, named after the column that has them. */
  readonly field: Field;
  /** The first batch, and each delta. */
  parts: Data[];
}

function dictionariesOf(fields: readonly Field[]): Map<number, Dictionary> {
  const found = new Map<number, Dictionary>();
  const visit = (field: Field, name: string): void => {
    for (const child of field.children) visit(child, name);
    if (!field.dictionary) return;
    const first = found.get(field.dictionary.id)?.field;
    if (!first) found.set(field.dictionary.id, { field: { ...entriesField(field), name }, parts: [] });
    else if (JSON.stringify(first.type) !== JSON.stringify(field.type))
      throw new RangeError(`column ${show(name)} shares its dictionary with a field of another type`);
  };
  for (const field of fields) visit(field, field.name);
  return found;
}

/** As `inColumn`, for work that waits. */
async function ofColumn<T>({ name }: Field, work: Promise<T>): Promise<T> {
  return work.catch((error: unknown) =>
    inColumn(name, () => {
      throw error;
    }),
  );
}

/** Whole bytes of bits need no copy. */
const rounded = (rows: number): number => Math.max(1, rows < 8 ? Math.floor(rows) : Math.floor(rows / 8) * 8);

export class Decoder {
  /** Whether hashframe wrote the data. */
  readonly ours: boolean;
  readonly #picked: readonly number[];
  readonly #ids: ReadonlySet<number>;
  readonly #dictionaries: ReadonlyMap<number, Dictionary>;
  readonly #restore: (frame: Frame) => Frame;
  readonly #most: number;
  /** How many dictionary messages have come, until the first rows do. */
  #opened: number | undefined = 0;

  constructor(
    private readonly schema: Schema,
    private readonly messages: Messages,
    { pick, batchBytes }: Pick<Reading, 'pick' | 'batchBytes'>,
    private readonly overflow: Overflow,
    private readonly opening: OpeningDictionaries = [],
  ) {
    const { fields } = schema;
    const wanted = new Set(pick(fields.map(({ name }) => name)));
    this.#picked = fields.flatMap(({ name }, i) => (wanted.has(name) ? i : []));
    this.#ids = new Set(dictionariesOf(fields).keys());
    this.#dictionaries = dictionariesOf(this.#picked.map((i) => fields[i]));
    const note = new Map(schema.metadata).get(DTYPES_KEY);
    this.ours = note !== undefined;
    this.#restore = dtypeRestorer(note);
    this.#most = Math.min(batchBytes, 1 << 30);
  }

  #entries({ dictionary }: Field): Data | undefined {
    const known = dictionary && this.#dictionaries.get(dictionary.id);
    if (known && known.parts.length > 1) known.parts = [concat(known.parts)];
    return known?.parts[0];
  }

  /** `owners` has the column of each buffer. */
  async #unpack(codec: Codec, stored: readonly Stored[], owners: readonly Field[]): Promise<Stored[]> {
    const { overflow } = this;
    const fits = (parts: readonly { size: number }[]): boolean =>
      parts.reduce((total, { size }) => total + size, 0) <= overflow.most;
    const hold = fits(stored);
    const packed: Packed[] = [];
    for (const [i, buffer] of stored.entries()) packed.push(await ofColumn(owners[i], packedOf(buffer, hold)));
    if (hold && fits(packed)) {
      return unpackedInMemory(codec, packed).catch(async (error: unknown) => {
        // All were unpacked at once. Only one at a time tells which it was.
        for (const [i, one] of packed.entries()) await ofColumn(owners[i], unpackedInMemory(codec, [one]));
        throw error;
      });
    }
    const buffers = [];
    for (const [i, one] of packed.entries())
      buffers.push(await ofColumn(owners[i], unpackedOnDisk(codec, one, overflow)));
    return buffers;
  }

  async #load(columns: readonly Node[], { codec }: Records): Promise<readonly Stored[]> {
    const families = columns.map(withDescendants);
    const regions = families.flat().flatMap((node) => node.regions);
    await this.overflow.clear();
    const stored = await this.messages.buffers(regions, this.#most, this.overflow);
    const owners = families.flatMap((nodes) => nodes.flatMap((node) => node.regions.map(() => nodes[0].field)));
    const buffers = codec === Codec.None ? stored : await this.#unpack(codec, stored, owners);
    let next = 0;
    for (const node of families.flat()) {
      node.buffers = buffers.slice(next, (next += node.regions.length));
      node.dictionary = this.#entries(node.field);
    }
    return buffers;
  }

  #frame(arrayOf: (field: Field, i: number) => ArrowArray, numRows: number): Frame {
    const fields = this.#picked.map((i) => this.schema.fields[i]);
    const columns = fields.map((field, i) => inColumn(field.name, () => importArray(field, arrayOf(field, i), true)));
    return this.#restore(
      makeFrame(
        fields.map(({ name }) => name),
        columns,
        numRows,
      ),
    );
  }

  /** No rows, and the categories that are known so far. */
  empty(): Frame {
    return this.#frame((field) => ({ ...emptyArray(field), dictionary: this.#entries(field) }), 0);
  }

  async addDictionary(message: Message, mayReplace: boolean): Promise<void> {
    const { id, delta } = dictionaryOf(message);
    if (!this.#ids.has(id)) throw new RangeError('a dictionary belongs to no column');
    const place = this.#opened === undefined ? undefined : this.#opened++;
    const known = this.#dictionaries.get(id);
    if (!known) return;
    const { field, parts } = known;
    if (!delta && !mayReplace && parts.length > 0)
      throw new RangeError(`column ${show(field.name)} has two dictionaries`);
    const entries =
      place === undefined
        ? await this.#read(field, message)
        : (this.opening[place] ??= await this.#read(field, message));
    if (delta) parts.push(entries);
    else known.parts = [entries];
  }

  async #read(field: Field, message: Message): Promise<Data> {
    const records = readRecords(message);
    const [node] = locateNodes([field], records);
    await this.#load([node], records);
    const array = await ofColumn(field, cut(node, 0, node.length, new Budget()));
    return inColumn(field.name, () => importArray(field, array, true));
  }

  /** Nothing if several rows take more than a batch may. */
  async #cut(columns: readonly Node[], from: number, to: number, budget: Budget): Promise<ArrowArray[] | undefined> {
    const arrays = [];
    try {
      for (const node of columns) arrays.push(await ofColumn(node.field, cut(node, from, to, budget)));
    } catch (error) {
      if (error instanceof OverBudget && to - from > 1) return undefined;
      throw error;
    }
    return arrays;
  }

  /** Codes may stand for far more than they take. */
  *#spelledOut(frame: Frame): Generator<Frame> {
    const { numRows, columns } = frame;
    const size = columns.reduce((total, data) => total + spelledOutSize(data), 0);
    if (numRows < 2 || size <= 1.5 * this.#most) {
      yield frame;
      return;
    }
    const rows = rounded(Math.min(numRows / 2, (numRows * this.#most) / size));
    for (let from = 0; from < numRows; from += rows)
      yield* this.#spelledOut(sliceRows(frame, from, Math.min(numRows, from + rows)));
  }

  async *frames(message: Message): AsyncGenerator<Frame> {
    this.#opened = undefined;
    const records = readRecords(message);
    const { length } = records;
    const nodes = locateNodes(this.schema.fields, records);
    const columns = this.#picked.map((i) => nodes[i]);
    const buffers = await this.#load(columns, records);
    const size = buffers.reduce((total, buffer) => total + buffer.size, 0);
    let rows = size <= this.#most ? length : rounded((length * this.#most) / size);
    for (let from = 0; from < length;) {
      const to = Math.min(length, from + rows);
      const budget = new Budget(to - from > 1 ? 1.25 * this.#most : undefined);
      const arrays = await this.#cut(columns, from, to, budget);
      if (!arrays) {
        rows = rounded((to - from) / 2);
        continue;
      }
      const frame = this.#frame((_, i) => arrays[i], to - from);
      const shared = to - from < length && buffers.some(({ held }) => held);
      for (const piece of this.#spelledOut(frame)) yield piece === frame && !shared ? handOver(frame) : piece;
      if (budget.spent < this.#most / 4) rows *= 2;
      from = to;
    }
  }
}
