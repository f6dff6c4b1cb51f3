// A quote that was left open makes one row of all that follows it. That is found out here, without holding the row.
import { type CsvDialect, CsvProblem } from '../../../typings/csv';
import { addon } from '../../runtime/addon';
import { MAX_ROW_BYTES, rowTooLong, Window } from '../../storage/window';
import type { Reading } from '../batch';
import type { TextWindow } from '../decode';
import { MAX_COLUMNS } from '../limits';
import { SAMPLE_ROWS } from './sample';

const BLOCK = 1 << 16;
const BACKSLASH = 92;
const HINT = 'a quote may have been left open';

/** Text that the scanner refuses as it would the whole. */
export interface Outline {
  readonly bytes: Buffer;
  readonly final: boolean;
}

/** Of the first row, if a sample's worth of others follows it. What is judged by those then stays as it is. */
function firstProblem({ bytes, final }: Outline, dialect: CsvDialect): CsvProblem | undefined {
  const { rows } = addon.peekCsv(bytes, dialect, final, SAMPLE_ROWS + 1, MAX_COLUMNS);
  return rows.length > SAMPLE_ROWS ? rows[0].problem : undefined;
}

/** Passes over what cannot close a quoted cell, and gives what follows. Nothing if that takes more than `most` bytes. */
async function fromClosingQuote(text: Window, dialect: CsvDialect, most: number): Promise<Outline | undefined> {
  const quote = `\\x${dialect.quote.toString(16).padStart(2, '0')}`;
  const within = new RegExp(`^(?:${quote}{2}|${dialect.backslash ? `\\\\[^]|[^\\\\${quote}]+` : `[^${quote}]+`})*`);
  for (let passed = 0; passed < most;) {
    const bytes = (await text.fill(BLOCK)).subarray(0, BLOCK);
    const length = within.exec(bytes.toString('latin1'))?.[0].length ?? 0;
    if (length === 0) return { bytes, final: text.ended && text.bytes.length <= BLOCK };
    text.consume(length);
    passed += length;
  }
  return undefined;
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
  if (scanned >= MAX_ROW_BYTES) throw rowTooLong(name, window.line, HINT);
  const all = window.bytes;
  // A pair of quotes, or an escape, may not be cut in two.
  const held = all.findLastIndex((byte) => byte !== dialect.quote && byte !== BACKSLASH) + 1;
  const isLarge = all.length >= (options.wholeBytes ?? Infinity);
  if (isLarge && firstProblem({ bytes: all.subarray(0, held), final: true }, dialect) === CsvProblem.OpenQuote) {
    const ahead = new Window(window.ahead(held, options.tempDir));
    const end = await fromClosingQuote(ahead, dialect, MAX_ROW_BYTES - held).finally(() => ahead.close());
    if (!end) throw rowTooLong(name, window.line, HINT);
    const outline = { bytes: Buffer.concat([window.bytes.subarray(0, held), end.bytes]), final: end.final };
    const problem = firstProblem(outline, dialect);
    // A byte-order mark after a closing quote may start an export that was joined on.
    const isStray = problem === CsvProblem.TextAfterQuote && !end.bytes.includes('\ufeff');
    if (isStray || problem === CsvProblem.OpenQuote) return outline;
  }
  if (scanned >= window.bytes.length) await window.fillMore(name, window.line);
  return undefined;
}
