// A row group of so many columns that a page of each cannot be held. Its chunks are decoded into the scratch file one
// after another, and then read back side by side.
import { Storage, type TypedArray } from '../../../../typings/addon';
import { buffersOf, type Data, like, sizeOf } from '../../../column/data';
import { decode, trimmed } from '../../../column/take';
import { allocate, ARRAY_TYPES, storageOf } from '../../../runtime/addon';
import type { Kept, Overflow } from '../../overflow';
import { type Chunk, fill } from './chunk';
import { type Entries, EntryQueue, freeEntries } from './entries';
import type { LeafField } from './schema';

const PARTS = ['values', 'offsets', 'validity', 'definitions', 'repetitions'] as const;

/** Such a one always stays, as it may tell the order of a category. */
const SMALL_DICTIONARY = 1 << 13;

interface KeptRun {
  /** Without rows. */
  readonly type: Data;
  readonly length: number;
  readonly rows: number;
  readonly parts: Partial<Record<(typeof PARTS)[number], Kept>>;
}

/** Unlike an empty slice, it keeps its dictionary. */
const withoutRows = (data: Data): Data =>
  like(data, 0, { values: buffersOf(data).values.slice(0, 0), offsets: undefined, validity: undefined });

function readArray(kept: Kept, Type: (typeof ARRAY_TYPES)[number], from: number, to: number): TypedArray {
  const array = allocate(Type, to - from, false);
  kept.readInto(new Uint8Array(array.buffer), from * Type.BYTES_PER_ELEMENT);
  return array;
}

const readBytes = (kept: Kept | undefined, from: number, to: number): Uint8Array | undefined =>
  kept?.read(from, Math.ceil(to));

/** Up to `count` entries, and fewer if their text passes `most` bytes. Pieces start on a byte of the bitmaps. */
function readPiece({ type, length, parts }: KeptRun, from: number, count: number, most: number): Entries {
  let to = Math.min(length, from + count);
  const kept = parts.values as Kept;
  let values: TypedArray;
  let offsets = parts.offsets && (readArray(parts.offsets, Int32Array, from, to + 1) as Int32Array);
  if (offsets) {
    const [start] = offsets;
    for (let i = 0; i < offsets.length; i++) offsets[i] -= start;
    while (to - from > 8 && offsets[to - from] > most) to = from + 8 * Math.ceil((to - from) / 16);
    offsets = offsets.subarray(0, to - from + 1);
    values = kept.read(start, start + offsets[to - from]);
  } else {
    const Type = ARRAY_TYPES[storageOf(buffersOf(type).values)];
    const { storage } = type.dtype;
    const each = storage === Storage.Bool ? 1 / 8 : storage === Storage.Decimal ? 2 : 1;
    values = readArray(kept, Type, from * each, Math.ceil(to * each));
  }
  return {
    values: like(type, to - from, { values, offsets, validity: readBytes(parts.validity, from / 8, to / 8) }),
    definitions: readBytes(parts.definitions, from, to),
    repetitions: readBytes(parts.repetitions, from, to),
  };
}

export class SpooledChunk {
  readonly queue = new EntryQueue();
  readonly runs: KeptRun[] = [];
  /** Decoded, and spelled out. */
  bytes = 0;
  /** In the first run. */
  #at = 0;

  constructor(readonly field: LeafField) {}

  get wholeRows(): number {
    return this.queue.rows - Number(this.field.slotRepetition > 0 && this.runs.length > 0);
  }

  /** Reads until about `rows` rows wait, unless fewer take `most` bytes. */
  fill(rows: number, most: number): void {
    const { queue, runs } = this;
    while (runs.length > 0 && (this.wholeRows <= 0 || (this.wholeRows < rows / 2 && queue.bytes < most))) {
      const [run] = runs;
      const piece = readPiece(run, this.#at, 8 * Math.ceil((rows * run.length) / run.rows / 8), most);
      queue.add(piece, this.field.slotRepetition > 0);
      if ((this.#at += piece.values.length) < run.length) continue;
      runs.shift();
      this.#at = 0;
    }
  }
}

export class Spool {
  readonly chunks: SpooledChunk[] = [];
  readonly #dictionaries = new Set<Data>();
  /** For dictionaries that stay in memory. The text of any others is spelled out. */
  #room: number;

  /** `stepBytes` is about how much to hold at once. */
  constructor(
    private readonly overflow: Overflow,
    private readonly stepBytes: number,
  ) {
    this.#room = stepBytes;
  }

  #compact(values: Data): Data {
    const dictionary = values.categories?.values;
    if (!dictionary) return trimmed(values);
    const size = sizeOf(dictionary);
    if (size <= SMALL_DICTIONARY || this.#dictionaries.has(dictionary)) return values;
    if (size > this.#room || 2 * dictionary.length > values.length) return decode(values);
    this.#room -= size;
    this.#dictionaries.add(dictionary);
    return values;
  }

  /** Decodes all of these chunks. */
  async add(chunks: readonly Chunk[]): Promise<void> {
    const spooled = chunks.map(({ field }) => new SpooledChunk(field));
    this.chunks.push(...spooled);
    const waiting: { run: KeptRun; entries: Entries }[] = [];
    let bytes = 0;
    const flush = async (): Promise<void> => {
      const arrays = waiting.flatMap(({ run, entries }) => {
        const own = {
          ...buffersOf(entries.values),
          definitions: entries.definitions,
          repetitions: entries.repetitions,
        };
        return PARTS.flatMap((part) => (own[part] ? { run, part, array: own[part] } : []));
      });
      const kept = await this.overflow.keepAll(arrays.map(({ array }) => array));
      arrays.forEach(({ run, part }, i) => (run.parts[part] = kept[i]));
      for (const { entries } of waiting.splice(0)) freeEntries(entries);
      bytes = 0;
    };
    for (await fill(chunks); chunks.some(({ wholeRows }) => wholeRows > 0); await fill(chunks)) {
      for (const [i, { queue, wholeRows }] of chunks.entries()) {
        if (wholeRows <= 0) continue;
        const before = queue.bytes;
        const rows = Math.min(wholeRows, Math.ceil((this.stepBytes * queue.rows) / before));
        const taken = queue.take(rows);
        const values = this.#compact(taken.values);
        const run = { type: withoutRows(values), length: values.length, rows, parts: {} };
        spooled[i].runs.push(run);
        spooled[i].bytes += before - queue.bytes;
        waiting.push({ run, entries: { ...taken, values } });
        if ((bytes += before - queue.bytes) >= this.stepBytes) await flush();
      }
    }
    await flush();
  }
}
