// Tells a table from the titles and export details above it: they are the rows that do not agree with the rest.
import { CsvProblem, type CsvRecord } from '../../../typings/csv';
import { findRepeat } from '../../column/frame';
import { isNullWord } from '../typed-column';

export const isEmpty = (cell = ''): boolean => cell.trim() === '';
export const isFigure = (cell = ''): boolean => /^\s*[+-]?\d[\d.,:/-]*\s*$/.test(cell);
export const filled = ({ cells }: CsvRecord): number =>
  cells.reduce((total, cell) => total + Number(!isEmpty(cell)), 0);

const isMarked = ({ cells }: CsvRecord): boolean => /^\s*#|:\s*$/.test(cells[0]);

/** The columns in which these rows have figures, and no words. */
export function figureColumns(rows: readonly CsvRecord[]): number[] {
  return [...(rows[0]?.cells.keys() ?? [])].filter(
    (i) =>
      rows.every(({ cells }) => isFigure(cells[i]) || isEmpty(cells[i])) &&
      rows.some(({ cells }) => isFigure(cells[i])),
  );
}

/** A row that may be the header, with the rows around it that are not blank. */
class Candidate {
  readonly width: number;
  readonly cells: string[];
  #figures: number[] | undefined;

  constructor(
    row: CsvRecord,
    readonly above: readonly CsvRecord[],
    readonly below: readonly CsvRecord[],
    readonly afterBlank: boolean,
  ) {
    this.width = filled(row);
    this.cells = row.cells;
  }

  /** The columns in which it has a name over nothing but figures. None, if it could be one of those rows. */
  get figures(): number[] {
    if (this.#figures) return this.#figures;
    const columns = figureColumns(this.below);
    const named = columns.every(
      (i) => !isEmpty(this.cells[i]) && !isFigure(this.cells[i]) && !isNullWord(this.cells[i]),
    );
    return (this.#figures = named ? columns : []);
  }

  get headsRows(): boolean {
    const fits = ({ cells }: CsvRecord): boolean =>
      cells.length === this.cells.length || (cells.length === this.cells.length + 1 && isEmpty(cells.at(-1)));
    if (this.width < 2 || isFigure(this.cells[0])) return false;
    if (!this.below.slice(0, 3).every(fits) && this.below.filter(fits).length < 0.75 * this.below.length) return false;
    return findRepeat(this.cells.filter((cell) => !isEmpty(cell))) === undefined || this.figures.length > 0;
  }

  /** Whether a row above has the table's shape, and so could be its header. */
  matches(row: CsvRecord): boolean {
    return filled(row) >= this.width && (row.cells.length === this.cells.length || filled(row) === this.width);
  }

  /** Whether a row above could be one of the table's data. */
  isData = (row: CsvRecord): boolean => this.matches(row) && this.figures.every((i) => isFigure(row.cells[i]));

  /** In how many ways a row above disagrees with the table. */
  disagreement(row: CsvRecord): number {
    const wordy = row.cells.some((cell) => (cell.match(/[^\s#]+/g)?.length ?? 0) > 2);
    const gap = this.afterBlank ? Math.min(this.above.length, 2) : 0;
    return (
      Number(this.#isProse(row)) +
      Number(wordy) +
      Number(row.cells.some(isFigure)) +
      gap +
      Math.min(this.figures.length, 2)
    );
  }

  #isProse(row: CsvRecord): boolean {
    const spaced = (cells: string[]): boolean => cells.slice(1).some((cell) => cell.startsWith(' '));
    return spaced(row.cells) && !spaced(this.cells);
  }

  /** A remark, such as a comment or "Account:". Its mark alone never makes it one: it must disagree with the table too. */
  isNote = (row: CsvRecord): boolean => {
    if (!isMarked(row)) return this.#isProse(row) && row.cells.some(isFigure) && this.figures.length > 0;
    if (this.matches(row)) return this.disagreement(row) > 1;
    return filled(row) < this.width || this.disagreement(row) > 0;
  };

  /** Titles: one or two cells, where the table has more. */
  followsTitles(delimiter: string): boolean {
    const { above, below, cells, width, isNote } = this;
    if (!above.every((row) => (filled(row) < width && filled(row) <= 2 && !isEmpty(row.cells[0])) || isNote(row)))
      return false;
    if (this.afterBlank)
      return !cells.slice(1).some(isFigure) || (below.length > 0 && above.every((row) => filled(row) === 1));
    if (below.length === 0 || cells.some(isFigure) || !above.every((row) => filled(row) === 1 || isNote(row)))
      return false;
    return (
      above.some((row) => isNote(row) || row.cells[0].trim().split(/\s+/).length > 2) ||
      below[0].cells.some(isFigure) ||
      (width > 2 && (delimiter === ',' || above[0].cells.length === cells.length))
    );
  }

  /** Whether it alone stands out from the figures below, and none of those rows comes before it. */
  get standsOut(): boolean {
    return this.figures.length > 0 && !this.above.some(this.isData);
  }

  /** Details of any width, which only the kinds of cells tell from the table. */
  get followsDetails(): boolean {
    const { above, below, cells } = this;
    if (above.every((row) => row.cells.length < cells.length)) return this.standsOut;
    if (!this.afterBlank || !this.standsOut) return false;
    return (
      !above.some((row) => this.matches(row) || row.cells.length === cells.length) ||
      (above.length > 1 && below.length > 1 && this.figures.length > 1)
    );
  }
}

/** The header's place. A wrong skip would lose rows, so it takes evidence; with less, the later row is only a `rival`. */
export function findTable(
  rows: readonly CsvRecord[],
  first: number,
  delimiter: string,
): { at: number; rival: CsvRecord | undefined } {
  const used = rows.slice(first).filter((row) => filled(row) > 0);
  let [header, rival]: (CsvRecord | undefined)[] = [];
  // Once a few rows have agreed with the first, the table has begun, unless a blank line says otherwise.
  for (let i = 1, run = 0; i < used.length; i++) {
    const at = rows.indexOf(used[i]);
    const afterBlank = rows[at - 1] !== used[i - 1];
    if (used[i].cells.length === used[0].cells.length && filled(used[i - 1]) > 2) run++;
    if (used[i].problem !== CsvProblem.None || (run > 3 && !afterBlank) || isFigure(used[i].cells[0])) continue;
    const candidate = new Candidate(used[i], used.slice(0, i), used.slice(i + 1), afterBlank);
    if (!candidate.headsRows) continue;
    // What seemed the header may yet prove one more note.
    if (header && !candidate.isNote(header)) break;
    const near = at < 20 || used[0].cells.length < used[i].cells.length;
    if (near && (candidate.followsTitles(delimiter) || (!header && candidate.followsDetails))) header = used[i];
    else if (afterBlank || i === 1) {
      const doubted = candidate.above.every((row) => isMarked(row) && candidate.disagreement(row) > 0);
      if (doubted || (candidate.below.length > 1 && candidate.standsOut)) rival ??= used[i];
    }
  }
  return header ? { at: rows.indexOf(header), rival: undefined } : { at: first, rival };
}
