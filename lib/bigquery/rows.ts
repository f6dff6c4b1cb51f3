// Rows as the JSON Lines that BigQuery loads under a schema.
import { cast } from '../column/cast';
import { buffersOf, countMissing, type Data, isAllMissing, mixed, plain } from '../column/data';
import { STRING } from '../column/dtype';
import { type Frame, frameBytes, sliceRows } from '../column/frame';
import { missingLike, slice } from '../column/take';
import { fromValues } from '../column/from-values';
import { toValues } from '../column/to-values';
import { InputError } from '../errors';
import { fieldsIn, itemsIn, NO_FIELD, spread } from '../formats/json/layers';
import { show } from '../messages';
import { addon } from '../runtime/addon';
import { printedAs, untyped } from './columns';
import { type ScalarType, typeText, writerOf } from './scalars';
import { type Field, PIECE_ROWS } from './schema';

const MAX_ROW_BYTES = 100e6;
const PIECE_BYTES = 4 << 20;
const PIECE_CELLS = 1 << 21;

const WHY: Partial<Record<Field['type'], string>> = {
  TIMESTAMP: ', which runs from the year 1 to 9999 in microseconds',
  STRING: ', which must be valid Unicode',
  JSON: ', which must be valid Unicode',
};

/** A cell that cannot be written. */
export interface Misfit {
  readonly row: number;
  readonly field: Field;
  readonly cause: 'type' | 'missing' | 'size';
  readonly problem: string;
}

export const misfitText = ({ row, field, problem }: Misfit): string =>
  `row ${row}, field ${show(field.path)}: ${problem}`;

/** The cell is then left missing. */
type Refuse = (misfit: Misfit) => void;

const through =
  (parents: Int32Array, refuse: Refuse): Refuse =>
  (misfit) =>
    refuse({ ...misfit, row: parents[misfit.row] });

function joinFields(
  rows: number,
  fields: readonly Field[],
  texts: readonly Data[],
  after: string,
  validity?: Uint8Array,
): Data {
  const names = fields.map(({ name }) => Buffer.from(`${JSON.stringify(name)}:`));
  return plain(STRING, rows, {
    ...addon.joinJsonFields(rows, names, texts.map(buffersOf), Buffer.from(after)),
    validity,
  });
}

/** `parents` are the rows that have an object at all. */
function checkRequired(text: Data, field: Field, refuse: Refuse, parents?: Uint8Array): Data {
  if (field.mode !== 'REQUIRED' || countMissing(text) === 0) return text;
  const valid = buffersOf(text).validity as Uint8Array;
  const gaps = valid.map((bits, i) => ~bits & (parents?.[i] ?? 255));
  const byte = gaps.findIndex((bits) => bits !== 0);
  const at = 8 * byte + 31 - Math.clz32(gaps[byte] & -gaps[byte]);
  if (byte >= 0 && at < text.length)
    refuse({ row: at, field, cause: 'missing', problem: 'it is REQUIRED, but missing' });
  return text;
}

/** For what must be read one value at a time, such as text that is to be a time. */
function eachValue(data: Data, field: Field, type: ScalarType, refuse: Refuse): Data {
  const write = writerOf(type, field.limits);
  // As text, a time keeps the digits that a Date would drop.
  const values = toValues(data.dtype.kind === 'datetime' ? cast(data, STRING) : data);
  const texts = values.map((value) => (value === null ? null : write(value)));
  const row = texts.indexOf(undefined);
  if (row >= 0) {
    const why = field.limits ? '' : (WHY[type] ?? '');
    refuse({
      row,
      field,
      cause: 'type',
      problem: `${show(values[row])} does not fit ${typeText(type, field.limits)}${why}`,
    });
  }
  return fromValues(texts);
}

