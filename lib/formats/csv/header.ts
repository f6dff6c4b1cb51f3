// Finds the delimiter and the header of a CSV file from its first rows.
import { type CsvDialect, CsvProblem, type CsvRecord } from '../../../typings/csv';
import { findRepeat } from '../../column/frame';
import { decodeLatin1Bytes } from '../../column/wtf8';
import { InputError } from '../../errors';
import { count, show } from '../../messages';
import { addon } from '../../runtime/addon';
import { EmptyFile, type Reading } from '../batch';
import type { TextWindow } from '../decode';
import { MAX_COLUMNS } from '../limits';
import { csvError } from './problems';

const DELIMITERS: Record<string, string | undefined> = { ',': 'commas', '\t': 'tabs', ';': 'semicolons', '|': 'pipes' };
const SAMPLE_ROWS = 60;
const SAMPLE_BYTES = 1 << 18;

export interface Header {
  readonly names: string[];
  /** Columns after the named ones that are only a trailing delimiter. */
  readonly spare: number;
  readonly dialect: CsvDialect;
}

interface Guess {
  readonly delimiter: string;
  readonly rows: CsvRecord[];
  readonly problem: CsvProblem;
  /** The header's place among the rows, or -1 if they are all blank. */
  readonly at: number;
  readonly score: number;
}

const isEmpty = (cell: string): boolean => cell.trim() === '';
const filled = ({ cells }: CsvRecord): number => cells.filter((cell) => !isEmpty(cell)).length;
const isFigure = (cell: string): boolean => /^\s*[+-]?\d[\d.,:/-]*\s*$/.test(cell);

/** Whether the rows above `at` are a title or export details. A wrong yes would lose rows, so it takes evidence. */
function isPreamble(rows: readonly CsvRecord[], at: number, delimiter: string): boolean {
  const header = rows[at].cells;
  const width = filled(rows[at]);
  const above = rows.slice(0, at).filter((row) => filled(row) > 0);
  const below = rows.slice(at + 1).filter((row) => filled(row) > 0);
  const fits = (row: CsvRecord): boolean =>
    row.cells.length === header.length || row.cells.length === header.length + 1;
  if (
    width < 2 ||
    !below.slice(0, 3).every(fits) ||
    isFigure(header[0]) ||
    findRepeat(header.filter((cell) => !isEmpty(cell))) !== undefined
  )
    return false;
  const isNote = (row: CsvRecord): boolean => /^\s*#|:\s*$/.test(row.cells[0]);
  if (!above.every((row) => isNote(row) || (filled(row) < width && filled(row) <= 2 && !isEmpty(row.cells[0]))))
    return false;
  if (filled(rows[at - 1]) === 0)
    return !header.slice(1).some(isFigure) || (below.length > 0 && above.every((row) => filled(row) === 1));
  if (below.length === 0 || !above.every((row) => isNote(row) || filled(row) === 1)) return false;
  if (header.some(isFigure)) return false;
  const wordy = above.some((row) => isNote(row) || row.cells[0].trim().split(/\s+/).length > 2);
  return (
    wordy ||
    below[0].cells.some(isFigure) ||
    (width > 2 && (delimiter === ',' || above[0].cells.length === header.length))
  );
}

function guess(
  bytes: Buffer,
  final: boolean,
  delimiter: string,
  { skipLines, header, keepBlankRows }: Reading['options'],
): Guess {
  const findTitle = skipLines === undefined && header !== false;
  const keepsFirst = header === false && keepBlankRows;
  const dialect = { delimiter: delimiter.charCodeAt(0), skipSpaces: false, keepBlankRows: false };
  const { rows, problem } = addon.peekCsv(bytes, dialect, final, SAMPLE_ROWS, MAX_COLUMNS);
  // A header of one empty name is written as two quotes, so only a truly empty line is passed over.
  const first =
    keepsFirst && rows.length > 0
      ? 0
      : rows.findIndex((row, i) => filled(row) > 0 || bytes.subarray(rows[i - 1]?.end ?? 0, row.end).includes('"'));
  const later =
    first < 0 || !findTitle ? -1 : rows.slice(0, 20).findIndex((_, i) => i > first && isPreamble(rows, i, delimiter));
  const at = later < 0 ? first : later;
  const width = rows[at]?.cells.length ?? 0;
  const agreeing = rows
    .slice(at)
    .filter(({ cells }) => cells.length === width || (cells.length === width + 1 && isEmpty(cells[width]))).length;
  return { delimiter, rows, problem, at, score: width < 2 ? 0 : agreeing + 1 - 1 / width };
}

/** Passes over `skipLines`, and over Excel's "sep=" line, whose delimiter it gives. */
async function skipOpening(window: TextWindow, reading: Reading): Promise<string | undefined> {
  const { options, name } = reading;
  for (let left = options.skipLines ?? 0; left > 0;) {
    const bytes = await window.fill(SAMPLE_BYTES);
    const end = bytes.findIndex((byte) => byte === 10 || byte === 13);
    if (end < 0 && window.ended) throw new InputError('the file ends within the lines to skip', name, window.line);
    if (end < 0 || (end === bytes.length - 1 && !window.ended)) {
      await window.fillMore(name, window.line);
      continue;
    }
    window.consume(end + (bytes[end] === 13 && bytes[end + 1] === 10 ? 2 : 1));
    window.line++;
    left--;
  }
  const line = /^"?sep=([^"\r\n\x80-\xff])"?[,;\t|]*(\r\n|\r|\n)/i.exec(
    (await window.fill(SAMPLE_BYTES)).toString('latin1', 0, 256),
  );
  if (!line) return undefined;
  window.consume(line[0].length);
  window.line++;
  reading.notice('took the delimiter from the "sep=" line');
  return line[1];
}

