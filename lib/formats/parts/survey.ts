// The first look at each file of a table: its format, its columns, and the evidence for their types.
import { isCategory, spelledOutSize } from '../../column/data';
import { type Frame, frameBytes } from '../../column/frame';
import { discardFrame, hold } from '../../column/lending';
import { InputError } from '../../errors';
import { unpackSmall } from '../../storage/compression';
import { bytesSource } from '../../storage/source';
import { type Batch, EmptyFile } from '../batch';
import { detectFormat } from '../detect';
import { type FileInput, joinBatches } from '../file-input';
import { spelledAs } from '../names';
import { type Format, formatOfName } from '../options';
import { allowsGlue, glue, HOLDS_FOR_ALL, type Piece, pieceOf, sharesOf, startLines } from './glue';
import { signature } from './meet';
import { type Family, familyOf, type Opener } from './opener';
import { SMALL_FILE } from './read-ahead';
import { gluedName, type Layout, type Part, type Run } from './runs';

/** The size of a run of small files. */
const RUN_BYTES = 1 << 20;
const RUN_FILES = 500;

interface Waiting extends Piece {
  readonly part: Part;
  readonly format: Format;
}

/** Of the files that have a column. */
interface Presence {
  files: number;
  readonly first: string;
}

/** Text files whose rows other tasks have seen, by path. */
export type Known = ReadonlyMap<string, { readonly format: Format; readonly names: readonly string[] }>;

export class Survey {
  readonly runs: Run[] = [];
  readonly layouts = new Map<string, Layout>();
  /** In order of first appearance. */
  readonly columns = new Map<string, Presence>();
  /** For each column that some file lacks, one such file. */
  readonly gaps = new Map<string, string>();
  readonly empty: string[] = [];
  /** Those that tell their columns. */
  files = 0;
  #first = '';
  #lastNames: readonly string[] | undefined;
  #rows = 0;
  #waiting: Waiting[] = [];
  #holding: Frame[] = [];
  #bytes = 0;

  constructor(
    private readonly opener: Opener,
    private readonly mostRows: number | undefined,
    private readonly known?: Known,
  ) {}

  /** Whether the rows that are wanted have been found. */
  get enough(): boolean {
    return this.mostRows !== undefined && this.#rows >= this.mostRows && this.files > 0;
  }

  async add(part: Part): Promise<void> {
    const known = this.known?.get(part.file.path);
    if (known) {
      await this.finish();
      const layout = this.#layout(familyOf(known.format), known.names);
      this.#count(part.file.path, layout.names);
      return this.#push({ parts: [part], format: known.format, layout });
    }
    const { options } = this.opener;
    const bytes = await this.opener.read(part.file);
    const gluable = bytes && this.mostRows === undefined && allowsGlue(options);
    const text = gluable ? await unpackSmall(bytes, SMALL_FILE) : undefined;
    const waiting = text && this.#pieceOf(part, text);
    const first = this.#waiting.at(0);
    if (first && (first.format !== waiting?.format || !first.header.equals(waiting.header))) await this.finish();
    if (!waiting) return this.#addAlone(part, bytes);
    this.#seal();
    this.#waiting.push(waiting);
    if ((this.#bytes += waiting.body.length) > RUN_BYTES || this.#waiting.length >= RUN_FILES) await this.finish();
  }

  async finish(): Promise<void> {
    const waiting = this.#waiting;
    this.#waiting = [];
    if (waiting.length > 0) await this.#addGlued(waiting);
    this.#seal();
    this.#bytes = 0;
  }

  #pieceOf(part: Part, text: Buffer): Waiting | undefined {
    const { options } = this.opener;
    const { path } = part.file;
    try {
      const format = detectFormat(text.subarray(0, 256), path, options.format);
      const piece = pieceOf(text, format, options);
      return piece && { ...piece, part, format };
    } catch {
      return undefined; // Opening it tells what it is.
    }
  }

  #count(path: string, names: readonly string[]): void {
    if (names.length === 0) return;
    for (const name of names) {
      const presence = this.columns.get(name);
      if (presence) presence.files++;
      else this.columns.set(name, { files: 1, first: path });
      if (!presence && this.files > 0) this.gaps.set(name, this.#first);
    }
    if (names !== this.#lastNames && names.length < this.columns.size) {
      const own = new Set(names);
      for (const name of this.columns.keys()) if (!own.has(name) && !this.gaps.has(name)) this.gaps.set(name, path);
    }
    this.#lastNames = names;
    this.#first ||= path;
    this.files++;
  }

  #layout(family: Family, names: readonly string[], types = ''): Layout {
    const id = family + JSON.stringify(names) + types;
    const layout = this.layouts.get(id) ?? { family, names, runs: [] };
    this.layouts.set(id, layout);
    return layout;
  }

