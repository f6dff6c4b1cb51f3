// Reads one slice of an input in the columns and types that were found for the whole.
import { type Frame, selectColumns } from '../../column/frame';
import type { FileInput } from '../../formats/file-input';
import type { Format, ReadSettings } from '../../formats/options';
import { Gatherer } from '../../formats/parts/gather';
import { type Family, familyOf, Opener } from '../../formats/parts/opener';
import { readRun, type Run } from '../../formats/parts/runs';
import { Rejects } from '../../formats/rejects';
import type { Slice } from '../../formats/slice';
import type { Evidence } from '../../formats/typing';
import type { Folder, Stamp } from '../folder';
import { inputChanged } from '../job';
import { frameOf } from '../portable';
import type { Extent } from './divide';
import { absorbEvidence, type SavedEvidence, setSpelling, spellingOf } from './evidence';
import { type RangeWindow, Text } from './text-range';

export const FAMILIES: readonly Family[] = ['csv', 'json', 'typed'];

/** What all the slices of an input share. */
export interface SavedTable {
  readonly evidence: Partial<Record<Family, SavedEvidence>>;
  /** Of an input of several files. */
  readonly many?: {
    readonly names: readonly string[];
    /** The types of the files' own columns. */
    readonly stored: string;
    /** The lists of names that its files have. */
    readonly layouts: readonly (readonly string[])[];
  };
}

export interface SliceFile extends Extent {
  /** Relative to the shared folder. */
  readonly path: string;
  readonly size: number;
  readonly stamp: Stamp;
  readonly format: Format;
  readonly layout?: number;
}

export interface SavedSlice {
  readonly files: readonly SliceFile[];
  /** The columns that come from paths, with a row for each file. */
  readonly paths?: string;
}

/** What the rows before a slice decide. A first try goes by guesses. */
export interface Start {
  readonly spelling?: string;
  /** The byte at which its first row starts, and that row's line. */
  readonly at?: number;
  readonly line?: number;
  /** Whether none of this is a guess. */
  readonly sure?: boolean;
  /** Reads all of the file that the slice starts. */
  readonly whole?: boolean;
}

export class SliceReader {
  /** Of a range of text, once it is being read. */
  range: { readonly from: number; readonly window: RangeWindow } | undefined;
  readonly #opener: Opener;

  constructor(
    private readonly folder: Folder,
    private readonly table: SavedTable,
    private readonly slice: SavedSlice,
    private readonly start: Start,
    private readonly options: ReadSettings,
  ) {
    this.#opener = new Opener(options, new Rejects(), undefined);
    for (const family of FAMILIES) absorbEvidence(this.evidence(family), table.evidence[family] ?? [], options);
    if (start.spelling !== undefined) setSpelling(this.#evidences(), start.spelling);
  }

  evidence(family: Family): Evidence {
    return this.#opener.evidence[family];
  }

  #evidences(): Evidence[] {
    return FAMILIES.map((family) => this.evidence(family));
  }

  get spelling(): string {
    return spellingOf(this.#evidences());
  }

  /** Whether the failure that ended the reading may be the cut's fault, or be told otherwise of the whole file. */
  get failureNeedsWhole(): boolean {
    const [{ bytes, groups, format }] = this.slice.files;
    if (this.start.whole || !(bytes ?? groups)) return false;
    return familyOf(format) !== 'csv' || this.spelling.includes('?') || this.range?.window.foreign !== false;
  }

  /** Opens one of the slice's files. */
  async *read<T>(place: number, read: (input: FileInput) => AsyncIterable<T>): AsyncGenerator<T> {
    const { folder, options, start } = this;
    const { many } = this.table;
    const file = this.slice.files[place];
    const { size, format, bytes, groups } = file;
    const path = await folder.path(file.path);
    const open = (): ReturnType<Folder['store']['open']> =>
      folder.patiently(path, () => folder.store.open(path, options));
    const source = bytes && !start.whole ? await open() : undefined;
    try {
      let slice: Slice | undefined = start.whole ? undefined : { groups };
      if (source && bytes) {
        const text = await Text.open(await source.randomAccess(), path, format, options);
        const own = (slice = await text.slice(bytes, start));
        this.range = { from: own.window.position, window: own.window };
      }
      const layout = { family: familyOf(format), names: many?.layouts[file.layout ?? 0] ?? [], runs: [] };
      const run: Run = { parts: [{ file: { path, size, below: '', open }, place }], format, layout };
      yield* readRun(this.#opener, run, read, { options: many ? { slice } : { slice, types: options.types } });
    } catch (error) {
      await this.#requireSame(path, file);
      throw error;
    } finally {
      await source?.close();
    }
    await this.#requireSame(path, file);
  }

  async #requireSame(path: string, { stamp }: SliceFile): Promise<void> {
    if (String(await this.folder.stampOf({ path })) !== String(stamp)) throw inputChanged(path);
  }

  /** At least one batch, of these columns or all. */
  async *batches(columns: readonly string[] | undefined): AsyncGenerator<Frame> {
    const { many } = this.table;
    if (!many) yield* this.read(0, (input) => input.batches({ columns }));
    else {
      const names = columns ?? many.names;
      const wanted = new Set(names);
      const [stored, paths] = [many.stored, this.slice.paths as string].map((text) => only(frameOf(text), wanted));
      const gatherer = new Gatherer(names, stored, paths, this.options.batchBytes as number);
      for (const [place, file] of this.slice.files.entries()) {
        const own = many.layouts[file.layout as number].filter((name) => wanted.has(name));
        for await (const frame of this.read(place, (input) => input.batches({ columns: own })))
          yield* gatherer.add(frame, [{ place, rows: frame.numRows }]);
      }
      yield* gatherer.flush(true);
    }
    this.#opener.notices.finish();
  }
}

/** In the order of `wanted`. */
function only(frame: Frame, wanted: ReadonlySet<string>): Frame {
  const own = new Set(frame.names);
  return selectColumns(
    frame,
    [...wanted].filter((name) => own.has(name)),
  );
}
