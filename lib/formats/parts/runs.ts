// Files that follow each other and are read in one go, and the way to their rows.
import { type Frame, selectColumns } from '../../column/frame';
import { InputError } from '../../errors';
import { count } from '../../messages';
import { unpackSmall } from '../../storage/compression';
import type { ListedFile } from '../../storage/listing';
import { bytesSource } from '../../storage/source';
import type { FileInput } from '../file-input';
import type { Format, ReadSettings } from '../options';
import { glue, type Piece, pieceOf, relocated } from './glue';
import type { Family, Opener, Opening } from './opener';
import { SMALL_FILE } from './read-ahead';

export interface Part {
  readonly file: ListedFile;
  /** Its place among all the files. */
  readonly place: number;
}

/** What files with the same columns share. */
export interface Layout {
  readonly family: Family;
  readonly names: readonly string[];
  readonly runs: Run[];
}

export interface Run {
  readonly parts: Part[];
  readonly format: Format;
  readonly layout: Layout;
  /** Of each part, where there are several. */
  readonly rows?: number[];
  readonly mostRows?: number;
  /** Of text that is glued: the line on which each part starts, and the text while there is room for it. */
  readonly glued?: { readonly starts: readonly number[]; readonly text: Buffer | undefined };
  /** The rows of small Parquet and Arrow files, which cost little more to read than their schema did. */
  held?: Frame;
}

export const pathOf = ({ runs }: Layout): string => runs[0].parts[0].file.path;

export const changed = (path: string): InputError => new InputError('the file changed while it was read', path);

export const gluedName = (parts: readonly Part[]): string =>
  `${parts[0].file.path} and ${count(parts.length - 1, 'more file')}`;

async function glueAgain(opener: Opener, { parts, format }: Run): Promise<Buffer> {
  const pieces: Piece[] = [];
  for (const { file } of parts) {
    const packed = await opener.read(file);
    const bytes = packed && (await unpackSmall(packed, SMALL_FILE));
    const piece = bytes && pieceOf(bytes, format, opener.options);
    if (!piece) throw changed(file.path);
    pieces.push(piece);
  }
  return glue(pieces);
}

/** Parquet reads some columns differently once they are declared. */
const typesIn = ({ names }: Layout, { types }: ReadSettings): ReadSettings['types'] =>
  types && new Map([...types].filter(([name]) => names.includes(name)));

/** Opens the run's text, or each of its files in turn, and closes it when `read` is done with it. */
export async function* readRun<T>(
  opener: Opener,
  run: Run,
  read: (input: FileInput) => AsyncIterable<T>,
  given: Opening = {},
): AsyncGenerator<T> {
  const { parts, format, glued, mostRows, layout } = run;
  const surveyed = opener.typing(layout.family, '', given).needsEveryRow;
  const options = { types: layout.family === 'typed' ? typesIn(layout, opener.options) : undefined, ...given.options };
  const opening = { evidence: opener.evidence[layout.family], surveyed, mostRows, ...given, options };
  for (const { file } of glued ? parts.slice(0, 1) : parts) {
    const input = await (glued
      ? opener.openSource(bytesSource(glued.text ?? (await glueAgain(opener, run)), gluedName(parts)), {
          ...opening,
          options: { ...opening.options, format },
        })
      : opener.open(file, opening));
    try {
      yield* read(input);
    } catch (error) {
      throw glued ? relocated(error, glued.starts, (piece) => parts[piece].file.path) : error;
    } finally {
      await input.close();
    }
  }
}

/** These columns of a run, as its family types them. */
export function framesOf(opener: Opener, run: Run, columns: readonly string[]): AsyncIterable<Frame> | Frame[] {
  if (run.held) return [selectColumns(run.held, columns)];
  return readRun(opener, run, (input) => input.batches({ columns, again: true }));
}

/** The types of these columns of a layout. */
export async function schemaOf(
  opener: Opener,
  { runs }: Layout,
  columns: string[],
  given: Opening = {},
): Promise<Frame> {
  const opening = { ...given, options: { ...given.options, columns } };
  const schema = async function* (input: FileInput): AsyncGenerator<Frame> {
    yield await input.schema();
  };
  for await (const frame of readRun(opener, runs[0], schema, opening)) return frame;
  throw changed(runs[0].parts[0].file.path);
}

/** Shows every row of a family to its evidence, or to that of `given`. */
export async function observeAll(opener: Opener, runs: readonly Run[], given: Opening = {}): Promise<void> {
  for (const run of runs) {
    const typing = opener.typing(run.layout.family, run.parts[0].file.path, given);
    for await (const batch of readRun(opener, run, (input) => input.raw({ again: true }, 'survey'), given))
      typing.observe(batch);
  }
}