async function bestGuess(window: TextWindow, reading: Reading): Promise<Guess> {
  const { options, name, format } = reading;
  const declared = await skipOpening(window, reading);
  const given = options.delimiter ?? declared;
  const usual = format === 'tsv' ? '\t' : ',';
  const candidates = given !== undefined ? [given] : [...new Set([usual, ...Object.keys(DELIMITERS)])];
  for (let size = SAMPLE_BYTES; ; size *= 4) {
    const bytes = window.bytes.subarray(0, size);
    const final = window.ended && bytes.length === window.bytes.length;
    const guesses = candidates.map((delimiter) => guess(bytes, final, delimiter, options));
    // The usual delimiter needs only to split the header as well as any other does.
    const best = guesses.reduce((a, b) =>
      Math.floor(b.score) > Math.floor(a.score) || (b.score > a.score && (a !== guesses[0] || format !== 'tsv'))
        ? b
        : a,
    );
    const wide = guesses.find(({ problem, at }) => problem === CsvProblem.TooManyCells && at < 0);
    if (wide)
      throw new InputError(
        `there are more than ${count(MAX_COLUMNS, 'column')}, which is the limit`,
        name,
        window.line,
      );
    if (best.at >= 0) {
      if (best.delimiter !== usual && given === undefined)
        reading.notice(`the delimiters are ${DELIMITERS[best.delimiter]}`);
      return best;
    }
    const last = best.rows.at(-1);
    if (best.problem !== CsvProblem.None) throw csvError(best.problem, name, window.line + (last?.lines ?? 0));
    if (final && (last?.end ?? 0) === bytes.length) throw new EmptyFile('the file is empty, and has no header', name);
    window.consume(last?.end ?? 0);
    window.line += last?.lines ?? 0;
    if (last) size = SAMPLE_BYTES;
    await (last ? window.fill(size) : window.fillMore(name, window.line));
  }
}

/** Reads up to the first row of data. */
export async function readHeader(window: TextWindow, reading: Reading): Promise<Header> {
  const { delimiter, rows, at } = await bestGuess(window, reading);
  const { options } = reading;
  const before = rows[at - 1] ?? { end: 0, lines: 0 };
  const header = rows[at];
  const titles = rows.slice(0, at).filter((row) => filled(row) > 0);
  if (titles.length > 0) {
    reading.notice(
      `skipped ${count(before.lines, 'line')} above the header, starting with ${show(decodeLatin1Bytes(titles[0].cells[0]))}; the option skipLines overrules this`,
    );
  }
  const text = window.bytes
    .toString('latin1', before.end, header.end)
    .replace(/"[^"]*"/g, '""')
    .trimEnd();
  const skipSpaces =
    header.cells.length > 1 &&
    delimiter !== ' ' &&
    text.split(delimiter).every((cell, i) => i === 0 || cell.startsWith(' '));
  if (skipSpaces) reading.notice('skipped the space after each delimiter');
  const dialect = { delimiter: delimiter.charCodeAt(0), skipSpaces, keepBlankRows: options.keepBlankRows ?? false };
  const line = window.line + before.lines;
  if (!isUtf8Like(header.cells)) throw csvError(CsvProblem.NotUtf8, reading.name, line);
  const start = options.header === false ? before : header;
  window.consume(start.end);
  window.line += start.lines;
  if (options.header === false) return { names: header.cells.map((_, i) => `column_${i + 1}`), spare: 0, dialect };

  const data = rows.slice(at + 1).filter((row) => filled(row) > 0);
  let names = header.cells.map((cell) => decodeLatin1Bytes(skipSpaces ? cell.replace(/^ +/, '') : cell));
  const unused = (i: number): boolean =>
    (names[i] ?? '') === '' && data.every(({ cells }) => (cells[i] ?? '') === '') && !text.endsWith('""');
  const width =
    data.length > 0 && data.every(({ cells }) => cells.length === names.length + 1) && unused(names.length)
      ? names.length + 1
      : names.length;
  while (names.length > 1 && unused(names.length - 1)) names.pop();
  if (width > names.length) reading.notice('ignored the delimiter at the end of each row');
  if (names.filter((name) => name === '').length > 1) {
    names = names.map((name, i) => name || `column_${i + 1}`);
    reading.notice('named the columns without a name column_N');
  }
  const repeat = findRepeat(names);
  if (repeat !== undefined)
    throw new InputError(`the header has ${show(repeat)} twice; rename one`, reading.name, line);
  return { names, spare: width - names.length, dialect };
}

function isUtf8Like(cells: readonly string[]): boolean {
  return cells.every((cell) => !decodeLatin1Bytes(cell).includes('\ufffd') || cell.includes('\xef\xbf\xbd'));
}
