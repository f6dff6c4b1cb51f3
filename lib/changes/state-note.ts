// What a state says of itself in its Parquet footer. docs/changes.md describes the format, which files keep for good.
import { isArray, isObject } from '../arguments';
import { type DType, parseDtype } from '../column/dtype';
import { InputError } from '../errors';
import { FILE_METADATA, type FileMetadata } from '../formats/parquet/format';
import { ThriftReader, writeThrift } from '../formats/parquet/thrift';
import { show } from '../messages';
import type { Comparing } from './comparing';

const NOTE_KEY = 'hashframe.state';
const VERSION = 1;

export const DIGEST_COLUMN = '_digest';

/** The options that decide what the keys and digests mean. */
const BINDING = ['key', 'columns', 'ignore', 'normalize'] as const;

type Binding = Pick<Comparing, (typeof BINDING)[number]>;

export interface StateNote extends Binding {
  /** As a snapshot's. */
  readonly source: string;
  /** Of the digested columns that had a value. */
  readonly dtypes: ReadonlyMap<string, DType>;
}

export const noState = (path: string, why: string): InputError =>
  new InputError(`this is no state of hashframe, as ${why}; name a file that does not exist yet to start one`, path);

function textList(value: unknown, name: string): string[] {
  if (isArray(value) && value.every((item) => typeof item === 'string')) return [...value];
  throw new Error(`${name} is ${show(value)}`);
}

export function readNote({ keyValues }: FileMetadata, path: string): StateNote {
  const text = keyValues?.find(({ key }) => key === NOTE_KEY)?.value;
  if (text === undefined) throw noState(path, `its metadata lacks ${NOTE_KEY}`);
  let version: unknown;
  try {
    const note: unknown = JSON.parse(text);
    if (!isObject(note)) throw new Error('it is no object');
    version = note.version;
    if (version !== VERSION) throw new Error(`version is ${show(version)}`);
    if (!isObject(note.dtypes)) throw new Error(`dtypes is ${show(note.dtypes)}`);
    return {
      key: textList(note.key, 'key'),
      columns: note.columns === null ? undefined : textList(note.columns, 'columns'),
      ignore: textList(note.ignore, 'ignore'),
      normalize: textList(note.normalize, 'normalize') as StateNote['normalize'],
      source: textList([note.source], 'source')[0],
      dtypes: new Map(Object.entries(note.dtypes).map(([name, dtype]) => [name, parseDtype(dtype)])),
    };
  } catch (cause) {
    const problem =
      typeof version === 'number' && version > VERSION
        ? `the state has format version ${version}, but this hashframe knows only ${VERSION}; upgrade hashframe`
        : `the state's metadata is damaged: ${(cause as Error).message}`;
    throw new InputError(problem, path, undefined, { cause });
  }
}

/** Adds the note to the last chunks of a Parquet file: its footer, and the footer's size with the closing mark. */
export function withNote([footer, tail]: readonly Uint8Array[], note: StateNote): Uint8Array[] {
  const { key, columns = null, ignore = [], normalize = [], source } = note;
  const dtypes = Object.fromEntries(Array.from(note.dtypes, ([name, dtype]) => [name, dtype.name]));
  // S3 tells versions apart by their content, so no two commits may write the same bytes.
  const id = crypto.randomUUID();
  const value = JSON.stringify({ version: VERSION, id, key, columns, ignore, normalize, source, dtypes });
  const metadata = new ThriftReader(footer).struct<FileMetadata>(FILE_METADATA);
  const keyValues = [...(metadata.keyValues ?? []), { key: NOTE_KEY, value }];
  const noted = writeThrift(FILE_METADATA, { ...metadata, keyValues });
  const end = Buffer.from(tail);
  end.writeUInt32LE(noted.length);
  return [noted, end];
}

/** The order of a list plays no part. */
export function requireSameOptions(stored: Binding, asked: Binding, path: string): void {
  for (const option of BINDING) {
    const [was, is] = [stored, asked].map(({ [option]: list }) => {
      if (!list || (list.length === 0 && option !== 'columns')) return undefined;
      return [...new Set<string>(list)].sort();
    });
    if (JSON.stringify(was) === JSON.stringify(is)) continue;
    const spell = (list?: string[]): string => (list ? `[${list.map(show).join(', ')}]` : 'not given');
    throw new RangeError(
      `${path} was made when the option ${option} was ${spell(was)}, but now it is ${spell(is)}; keep it the same, or start another state`,
    );
  }
}
