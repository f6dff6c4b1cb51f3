import {
  boolean,
  callback,
  type Check,
  type Checked,
  entriesOf,
  integer,
  names,
  oneOf,
  signal,
  string,
  wrongValue,
} from '../arguments';
import type { Target } from '../column/cast';
import { type Dtype, toTarget } from '../column/column';
import { inColumn } from '../messages';
import { timeZone } from '../time/zone';

export const FORMATS = ['csv', 'tsv', 'jsonl', 'json', 'parquet', 'arrow'] as const;
export const COMPRESSIONS = ['none', 'gzip', 'snappy', 'zstd'] as const;

export type Format = (typeof FORMATS)[number];

/** A path, bytes, or a Node or web stream. */
export type ReadSource =
  string | URL | Uint8Array | ArrayBuffer | Blob | AsyncIterable<Uint8Array | string> | ReadableStream<Uint8Array>;

/** A path, or a Node or web stream. */
export type WriteTarget = string | URL | NodeJS.WritableStream | WritableStream<Uint8Array>;

export interface ReadOptions {
  /** By default, from the content and the file's name. */
  format?: Format;
  /** The dtypes of some columns, by name. */
  types?: Readonly<Record<string, Dtype>> | ReadonlyMap<string, Dtype>;
  /** Gives CSV columns the dtype that holds every row without loss. Otherwise they are text. */
  infer?: boolean;
  /** The columns to read, in this order. */
  columns?: string | readonly string[];
  /** The zone of time text without an offset. UTC by default. */
  timeZone?: string;
  /** Of a text file, such as 'windows-1251' or 'shift_jis'. */
  encoding?: string;
  /** One character. */
  delimiter?: string;
  /** How many lines stand above the header. */
  skipLines?: number;
  /** False if the first row is data. The columns are then `column_1`, `column_2` and so on. */
  header?: boolean;
  /** Texts that mean missing, such as 'NA'. */
  nullText?: string | readonly string[];
  /** Keeps CSV rows of nothing but delimiters, as rows of missing cells. */
  keepBlankRows?: boolean;
  /** The decimal mark in typed columns. */
  decimal?: '.' | ',';
  /** How typed columns read 03/04/2025. */
  dateOrder?: 'dmy' | 'mdy';
  /** Where a long stream is kept while it is read twice. By default, the system's folder. */
  tempDir?: string;
  /** Hears what was detected or skipped, in a sentence. */
  onNotice?: (message: string) => void;
  signal?: AbortSignal;
}

export interface WriteOptions {
  /** By default from the file's name, or else CSV. */
  format?: Format;
  /** Text takes gzip, which a name that ends in .gz implies. Parquet takes any, and snappy by default. */
  compression?: (typeof COMPRESSIONS)[number];
  delimiter?: string;
  /** Puts an apostrophe before CSV text that a spreadsheet would run as a formula. */
  escapeFormulas?: boolean;
  signal?: AbortSignal;
}

const delimiter: Check<string> = (value, name) => {
  const text = string(value, name);
  if (text.length !== 1 || text > '\x7f' || '"\r\n'.includes(text))
    throw wrongValue(name, 'one ASCII character, other than a quote or a line end', value);
  return text;
};

const encoding: Check<string> = (value, name) => {
  const label = string(value, name);
  if (/^utf-?8$/i.test(label)) return 'utf-8';
  if (!(require('iconv-lite') as typeof import('iconv-lite')).encodingExists(label))
    throw wrongValue(name, "an encoding such as 'utf-16le' or 'windows-1252'", value);
  return label;
};

const types: Check<Map<string, Target>> = (value, name) =>
  new Map(entriesOf(value, name).map(([column, dtype]) => [column, inColumn(column, () => toTarget(dtype))]));

export const READ_OPTIONS = {
  format: oneOf(FORMATS),
  types,
  infer: boolean,
  columns: names,
  timeZone,
  encoding,
  delimiter,
  skipLines: integer(0),
  header: boolean,
  nullText: names,
  keepBlankRows: boolean,
  decimal: oneOf(['.', ',']),
  dateOrder: oneOf(['dmy', 'mdy']),
  tempDir: string,
  onNotice: callback<(message: string) => void>(),
  signal,
};

export const WRITE_OPTIONS = {
  format: oneOf(FORMATS),
  compression: oneOf(COMPRESSIONS),
  delimiter,
  escapeFormulas: boolean,
  signal,
};

export type ReadSettings = Checked<typeof READ_OPTIONS>;
export type WriteSettings = Checked<typeof WRITE_OPTIONS>;

const EXTENSIONS: Record<string, Format> = {
  ndjson: 'jsonl',
  tab: 'tsv',
  pq: 'parquet',
  arrows: 'arrow',
  feather: 'arrow',
  ipc: 'arrow',
};

export function formatOfName(name: string): Format | undefined {
  const extension = /\.([a-z]+?)(\.gz)?$/.exec(name.toLowerCase())?.[1] ?? '';
  return (
    FORMATS.find((format) => format === extension) ??
    (Object.hasOwn(EXTENSIONS, extension) ? EXTENSIONS[extension] : undefined)
  );
}
