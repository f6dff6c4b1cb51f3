// Decodes column chunks a few pages at a time, so that memory follows the batch and not the row group.
import type { TypedArray } from '../../../../typings/addon';
import type { DecodedRun, Leaf, Run } from '../../../../typings/parquet-read';
import { buffersOf, type Data, fromArray, plain } from '../../../column/data';
import { distinctEntries, hiddenCodes } from '../../../column/dictionary';
import { InputError } from '../../../errors';
import { count, show } from '../../../messages';
import { addon, free } from '../../../runtime/addon';
import { Cutter } from './cutter';
import { EntryQueue } from './entries';
import { ENTRY_BYTES, isCoded, type StoredPage } from './page';
import { largeDictionary } from './page-values';
import { inflate, needsZlib, type PageReader } from './pages';
import type { LeafField } from './schema';

/** Keeps the text of a run within 32-bit offsets. */
const MOST_RUN_BYTES = 256 << 20;

export class TimesDoNotFit extends InputError {}

/** Names the column in a problem with its data. */
function about(column: string, error: unknown): unknown {
  if (error instanceof InputError && !error.file) error.message = `column ${show(column)}: ${error.message}`;
  return error;
}

export function inField<T>(name: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw about(name, error);
  }
}

export function leafOf({ element, type, dropsDigits, definition, slotRepetition }: LeafField): Leaf {
  return {
    physical: element.type ?? 0,
    fixedBytes: Math.max(0, element.typeLength ?? 0),
    type: type.dtype.code,
    uuid: type.logical?.id === 'uuid',
    dropsDigits,
    maxDefinition: definition,
    maxRepetition: slotRepetition,
  };
}

export function valuesOf({ type }: LeafField, { buffers, count: length, problem, timesFit }: DecodedRun): Data {
  if (problem) throw new InputError(problem);
  if (!timesFit)
    throw new TimesDoNotFit(
      `its times go past the year 2262 and below a microsecond, which no dtype holds; the type datetime[us] drops the finer digits`,
    );
  const { values, offsets } = buffers;
  return plain(type.dtype, length, offsets ? { ...buffers, values: values.subarray(0, offsets[length]) } : buffers);
}

export class Chunk {
  readonly queue = new EntryQueue();
  readonly #leaf: Leaf;
  readonly #isText: boolean;
  #dictionary: { stored: Data; values: Data; recoding?: Int32Array } | undefined;
  /** Was read, but belongs to the next run. */
  #ahead: StoredPage | undefined;
  #cutter: Cutter | undefined;
  #begun = false;
  #rowsSeen = 0;

  /** `wanted` is about how many decoded bytes to have waiting. */
  constructor(
    readonly column: string,
    readonly field: LeafField,
    private readonly pages: PageReader,
    private readonly sizes: { rows: number; wanted: number; packedShare: number; isNested: boolean },
    /** Where the values or codes of a flat column go, if not into arrays of their own. */
    private readonly room: (() => TypedArray) | undefined,
  ) {
    this.#leaf = leafOf(field);
    this.#isText = field.type.dtype.kind === 'string' || field.type.dtype.kind === 'binary';
  }

