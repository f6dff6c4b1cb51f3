// One opened input, which gives its rows as batches of the same columns and dtypes, as often as it is asked.
import type { Target } from '../column/cast';
import { dropColumns, type Frame, frameBytes, selectColumns, sliceRows } from '../column/frame';
import { discardFrame, handOver } from '../column/lending';
import { InputError } from '../errors';
import { openSource, type Source } from '../storage/source';
import type { OpeningDictionaries } from './arrow/decoder';
import { type Batch, EmptyFile, firstRows, type MayMatch, type Reading, type Reject } from './batch';
import { readCsv } from './csv/read';
import { asInputErrors } from './damaged';
import { TextWindow } from './decode';
import { detectFormat } from './detect';
import { FileBytes } from './file-bytes';
import { joinBatches } from './join-batches';
import { readJson } from './json/read';
import { BATCH_BYTES } from './limits';
import { resolveNames } from './names';
import type { Format, ReadSettings } from './options';
import { Rejects } from './rejects';
import { type Evidence, Typing } from './typing';

/** The most that is held back while a later row may still settle a spelling. */
const MOST_HELD = 16 << 20;
/** For `readAll`, which keeps every row anyway. */
const LARGE_BATCH = 512 << 20;

export interface Pass {
  /** By default those of the options, or all. */
  readonly columns?: readonly string[];
  /** Whether another pass will follow, for which a stream must be remembered. */
  readonly again?: boolean;
  /** About the most that a batch takes once decoded, with dictionaries spelled out. */
  readonly batchBytes?: number;
  /** Lets a reader pass over rows that cannot match. It may still give any of them. */
  readonly mayMatch?: MayMatch;
}

/** What an input has in common with others. */
export interface Shared {
  /** One for all the files of a table: `new Map()`. Survey every file before reading any. */
  readonly evidence?: Evidence;
  /** Whether the evidence has seen this file already. */
  readonly surveyed?: boolean;
  /** In every pass, the file ends after this many rows. */
  readonly mostRows?: number;
  /** One for all the inputs of a run, whose owner commits it. Without it, the input commits its own when it is closed. */
  readonly rejects?: Rejects;
}

/** What a pass is for. A reader may convert cells itself except for `text`. With `whole`, every batch is kept. */
type Purpose = 'schema' | 'survey' | 'rows' | 'whole' | 'text';

const isSource = (given: unknown): given is Source =>
  typeof (given as Source | null)?.chunks === 'function' && typeof (given as Source).randomAccess === 'function';

export class FileInput {
  readonly name: string;
  /** In the present pass of `batches`, with those that were passed over. */
  rowsRead = 0;
  readonly #typing: Typing;
  readonly #noticed = new Set<string>();
  readonly #rejects: Rejects;
  readonly #dictionaries: OpeningDictionaries = [];
  #surveyed: boolean;
  #readWhole = false;
  #readParquet: ((reading: Reading) => AsyncIterable<Batch>) | undefined;

  private constructor(
    private readonly bytes: FileBytes,
    readonly format: Format,
    readonly options: ReadSettings,
    private readonly shared: Shared,
  ) {
    this.name = bytes.source.name;
    this.#surveyed = shared.surveyed ?? false;
    this.#rejects = shared.rejects ?? new Rejects();
    const notice = (message: string): void => this.notice(message);
    this.#typing = new Typing({ name: this.name, format, options, notice }, shared.evidence);
  }

  /** `given` is a path, bytes, a stream or an opened Source, which the input then closes. */
  static async open(given: unknown, options: ReadSettings, shared: Shared = {}): Promise<FileInput> {
    options.signal?.throwIfAborted();
    const source = isSource(given) ? given : await openSource(given, options.tempDir);
    try {
      const bytes = await FileBytes.open(source, options);
      const input = new FileInput(bytes, detectFormat(bytes.head, source.name, options.format), options, shared);
      await input.#rejects.admit(shared.evidence ?? input, source.name, options);
      return input;
    } catch (error) {
      await source.close();
      throw error;
    }
  }

  get size(): number | undefined {
    return this.bytes.source.size;
  }

  /** Whether it is a file that is not compressed as a whole. */
  get seekable(): boolean {
    return this.bytes.seekable;
  }

