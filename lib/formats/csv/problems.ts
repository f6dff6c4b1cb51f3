import { CsvProblem } from '../../../typings/csv';
import { InputError } from '../../errors';
import { count } from '../../messages';

export function csvError(problem: CsvProblem, file: string, line: number, cells = 0, columns = 0): InputError {
  const messages = {
    [CsvProblem.None]: '',
    [CsvProblem.OpenQuote]: 'a quote opens here and never closes; is the file cut off?',
    [CsvProblem.TextAfterQuote]:
      'text follows the closing quote of a cell; close a quote that was left open, or double a quote within a cell',
    [CsvProblem.CellTooLarge]: 'a cell is larger than 128 MiB, which is the limit; is a quote left open?',
    [CsvProblem.TooManyCells]:
      `the row has ${count(cells, 'cell')}, but the header has ${count(columns)}; put quotes around a cell that holds the delimiter, ` +
      'or use the options delimiter and skipLines',
    [CsvProblem.CutOff]: `the file is cut off: its last row has ${count(cells)} of ${count(columns, 'cell')} and no line end`,
    [CsvProblem.NotUtf8]: 'the text is not UTF-8; name its encoding with the option encoding',
  };
  return new InputError(messages[problem], file, line);
}
