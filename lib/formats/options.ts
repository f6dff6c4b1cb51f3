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
import { toPath } from '../storage/paths';
import { timeZone, type Zone } from '../time/zone';
import type { Slice } from './slice';

/** Those that are both read and written. */
export const FORMATS = ['csv', 'tsv', 'jsonl', 'json', 'parquet', 'arrow'] as const;
export const INPUT_FORMATS = [...FORMATS, 'xlsx'] as const;
export const COMPRESSIONS = ['none', 'gzip', 'snappy', 'zstd'] as const;

/** 'xlsx' is only read. */
export type Format = (typeof INPUT_FORMATS)[number];

export type WriteFormat = (typeof FORMATS)[number];

/** A path, a folder, a glob or a list of them; bytes; or a Node or web stream. */
export type ReadSource =
  | string
  | URL
  | readonly (string | URL)[]
  | Uint8Array
  | ArrayBuffer
  | Blob
  | AsyncIterable<Uint8Array | string>
  | ReadableStream<Uint8Array>;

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
  /** One or several characters. By default, from the first rows. */
  delimiter?: string;
  /** The character around CSV cells, or 'none'. */
  quote?: string;
  /** Reads the text form of MySQL and PostgreSQL: `\t`, `\n`, `\\`, an escaped delimiter or quote, and `\N` for missing. */
  escape?: 'backslash';
  /** Lines that start with this text are skipped. */
  comment?: string;
  /** How many lines at the end are not rows. */
  skipFooter?: number;
  /** Reads ="00123" as 00123. */
  excelText?: boolean;
  /** A file that takes the rows which cannot be read, as `file`, `line`, `reason` and `text`, so that reading goes on. */
  rejects?: string | URL;
  /** The path of the array of rows in a JSON document, such as 'data.items'. */
  recordsAt?: string;
  /** Of a workbook, by name. By default, the first. */
  sheet?: string;
  /** The name of a last column that holds the path of each row's file. */
  fileColumn?: string;
  /** Makes nested JSON cells real lists and structs. */
  nested?: 'typed';
  /** How many lines stand above the header. */
  skipLines?: number;
  /** False if the first row is data. The columns are then `column_1`, `column_2` and so on. */
  header?: boolean;
  /** Texts that mean missing, such as 'NA'. With '', a quoted empty cell is missing too. */
  nullText?: string | readonly string[];
  /** Keeps CSV rows of nothing but delimiters, as rows of missing cells. */
  keepBlankRows?: boolean;
  /** The decimal mark in typed and inferred columns. */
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
  format?: WriteFormat;
  /** Text takes gzip or zstd, which a name that ends in .gz or .zst implies. Parquet takes any, and snappy by default. */
  compression?: (typeof COMPRESSIONS)[number];
  delimiter?: string;
  /** Puts an apostrophe before CSV text that a spreadsheet would run as a formula. */
  escapeFormulas?: boolean;
  /** Puts a byte-order mark before CSV, for Excel. */
  bom?: boolean;
  /** Writes nested cells from JSON or JavaScript as real lists and structs, not as JSON text. */
  nested?: 'typed';
  signal?: AbortSignal;
}

const delimiter: Check<string> = (value, name) => {
  const text = string(value, name);
  if (!/^[^"\r\n\p{Surrogate}]{1,16}$/u.test(text))
    throw wrongValue(name, 'from 1 to 16 characters, without a quote or a line end', value);
  return text;
};

const quote: Check<string> = (value, name) => {
  const text = string(value, name);
  if (text !== 'none' && !/^[!-~]$/.test(text)) throw wrongValue(name, "one ASCII character, or 'none'", value);
  return text;
};

const comment: Check<string> = (value, name) => {
  const text = string(value, name);
  if (!/^[^\r\n\p{Surrogate}]{1,64}$/u.test(text))
    throw wrongValue(name, 'from 1 to 64 characters, without a line end', value);
  return text;
};

const path: Check<string> = (value, name) => {
  const text = toPath(value) ?? string(value, name);
  if (text === '') throw wrongValue(name, 'the path of a file', value);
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
  format: oneOf(INPUT_FORMATS),
  types,
  infer: boolean,
  columns: names,
  // Asked for late, so that a read without a zone loads no calendar.
  timeZone: (value: unknown, name: string): Zone => timeZone(value, name),
  encoding,
  delimiter,
  quote,
  escape: oneOf(['backslash']),
  comment,
  skipLines: integer(0),
  skipFooter: integer(0),
  excelText: boolean,
  rejects: path,
  recordsAt: string,
  sheet: string,
  fileColumn: string,
  nested: oneOf(['typed']),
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
  bom: boolean,
  nested: oneOf(['typed']),
  signal,
};

export type ReadSettings = Checked<typeof READ_OPTIONS> & {
  /** The default of every pass. */
  batchBytes?: number;
  /** Pages and record batches that would take more are unpacked to `tempDir`, and read from there in parts. */
  wholeBytes?: number;
  slice?: Slice;
};
export type WriteSettings = Checked<typeof WRITE_OPTIONS>;

export const EXTENSIONS: Record<string, Format> = {
  ndjson: 'jsonl',
  tab: 'tsv',
  pq: 'parquet',
  arrows: 'arrow',
  feather: 'arrow',
  ipc: 'arrow',
};

export function formatOfName(name: string): Format | undefined {
  const extension = /\.([a-z]+?)(\.gz|\.zstd?)?$/.exec(name.toLowerCase())?.[1] ?? '';
  return (
    FORMATS.find((format) => format === extension) ??
    (Object.hasOwn(EXTENSIONS, extension) ? EXTENSIONS[extension] : undefined)
  );
}
