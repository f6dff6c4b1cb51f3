// What an output's name says about its format and compression.
import { basename } from 'node:path';
import { show } from '../messages';
import type { Packing } from '../storage/compression';
import type { Encoder } from './batch';
import { type Format, formatOfName, FORMATS, type WriteSettings } from './options';

export type OutputSettings = WriteSettings & {
  /** In place of a format's own, for the command line's tables. */
  encoder?: () => Encoder;
};

const PACKED = /\.(gz|zstd?)$/i;
const WORKBOOK = 'write CSV with the option bom, which Excel opens';
const ARCHIVE = 'end the name in .gz or .zst for compression';

/** CSV under one of these names would only fail later, in another program. */
const NOT_WRITTEN: [RegExp, string][] = [
  [/^(xlsx|xlsm|xlsb|xls|ods)$/, WORKBOOK],
  [/^(zip|bz2|xz|lz4|7z|rar|tar|tgz)$/, ARCHIVE],
  [/^(avro|orc|sqlite3?|duckdb|h5|hdf5|pkl|pickle)$/, 'Parquet keeps the types'],
];

const extensionOf = (path: string): string =>
  /\.([^.]+)$/.exec(basename(path).replace(PACKED, ''))?.[1].toLowerCase() ?? '';

/** `path` is undefined for a stream. */
export function chooseOutput(
  path: string | undefined = '',
  { format: given, compression }: WriteSettings,
): { format: Format; packing: Packing | undefined } {
  const extension = extensionOf(path);
  const advice = given ? undefined : NOT_WRITTEN.find(([names]) => names.test(extension))?.[1];
  if (advice)
    throw new RangeError(
      `cannot write ${path}: hashframe writes no .${extension}; ${advice}, or set the option format`,
    );
  const format = given ?? formatOfName(path) ?? 'csv';
  const suffix = PACKED.exec(path)?.[1].toLowerCase();
  const named = suffix === undefined || compression === 'none' ? undefined : suffix === 'gz' ? 'gzip' : 'zstd';
  if (format === 'parquet' || compression === undefined || compression === 'none') return { format, packing: named };
  if (compression === 'snappy')
    throw new RangeError(`only Parquet takes snappy compression; ${format} takes gzip or zstd`);
  if (named && named !== compression)
    throw new RangeError(`the name ${show(path)} says ${named}, but the option compression says ${compression}`);
  return { format, packing: compression };
}

/** Usual names for text, which are no slips however near they come. */
const DELIBERATE = /^(txt|dat|out|log|tmp|bak|new|old|[pdsw]sv|part|\d+)?$/;
const SPELLINGS = [...FORMATS, 'ndjson', 'arrows', 'feather'];

/** A notice for a name that is nearly a format's, such as .parqet, and so gets CSV. */
export function misspelledName(path: string): string | undefined {
  const extension = extensionOf(path);
  if (formatOfName(path) || DELIBERATE.test(extension)) return undefined;
  if (extension === 'gzip') return `${path} gets CSV without compression; did you mean .gz?`;
  const { distance } = require('fastest-levenshtein') as typeof import('fastest-levenshtein');
  const letters = (text: string): string => [...text].sort().join('');
  const gap = (name: string): number => (letters(name) === letters(extension) ? 0 : distance(name, extension));
  const nearest = SPELLINGS.reduce((best, name) => (gap(name) < gap(best) ? name : best));
  const meant =
    gap(nearest) <= (nearest.length > 4 ? 2 : 1)
      ? nearest
      : SPELLINGS.findLast(
          (name) => extension.startsWith(name) || (extension.length > 2 && name.startsWith(extension)),
        );
  return meant && `${path} gets CSV, as .${extension} names no format; did you mean .${meant}?`;
}
