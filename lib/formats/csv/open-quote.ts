// A quote that was left open makes one row of all that follows it. That is found out here, without holding the row.
import { type CsvDialect, CsvProblem } from '../../../typings/csv';
import { addon } from '../../runtime/addon';
import { MAX_ROW_BYTES, Window } from '../../storage/window';
import type { Reading } from '../batch';
import type { TextWindow } from '../decode';
import { MAX_COLUMNS } from '../limits';
import { SAMPLE_ROWS } from './sample';

const BLOCK = 1 << 16;
const BACKSLASH = 92;
/** The scanner's limit. */
const MAX_CELL_BYTES = 128 << 20;

/** Text that the scanner refuses as it would the whole. */
export interface Outline {
  readonly bytes: Buffer;
  readonly final: boolean;
  /** Whether the cell passed the limit, so that the text is cut off within it. */
  readonly tooLarge?: boolean;
}

/** Of the first row, if a sample's worth of others follows it. What is judged by those then stays as it is. */
function firstProblem({ bytes, final }: Outline, dialect: CsvDialect): CsvProblem | undefined {
  const { rows } = addon.peekCsv(bytes, dialect, final, SAMPLE_ROWS + 1, MAX_COLUMNS);
  return rows.length > SAMPLE_ROWS ? rows[0].problem : undefined;
}

/** Passes over what cannot close a quoted cell, and gives what follows. */
async function fromClosingQuote(text: Window, dialect: CsvDialect): Promise<Outline> {
  const quote = `\\x${dialect.quote.toString(16).padStart(2, '0')}`;
  const within = new RegExp(`^(?:${quote}{2}|${dialect.backslash ? `\\\\[^]|[^\\\\${quote}]+` : `[^${quote}]+`})*`);
  for (let passed = 0; passed <= MAX_CELL_BYTES;) {
    const bytes = (await text.fill(BLOCK)).subarray(0, BLOCK);
    const length = within.exec(bytes.toString('latin1'))?.[0].length ?? 0;
    if (length === 0) return { bytes, final: text.ended && text.bytes.length <= BLOCK };
    text.consume(length);
    passed += length;
  }
  return { bytes: Buffer.alloc(0), final: true, tooLarge: true };
}

/**
 * For a first row that does not end within `scanned` bytes. If a bad quote is the cause and the window is as large as
 * it should get, gives the text without the middle of that cell. Otherwise the window then has more than that to scan.
 */
export async function growOrOutline(
  window: TextWindow,
  scanned: number,
  dialect: CsvDialect,
  { name, options }: Reading,
): Promise<Outline | undefined> {
  const all = window.bytes;
  // A pair of quotes, or an escape, may not be cut in two.
  const held = all.findLastIndex((byte) => byte !== dialect.quote && byte !== BACKSLASH) + 1;
  const isLarge = all.length >= (options.wholeBytes ?? Infinity);
  if (isLarge && firstProblem({ bytes: all.subarray(0, held), final: true }, dialect) === CsvProblem.OpenQuote) {
    const ahead = new Window(window.ahead(held, options.tempDir));
    const end = await fromClosingQuote(ahead, dialect).finally(() => ahead.close());
    const outline = { ...end, bytes: Buffer.concat([window.bytes.subarray(0, held), end.bytes]) };
    const problem = firstProblem(outline, dialect);
    // A byte-order mark after a closing quote may start an export that was joined on.
    const isStray = problem === CsvProblem.TextAfterQuote && !end.bytes.includes('\ufeff');
    if (isStray || problem === CsvProblem.OpenQuote) return outline;
  }
  if (scanned >= Math.min(window.bytes.length, MAX_ROW_BYTES)) await window.fillMore(name, window.line);
  return undefined;
}
