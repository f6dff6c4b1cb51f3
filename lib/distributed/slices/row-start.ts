// Guesses where a row starts in the middle of a text. Only the reader of all that comes before can know, as a quoted
// cell may hold any lines at all. So each guess is checked later, and a wrong one only costs time.
import { type CsvRecord, CsvProblem } from '../../../typings/csv';
import type { CsvHeader } from '../../formats/slice';
import { MAX_COLUMNS } from '../../formats/limits';
import { addon } from '../../runtime/addon';

export const PROBE_BYTES = 1 << 17;
const MOST_CANDIDATES = 1000;
const TRIALS = [3, 200];

/** The first place in the bytes where a row seems to start. */
export type RowFinder = (probe: Buffer) => number | undefined;

export const findJsonRow: RowFinder = (probe) => {
  const found = /\}[ \t\r]*\n(?=[ \t]*\{)/.exec(probe.toString('latin1'));
  return found ? found.index + found[0].length : undefined;
};

/** Where lines start that are not empty. */
function* lineStarts(probe: Buffer): Generator<number> {
  for (let at = probe.indexOf(10) + 1; at > 0 && at < probe.length; at = probe.indexOf(10, at) + 1)
    if (probe[at] !== 10 && probe[at] !== 13) yield at;
}

/** From within a cell, rows mostly have another width, or a quote in the wrong place. */
export function csvRowFinder({ names, spare, dialect }: CsvHeader): RowFinder {
  const quote = String.fromCharCode(dialect.quote);
  const isSound = ({ cells, quoted, problem }: CsvRecord): boolean =>
    problem === CsvProblem.None &&
    cells.length >= names.length &&
    cells.length <= names.length + spare &&
    cells.every((cell, i) => quoted[i] === 'q' || !cell.includes(quote));
  const soundRows = (text: Buffer): number => {
    for (const most of TRIALS) {
      const { rows } = addon.peekCsv(text, dialect, false, most, MAX_COLUMNS);
      const odd = rows.findIndex((row) => !isSound(row));
      if (odd >= 0 || rows.length === 0) return Math.max(0, odd);
    }
    return Infinity;
  };
  return (probe) => {
    const plain = !dialect.backslash && (dialect.quote === 0 || !probe.includes(dialect.quote));
    let [best, most, tried] = [undefined as number | undefined, -1, 0];
    for (const at of lineStarts(probe)) {
      const sound = plain ? Infinity : soundRows(probe.subarray(at));
      if (sound > most) [best, most] = [at, sound];
      if (most === Infinity || ++tried === MOST_CANDIDATES) break;
    }
    return best;
  };
}
