// A sheet of a workbook, as the CSV that it would be saved as.
import { InputError } from '../../errors';
import { show, showSome } from '../../messages';
import { requirePeer } from '../../runtime/peers';
import type { RandomAccess } from '../../storage/source';
import type { ZipEntry } from '../../storage/zip/directory';
import { storedZip } from '../../storage/zip/pack';
import type { ReadSettings } from '../options';
import { type SheetFiles, sheetFiles } from './sheet-xml';

type Cell = string | boolean | Date | null;

interface Library {
  readSheet(
    archive: ArrayBuffer,
    sheet: number,
    options: { trim: boolean; parseNumber: (stored: string) => string },
  ): Promise<Cell[][]>;
}

const DAY = 86_400_000;
/** Excel counts a 29 February 1900, so its days are only right from the 61st on. */
const DAY_0 = Date.UTC(1899, 11, 30);
const DAY_0_OF_1904 = Date.UTC(1904, 0, 1);
const FIRST_TRUE_DAY = 61;

/** Excel stores 0.1 as 0.10000000000000001. Whole numbers keep every digit that another program gave them. */
function shortest(stored: string): string {
  const value = Number(stored);
  return /^-?[1-9]\d*$/.test(stored) || !Number.isFinite(value) ? stored : String(value);
}

const isDate = (cell: Cell | undefined): cell is Date => typeof cell === 'object' && cell !== null;

/** The library cuts times down to the millisecond, so that 12:30 can come as 12:29:59.999. */
async function roundTimes(rows: Cell[][], sheet: SheetFiles, read: () => Promise<Cell[][]>): Promise<void> {
  const millis = (date: Date): number => (date.getUTCMilliseconds() + 1) % 1000;
  const fine = rows.some((row) => row.some((cell) => isDate(cell) && millis(cell) > 1));
  let serials: Cell[][] | undefined;
  if (fine && sheet.styles !== undefined) {
    // Without their formats, the cells come as the numbers that are stored.
    const styles = Buffer.from(sheet.files.get(sheet.styles) ?? []).toString();
    sheet.files.set(
      sheet.styles,
      Buffer.from(styles.replace(/(<(?:\w+:)?xf\s[^<>]*?numFmtId\s*=\s*["'])\d+/g, (_, start: string) => `${start}0`)),
    );
    serials = await read();
  }
  const zero = sheet.from1904 ? DAY_0_OF_1904 : DAY_0;
  rows.forEach((row, r) =>
    row.forEach((cell, c) => {
      if (!isDate(cell)) return;
      const serial = serials?.[r][c];
      if (typeof serial === 'string') cell.setTime(zero + Math.round(Number(serial) * DAY));
      else if (!serials && millis(cell) === 0) cell.setTime(cell.getTime() + 1);
    }),
  );
}

/** One form for a whole column: days, days with times, or only times, which may pass 24 hours. */
function timeForm(rows: readonly Cell[][], column: number, zero: number): (date: Date) => string {
  const times = rows.flatMap((row) => (isDate(row[column]) ? [row[column].getTime() - zero] : []));
  const clock = times.some((time) => time % DAY !== 0);
  const early = (time: number): boolean => zero === DAY_0 && time >= 0 && time < FIRST_TRUE_DAY * DAY;
  const spans = clock && times.every((time) => time >= 0 && time < FIRST_TRUE_DAY * DAY);
  return (date) => {
    const time = date.getTime() - zero;
    if (Number.isNaN(time)) return '#NUM!';
    const iso = new Date(date.getTime() + (early(time) ? DAY : 0)).toISOString().replace(/(\.000)?Z$/, '');
    if (spans || (time >= 0 && time < DAY))
      return String(Math.floor(time / 3_600_000)).padStart(2, '0') + iso.slice(13);
    return clock ? iso : iso.slice(0, iso.indexOf('T'));
  };
}

function toCsv(rows: readonly Cell[][], zero: number): Buffer {
  const forms: ((date: Date) => string)[] = [];
  const text = (cell: Cell, column: number): string => {
    if (typeof cell === 'string') return /[",\r\n]|^\s/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell;
    if (isDate(cell)) return (forms[column] ??= timeForm(rows, column, zero))(cell);
    return cell === null ? '' : cell ? 'TRUE' : 'FALSE';
  };
  const blocks: Buffer[] = [];
  for (let at = 0; at < rows.length; at += 1000) {
    const lines = rows.slice(at, at + 1000).map((row) => `${row.map(text).join(',')}\n`);
    blocks.push(Buffer.from(lines.join('')));
  }
  return Buffer.concat(blocks);
}

export async function sheetAsCsv(
  archive: RandomAccess,
  entries: readonly ZipEntry[],
  name: string,
  options: ReadSettings,
  memoryLimit: number,
): Promise<Buffer> {
  const library = requirePeer<Library>('read-excel-file/universal', 'read-excel-file@9');
  const sheet = await sheetFiles(archive, entries, name, options.sheet, memoryLimit);
  const [first, ...others] = sheet.sheets;
  if (options.sheet === undefined && others.length > 0)
    options.onNotice?.(`${name}: read the sheet ${show(first)}; the option sheet chooses among ${showSome(others)}`);
  const read = async (): Promise<Cell[][]> => {
    try {
      return await library.readSheet(storedZip(sheet.files), sheet.number, { trim: false, parseNumber: shortest });
    } catch (cause) {
      throw new InputError(`the workbook is damaged (${(cause as Error).message})`, name, undefined, { cause });
    }
  };
  const rows = await read();
  await roundTimes(rows, sheet, read);
  return toCsv(rows, sheet.from1904 ? DAY_0_OF_1904 : DAY_0);
}
