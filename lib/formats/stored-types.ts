// Parquet and Arrow lack some dtypes. Those are stored as a near one, and noted in the file's metadata to be restored.
import { isObject } from '../arguments';
import { cast } from '../column/cast';
import { type Data, mixed } from '../column/data';
import { ANY, parseDtype } from '../column/dtype';
import { type Frame, mapColumns } from '../column/frame';
import { mapValues } from './cell-text';
import { jsonText, parseJson } from './json/text';

/** Its value is a JSON object from column names to dtypes. Files keep it for good. */
export const DTYPES_KEY = 'hashframe.dtypes';

export function describeDtypes({ names, columns }: Frame): string {
  return JSON.stringify(Object.fromEntries(names.map((name, i) => [name, columns[i].dtype.name])));
}

/** Mixed and nested cells are stored as JSON text. */
export function storable(frame: Frame): Frame {
  return mapColumns(frame, (data) => (data.dtype === ANY ? mapValues(data, (value) => jsonText(value)) : data));
}

/** The dtypes that a stored one can stand for. Another program may have changed the column and kept the note. */
const STANDS_FOR: Record<string, RegExp | undefined> = {
  int64: /^(int$|timedelta)/,
  'datetime[ms]': /^datetime\[s\]$/,
  string: /^any$/,
};

export function dtypeRestorer(note: string | undefined): (frame: Frame) => Frame {
  const parsed: unknown = note === undefined ? {} : JSON.parse(note);
  const noted = new Map(isObject(parsed) ? Object.entries(parsed) : []);
  const restore = (data: Data, name: string): Data => {
    const dtype = noted.get(name);
    if (typeof dtype !== 'string' || !STANDS_FOR[data.dtype.name]?.test(dtype) || data.categories) return data;
    return dtype === 'any'
      ? mapValues(data, (text) => parseJson(text as string), mixed)
      : cast(data, parseDtype(dtype));
  };
  return (frame) => mapColumns(frame, restore);
}
