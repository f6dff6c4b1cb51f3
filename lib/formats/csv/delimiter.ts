// Finds the delimiter under which the first rows agree best.
import { CsvProblem } from '../../../typings/csv';
import { InputError } from '../../errors';
import { count, show } from '../../messages';
import { EmptyFile, type Reading } from '../batch';
import type { TextWindow } from '../decode';
import { MAX_COLUMNS } from '../limits';
import { growOrOutline, type Outline } from './open-quote';
import { csvError } from './problems';
import { type Sample, takeSample } from './sample';

const DELIMITERS: Record<string, string> = { ',': 'commas', '\t': 'tabs', ';': 'semicolons', '|': 'pipes' };
/** Not taken unasked, but worth a word if every row of a lone column has one. */
const RARE_DELIMITERS = ['\t', ';', '|', '::', '~', '^', '\x01', '\x1f', '¦', '§'];
const SAMPLE_BYTES = 1 << 18;

/** Passes over `skipLines`, and over Excel's "sep=" line, whose delimiter it gives. */
async function skipOpening(window: TextWindow, reading: Reading): Promise<string | undefined> {
  const { options, name } = reading;
  for (let left = options.skipLines ?? 0; left > 0;) {
    const bytes = window.bytes.length > 0 ? window.bytes : await window.fill(SAMPLE_BYTES);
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

/** Whether each comma within the cells is one of prose or of a number. */
function explainsCommas({ rows, at }: Sample): boolean {
  const explained = (cell: string): boolean => !cell.replace(/, |(?<=\d),(?=\d)/g, '').includes(',');
  return (
    rows.length > at + 1 &&
    rows.slice(at).every((row) => row.cells.every((cell, i) => row.quoted[i] === 'q' || explained(cell)))
  );
}

/** The first sample has the usual delimiter. Of those that agree alike: the name's, then the likeliest, then the widest. */
function bestOf(samples: readonly Sample[], format: Reading['format']): Sample {
  const most = Math.max(...samples.map(({ agreeing }) => agreeing));
  const tied = samples.filter(({ agreeing }) => agreeing === most);
  if (tied.length === 1 || most === 0 || (format === 'tsv' && tied[0] === samples[0])) return tied[0];
  const likely = tied.filter((sample) => ';\t'.includes(sample.delimiter) && explainsCommas(sample));
  return (tied[0].delimiter === ',' && likely.length > 0 ? likely : tied).reduce((a, b) => (b.width > a.width ? b : a));
}

const isDoubled = ({ rows, at, width }: Sample): boolean =>
  width > 2 && rows.slice(at).every(({ cells }) => cells.every((cell, i) => i % 2 === 0 || cell === ''));

function tellDoubts(best: Sample, samples: readonly Sample[], reading: Reading): void {
  const name = DELIMITERS[best.delimiter];
  const rival = samples.find((other) => other !== best && other.agreeing > 0 && other.agreeing >= 0.8 * best.agreeing);
  if (rival)
    reading.notice(
      `took ${name} for the delimiters, but ${DELIMITERS[rival.delimiter]} fit too; the option delimiter settles it`,
    );
  else if (best !== samples[0]) reading.notice(`the delimiters are ${name}`);
  if (best.delimiter === '|' && isDoubled(best))
    reading.notice("every second column is empty; if '||' stands between cells, name it in the option delimiter");
  if (best.width > 1) return;
  const lines = best.rows
    .slice(best.at)
    .flatMap(({ cells, quoted }) => (cells[0] === '' || quoted !== '-' ? [] : cells));
  const other = RARE_DELIMITERS.find((delimiter) => {
    const widths = lines.map((line) => line.split(Buffer.from(delimiter).toString('latin1')).length);
    const agreeing = widths.filter((width) => width > 1 && width === widths.at(-1)).length;
    return agreeing > 1 && agreeing >= widths.length - 1;
  });
  if (other)
    reading.notice(
      `read one column; if ${show(other)} stands between cells, name it in the option delimiter, and count any title in the option skipLines`,
    );
}

/** Leaves the window where the sample starts. */
export async function findDelimiter(window: TextWindow, reading: Reading): Promise<Sample> {
  const { options, name, format } = reading;
  const declared = await skipOpening(window, reading);
  const given = options.delimiter ?? declared;
  const usual = format === 'tsv' ? '\t' : ',';
  let outline: Outline | undefined;
  for (let size = SAMPLE_BYTES; ; size *= 4) {
    const bytes = outline?.bytes ?? (await window.fill(size)).subarray(0, size);
    const final = outline?.final ?? (window.ended && bytes.length === window.bytes.length);
    const others = Object.keys(DELIMITERS).filter(
      (other) => other !== usual && other !== options.quote && bytes.includes(other),
    );
    const samples = (given === undefined ? [usual, ...others] : [given]).map((one) =>
      takeSample(bytes, final, one, options),
    );
    if (samples.some(({ rows, at }) => rows[at]?.problem === CsvProblem.TooManyCells))
      throw new InputError(
        `there are more than ${count(MAX_COLUMNS, 'column')}, which is the limit`,
        name,
        window.line,
      );
    const best = bestOf(samples, format);
    if (best.at >= 0) {
      if (given === undefined) tellDoubts(best, samples, reading);
      return best;
    }
    for (const { problem, line } of best.badRows) throw csvError(problem, name, window.line + line);
    if (final && (best.consumed === bytes.length || best.consumed === 0))
      throw new EmptyFile('the file is empty, and has no header', name);
    window.consume(best.consumed);
    window.line += best.lines;
    if (best.consumed > 0) size = SAMPLE_BYTES / 4;
    else outline = await growOrOutline(window, bytes.length, best.dialect, reading);
  }
}