  #push(run: Run): void {
    this.runs.push(run);
    run.layout.runs.push(run);
  }

  /** Halves what cannot be read as one, down to the file that stands in the way. */
  async #addGlued(waiting: readonly Waiting[]): Promise<void> {
    if (waiting.length > 1 && (await this.#tryGlued(waiting))) return;
    if (waiting.length <= 8) {
      for (const { part } of waiting) await this.#addAlone(part, undefined);
      return;
    }
    await this.#addGlued(waiting.slice(0, waiting.length >> 1));
    await this.#addGlued(waiting.slice(waiting.length >> 1));
  }

  async #tryGlued(waiting: readonly Waiting[]): Promise<boolean> {
    const { opener } = this;
    const [{ format }] = waiting;
    const parts = waiting.map(({ part }) => part);
    const [name, text, starts] = [gluedName(parts), glue(waiting), startLines(waiting)];
    const notices: string[] = [];
    const options = { format, onNotice: (message: string) => void notices.push(message) };
    const input = await opener.openSource(bytesSource(text, name), { options });
    const batches: Batch[] = [];
    try {
      for await (const batch of input.raw({})) batches.push(batch);
    } catch (error) {
      if (error instanceof InputError) return false;
      throw error;
    } finally {
      await input.close();
    }
    const shares = notices.every((notice) => HOLDS_FOR_ALL.test(notice)) ? sharesOf(batches, starts) : undefined;
    if (!shares) return false;
    const names = [...new Set(batches.flatMap(({ frame }) => frame.names))];
    const typing = opener.typing(familyOf(format), name);
    for (const batch of batches) typing.observe(batch);
    for (const { frame } of batches) discardFrame(frame);
    shares.forEach(({ names: own }, i) =>
      this.#count(parts[i].file.path, own && own.size < names.length ? names.filter((key) => own.has(key)) : names),
    );
    const glued = { starts, text: opener.keeps(text.length) ? text : undefined };
    this.#push({
      parts,
      format,
      layout: this.#layout(familyOf(format), names),
      rows: shares.map(({ rows }) => rows),
      glued,
    });
    return true;
  }

  async #addAlone(part: Part, bytes: Buffer | undefined): Promise<void> {
    const { opener } = this;
    const { path, size } = part.file;
    if (size === 0) return void this.empty.push(path);
    const mostRows = this.mostRows === undefined ? undefined : this.mostRows - this.#rows;
    const open = (family: Family): Promise<FileInput> =>
      opener.open(part.file, { evidence: opener.evidence[family], mostRows }, bytes);
    const likely = familyOf(opener.options.format ?? formatOfName(path) ?? this.runs.at(-1)?.format ?? 'csv');
    let input = await open(likely);
    try {
      if (familyOf(input.format) !== likely) {
        await input.close();
        input = await open(familyOf(input.format));
      }
      if (bytes && mostRows === undefined && (await this.#tryHolding(part, input))) return;
      this.#seal();
      const layout = await this.#look(input, mostRows !== undefined);
      this.#count(path, layout.names);
      this.#push({ parts: [part], format: input.format, layout, mostRows });
    } catch (error) {
      if (!(error instanceof EmptyFile)) throw error;
      this.empty.push(path);
    } finally {
      await input.close();
    }
  }

  async #look(input: FileInput, counting: boolean): Promise<Layout> {
    const { opener } = this;
    const family = familyOf(input.format);
    const typing = opener.typing(family, input.name);
    const { types } = opener.options;
    // A row that its types reject must not count as evidence, so those come first.
    if (typing.rejects && types && family === 'csv')
      for await (const { frame } of input.raw({ again: true }, 'schema'))
        for (const [wanted, target] of types) typing.declare(spelledAs(frame.names, wanted, input.name), target);
    const names = new Set<string>();
    let signatures = '';
    for await (const batch of input.raw({ again: true }, typing.needsEveryRow || counting ? 'survey' : 'schema')) {
      typing.observe(batch);
      for (const name of batch.frame.names) names.add(name);
      if (family === 'typed') signatures ||= batch.frame.columns.map(signature).join();
      this.#rows += batch.frame.numRows;
      discardFrame(batch.frame);
    }
    return this.#layout(family, [...names], signatures);
  }

  async #tryHolding(part: Part, input: FileInput): Promise<boolean> {
    const { opener } = this;
    const { types, nested } = opener.options;
    if (familyOf(input.format) !== 'typed' || !opener.hasRoom || (types ?? nested)) return false;
    const frames: Frame[] = [];
    let size = 0;
    try {
      for await (const { frame } of input.raw({ batchBytes: RUN_BYTES })) {
        if ((size += frame.columns.reduce((sum, data) => sum + spelledOutSize(data), 0)) > RUN_BYTES) return false;
        frames.push(frame);
      }
    } catch (error) {
      // The column at fault may never be asked for.
      if (error instanceof InputError) return false;
      throw error;
    }
    const [{ names, columns }] = frames;
    const layout = this.#layout('typed', names, columns.map(signature).join());
    // Categories are each file's own.
    if (this.runs.at(-1)?.layout !== layout || columns.some(isCategory)) this.#seal();
    if (this.#holding.length === 0) this.#push({ parts: [], format: input.format, layout, rows: [] });
    const run = this.runs[this.runs.length - 1];
    run.parts.push(part);
    run.rows?.push(frames.reduce((rows, frame) => rows + frame.numRows, 0));
    this.#holding.push(...frames);
    this.#count(part.file.path, layout.names);
    if ((this.#bytes += size) > RUN_BYTES || this.#holding.length >= RUN_FILES) this.#seal();
    return true;
  }

  /** Ends the run of files whose rows are held. */
  #seal(): void {
    if (this.#holding.length === 0) return;
    const held = joinBatches(this.#holding);
    hold(held); // For good, as every pass gives it.
    this.opener.keeps(frameBytes(held));
    this.runs[this.runs.length - 1].held = held;
    [this.#holding, this.#bytes] = [[], 0];
  }
}
