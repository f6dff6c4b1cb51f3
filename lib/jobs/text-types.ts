// The dtype in which to read a column of text that meets a typed one: that type, or the nearest that holds every cell.
import { Fit, Storage } from '../../typings/addon';
import { cast, tryCast } from '../column/cast';
import { buffersOf, countMissing, type Data } from '../column/data';
import {
  ANY,
  DATE,
  DATETIMES,
  decimal,
  type DType,
  FLOAT64,
  INT,
  INT64,
  isDecimal,
  isFloat,
  MAX_PRECISION,
  STRING,
  TIMEDELTAS,
  UINT64,
} from '../column/dtype';
import { columnsOf } from '../column/frame';
import { fromValues } from '../column/from-values';
import { decode, take } from '../column/take';
import { toValues } from '../column/to-values';
import { printedCells } from '../formats/cell-text';
import type { ReadSettings } from '../formats/options';
import { DATES, NUMBERS } from '../formats/spelling';
import { flagMatches } from '../ops/isin';
import { unnamed } from '../ops/keys';
import { addon } from '../runtime/addon';
import type { Side } from './side';

export interface TextType {
  readonly dtype: DType;
  /** How many cells it cannot hold, and how many there are. */
  readonly unread: number;
  readonly present: number;
}

/** These do not hold the double that is nearest to a number's digits, but something of their own. */
export const goesByDigits = (dtype: DType): boolean => isDecimal(dtype) || dtype.storage === Storage.Float32;

/** Best first. */
function candidatesFor(dtype: DType): DType[] {
  const finer = (units: readonly DType[]): DType[] => units.filter(({ scale }) => scale > dtype.scale);
  if (dtype.kind === 'timedelta') return [dtype, ...finer(TIMEDELTAS)];
  if (dtype.kind === 'datetime') return [dtype, ...finer(DATETIMES), ...(dtype === DATE ? [] : DATETIMES.toReversed())];
  if (dtype.kind !== 'number') return [dtype];
  // Floats and decimals never widen into each other, where 0.1 would no longer be 0.1.
  if (isFloat(dtype)) return [dtype, FLOAT64, INT64, UINT64];
  const scales = Array.from({ length: MAX_PRECISION - dtype.scale }, (_, i) => dtype.scale + i);
  const decimals = scales.map((scale) => decimal(MAX_PRECISION, scale));
  return isDecimal(dtype) ? [dtype, ...decimals] : [dtype, INT, INT64, UINT64, FLOAT64, ...decimals];
}

function textOf(data: Data): Data {
  return data.dtype === ANY ? printedCells(data, true) : data.dtype === STRING ? decode(data) : cast(data, STRING);
}

function failures(text: Data, dtype: DType): number {
  const { data, failedRow } = tryCast(text, dtype);
  return failedRow < 0 ? 0 : countMissing(data) - countMissing(text);
}

/** The cells that a dtype cannot hold as they stand, in plain form where people's spellings make sense of them. */
function misfits(text: Data, dtype: DType, options: ReadSettings): Data {
  const missing = (data: Data): Uint8Array => flagMatches(unnamed(data), unnamed(fromValues([null])));
  const unread = take(text, addon.flaggedRows(missing(tryCast(text, dtype).data), true));
  const odd = take(unread, addon.flaggedRows(missing(unread), false));
  const spelling = dtype.kind === 'number' ? NUMBERS : dtype.kind === 'datetime' ? DATES : undefined;
  if (!spelling || failures(odd, dtype.kind === 'number' ? FLOAT64 : DATETIMES[2]) === 0) return odd;
  const choice = Math.max(0, spelling.choices.indexOf(options[spelling.option] ?? ''));
  const plain = (cell: string): string => {
    const readings = spelling.read(cell);
    return readings[choice] ?? readings[1 - choice] ?? cell;
  };
  return cast(fromValues((toValues(odd) as string[]).map(plain)), STRING);
}

/** Counts, for each candidate, the cells that it cannot hold. */
class Tally {
  readonly #candidates: DType[];
  readonly #unread: number[];
  #present = 0;
  /** Whether some cell does not fit the wanted dtype as it stands. */
  doubtful = false;

  constructor(
    private readonly wanted: DType,
    private readonly options: ReadSettings,
  ) {
    this.#candidates = [...new Set(candidatesFor(wanted))];
    this.#unread = this.#candidates.map(() => 0);
  }

  glance(text: Data): void {
    this.#present += text.length - countMissing(text);
    this.doubtful ||= tryCast(text, this.wanted).failedRow >= 0;
  }

  count(text: Data): void {
    const odd = misfits(text, this.wanted, this.options);
    const base = failures(text, this.wanted);
    const fitting = base === 0 ? text : cast(tryCast(text, this.wanted).data, STRING);
    this.#candidates.forEach((dtype, i) => {
      // Reading a fraction as a float never fails, but may round.
      const rounds = (cells: Data): boolean => (addon.inferFits(buffersOf(cells)) & Fit.Float) === 0;
      const lossy = dtype === FLOAT64 && !isFloat(this.wanted) && (rounds(fitting) || rounds(odd));
      this.#unread[i] += failures(odd, dtype) + (i > 0 ? failures(fitting, dtype) : 0) + (lossy ? 0.5 : 0);
    });
  }

  get result(): TextType {
    const fewest = Math.min(...this.#unread);
    return {
      dtype: this.#candidates[this.#unread.indexOf(fewest)],
      unread: Math.floor(fewest),
      present: this.#present,
    };
  }
}

/** Takes one pass over the columns, and another over those with a cell that does not fit. */
export async function textTypes(side: Side, wanted: ReadonlyMap<string, DType>): Promise<Map<string, TextType>> {
  const tallies = new Map(Array.from(wanted, ([name, dtype]) => [name, new Tally(dtype, side.input.options)]));
  for (const step of ['glance', 'count'] as const) {
    const names = [...tallies.keys()].filter((name) => step === 'glance' || tallies.get(name)?.doubtful);
    if (names.length === 0) break;
    for await (const frame of side.rows(names, { again: true }))
      columnsOf(frame, names).forEach((data, i) => tallies.get(names[i])?.[step](textOf(data)));
  }
  return new Map(Array.from(tallies, ([name, tally]) => [name, tally.result]));
}
