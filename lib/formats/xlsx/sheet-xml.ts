// The parts of a workbook that one sheet needs, measured and mended before the library sees them.
import { InputError, LimitError } from '../../errors';
import { count, show, suggest } from '../../messages';
import type { RandomAccess } from '../../storage/source';
import type { ZipEntry } from '../../storage/zip/directory';
import { readEntry } from '../../storage/zip/entries';

export const WORKBOOK = 'xl/workbook.xml';
const LINKS = 'xl/_rels/workbook.xml.rels';

const MOST_XML = 400 << 20;
const MOST_ROWS = 1 << 20;
/** With the empty ones between, for each of which the library keeps a place. */
const MOST_CELLS = 50_000_000;
/** The memory that reading takes, for each byte of XML and for each place. */
const COST_OF_BYTE = 8;
const COST_OF_CELL = 12;
/** What any memory limit leaves to spare. */
const SPARE = 32 << 20;

const ENTITIES: Record<string, string | undefined> = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" };

function attribute(tag: string, name: string): string | undefined {
  return new RegExp(`\\s(?:\\w+:)?${name}\\s*=\\s*(["'])(.*?)\\1`, 's')
    .exec(tag)?.[2]
    .replace(/&(#x?)?(\w+);/g, (all, mark: string | undefined, code: string) =>
      mark ? String.fromCodePoint(parseInt(code, mark === '#' ? 10 : 16)) : (ENTITIES[code] ?? all),
    );
}

const tags = (xml: string, name: string): string[] => xml.match(new RegExp(`<(?:\\w+:)?${name}\\s[^<]*`, 'g')) ?? [];

const columnLetters = (column: number): string =>
  column === 0 ? '' : columnLetters(Math.floor((column - 1) / 26)) + String.fromCharCode(65 + ((column - 1) % 26));

/** Gives each cell its address, which is optional, and makes an error such as #N/A the text that CSV would get. */
function mendSheet(xml: string): { xml: string; rows: number; cells: number } {
  let [row, column, rows, height, width] = [0, 0, 0, 0, 0];
  const mended = xml.replace(/<((?:\w+:)?(row|c))(?=[\s/>])([^<>]*)>/g, (tag, name: string, kind, rest: string) => {
    const [, letters, digits] = /\sr\s*=\s*["']([A-Z]*)(\d+)["']/.exec(rest) ?? [];
    if (kind === 'row') [row, column] = [digits ? Number(digits) : row + 1, 0];
    else column = letters ? [...letters].reduce((sum, letter) => 26 * sum + letter.charCodeAt(0) - 64, 0) : column + 1;
    rows = Math.max(rows, row, Number(digits ?? 0));
    if (kind === 'row') return digits || !/\sr\s*=/.test(rest) ? tag : `<${name}${rest.endsWith('/') ? '/' : ''}>`;
    if (!rest.endsWith('/')) [height, width] = [rows, Math.max(width, column)];
    const place = letters ? '' : ` r="${columnLetters(column)}${row}"`;
    return `<${name}${place}${rest.replace(/(\st\s*=\s*["'])e(?=["'])/, '$1str')}>`;
  });
  return { xml: mended, rows, cells: height * width };
}

export interface SheetFiles {
  /** By their paths in the archive. */
  readonly files: Map<string, Uint8Array>;
  /** Its place among the sheets, from 1. */
  readonly number: number;
  readonly sheets: readonly string[];
  readonly styles: string | undefined;
  readonly from1904: boolean;
}

export async function sheetFiles(
  archive: RandomAccess,
  entries: readonly ZipEntry[],
  name: string,
  wanted: string | undefined,
  memoryLimit: number,
): Promise<SheetFiles> {
  const files = new Map<string, Uint8Array>();
  let size = 0;
  const afford = (cells: number): void => {
    if (size > MOST_XML)
      throw new InputError(`the sheet unpacks past the limit of ${MOST_XML >> 20} MiB; save it as CSV`, name);
    const cost = COST_OF_BYTE * size + COST_OF_CELL * cells;
    if (cost > memoryLimit + SPARE) {
      throw new LimitError(
        `${name}: a sheet is read whole, and this one takes about ${count(Math.ceil(cost / 2 ** 20))} MB; raise the option memoryLimit, or save it as CSV`,
      );
    }
  };
  const load = async (path: string | undefined): Promise<Buffer | undefined> => {
    const entry = entries.find((other) => other.name === path);
    if (!entry) return undefined;
    size += entry.size;
    afford(0);
    const bytes = await readEntry(archive, entry, name);
    files.set(entry.name, bytes);
    return bytes;
  };
  const book = (await load(WORKBOOK))?.toString() ?? '';
  const links = tags((await load(LINKS))?.toString() ?? '', 'Relationship');
  const targetOf = (link: string | undefined): string | undefined =>
    attribute(link ?? '', 'Target')?.replace(/^\/?/, (slash) => (slash ? '' : 'xl/'));
  const linked = (type: string): string =>
    targetOf(links.find((link) => attribute(link, 'Type')?.endsWith(`/${type}`))) ?? `xl/${type}.xml`;

  const sheetTags = tags(book, 'sheet');
  const sheets = sheetTags.map((tag) => attribute(tag, 'name') ?? '');
  // Excel lets no two names differ only in case.
  const place = wanted === undefined ? 0 : sheets.findIndex((sheet) => sheet.toLowerCase() === wanted.toLowerCase());
  if (place < 0) throw new RangeError(`${name} has no sheet ${show(wanted)}${suggest(wanted ?? '', sheets)}`);
  const id = attribute(sheetTags[place] ?? '', 'id');
  const link = links.find((other) => attribute(other, 'Id') === id);
  if (attribute(link ?? '', 'Type')?.endsWith('/chartsheet'))
    throw new InputError(`the sheet ${show(sheets[place])} is a chart; name another with the option sheet`, name);
  const path = targetOf(link);
  const sheet = await load(path);
  if (path === undefined || !sheet) throw new InputError('the workbook is damaged, as it lacks the sheet', name);
  await load(linked('sharedStrings'));
  const styles = (await load(linked('styles'))) && linked('styles');

  const { xml, rows, cells } = mendSheet(sheet.toString('latin1'));
  if (rows > MOST_ROWS || cells > MOST_CELLS)
    throw new InputError(
      `the sheet spans more than the limit of ${count(MOST_ROWS, 'row')} or ${count(MOST_CELLS, 'cell')}`,
      name,
    );
  afford(cells);
  files.set(path, Buffer.from(xml, 'latin1'));
  // LibreOffice writes "true", where the library knows only "1".
  const marked = book.replace(/(\sdate1904\s*=\s*["'])true/, (_, start: string) => `${start}1`);
  files.set(WORKBOOK, Buffer.from(marked));
  return { files, number: place + 1, sheets, styles, from1904: /\sdate1904\s*=\s*["']1/.test(marked) };
}
