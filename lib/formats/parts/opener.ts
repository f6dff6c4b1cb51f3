// Opens the files of a table, one at a time, with what they have in common.
import type { Target } from '../../column/cast';
import { InputError } from '../../errors';
import type { ListedFile } from '../../storage/listing';
import { bytesSource, firstBytes, isZip, type Source } from '../../storage/source';
import { openArchive, sheetOptions } from '../archive';
import { FileInput } from '../file-input';
import type { Format, ReadSettings } from '../options';
import type { Rejects } from '../rejects';
import { type Evidence, Typing } from '../typing';
import { Notices } from './notices';
import { ReadAhead, SMALL_FILE } from './read-ahead';

/** Files of one family are typed as if they were one file. */
export type Family = 'csv' | 'json' | 'typed';

export const familyOf = (format: Format): Family =>
  format === 'csv' || format === 'tsv' ? 'csv' : format === 'json' || format === 'jsonl' ? 'json' : 'typed';

export interface Opening {
  /** In place of the table's own. */
  readonly options?: ReadSettings;
  /** What is known of the columns. Without it, the file is only good for its raw batches. */
  readonly evidence?: Evidence;
  readonly surveyed?: boolean;
  readonly mostRows?: number;
}

export class Opener {
  readonly notices: Notices;
  readonly ahead = new ReadAhead();
  readonly evidence: Record<Family, Evidence> = { csv: new Map(), json: new Map(), typed: new Map() };
  readonly #sheets = new Map<ListedFile, Buffer>();
  /** What may still be kept in memory, to spare a second reading. */
  #room: number;

  constructor(
    readonly options: ReadSettings,
    private readonly rejects: Rejects,
    private readonly memoryLimit: number | undefined,
  ) {
    this.notices = new Notices(options.onNotice);
    this.#room = Math.min(256 << 20, (memoryLimit ?? 256 << 20) / 8);
  }

  get hasRoom(): boolean {
    return this.#room > 0;
  }

  /** Whether these bytes may be kept. They then count as kept. */
  keeps(bytes: number): boolean {
    return (this.#room -= bytes) >= 0;
  }

  /** `types` and `columns` name the table's columns, which a single file need not have. */
  #optionsOf(name: string): ReadSettings {
    const onNotice = (message: string): void => this.notices.add(name, message);
    // V8 takes a slow path for fields that follow a spread, and this runs for each file.
    return Object.assign({}, this.options, { types: undefined, onNotice });
  }

  /** Adds to what the family knows of its columns. */
  typing(family: Family, name: string, opening: Opening = {}): Typing {
    const format = family === 'typed' ? 'parquet' : family;
    const notice = (message: string): void => this.notices.add(name, `${name}: ${message}`);
    const options = { ...this.options, ...opening.options };
    return new Typing({ name, format, options, notice }, opening.evidence ?? this.evidence[family]);
  }

  declare(family: Family, name: string, target: Target): void {
    this.typing(family, '').declare(name, target);
  }

  openSource(source: Source, { options, ...shared }: Opening, base = this.#optionsOf(source.name)): Promise<FileInput> {
    return FileInput.open(source, { ...base, ...options }, { rejects: this.rejects, ...shared });
  }

  /** All of a small file. */
  async read(file: ListedFile): Promise<Buffer | undefined> {
    this.options.signal?.throwIfAborted();
    return (file.size ?? Infinity) <= SMALL_FILE ? this.ahead.read(file) : undefined;
  }

  /** `bytes` are the file's, if they are at hand. */
  async open(file: ListedFile, opening: Opening, bytes?: Buffer): Promise<FileInput> {
    const options = this.#optionsOf(file.path);
    let csv = this.#sheets.get(file);
    if (!csv) {
      bytes ??= await this.read(file);
      const source = bytes ? bytesSource(bytes, file.path) : await file.open(options.tempDir);
      let plain = false;
      try {
        plain = !isZip(bytes ?? (await firstBytes(source)));
        if (plain) return await this.openSource(source, opening, options);
        ({ csv } = await openArchive(source, options, this.memoryLimit));
      } finally {
        if (!plain) await source.close();
      }
      if (!csv)
        throw new InputError('the file is a zip archive inside another, or not named .zip; unpack it', file.path);
      if (this.keeps(csv.length)) this.#sheets.set(file, csv);
    }
    return this.openSource(bytesSource(csv, file.path), opening, sheetOptions(options));
  }
}