function itemTexts(data: Data, field: Field, refuse: Refuse): Data {
  if (field.type !== 'RECORD')
    return (field.limits ? undefined : printedAs(data, field.type)) ?? eachValue(data, field, field.type, refuse);
  const { validity, fields } = fieldsIn(data);
  const texts = (field.fields ?? []).map((child) => {
    const { values, parents } = fields.get(child.source) ?? NO_FIELD;
    const text = spread(valueTexts(values, child, through(parents, refuse)), parents, data.length);
    return checkRequired(text, child, refuse, validity);
  });
  return joinFields(data.length, field.fields ?? [], texts, '', validity);
}

function valueTexts(data: Data, field: Field, refuse: Refuse): Data {
  if (data.length === 0 || (data.dtype.kind !== 'any' && isAllMissing(data)))
    return missingLike(fromValues([]), data.length);
  if (field.mode !== 'REPEATED') return itemTexts(data, field, refuse);
  const { validity, offsets, parents, values } = itemsIn(data);
  const items = itemTexts(values, field, through(parents, refuse));
  return plain(STRING, data.length, { ...addon.joinJsonItems(offsets, buffersOf(items)), validity });
}

function checkSizes(fields: readonly Field[], texts: readonly Data[], refuse: Refuse): void {
  const buffers = texts.map(buffersOf);
  const labels = fields.map(({ name }) => name.length + 3);
  if (buffers.reduce((total, { values }, i) => total + values.length + labels[i] + 1, 2) <= MAX_ROW_BYTES) return;
  for (let row = 0; row < texts[0].length; row++) {
    const sizes = buffers.map(({ offsets = [] }, i) =>
      isAllMissing(slice(texts[i], row, row + 1)) ? 1 : labels[i] + offsets[row + 1] - offsets[row] + 1,
    );
    if (sizes.reduce((a, b) => a + b, 2) <= MAX_ROW_BYTES) continue;
    const largest = fields[sizes.indexOf(Math.max(...sizes))];
    const problem = 'it makes the row larger than 100 MB, which is the most that BigQuery loads';
    return refuse({ row, field: largest, cause: 'size', problem });
  }
}

const countFields = (fields: readonly Field[] = []): number =>
  fields.reduce((total, field) => total + 1 + countFields(field.fields), 0);

export class RowWriter {
  rows = 0;

  /** Without `onMisfit`, the first row that cannot be written is an error. */
  constructor(
    private readonly fields: readonly Field[],
    private readonly onMisfit: (misfit: Misfit) => void = (misfit) => {
      throw new InputError(misfitText(misfit));
    },
  ) {}

  /** Text columns with a line for each row. */
  *lines(frame: Frame): Generator<Data> {
    const fitting = Math.min(PIECE_CELLS / countFields(this.fields), (frame.numRows * PIECE_BYTES) / frameBytes(frame));
    const step = Math.max(8, Math.min(PIECE_ROWS, 8 * Math.floor(fitting / 8)));
    for (let from = 0; from < frame.numRows; from += step)
      yield this.#piece(sliceRows(frame, from, Math.min(frame.numRows, from + step)));
  }

  check(frame: Frame): void {
    for (const lines of this.lines(frame)) void lines;
  }

  #piece({ names, columns, numRows }: Frame): Data {
    const { fields } = this;
    const misfits: Misfit[] = [];
    const refuse: Refuse = (misfit) => void misfits.push({ ...misfit, row: this.rows + misfit.row });
    const byName = new Map(names.map((name, i) => [name, columns[i]]));
    const texts = fields.map((field) => {
      const data = byName.get(field.source) ?? mixed(new Array<unknown>(numRows).fill(null));
      return checkRequired(valueTexts(data.nested ? untyped(data) : data, field, refuse), field, refuse);
    });
    checkSizes(fields, texts, refuse);
    for (const misfit of misfits.sort((a, b) => a.row - b.row)) this.onMisfit(misfit);
    this.rows += numRows;
    return joinFields(numRows, fields, texts, '\n');
  }
}
