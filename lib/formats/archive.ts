// Tells a workbook from any other zip archive.
import { InputError } from '../errors';
import type { RandomAccess, Source } from '../storage/source';
import { readDirectory, type ZipEntry } from '../storage/zip/directory';
import type { ReadSettings } from './options';
import { WORKBOOK } from './xlsx/sheet-xml';

export interface Archive {
  readonly bytes: RandomAccess;
  readonly entries: readonly ZipEntry[];
  /** Of a workbook: its sheet, to be read with `sheetOptions`. */
  readonly csv: Buffer | undefined;
}

export async function openArchive(source: Source, options: ReadSettings, memoryLimit = Infinity): Promise<Archive> {
  const { name } = source;
  const bytes = await source.randomAccess();
  const entries = await readDirectory(bytes, name);
  const has = (path: string): boolean => entries.some((entry) => entry.name === path);
  if (has(WORKBOOK)) {
    const { sheetAsCsv } = require('./xlsx/read') as typeof import('./xlsx/read');
    return { bytes, entries, csv: await sheetAsCsv(bytes, entries, name, options, memoryLimit) };
  }
  if (has('[Content_Types].xml') || (has('mimetype') && has('content.xml')))
    throw new InputError('the file is an office document, but not an .xlsx workbook; save it as one, or as CSV', name);
  return { bytes, entries, csv: undefined };
}

/** How a sheet's CSV is spelled is our own doing, so options for other files must not touch it. */
export function sheetOptions(options: ReadSettings): ReadSettings {
  return {
    ...options,
    format: 'csv',
    delimiter: ',',
    quote: '"',
    encoding: 'utf-8',
    escape: undefined,
    decimal: undefined,
  };
}
