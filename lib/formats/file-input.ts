// One opened input, which gives its rows as batches of the same columns and dtypes, as often as it is asked.
import { categorize, type Target } from '../column/cast';
import { type Frame, frameBytes, mapColumns, sliceRows } from '../column/frame';
import { InputError } from '../errors';
import { concatFrames } from '../table/concat';
import type { Batch, MayMatch, Reading } from './batch';
import { readCsv } from './csv/read';
import { asInputErrors } from './damaged';
import { TextWindow } from './decode';
import { detectFormat, isArrowFile } from './detect';
import { readJson } from './json/read';
import { BATCH_BYTES } from './limits';
import { resolveNames } from './names';
import type { Format, ReadSettings } from './options';
import { openSource, type RandomAccess, type Source, streamSource } from '../storage/source';
import { unpackerOf } from '../storage/compression';
import { Rejects } from './rejects';
import { type Evidence, Typing } from './typing';
import { Window } from '../storage/window';

/** The most that is held back while a later row may still settle a spelling, or spare a second pass. */
const MOST_HELD = 16 << 20;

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
  /** One for all the inputs of a run, whose owner commits it. Without it, the input commits its own when it is closed. */
  readonly rejects?: Rejects;
}

const isSource = (given: unknown): given is Source =>
  typeof (given as Source | null)?.chunks === 'function' && typeof (given as Source).randomAccess === 'function';

async function headOf(chunks: AsyncIterable<Uint8Array>): Promise<Buffer> {
  const window = new Window(chunks);
  return Buffer.from((await window.fill(256).finally(() => window.close())).subarray(0, 256));
}

export class FileInput {
  readonly name: string;
  /** How far the present pass has come, in bytes of `size`. */
  position = 0;
  /** In the present pass of `batches`, with those that were passed over. */
  rowsRead = 0;
  readonly #typing: Typing;
  readonly #noticed = new Set<string>();
  readonly #rejects: Rejects;
  #surveyed = false;
  #unpacked: Source | undefined;

  private constructor(
    private readonly source: Source,
    private readonly unpack: ReturnType<typeof unpackerOf>,
    private readonly head: Buffer,
    readonly format: Format,
    readonly options: ReadSettings,
    private readonly shared: Shared,
  ) {
    this.#rejects = shared.rejects ?? new Rejects();
    this.name = source.name;
    this.#typing = new Typing({ name: this.name, format, options, notice: (message) => this.notice(message) }, shared.evidence);
  }

  /** `given` is a path, bytes, a stream or an opened Source, which the input then closes. */
  static async open(given: unknown, options: ReadSettings, shared: Shared = {}): Promise<FileInput> {
    options.signal?.throwIfAborted();
    const source = isSource(given) ? given : await openSource(given, options.tempDir);
    try {
      const packed = await headOf(source.chunks(false));
      const unpack = unpackerOf(packed);
      const head = unpack ? await headOf(unpack(source.chunks(false), source.name)) : packed;
      return new FileInput(source, unpack, head, detectFormat(head, source.name, options.format), options, shared);
    } catch (error) {
      await source.close();
      throw error;
    }
  }

  get size(): number | undefined {
    return this.source.size;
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
    await this.#unpacked?.close();
    await this.source.close();
    if (!this.shared.rejects) await this.#rejects.close();
  }

