// Whatever a user names as a source, as one table that gives its rows as often as it is asked.
import { isArray } from '../arguments';
import type { Target } from '../column/cast';
import type { Frame } from '../column/frame';
import { showSome } from '../messages';
import { toPath } from '../storage/paths';
import { bytesSource, firstBytes, isZip, openSource, type Source } from '../storage/source';
import { storeOf } from '../storage/store';
import type { Batch, MayMatch } from './batch';
import { FileInput, type Pass } from './file-input';
import type { Format, ReadSettings } from './options';
import type { Found } from './parts/find';
import type { Context, Described, ManyFiles } from './parts/many-files';

export { joinBatches, type Pass } from './file-input';

const NO_COLUMNS: Frame = { names: [], columns: [], numRows: 0 };

const finder = (): typeof import('./parts/find') => require('./parts/find') as typeof import('./parts/find');

function manyFiles(found: Found, options: ReadSettings, context: Context): ManyFiles {
  return new (require('./parts/many-files') as typeof import('./parts/many-files')).ManyFiles(found, options, context);
}

async function openOne(source: Source, options: ReadSettings, context: Context): Promise<FileInput | ManyFiles> {
  if (!isZip(await firstBytes(source))) {
    return options.fileColumn === undefined
      ? FileInput.open(source, options, context)
      : manyFiles(finder().foundAlone(source), options, context);
  }
  const { openArchive, sheetOptions } = require('./archive') as typeof import('./archive');
  const { bytes, entries, csv } = await openArchive(source, options, context.memoryLimit);
  if (!csv) return manyFiles(finder().foundInArchive(source, bytes, entries), options, context);
  await source.close();
  return openOne(bytesSource(csv, source.name), sheetOptions(options), context);
}

async function openRows(given: unknown, options: ReadSettings, context: Context): Promise<FileInput | ManyFiles> {
  options.signal?.throwIfAborted();
  if (isArray(given) && given.length === 1 && toPath(given[0]) !== undefined)
    return openRows(given[0], options, context);
  const path = toPath(given);
  const several =
    isArray(given) ||
    (path !== undefined && ((await storeOf(path).find(path, options))?.kind ?? 'folder') === 'folder');
  const opened = several
    ? await finder().findAll(isArray(given) ? given : [given], options)
    : await (path === undefined ? openSource(given, options.tempDir) : storeOf(path).open(path, options));
  try {
    return 'files' in opened ? manyFiles(opened, options, context) : await openOne(opened, options, context);
  } catch (error) {
    await opened.close();
    throw error;
  }
}

export class Input {
  #seen = false;

  private constructor(private readonly rows: FileInput | ManyFiles) {}

  /** `given` is a path, a folder, a glob or a list of them; or bytes or a stream. */
  static async open(given: unknown, options: ReadSettings, context: Context = {}): Promise<Input> {
    return new Input(await openRows(given, options, context));
  }

  get name(): string {
    return this.rows.name;
  }

  get format(): Format {
    return this.rows.format;
  }

  get options(): ReadSettings {
    return this.rows.options;
  }

  /** In bytes. Unknown for a stream. */
  get size(): number | undefined {
    return this.rows.size;
  }

  /** Whether it is one file that is not compressed as a whole. */
  get seekable(): boolean {
    return 'seekable' in this.rows && this.rows.seekable === true;
  }

  /** How far the present pass has come, in bytes of `size`. */
  get position(): number {
    return this.rows.position;
  }

  /** In the present pass of `batches`, with those that a reader passed over. */
  get rowsRead(): number {
    return this.rows.rowsRead;
  }

  /** Each is told once, however many passes there are. */
  notice(message: string): void {
    this.rows.notice(message);
  }

  /** Reads a column as this type from now on. */
  declare(name: string, target: Target): void {
    this.rows.declare(name, target);
  }

  /** The columns that come from the files' paths, without rows. No file is opened for them. */
  pathColumns(): Frame {
    return this.rows instanceof FileInput ? NO_COLUMNS : this.rows.pathColumns();
  }

  /** Before the first `schema` or pass: leaves out for good the files whose path columns cannot match. */
  narrow(mayMatch: MayMatch): void {
    if (!(this.rows instanceof FileInput)) this.rows.narrow(mayMatch);
  }

  /** Of a table of several files, for tasks that each read some. */
  describe(): Promise<Described> | undefined {
    return this.rows instanceof FileInput ? undefined : this.rows.describe();
  }

  #noticeIndex(frame: Frame): Frame {
    if (this.#seen || this.options.columns) return frame;
    this.#seen = true;
    const levels = frame.names.filter((name) => /^__index_level_\d+__$/.test(name));
    if (levels.length > 0) {
      this.notice(
        `${showSome(levels)} is pandas' index, and is read like any column; to leave it out, name the others in hashframe convert --columns or in readTable's columns, or write the file with index=False`,
      );
    }
    return frame;
  }

  /** The columns, without rows. */
  async schema(): Promise<Frame> {
    return this.#noticeIndex(await this.rows.schema());
  }

  /** At least one batch, and all with the columns and types of `schema`. */
  async *batches(pass?: Pass): AsyncGenerator<Frame> {
    for await (const frame of this.rows.batches(pass)) yield this.#noticeIndex(frame);
  }

  /** The batches as the files have them, which for JSON tell a null from a name that is left out. */
  annotated(): AsyncGenerator<{ frame: Frame; batch: Batch }> {
    return this.rows.annotated();
  }

  async readAll(pass?: Pass): Promise<Frame> {
    return this.#noticeIndex(await this.rows.readAll(pass));
  }

  close(): Promise<void> {
    return this.rows.close();
  }
}
