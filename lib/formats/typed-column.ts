// Reads the batches of one text column as its declared or inferred dtype.
import { type Attempt, castValues, tryCast } from '../column/cast';
import { buffersOf, type Data, mixed } from '../column/data';
import { ANY, BINARY, type DType, isFloat, isInteger, STRING } from '../column/dtype';
import { slice } from '../column/take';
import { toValues, valueAt } from '../column/to-values';
import { show } from '../messages';
import { placeInZone } from '../time/instants';
import type { Zone } from '../time/zone';
import { mapValues } from './cell-text';
import { parseJson } from './json/text';
import { DATES, INTEGERS, NUMBERS, type Readings, type Spelling } from './spelling';

export type Choice = 0 | 1;

/** Throws an error about a row, or else sets the row aside. A `fatal` problem is not that row's alone, and always throws. */
export type Refuse = (row: number, problem: string, fatal?: boolean) => void;

/** Only these are safe to call missing: any other word may be a value. */
const NULL_WORDS = /^\s*(#?n\/?a|n\.a\.|null|\(null\)|nil|none|nan|nat|missing|unknown|undefined|\\N|-+|[.?–—])\s*$/i;
export const isNullWord = (cell: string): boolean => NULL_WORDS.test(cell);

function adviceOn(cell: string, dtype: DType): string {
  if (isNullWord(cell)) return '; if it means missing, name it in the option nullText';
  if (/^\s*#(DIV\/0!|VALUE!|REF!|NAME\?|NUM!|NULL!|SPILL!|#+)\s*$/.test(cell))
    return '; a spreadsheet saved that in place of the value, so mend the cell there';
  if (dtype.kind === 'datetime' && /^\s*\d{5}([.,]\d+)?\s*$/.test(cell))
    return "; if it is a spreadsheet's count of days, give the column a date format there and save it again";
  return '';
}

/** Of cells that are plain as they stand, only the first are looked at for what they tell. */
const SAMPLE_ROWS = 500;
/** Dates and prices repeat, so this many of a batch are read only once. */
const MOST_KNOWN = 10_000;

function nestedOrText(cell: string): unknown {
  try {
    return /^[[{]/.test(cell) ? parseJson(cell) : cell;
  } catch {
    return cell;
  }
}

export class TypedColumn {
  readonly spelling: Spelling | undefined;
  /** The reading that some cell of this column requires. */
  choice: Choice | undefined;
  /** Whether a cell waits for that. */
  ambiguous = false;
  readonly #attempts = new WeakMap<Data, Attempt>();

  constructor(
    readonly dtype: DType,
    private readonly zone: Zone,
  ) {
    this.spelling =
      dtype.kind === 'datetime' ? DATES : dtype.kind !== 'number' ? undefined : isInteger(dtype) ? INTEGERS : NUMBERS;
  }

  #plain(text: Data): Attempt {
    const attempt = this.#attempts.get(text) ?? tryCast(text, this.dtype);
    this.#attempts.set(text, attempt);
    return attempt;
  }

  /** Later cells may not overrule the reading that rows already passed on were given. */
  assumePoint(text: Data): boolean {
    const { values } = buffersOf(text);
    if (this.spelling !== DATES && (values as Uint8Array).includes('.'.charCodeAt(0))) this.choice ??= 0;
    return this.choice === 0;
  }

  /** With semicolons between cells, 1.234 may well have a thousands point. Elsewhere it is a fraction until shown otherwise. */
  observe(text: Data, semicolons: boolean): void {
    if (!this.spelling || this.choice !== undefined) return;
    const plain = this.#plain(text).failedRow < 0;
    if (plain && this.spelling === DATES) return;
    for (const cell of toValues(plain ? slice(text, 0, Math.min(text.length, SAMPLE_ROWS)) : text)) {
      if (cell === null) continue;
      const [first, second] = this.spelling.read(cell as string);
      if (first === second) continue;
      if (first === undefined || second === undefined) {
        this.choice = first === undefined ? 1 : 0;
        return;
      }
      this.ambiguous ||=
        semicolons || this.spelling === DATES || isInteger(this.dtype) || (cell as string).includes(',');
    }
  }

  #respell(text: Data, pick: (readings: Readings, cell: string, row: number) => string | null): Data {
    const known = new Map<string, Readings>();
    const cells = (toValues(text) as (string | null)[]).map((cell, row) => {
      if (cell === null) return null;
      const readings = known.get(cell) ?? (this.spelling as Spelling).read(cell);
      if (known.size < MOST_KNOWN) known.set(cell, readings);
      return readings[0] === readings[1] ? (readings[0] ?? cell) : pick(readings, cell, row);
    });
    return castValues(cells, STRING);
  }

  #respellAs(text: Data, choice: Choice | undefined, refuse: Refuse): Data {
    const { option, choices } = this.spelling as Spelling;
    return this.#respell(text, (readings, cell, row) => {
      const chosen = choice ?? (this.ambiguous ? undefined : readings[0] === undefined ? 1 : 0);
      if (chosen === undefined) {
        const remedy = `set the option ${option} to ${choices.map(show).join(' or ')}`;
        refuse(row, `${show(cell)} can be read in two ways, and nothing else tells which; ${remedy}`, true);
        return null;
      }
      if (readings[chosen] === undefined)
        refuse(
          row,
          `${show(cell)} does not go with ${option} ${show(choices[chosen])}, which the option or other cells set`,
        );
      return readings[chosen] ?? null;
    });
  }

  #bytes(text: Data, refuse: Refuse): Data {
    const cells = toValues(text).map((cell, row) => {
      if (cell !== null && !/^[A-Za-z0-9+/_-]*={0,2}$/.test(cell as string)) refuse(row, `${show(cell)} is not base64`);
      return cell === null ? null : Buffer.from(cell as string, 'base64');
    });
    return castValues(cells, BINARY);
  }

  /** The rows of plain text that the dtype cannot hold. The first comes at once, as it mostly ends the reading. */
  *#failures(plain: Data): Generator<number> {
    const { data, failedRow } = this.#plain(plain);
    if (failedRow < 0) return;
    yield failedRow;
    const validity = buffersOf(data).validity as Uint8Array;
    const missing = isFloat(this.dtype) ? /^[ \t]*(NaN|nan)?[ \t]*$/ : /^[ \t]*$/;
    for (let row = failedRow + 1; row < data.length; row++) {
      if (((validity[row >> 3] >> (row & 7)) & 1) === 0 && !missing.test((valueAt(plain, row) as string | null) ?? ''))
        yield row;
    }
  }

  #misfit(text: Data, row: number): string {
    const cell = valueAt(text, row) as string;
    return `${show(cell)} is not ${this.dtype.name}${adviceOn(cell, this.dtype)}`;
  }

  /** Refuses the cells that neither reading makes sense of. */
  check(text: Data, refuse: Refuse): void {
    if (this.dtype === BINARY) this.#bytes(text, refuse);
    if (this.dtype === STRING || this.dtype === ANY || this.dtype === BINARY || this.#plain(text).failedRow < 0) return;
    const under = (choice: Choice): number[] => [
      ...this.#failures(
        this.spelling ? this.#respell(text, (both, cell) => both[choice] ?? both[1 - choice] ?? cell) : text,
      ),
    ];
    const first = new Set(under(0));
    for (const row of first.size > 0 ? under(1) : []) if (first.has(row)) refuse(row, this.#misfit(text, row));
  }

  /** `choice` is the reading to use, where there is one. */
  convert(text: Data, choice: Choice | undefined, refuse: Refuse): Data {
    if (this.dtype === STRING) return text;
    if (this.dtype === ANY) return mapValues(text, (cell) => nestedOrText(cell as string), mixed);
    if (this.dtype === BINARY) return this.#bytes(text, refuse);
    const settled = this.spelling === DATES || choice === 0 || (choice === undefined && !this.ambiguous);
    const plain =
      !this.spelling || (settled && this.#plain(text).failedRow < 0) ? text : this.#respellAs(text, choice, refuse);
    for (const row of this.#failures(plain)) refuse(row, this.#misfit(text, row));
    return placeInZone(plain, this.#plain(plain).data, this.zone, (row, problem) => {
      refuse(row, problem);
      return 0n as never; // The row has been set aside, so any ticks will do.
    });
  }
}
