// Parquet and Arrow lack some dtypes. Those are stored as a near one, and noted in the file's metadata to be restored.
import { Shape } from '../../typings/nested';
import { isObject } from '../arguments';
import { cast } from '../column/cast';
import { type Data, fromJsonText, isCategory, withTraits } from '../column/data';
import { ANY, parseDtype } from '../column/dtype';
import { type Frame, mapColumns } from '../column/frame';
import { decode } from '../column/take';
import { printedCells } from './cell-text';

/** Its value is a JSON object from column names to dtypes. Files keep it for good. */
export const DTYPES_KEY = 'hashframe.dtypes';

export function describeDtypes({ names, columns }: Frame): string {
  return JSON.stringify(Object.fromEntries(names.map((name, i) => [name, columns[i].dtype.name])));
}

/** Whether the cells came from JavaScript or from a JSON file, and so have no type that a file could keep. */
export function isUntyped({ dtype, nested, categories, traits }: Data): boolean {
  if (categories) return isUntyped(categories.values);
  return dtype === ANY && (!nested || (nested.shape === Shape.Json && traits.logical?.id !== 'json'));
}

/** Cells without a type are stored as JSON text. */
export function storable(frame: Frame): Frame {
  return mapColumns(frame, (data) => (isUntyped(data) ? printedCells(data) : data));
}

/** The dtypes that a stored one can stand for. Another program may have changed the column and kept the note. */
const STANDS_FOR: Record<string, RegExp | undefined> = {
  int64: /^(int$|timedelta)/,
  'datetime[ms]': /^datetime\[s\]$/,
  'timedelta[ms]': /^timedelta\[s\]$/,
  string: /^any$/,
};

export function dtypeRestorer(note: string | undefined): (frame: Frame) => Frame {
  const parsed: unknown = note === undefined ? {} : JSON.parse(note);
  const noted = new Map(isObject(parsed) ? Object.entries(parsed) : []);
  const restore = (data: Data, name: string): Data => {
    const dtype = noted.get(name);
    const { logical } = data.traits;
    if (typeof dtype !== 'string' || !STANDS_FOR[data.dtype.name]?.test(dtype) || isCategory(data)) return data;
    if (dtype === 'any') return fromJsonText(decode(data));
    // Of spans, only a time of day is ever stored in a finer unit.
    if (data.dtype.kind === 'timedelta' && logical?.id !== 'time') return data;
    const traits = { ...data.traits, logical: logical?.id === 'duration' ? undefined : logical };
    return withTraits(cast(data, parseDtype(dtype)), traits);
  };
  return (frame) => mapColumns(frame, restore);
}