  /** How far the present pass has come, in bytes of `size`. */
  get position(): number {
    return this.bytes.position;
  }

  /** Each is told once, however many passes there are. */
  notice(message: string): void {
    if (this.#noticed.size < this.#noticed.add(message).size) this.options.onNotice?.(`${this.name}: ${message}`);
  }

  /** Reads a text column as this type from now on. */
  declare(name: string, target: Target): void {
    this.#typing.declare(name, target);
    this.#surveyed = false;
  }

  async close(): Promise<void> {
    await this.bytes.close();
    if (this.shared.rejects) return;
    try {
      if (this.#readWhole) await this.#rejects.commit();
    } finally {
      await this.#rejects.close();
    }
  }

  async *#binary(reading: Reading, last: boolean): AsyncGenerator<Batch> {
    const { bytes } = this;
    if (bytes.head.length === 0) throw new EmptyFile('the file is empty', this.name);
    if (this.format === 'parquet') {
      const { parquetReader } = require('./parquet/read') as typeof import('./parquet/read');
      yield* (this.#readParquet ??= parquetReader(await bytes.randomAccess()))(reading);
      return;
    }
    const { readArrow } = require('./arrow/read') as typeof import('./arrow/read');
    const { head, seekable } = bytes;
    yield* readArrow(
      { head, seekable, randomAccess: () => bytes.randomAccess(), chunks: () => bytes.chunks(last) },
      { opening: this.#dictionaries, ...reading },
    );
  }

  async *#text(reading: Reading, last: boolean, purpose: Purpose): AsyncGenerator<Batch> {
    const typing = this.#typing;
    const window = this.options.slice?.window ?? new TextWindow(this.bytes.chunks(last), reading);
    const wholeSize =
      purpose === 'whole' && this.bytes.seekable && !typing.readsText && !typing.rejects ? this.size : 0;
    const want = purpose === 'text' || typing.readsText ? 'text' : purpose === 'survey' ? 'evidence' : 'values';
    try {
      if (typing.isCsv)
        yield* readCsv(window, reading, (name) => (purpose === 'text' ? undefined : typing.likely(name)), wholeSize);
      else
        yield* readJson(window, reading, {
          want: this.shared.mostRows === undefined ? want : 'text',
          known: typing.names,
          rowBytes: typing.rowBytes,
          wholeSize,
        });
    } finally {
      await window.close();
    }
  }

  /** The batches before they are typed. From a text format, `text` gives nothing but text. */
  async *raw(pass: Pass, purpose: Purpose = 'text'): AsyncGenerator<Batch> {
    const { name, format, options } = this;
    const typing = this.#typing;
    const { columns, batchBytes = options.batchBytes ?? 4 * BATCH_BYTES, mayMatch } = pass;
    let rejects: Reject[] = [];
    const reading: Reading = {
      schemaOnly: purpose === 'schema',
      mostRows: this.shared.mostRows,
      pick: (names) => typing.pick(names, columns),
      notice: (message) => this.notice(message),
      skipped: (rows) => void (this.rowsRead += rows),
      reject: typing.rejects ? (row) => void rejects.push(row) : undefined,
      ...{ name, format, options, batchBytes, mayMatch },
    };
    const batches = typing.isText
      ? this.#text(reading, !pass.again, purpose)
      : asInputErrors(
          this.#binary(reading, !pass.again),
          format === 'arrow' ? 'Arrow' : 'Parquet',
          name,
          options.signal,
        );
    let left = this.shared.mostRows ?? Infinity;
    let last: Batch | undefined;
    for await (const found of batches) {
      const batch = firstRows(typing.prepare(typing.rejects ? { ...found, rejects } : found), left);
      rejects = [];
      left -= batch.frame.numRows;
      if (typing.rejects) last = firstRows(batch, 0);
      yield batch;
      if (left <= 0) return;
    }
    if (last && rejects.length > 0) yield { ...last, rejects };
  }

  /** Sees every row once, if the columns or their dtypes depend on them. */
  async survey(): Promise<void> {
    if (this.#surveyed || !this.#typing.needsEveryRow) return;
    for await (const batch of this.raw({ columns: this.options.columns, again: true }, 'survey')) {
      this.#typing.observe(batch);
      discardFrame(batch.frame);
    }
    this.#surveyed = true;
  }

  /** Lets each batch go once nothing later can change how it is read. */
  async *#settled(batches: AsyncIterable<Batch>): AsyncGenerator<Batch> {
    const held: Batch[] = [];
    let bytes = 0;
    for await (const batch of batches) {
      if (!this.#surveyed) this.#typing.observe(batch);
      held.push(batch);
      if (this.#typing.undecided && (bytes += frameBytes(batch.frame)) <= MOST_HELD) continue;
      while (held.length > 0) yield held.shift() as Batch;
      bytes = 0;
    }
    while (held.length > 0) yield held.shift() as Batch;
  }

  /** Types the batches of a whole pass, and keeps what it rejects. */
  async *#typed(
    batches: AsyncIterable<Batch> | Iterable<Batch>,
    columns: readonly string[] | undefined,
  ): AsyncGenerator<Frame> {
    const table = this.shared.evidence ?? this;
    const log = this.#typing.rejects ? this.#rejects.begin(table, this.name, this.options) : undefined;
    let rows = 0;
    for await (const batch of batches) {
      const rejects = [...(batch.rejects ?? [])];
      const frame = this.#typing.apply(batch, rows, columns, rejects);
      rows += frame.numRows;
      if (log) await this.#rejects.add(log, rejects);
      yield this.#typing.isText ? handOver(frame) : frame;
    }
    if (log) this.#rejects.end(table, log);
    this.#readWhole = true;
  }

  /** At least one batch. JSON, and CSV with `infer`, are read twice: first for their columns and dtypes. */
  async *batches({ columns = this.options.columns, ...pass }: Pass = {}): AsyncGenerator<Frame> {
    await this.survey();
    this.rowsRead = 0;
    for await (const frame of this.#typed(this.#settled(this.raw({ ...pass, columns }, 'rows')), columns)) {
      this.rowsRead += frame.numRows;
      yield frame;
    }
  }

  /** The columns, without rows. */
  async schema(): Promise<Frame> {
    await this.survey();
    const { columns } = this.options;
    for await (const batch of this.#settled(this.raw({ columns, again: true }, 'schema')))
      return sliceRows(this.#typing.apply(batch, 0, columns), 0, 0);
    throw new InputError('the file has no columns', this.name);
  }

  /** The batches as the file has them, which for JSON tell a null from a name that is left out. */
  async *annotated(): AsyncGenerator<{ frame: Frame; batch: Batch }> {
    await this.survey();
    for await (const batch of this.raw({})) {
      if (!this.#surveyed) this.#typing.observe(batch);
      yield { frame: this.#typing.apply(batch, 0, batch.frame.names), batch };
    }
  }

  /**
   * Every row, in one pass. CSV cells are converted as they are scanned, on the bet that their column's kind holds.
   * Only a column that turns to text late is read again, so a stream takes no such bet.
   */
  async readAll({ columns = this.options.columns, batchBytes = LARGE_BATCH, ...pass }: Pass = {}): Promise<Frame> {
    const typing = this.#typing;
    const purpose = typing.isCsv && this.size === undefined ? 'text' : 'whole';
    const held: Batch[] = [];
    for await (const batch of this.raw({ ...pass, batchBytes, columns }, purpose)) {
      if (!this.#surveyed) typing.observe(batch);
      held.push(batch);
    }
    const lost = typing.lostBets(held);
    const names =
      columns && lost.length > 0 ? resolveNames(held[0].frame.names, columns, this.name) : held[0].frame.names;
    const drain = function* (): Generator<Batch> {
      for (let batch = held.shift(); batch; batch = held.shift())
        yield lost.length > 0 ? { ...batch, fits: undefined, frame: dropColumns(batch.frame, lost) } : batch;
    };
    const frames: Frame[] = [];
    for await (const frame of this.#typed(drain(), lost.length > 0 ? undefined : columns)) frames.push(frame);
    const most = joinBatches(frames);
    if (lost.length === 0) return most;
    const rest = await this.readAll({ ...pass, batchBytes, columns: lost });
    if (rest.numRows !== most.numRows) throw new InputError('the file changed while it was read', this.name);
    const both = { ...most, names: [...most.names, ...rest.names], columns: [...most.columns, ...rest.columns] };
    return selectColumns(both, names);
  }
}

export { joinBatches };
