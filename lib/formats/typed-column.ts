// Reads the batches of one text column as its declared or inferred dtype.
import { type Attempt, castValues, tryCast } from '../column/cast';
import { buffersOf, type Data, mixed } from '../column/data';
import { ANY, BINARY, type DType, isInteger, STRING } from '../column/dtype';
import { slice } from '../column/take';
import { toValues, valueAt } from '../column/to-values';
import { show } from '../messages';
import { placeInZone } from '../time/instants';
import type { Zone } from '../time/zone';
import { mapValues } from './cell-text';
import { parseJson } from './json/text';
import { DATES, INTEGERS, NUMBERS, type Spelling } from './spelling';

export type Choice = 0 | 1;

/** Throws an error about a row. */
export type Refuse = (row: number, problem: string) => never;

/** Of cells that are plain as they stand, only the first are looked at for what they tell. */
const SAMPLE_ROWS = 500;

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
  assumePoint(text: Data): void {
    const { values } = buffersOf(text);
    if (this.spelling !== DATES && (values as Uint8Array).includes('.'.charCodeAt(0))) this.choice ??= 0;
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

  #respell(text: Data, choice: Choice | undefined, refuse: Refuse): Data {
    const { option, choices } = this.spelling as Spelling;
    const cells = toValues(text).map((cell, row) => {
      const readings = cell === null ? [] : (this.spelling as Spelling).read(cell as string);
      if (readings[0] === readings[1]) return readings[0] ?? cell;
      const chosen = choice ?? (this.ambiguous ? undefined : readings[0] === undefined ? 1 : 0);
      if (chosen === undefined)
        refuse(
          row,
          `${show(cell)} can be read in two ways, and nothing else tells which; set the option ${option} to ${choices.map(show).join(' or ')}`,
        );
      return (
        readings[chosen] ??
        refuse(
          row,
          `${show(cell)} does not go with ${option} ${show(choices[chosen])}, which the option or other cells set`,
        )
      );
    });
    return castValues(cells, STRING);
  }

  #bytes(text: Data, refuse: Refuse): Data {
    const cells = toValues(text).map((cell, row) => {
      if (cell !== null && !/^[A-Za-z0-9+/_-]*={0,2}$/.test(cell as string)) refuse(row, `${show(cell)} is not base64`);
      return cell === null ? null : Buffer.from(cell as string, 'base64');
    });
    return castValues(cells, BINARY);
  }

  /** `choice` is the reading to use, where there is one. */
  convert(text: Data, choice: Choice | undefined, refuse: Refuse): Data {
    if (this.dtype === STRING) return text;
    if (this.dtype === ANY) return mapValues(text, (cell) => nestedOrText(cell as string), mixed);
    if (this.dtype === BINARY) return this.#bytes(text, refuse);
    const settled = this.spelling === DATES || choice === 0 || (choice === undefined && !this.ambiguous);
    const plain =
      !this.spelling || (settled && this.#plain(text).failedRow < 0) ? text : this.#respell(text, choice, refuse);
    const attempt = this.#plain(plain);
    if (attempt.failedRow < 0) return placeInZone(plain, attempt.data, this.zone, refuse);
    const cell = valueAt(text, attempt.failedRow) as string;
    return refuse(
      attempt.failedRow,
      `${show(cell)} is not ${this.dtype.name}${/\d/.test(cell) ? '' : '; if it means missing, name it in the option nullText'}`,
    );
  }
}
