// The rows of a UTF-8 text between two places.
import { isUtf8 } from 'node:buffer';
import { asBuffer } from '../../column/wtf8';
import { InputError } from '../../errors';
import type { Reading } from '../../formats/batch';
import { readHeader } from '../../formats/csv/header';
import type { Format, ReadSettings } from '../../formats/options';
import type { CsvHeader, Slice } from '../../formats/slice';
import { free } from '../../runtime/addon';
import { isRemote } from '../../storage/paths';
import type { RandomAccess } from '../../storage/source';
import { Window } from '../../storage/window';
import { ahead, blocksOf } from '../ahead';
import { csvRowFinder, findJsonRow, PROBE_BYTES, type RowFinder } from './row-start';

/** A reader that may have started within a cell gives up on a row of this size. */
const MOST_DOUBTFUL = 8 << 20;

/** Read ahead up to `to`. What follows is seldom needed. */
async function* chunksOf(
  file: RandomAccess,
  from: number,
  to: number,
  bytes: number,
  depth: number,
): AsyncGenerator<Uint8Array> {
  const read = ([start, end]: [number, number]): Promise<Uint8Array> => file.read(start, end);
  for await (const chunk of ahead(blocksOf(from, to, bytes), depth, read)) {
    yield chunk;
    free(chunk);
  }
  for (const block of blocksOf(to, file.size, bytes)) yield await read(block);
}

/** Shows the bytes up to a limit, and ends there once they are consumed. A row that crosses the limit moves it. */
export class RangeWindow extends Window {
  line = 1;
  /** Whether bytes have been met that may call for another encoding. */
  #foreign = false;

  constructor(
    private readonly text: Text,
    public position: number,
    private limit: number,
    private readonly sure = true,
  ) {
    const { file, name, options } = text;
    const [most, depth] = isRemote(name) ? [4 << 20, 4] : [1 << 20, 1];
    const bytes = Math.min(most, (options.batchBytes ?? most) / 2);
    super(chunksOf(file, position, Math.min(file.size, Math.max(position, limit + 1)), bytes, depth));
  }

  override get bytes(): Buffer {
    return super.bytes.subarray(0, Math.max(0, this.limit - this.position));
  }

  get foreign(): boolean {
    return this.#foreign || !this.#isText(this.bytes.lastIndexOf(10) + 1);
  }

  #isText(count: number): boolean {
    return this.text.options.encoding !== undefined || isUtf8(this.bytes.subarray(0, count));
  }

  /** Whether the line at the limit holds anything, as far as that has been read. */
  goesOn(): boolean {
    const next = super.bytes.at(this.limit - this.position);
    return next === undefined ? this.limit < this.text.file.size && !this.ended : ![10, 13, 0x1a].includes(next);
  }

  override consume(count: number): void {
    this.#foreign ||= !this.#isText(count);
    if (this.#foreign) throw new InputError('the text is not UTF-8', this.text.name, this.line);
    super.consume(count);
    this.position += count;
  }

  override async fill(least: number): Promise<Buffer> {
    const left = this.limit - this.position;
    // One byte more shows the end of the file, or what follows the limit.
    if (left > 0) await super.fill(Math.min(least, left) + 1);
    this.ended ||= left <= 0;
    return this.bytes;
  }

  override ahead(from: number, tempDir: string | undefined): AsyncGenerator<Uint8Array> {
    if (!this.sure) throw new InputError('a row does not end', this.text.name, this.line);
    return super.ahead(from, tempDir);
  }

  override async fillMore(file: string, line: number | undefined): Promise<void> {
    const { length } = this.bytes;
    if (!this.sure && length > MOST_DOUBTFUL) throw new InputError('a row does not end', file, line);
    if (this.position + length >= this.limit) this.limit = await this.text.rowStart(this.limit + length);
    await super.fillMore(file, line);
  }
}

export class Text {
  #header: CsvHeader | undefined;
  #findRow: RowFinder = findJsonRow;
  /** Where the first row starts, and on which line. */
  #first = { at: 0, line: 1 };

  private constructor(
    readonly file: RandomAccess,
    readonly name: string,
    readonly options: ReadSettings,
  ) {}

  static async open(file: RandomAccess, name: string, format: Format, options: ReadSettings): Promise<Text> {
    const text = new Text(file, name, options);
    const marked = asBuffer(await file.read(0, 3)).toString('hex') === 'efbbbf';
    const window = new RangeWindow(
      new Text(file, name, { ...options, batchBytes: 1 << 19 }),
      marked ? 3 : 0,
      file.size,
    );
    if (format === 'csv' || format === 'tsv') {
      const notice: Reading['notice'] = () => undefined; // The plan has told them.
      text.#header = await readHeader(window, { name, format, options, notice } as Reading);
      text.#findRow = csvRowFinder(text.#header);
    }
    text.#first = { at: window.position, line: window.line };
    return text;
  }

  /** The guess that every task makes for this place. Nothing if no row starts near it. */
  async guess(near: number): Promise<number | undefined> {
    const { size } = this.file;
    if (near <= this.#first.at) return this.#first.at;
    if (near >= size) return size;
    const probe = asBuffer(await this.file.read(near, Math.min(size, near + PROBE_BYTES)));
    const found = this.#findRow(probe);
    return found !== undefined ? near + found : near + probe.length >= size ? size : undefined;
  }

  /** A row may be very long. */
  async rowStart(near: number): Promise<number> {
    for (; ; near += PROBE_BYTES / 2) {
      const found = await this.guess(near);
      if (found !== undefined) return found;
    }
  }

  /** From the row at `at`, or else the one near `from`, up to the one near `to`. Lines count from `line`. */
  async slice(
    [from, to]: readonly [number, number],
    { at, line = 1, sure = false }: { at?: number; line?: number; sure?: boolean },
  ): Promise<Slice & { window: RangeWindow }> {
    const window = new RangeWindow(this, at ?? (await this.rowStart(from)), await this.rowStart(to), sure);
    window.line = from === 0 ? this.#first.line : line;
    return { window, header: this.#header, goesOn: () => window.goesOn() };
  }
}
