// What a user is told of the rows that the scanner refused or found odd. No advice here may lose or change a row unasked.
import { CsvProblem, CsvRemark, type CsvTally } from '../../../typings/csv';
import { InputError } from '../../errors';
import { count } from '../../messages';

export interface BadRow {
  readonly cells: number;
  readonly columns: number;
  /** Its start, or all of it. */
  readonly text: string;
  /** Whether it is among the file's first rows, or is its last. */
  readonly place?: 'first' | 'last';
}

export function csvReason(problem: CsvProblem, cells = 0, columns = 0): string {
  return {
    [CsvProblem.None]: '',
    [CsvProblem.OpenQuote]: 'a quote opens here and never closes',
    [CsvProblem.TextAfterQuote]: 'text follows the closing quote of a cell',
    [CsvProblem.CellTooLarge]: 'a cell is larger than 128 MiB, which is the limit',
    [CsvProblem.TooManyCells]: `the row has ${count(cells, 'cell')}, but the header has ${count(columns)}`,
    [CsvProblem.CutOff]: `the file is cut off: its last row has ${count(cells)} of ${count(columns, 'cell')} and no line end`,
    [CsvProblem.NotUtf8]: 'the text is not UTF-8',
  }[problem];
}

function advice(problem: CsvProblem, row: BadRow | undefined): string[] {
  const unquoted = "if no cell of the file is quoted, set the option quote to 'none'";
  const escaped =
    row && /\\["',;|\t]/.test(row.text)
      ? ["if a backslash escapes what follows it, set the option escape to 'backslash'"]
      : [];
  const footer = row?.place === 'last' ? ['if it is a footer, count its lines in the option skipFooter'] : [];
  switch (problem) {
    case CsvProblem.OpenQuote:
      return ['the file may be cut off', ...escaped, unquoted];
    case CsvProblem.TextAfterQuote:
      return ['close a quote that was left open, or double a quote within a cell', ...escaped, unquoted];
    case CsvProblem.CellTooLarge:
      return ['a quote may have been left open'];
    case CsvProblem.TooManyCells: {
      const start =
        'if the columns are wrong, set the option delimiter, or count the lines above the header in the option skipLines';
      const lone = 'if the file has one column, set the option delimiter to a character that it lacks';
      const apostrophes = /(^|[,;|\t])'.*'([,;|\t\r\n]|$)/.test(row?.text ?? '');
      return [
        'put quotes around a cell that holds the delimiter',
        ...escaped,
        ...(apostrophes ? [`if apostrophes stand for quotes, set the option quote to "'"`] : []),
        ...(row?.columns === 1 ? [lone] : []),
        ...(row?.place === 'first' ? [start] : footer),
      ];
    }
    case CsvProblem.CutOff:
      return footer;
    default:
      return ['name its encoding with the option encoding'];
  }
}

/** Without `row`, the problem lies in the header. */
export function csvError(problem: CsvProblem, file: string, line: number, row?: BadRow): InputError {
  const aside = row && problem !== CsvProblem.CutOff ? ['the option rejects sets such rows aside'] : [];
  return new InputError(
    [csvReason(problem, row?.cells, row?.columns), ...advice(problem, row), ...aside].join('; '),
    file,
    line,
  );
}

export function csvNotice(remark: CsvRemark, { count: n, firstLine }: CsvTally): string {
  const where = `${n > 1 ? 'first ' : ''}on line ${firstLine}`;
  return {
    [CsvRemark.BlankRow]: `skipped ${count(n, 'blank row')}`,
    [CsvRemark.ShortRow]: `${count(n, 'row')} had too few cells; the rest are missing (${where})`,
    [CsvRemark.JoinedHeader]: `skipped ${count(n, 'header')} of exports that were joined, ${where}`,
    [CsvRemark.HeaderAsRow]: `kept ${count(n, 'row')} equal to the header, ${where}`,
    [CsvRemark.StrayQuote]: `read the quotes in ${count(n, 'row')} as text, ${where}; set the option quote to 'none' or '"' to settle it`,
    [CsvRemark.RowsInCell]: `a quoted cell ${where} holds lines that look like rows; if no cell of the file is quoted, set the option quote to 'none'`,
    [CsvRemark.ExcelText]: 'kept cells such as ="00123" as they stand; the option excelText reads the text within',
  }[remark];
}
