// The first rows of a CSV file, as one delimiter splits them.
import { type CsvDialect, type CsvPeek, CsvProblem, type CsvRecord } from '../../../typings/csv';
import { addon } from '../../runtime/addon';
import { MAX_COLUMNS } from '../limits';
import type { ReadSettings } from '../options';
import { filled, findTable, isEmpty } from './preamble';

export const SAMPLE_ROWS = 100;

export interface Sample extends CsvPeek {
  readonly delimiter: string;
  readonly dialect: CsvDialect;
  /** The header's place among the rows, or -1 if they are all blank. */
  readonly at: number;
  /** A later row that might be the header instead. */
  readonly rival: CsvRecord | undefined;
  readonly width: number;
  /** How many lines have the header's width. None if that is one cell, which any delimiter gives. */
  readonly agreeing: number;
}

function dialectOf(delimiter: string, { quote, escape, comment, excelText, keepBlankRows }: ReadSettings): CsvDialect {
  return {
    delimiter: Buffer.from(delimiter),
    quote: quote === 'none' ? 0 : (quote ?? '"').charCodeAt(0),
    doubtQuotes: quote === undefined,
    backslash: escape !== undefined,
    emptyIsText: escape !== undefined && delimiter === '\t',
    excelText: excelText ?? false,
    comment: Buffer.from(comment ?? ''),
    skipSpaces: false,
    keepBlankRows: keepBlankRows ?? false,
  };
}

/** A dump that quotes at all quotes whole columns. In any other, a quote is a character. */
function quotesColumns(all: readonly CsvRecord[]): boolean {
  const rows = all.length > 1 ? all.slice(1) : all;
  const quoted = (i: number): boolean =>
    rows.some((row) => row.quoted[i] === 'q') && rows.every((row) => row.quoted[i] === 'q' || !row.cells[i]);
  return rows.length > 0 && (all[0].quoted.startsWith('q') || rows[0].cells.some((_, i) => quoted(i)));
}

export function takeSample(bytes: Buffer, final: boolean, delimiter: string, options: ReadSettings): Sample {
  const dialect = dialectOf(delimiter, options);
  let peek = addon.peekCsv(bytes, dialect, final, SAMPLE_ROWS, MAX_COLUMNS);
  if (dialect.emptyIsText && dialect.doubtQuotes && !quotesColumns(peek.rows)) {
    dialect.quote = 0;
    peek = addon.peekCsv(bytes, dialect, final, SAMPLE_ROWS, MAX_COLUMNS);
  }
  // Between tabs, a line with a bad quote is read as it stands.
  if (delimiter === '\t' && dialect.doubtQuotes)
    for (const row of peek.rows) if (row.problem === CsvProblem.TextAfterQuote) row.problem = CsvProblem.None;
  const { rows } = peek;
  // A header of one empty name is written as two quotes, so only a truly empty line is passed over.
  const keepsBlank = options.header === false && (dialect.keepBlankRows || dialect.backslash);
  const first = rows.findIndex((row) => keepsBlank || filled(row) > 0 || row.quoted.includes('q'));
  const settled = first < 0 || options.skipLines !== undefined || options.header === false;
  const { at, rival } = settled ? { at: first, rival: undefined } : findTable(rows, first, delimiter);
  const width = rows[at]?.cells.length ?? 0;
  const agrees = ({ cells, problem }: CsvRecord): boolean =>
    problem === CsvProblem.None && (cells.length === width || (cells.length === width + 1 && isEmpty(cells[width])));
  const table = width > 1 && agrees(rows[at]) ? rows.slice(at).filter(agrees) : [];
  const agreeing = table.reduce((total, { line, lines }) => total + Math.max(1, lines - line), 0);
  return { ...peek, delimiter, dialect, at, rival, width, agreeing };
}