  async *#counted(last: boolean): AsyncGenerator<Uint8Array> {
    this.position = 0;
    for await (const chunk of this.source.chunks(last)) {
      this.options.signal?.throwIfAborted();
      this.position += chunk.length;
      yield chunk;
    }
  }

  #bytes(last: boolean): AsyncIterable<Uint8Array> {
    return this.unpack ? this.unpack(this.#counted(last), this.name) : this.#counted(last);
  }

  async #randomAccess(): Promise<RandomAccess> {
    const file = await (
      this.unpack ? (this.#unpacked ??= streamSource(this.name, this.#bytes(true), this.options.tempDir)) : this.source
    ).randomAccess();
    const read = (from: number, to: number): Promise<Uint8Array<ArrayBuffer>> => {
      this.options.signal?.throwIfAborted();
      if (to < file.size - 10) this.position = to;
      return file.read(from, to);
    };
    return { size: file.size, read };
  }

  async *#binary(reading: Reading, last: boolean): AsyncGenerator<Batch> {
    if (this.head.length === 0) throw new InputError('the file is empty', this.name);
    if (this.format === 'parquet') {
      yield* (require('./parquet/read') as typeof import('./parquet/read')).readParquet(
        await this.#randomAccess(),
        reading,
      );
      return;
    }
    const arrow = require('./arrow/read') as typeof import('./arrow/read');
    if (isArrowFile(this.head)) {
      yield* arrow.readArrowFile(await this.#randomAccess(), reading);
      return;
    }
    if (this.head.toString('hex', 0, 4) !== 'ffffffff')
      throw new InputError('the file does not start as Arrow IPC does', this.name);
    const window = new Window(this.#bytes(last));
    try {
      yield* arrow.readArrowStream(window, reading);
    } finally {
      await window.close();
    }
  }

  async *#raw(pass: Pass, schemaOnly = false): AsyncGenerator<Batch> {
    const { columns, batchBytes = 4 * BATCH_BYTES, mayMatch } = pass;
    const last = !pass.again;
    const { name, format, options } = this;
    const pick = (names: readonly string[]): readonly string[] => {
      resolveNames(names, [...(options.types?.keys() ?? [])], name);
      return columns ? resolveNames(names, columns, name) : names;
    };
    const notice = (message: string): void => this.notice(message);
    const skipped = (rows: number): void => void (this.rowsRead += rows);
    const reading = { name, format, options, schemaOnly, pick, notice, batchBytes, mayMatch, skipped, reject: undefined };
    if (format === 'parquet' || format === 'arrow') {
      for await (const batch of asInputErrors(
        this.#binary(reading, last),
        format === 'arrow' ? 'Arrow' : 'Parquet',
        name,
        options.signal,
      )) {
        if (format === 'arrow') pick(batch.frame.names);
        yield this.#typing.prepare(batch);
      }
      return;
    }
    const window = new TextWindow(this.#bytes(last), reading);
    try {
      for await (const batch of (format === 'csv' || format === 'tsv' ? readCsv : readJson)(window, reading))
        yield this.#typing.prepare(batch);
    } finally {
      await window.close();
    }
  }

  /** Sees every row once, if the columns or their dtypes depend on them. */
  async survey(): Promise<void> {
    if (this.#surveyed || !this.#typing.needsEveryRow) return;
    for await (const batch of this.#raw({ columns: this.options.columns, again: true })) this.#typing.observe(batch);
    this.#surveyed = true;
  }

  /** Converts each batch once nothing later can change how it is read, or with `whole` once all are there. */
  async *#convert(
    batches: AsyncIterable<Batch>,
    columns: readonly string[] | undefined,
    whole: boolean,
  ): AsyncGenerator<Frame> {
    const held: Batch[] = [];
    let [bytes, rows] = [0, 0];
    const release = function* (typing: Typing): Generator<Frame> {
      for (let batch = held.shift(); batch; batch = held.shift()) {
        yield typing.apply(batch, rows, columns);
        rows += batch.frame.numRows;
      }
      bytes = 0;
    };
    for await (const batch of batches) {
      if (!this.#surveyed) this.#typing.observe(batch);
      held.push(batch);
      bytes += frameBytes(batch.frame);
      if (!whole && (!this.#typing.undecided || bytes > MOST_HELD)) yield* release(this.#typing);
    }
    yield* release(this.#typing);
  }

  /** At least one batch. JSON, and CSV with `infer`, are read twice: first for their columns and dtypes. */
  async *batches({ columns = this.options.columns, ...pass }: Pass = {}): AsyncGenerator<Frame> {
    await this.survey();
    this.rowsRead = 0;
    for await (const frame of this.#convert(this.#raw({ ...pass, columns }), columns, false)) {
      this.rowsRead += frame.numRows;
      yield frame;
    }
  }

  /** The columns, without rows. */
  async schema(): Promise<Frame> {
    await this.survey();
    const { columns } = this.options;
    for await (const frame of this.#convert(this.#raw({ columns, again: true }, true), columns, false))
      return sliceRows(frame, 0, 0);
    throw new InputError('the file has no columns', this.name);
  }

  /** The batches as the file has them, which for JSON tell a null from a name that is left out. */
  async *annotated(): AsyncGenerator<{ frame: Frame; batch: Batch }> {
    await this.survey();
    for await (const batch of this.#raw({})) {
      if (!this.#surveyed) this.#typing.observe(batch);
      yield { frame: this.#typing.apply(batch, 0, batch.frame.names), batch };
    }
  }

  /** Every row, in one pass. */
  async readAll({ columns = this.options.columns, ...pass }: Pass = {}): Promise<Frame> {
    const frames: Frame[] = [];
    const whole = this.#typing.needsEveryRow || this.options.types !== undefined;
    for await (const frame of this.#convert(this.#raw({ ...pass, columns }), columns, whole)) frames.push(frame);
    return joinBatches(frames);
  }
}

/** Batches may each have found their own categories. */
export function joinBatches(frames: readonly Frame[]): Frame {
  if (frames.length === 1) return frames[0];
  const coded = new Set(frames[0].names.filter((_, i) => frames[0].columns[i].categories));
  return mapColumns(concatFrames(frames), (data, name) =>
    coded.has(name) && !data.categories ? categorize(data) : data,
  );
}
