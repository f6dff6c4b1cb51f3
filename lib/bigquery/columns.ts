// Whole columns as BigQuery's JSON loader takes them. Where a value needs a closer look, scalars.ts has the rules.
import { Seen } from '../../typings/json';
import { cast, decode, tryCast } from '../column/cast';
import { buffersOf, type Data, fromJsonText, mixed, plain } from '../column/data';
import {
  BINARY,
  BOOL,
  DATE,
  DATETIMES,
  type DType,
  FLOAT64,
  INT,
  INT64,
  isDecimal,
  isFloat,
  isInteger,
  STRING,
} from '../column/dtype';
import { fromValues } from '../column/from-values';
import { jsonTextOf } from '../column/json-text';
import { toValues } from '../column/to-values';
import { asBuffer } from '../column/wtf8';
import { base64Column, printedCells } from '../formats/cell-text';
import { isUntyped, scalarsIn, seenIn } from '../formats/json/layers';
import { addon } from '../runtime/addon';
import type { ScalarType } from './scalars';
import { Shape } from '../../typings/nested';

function holds(text: Data, ...parts: string[]): boolean {
  const { values, offsets = [] } = buffersOf(text);
  const bytes = asBuffer(values as Uint8Array).subarray(offsets[0], offsets[text.length]);
  // One byte is found far more quickly than several.
  return parts.some((part) => bytes.includes(part.charCodeAt(0)) && bytes.includes(part));
}

/** Whether JSON tells each value's sort, as it does not for times and bytes. */
function suitsJson({ nested, dtype }: Data): boolean {
  if (!nested) return dtype.kind !== 'datetime' && dtype.kind !== 'binary';
  return nested.shape <= Shape.Union && nested.children.every(suitsJson);
}

/** A nested column in a form that can be taken apart. */
export function untyped(data: Data): Data {
  if (isUntyped(data)) return data;
  const text = suitsJson(data) ? jsonTextOf(data) : undefined;
  return text && !holds(text, 'Infinity"') ? fromJsonText(text) : mixed(toValues(data));
}

const FLAT: [number, DType][] = [
  [Seen.String, STRING],
  [Seen.Bool, BOOL],
  [Seen.Int, INT],
  [Seen.Int | Seen.Float, FLOAT64],
  [Seen.Int | Seen.WideInt, INT64],
];

const exactly = (data: Data, dtype: DType): Data | undefined => {
  const attempt = tryCast(data, dtype);
  return attempt.failedRow < 0 ? attempt.data : undefined;
};

/** Cells of one sort as a flat column. */
function flat(cells: Data): Data | undefined {
  const seen = seenIn(cells);
  if (cells.cells) return seen & Seen.Huge ? undefined : fromValues(cells.cells);
  const found = FLAT.find(([kinds]) => (seen & ~(kinds | Seen.Missing | Seen.Marks)) === 0);
  return found && exactly(scalarsIn(cells, found[0]), found[1]);
}

function printed(data: Data | undefined, ...doubtful: string[]): Data | undefined {
  const text = data && plain(STRING, data.length, addon.printJsonCells(buffersOf(data), true));
  return text && !holds(text, ...doubtful) ? text : undefined;
}

const LONE_SURROGATE = '\\ud';
const FAR_YEARS = ['"0000', '"+', '"-'];

/** The JSON text of each value, or nothing unless it is plain that they all fit the type. */
export function printedAs(given: Data, type: ScalarType): Data | undefined {
  const any = given.dtype.kind === 'any';
  if (any && type === 'JSON') {
    const text = printedCells(given);
    return holds(text, LONE_SURROGATE) ? undefined : text;
  }
  const data = any ? flat(given) : decode(given);
  if (!data) return undefined;
  const { dtype } = data;
  const numeric = isInteger(dtype) || isFloat(dtype) || dtype.kind === 'timedelta';
  const within = (whole: number, scale: number): boolean =>
    isDecimal(dtype) && dtype.precision - dtype.scale <= whole && dtype.scale <= scale;
  if (type === 'STRING' && dtype === STRING) return printed(data, LONE_SURROGATE);
  if (type === 'BYTES' && dtype === BINARY) return printed(base64Column(data));
  if (type === 'BOOLEAN' && dtype === BOOL) return printed(data);
  if (type === 'INTEGER' && numeric) return printed(dtype === INT ? data : exactly(data, INT64));
  if (type === 'FLOAT' && numeric) return printed(exactly(data, FLOAT64));
  if (type === 'DATE' && dtype === DATE) return printed(data, ...FAR_YEARS);
  if (type === 'TIMESTAMP' && dtype.kind === 'datetime')
    return printed(dtype.scale === 3 ? data : exactly(data, DATETIMES[2]), ...FAR_YEARS);
  if (type !== 'NUMERIC' && type !== 'BIGNUMERIC') return undefined;
  if (isInteger(dtype)) return printed(cast(data, STRING));
  return (type === 'NUMERIC' ? within(29, 9) : within(38, 38)) ? printed(data) : undefined;
}