  get #ended(): boolean {
    return this.pages.left === 0 && !this.#ahead && !this.#cutter?.left;
  }

  get wholeRows(): number {
    return this.queue.rows - Number(this.field.slotRepetition > 0 && !this.#ended);
  }

  get isHungry(): boolean {
    return !this.#ended && (this.wholeRows <= 0 || this.queue.bytes < this.sizes.wanted / 2);
  }

  /** Or the next part of a large one. */
  async #nextPage(wanted: number): Promise<StoredPage> {
    while (!this.#cutter?.left) {
      const page = await this.pages.next(wanted * this.sizes.packedShare);
      if (page.isDictionary && this.#begun) throw new InputError('it has a dictionary after its first page');
      this.#begun = true;
      if ('body' in page) return page;
      if (page.isDictionary) {
        this.#cutter = new Cutter(this.#leaf, largeDictionary(this.#leaf, page));
      } else {
        (this.#cutter ??= new Cutter(this.#leaf)).open(page);
        break;
      }
    }
    return this.#cutter.next(Math.min(wanted, this.pages.most));
  }

  async #nextPages(): Promise<StoredPage[]> {
    const { wanted } = this.sizes;
    const pages: StoredPage[] = [];
    for (let bytes = 0; !this.#ended && bytes < Math.min(wanted, MOST_RUN_BYTES);) {
      const page = this.#ahead ?? (await this.#nextPage(wanted - bytes));
      this.#ahead = undefined;
      if (page.isDictionary) return [page];
      if (this.#isText && pages.length > 0 && isCoded(page) !== isCoded(pages[0])) {
        this.#ahead = page;
        break;
      }
      pages.push(page);
      if (page.isPart) break; // The next part takes its memory.
      bytes += this.pages.growth * page.size + ENTRY_BYTES * page.count + 1;
    }
    return pages;
  }

  /** Either the dictionary, or pages of values. */
  async nextRun(): Promise<Run & { pages: StoredPage[] }> {
    const stored = await this.#nextPages();
    const pages = stored.some(needsZlib)
      ? await Promise.all(stored.map(async (page) => (needsZlib(page) ? inflate(page) : page)))
      : stored;
    if (pages[0].isDictionary)
      return {
        leaf: { ...this.#leaf, maxDefinition: 0, maxRepetition: 0 },
        pages,
        dictionary: undefined,
        keepsLevels: false,
      };
    const dictionary = this.#dictionary && buffersOf(this.#dictionary.stored);
    const room = !this.#isText || isCoded(pages[0]) ? this.room?.() : undefined;
    const width = (room?.length ?? 0) / this.sizes.rows;
    const end = pages.reduce((rows, page) => rows + page.count, this.#rowsSeen);
    const into = room?.subarray(width * this.#rowsSeen, width * end);
    return { leaf: this.#leaf, pages, dictionary, keepsLevels: this.sizes.isNested, into };
  }

  #codesOf({ buffers, count: length }: DecodedRun): Data {
    // Pages of nothing but nulls may go without a dictionary.
    const empty = { values: new Uint8Array(), offsets: new Int32Array(1) };
    const { values = plain(this.field.type.dtype, 0, empty), recoding } = this.#dictionary ?? {};
    const codes = { ...fromArray(buffers.values), length, validity: buffers.validity };
    return hiddenCodes(recoding ? { ...codes, values: addon.joinCodes([codes], [recoding]) } : codes, values);
  }

  accept({ pages: [first], into }: Run & { pages: StoredPage[] }, decoded: DecodedRun): void {
    const run = into ? { ...decoded, buffers: { ...decoded.buffers, values: into } } : decoded;
    const stored = valuesOf(this.field, run);
    this.pages.release(this.#ended ? 0 : 1);
    if (first.isDictionary) {
      this.#dictionary = { stored, ...(this.#isText ? distinctEntries(stored) : { values: stored }) };
      return;
    }
    const { definitions, repetitions } = run;
    if (this.#rowsSeen === 0 && repetitions?.[0])
      throw new InputError('its first value goes on with a row that never began');
    const before = this.queue.rows;
    const values = this.#isText && isCoded(first) ? this.#codesOf(run) : stored;
    this.queue.add({ values, definitions, repetitions, shared: into !== undefined }, this.field.slotRepetition > 0);
    this.#rowsSeen += this.queue.rows - before;
    if (this.#rowsSeen > this.sizes.rows || (this.#ended && this.#rowsSeen < this.sizes.rows))
      throw new InputError(
        `its pages have ${count(this.#rowsSeen, 'row')} where the footer says ${count(this.sizes.rows)}`,
      );
    if (this.#ended && !this.#isText && this.#dictionary) free(buffersOf(this.#dictionary.stored).values);
  }
}

/** Decodes until each chunk has a whole row, and its share of a batch. */
export async function fill(chunks: readonly Chunk[]): Promise<void> {
  for (let hungry = chunks; (hungry = hungry.filter((chunk) => chunk.isHungry)).length > 0;) {
    // The first failure by column, and not by time. No read is left under way.
    const settled = await Promise.allSettled(hungry.map((chunk) => chunk.nextRun()));
    const runs = settled.map((outcome, i) => {
      if (outcome.status === 'rejected') throw about(hungry[i].column, outcome.reason);
      return outcome.value;
    });
    addon
      .decodeParquet(runs)
      .forEach((decoded, i) => inField(hungry[i].column, () => hungry[i].accept(runs[i], decoded)));
  }
}
