// What the cells of a CSV column have shown, and the dtype that holds them all without loss.
import { Fit, Keep } from '../../../typings/addon';
import { cast, tryCast } from '../../column/cast';
import { concat } from '../../column/concat';
import { buffersOf, type Data, plain } from '../../column/data';
import { BOOL, DATE, DATETIMES, type DType, FLOAT64, INT, INT64, STRING, UINT64 } from '../../column/dtype';
import { slice, take } from '../../column/take';
import { toValues, valueAt } from '../../column/to-values';
import { show } from '../../messages';
import { addon } from '../../runtime/addon';
import { UTC } from '../../time/zone';
import type { Reading } from '../batch';
import { type Refuse, TypedColumn } from '../typed-column';

type Context = Pick<Reading, 'options' | 'notice'>;

/** Best first. */
const FITS: [Fit, DType][] = [
  [Fit.Bool, BOOL],
  [Fit.Int, INT],
  [Fit.Int64, INT64],
  [Fit.Uint64, UINT64],
  [Fit.Float, FLOAT64],
  [Fit.Date, DATE],
  [Fit.Millis, DATETIMES[1]],
  [Fit.Micros, DATETIMES[2]],
  [Fit.Nanos, DATETIMES[3]],
];

/** How many spellings of a column are remembered, for later batches to be compared with. */
const MOST_SPELLINGS = 20_000;
const SAMPLE_ROWS = 500;

const withPoints = (text: Data, { options }: Pick<Context, 'options'>): Data =>
  options.decimal === ','
    ? plain(STRING, text.length, { ...addon.fromDecimalCommas(buffersOf(text)), validity: buffersOf(text).validity })
    : text;

/** Reads text as the dtype that was inferred from it. */
export function readInferred(text: Data, dtype: DType, options: Context['options'], refuse: Refuse): Data {
  const cells = dtype.kind === 'number' ? withPoints(text, { options }) : text;
  return new TypedColumn(dtype, options.timeZone ?? UTC).convert(cells, 0, refuse);
}

export class Inference {
  #fits: number = Fit.All;
  #spellings: Data | undefined;
  /** Two texts that are one number. */
  #merged: [unknown, unknown] | undefined;
  /** A number whose point may well mark thousands, or false once another has shown that it does not. */
  #doubtful: string | false | undefined;

  get dtype(): DType {
    return (this.#fits === Number(Fit.All) ? undefined : FITS.find(([fit]) => this.#fits & fit)?.[1]) ?? STRING;
  }

  /** What decides the dtype, for a task that reads other rows of the column. */
  save(): number {
    return this.#fits;
  }

  absorb(fits: number): void {
    this.#fits &= fits;
  }

  /** The dtype that the scanner may convert the next cells to, unless their text is still needed. */
  likely({ options }: Context): DType | undefined {
    const { dtype } = this;
    if (dtype.kind === 'datetime') return (options.timeZone ?? UTC) === UTC ? dtype : undefined;
    if (dtype.kind !== 'number' || options.decimal === ',') return undefined;
    return dtype === FLOAT64 && options.onNotice && !this.#merged ? undefined : dtype;
  }

  /** `fits` come with cells that the scanner has converted. */
  observe(data: Data, fits: number, delimiter: string | undefined, context: Context): void {
    if (data.dtype !== STRING) this.#fits &= fits;
    if (data.dtype !== STRING || this.#fits === 0) return;
    this.#fits &= addon.inferFits(buffersOf(withPoints(data, context)));
    if (this.dtype.kind !== 'number' || !context.options.onNotice) return;
    if (!this.#merged) this.#compareSpellings(data, context);
    if (delimiter !== ';' || context.options.decimal || this.#doubtful === false || this.dtype !== FLOAT64) return;
    const pointed = (toValues(slice(data, 0, Math.min(data.length, SAMPLE_ROWS))) as (string | null)[]).filter((cell) =>
      cell?.includes('.'),
    ) as string[];
    this.#doubtful = pointed.every((cell) => /^-?[1-9]\d{0,2}\.\d{3}$/.test(cell)) && (this.#doubtful ?? pointed[0]);
  }

  #compareSpellings(text: Data, context: Context): void {
    const all = this.#spellings ? concat([this.#spellings, text]) : text;
    const distinct = take(all, addon.groupRows([buffersOf(all)], false).firstRows);
    this.#spellings = take(distinct, addon.countUp(0, Math.min(distinct.length, MOST_SPELLINGS)));
    const numbers = tryCast(withPoints(distinct, context), this.dtype).data;
    const second = addon.duplicated([buffersOf(numbers)], Keep.First).indexOf(1);
    if (second < 0) return;
    const [first] = addon.flaggedRows(
      addon.flagPresent(addon.lookUp([buffersOf(slice(numbers, second, second + 1))], [buffersOf(numbers)], false)),
      true,
    );
    this.#merged = [valueAt(distinct, first), valueAt(distinct, second)];
    this.#spellings = undefined;
  }

  convert(data: Data, name: string, refuse: Refuse, context: Context): Data {
    const { dtype } = this;
    if (dtype.kind === 'number' && this.#merged) {
      const [first, second] = this.#merged.map(show);
      context.notice(
        `read ${first} and ${second} in ${show(name)} as one number; to keep them apart, make the column a string with the option types`,
      );
    }
    if (dtype === FLOAT64 && this.#doubtful)
      context.notice(
        `read ${show(this.#doubtful)} in ${show(name)} as a fraction; if the point marks thousands, set the option decimal to ','`,
      );
    if (data.dtype === dtype) return data;
    return data.dtype === STRING ? readInferred(data, dtype, context.options, refuse) : cast(data, dtype);
  }
}
