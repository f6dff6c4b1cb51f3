// Reads the header of a CSV file, and gives each column a name of its own.
import { isUtf8 } from 'node:buffer';
import { CsvProblem, type CsvRecord } from '../../../typings/csv';
import { decodeLatin1Bytes } from '../../column/wtf8';
import { count, show, showSome } from '../../messages';
import type { Reading } from '../batch';
import type { TextWindow } from '../decode';
import type { CsvHeader } from '../slice';
import { findDelimiter } from './delimiter';
import { figureColumns, filled, isFigure } from './preamble';
import { csvError } from './problems';
import type { Sample } from './sample';

export type Header = CsvHeader;

const numbered = (_: unknown, i: number): string => `column_${i + 1}`;

/** A name that the file has is never given to another column. */
function distinctNames(given: readonly string[], reading: Reading): string[] {
  const taken = new Set(given);
  const uses = new Map<string, number>();
  const [filledIn, repeats]: string[][] = [[], []];
  const names = given.map((written, i) => {
    const base = written || numbered(written, i);
    let use = uses.get(written) ?? 0;
    uses.set(written, 1);
    if (written && use === 0) return written;
    if (!written) use = 0;
    let name = base;
    while (taken.has(name)) name = `${base}_${(use = Math.max(use, 1) + 1)}`;
    uses.set(written, use);
    taken.add(name);
    (written ? repeats : filledIn).push(name);
    return name;
  });
  if (filledIn.length > 0) reading.notice(`named the columns without a name ${showSome(filledIn)}`);
  if (repeats.length > 0) reading.notice(`the header repeats names; the later ones are ${showSome(repeats)}`);
  return names;
}

/** Whether the header has a space after each delimiter. */
function isSpaced(text: string, { delimiter, dialect }: Sample): boolean {
  const pieces = dialect.quote === 0 ? [text] : text.split(String.fromCharCode(dialect.quote));
  const unquoted = pieces.filter((_, i) => i % 2 === 0 || i === pieces.length - 1).join('q');
  const cells = unquoted.trimEnd().split(Buffer.from(delimiter).toString('latin1'));
  return cells.length > 1 && delimiter !== ' ' && cells.slice(1).every((cell) => cell.startsWith(' '));
}

function tellDoubts(
  { rows, at, rival, dialect }: Sample,
  data: readonly CsvRecord[],
  line: number,
  reading: Reading,
): void {
  const { options } = reading;
  const title = rows.slice(0, at).find((row) => filled(row) > 0);
  if (title) {
    const start = show(decodeLatin1Bytes(title.cells[0]));
    reading.notice(
      `skipped ${count(rows[at].line, 'line')} above the header, starting with ${start}; the option skipLines overrules this`,
    );
  }
  if (rival)
    reading.notice(
      `took line ${line + rows[at].line} for the header; if it is line ${line + rival.line}, set the option skipLines to ${line + rival.line - 1}`,
    );
  const figures = options.header === undefined ? figureColumns(data).map((i) => rows[at].cells[i]) : [];
  if (
    figures.length > 0 &&
    figures.every(isFigure) &&
    !figures.every((cell) => /^(19|20)\d\d/.test(cell) && !isFigure(rows[at].cells[0]))
  )
    reading.notice(
      'took the first row for the header, though it looks like the others; if it is data, turn off the option header',
    );
  if (!dialect.backslash && !options.nullText?.includes('\\N') && data.some(({ cells }) => cells.includes('\\N')))
    reading.notice("read \\N as text; for a MySQL or PostgreSQL dump, set the option escape to 'backslash'");
}

/** R's write.table numbers the rows in a first column that the header lacks. */
function hasRowNumbers(header: CsvRecord, data: readonly CsvRecord[]): boolean {
  const isNumbered = ({ cells }: CsvRecord, i: number): boolean =>
    cells.length === header.cells.length + 1 && cells[0] === String(i + 1);
  return (
    data.length > 0 &&
    !header.quoted.includes('-') &&
    data.every((row, i) => row.quoted.startsWith('q') && isNumbered(row, i))
  );
}

/** Reads up to the first row of data. */
export async function readHeader(window: TextWindow, reading: Reading): Promise<Header> {
  const sample = await findDelimiter(window, reading);
  const { delimiter, rows, at } = sample;
  const header = rows[at];
  const line = window.line + header.line;
  if (header.problem !== CsvProblem.None) throw csvError(header.problem, reading.name, line);
  const data = rows.slice(at + 1).filter((row) => filled(row) > 0);
  const named = reading.options.header !== false;
  tellDoubts(sample, data, window.line, reading);
  const skipSpaces = isSpaced(window.bytes.toString('latin1', header.begin, header.end), sample);
  if (skipSpaces) reading.notice('skipped the space after each delimiter');
  const dialect = { ...sample.dialect, skipSpaces };
  window.consume(named ? header.end : header.begin);
  window.line += named ? header.lines : header.line;
  if (!named) return { names: header.cells.map(numbered), written: [], spare: 0, delimiter, dialect };
  if (!header.cells.every(isText)) throw csvError(CsvProblem.NotUtf8, reading.name, line);

  const cells = header.cells.map((cell) => (skipSpaces ? cell.replace(/^ +/, '') : cell));
  const unused = (i: number): boolean =>
    (cells[i] ?? '') === '' &&
    data.every((row) => (row.cells[i] ?? '') === '') &&
    !(header.quoted.endsWith('q') && header.cells.at(-1) === '');
  const trailing =
    data.length > 0 && data.every((row) => row.cells.length === cells.length + 1) && unused(cells.length);
  if (!trailing && hasRowNumbers(header, data)) cells.unshift('');
  const width = cells.length + Number(trailing);
  while (cells.length > 1 && unused(cells.length - 1)) cells.pop();
  if (width > cells.length) reading.notice('ignored the delimiter at the end of each row');
  const names = distinctNames(cells.map(decodeLatin1Bytes), reading);
  const written = cells.some(Boolean) ? cells.map((cell) => Buffer.from(cell, 'latin1')) : [];
  return { names, written, spare: width - names.length, delimiter, dialect };
}

/** UTF-8, but for lone surrogates, which we write ourselves. */
function isText(cell: string): boolean {
  return isUtf8(Buffer.from(cell.replace(/\xed[\xa0-\xbf][\x80-\xbf]/g, '?'), 'latin1'));
}
