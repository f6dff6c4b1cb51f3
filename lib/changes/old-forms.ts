// One export may spell as text what the next one has typed. A state has only the digests of the old values, so it is
// the new ones that are brought to the old types.
import { cast, tryCast } from '../column/cast';
import { buffersOf, type Data, nulls, plain } from '../column/data';
import { ANY, BINARY, type DType, STRING } from '../column/dtype';
import type { Frame } from '../column/frame';
import { decode, take } from '../column/take';
import { base64Column, printedCells } from '../formats/cell-text';
import { readLike } from '../formats/json/read-like';
import { jsonType } from '../jobs/common-type';
import { goesByDigits } from '../jobs/text-types';
import { flagMatches } from '../ops/isin';
import { unnamed } from '../ops/keys';
import { addon } from '../runtime/addon';

/** A column's dtype, and the kind of source that gave it. */
export interface Form {
  readonly dtype: DType;
  readonly source: string;
}

/** Whether the values of `own` are text or digits that stand for those of `other`, as they would in a diff of files. */
export function standsFor(own: Form, other: Form): boolean {
  if (own.dtype === other.dtype) return false;
  if (own.dtype === STRING) return own.source === 'csv' || (own.source !== other.source && other.dtype !== ANY);
  const isText = own.source === 'csv' || own.source === 'json';
  if (!isText || own.dtype.kind !== 'number') return false;
  // A text file has a span as its ticks.
  return other.dtype.kind === 'timedelta' || (goesByDigits(other.dtype) && !goesByDigits(own.dtype));
}

/** As a CSV file would have it. */
export function asText(data: Data): Data {
  if (data.dtype === ANY) return printedCells(decode(data), true);
  return cast(base64Column(decode(data)), STRING);
}

/** A cell that the dtype cannot hold comes out missing. */
function readText(text: Data, dtype: DType): Data {
  if (dtype === ANY) return readLike(text, jsonType());
  return dtype === BINARY ? plain(BINARY, text.length, addon.decodeBase64(buffersOf(text))) : tryCast(text, dtype).data;
}

/** The column, missing in all but these rows. */
const onlyAt = (data: Data, rows: Int32Array): Data =>
  take(data, addon.mapIds(addon.locateIds(rows, data.length), rows));

/** The cells that were read as `old`, and the text of those that could not be. */
function respelled(data: Data, old: Form, source: string): [Data, Data] {
  const text = asText(data);
  const read = readText(text, old.dtype);
  const all = addon.countUp(0, data.length);
  // Between two CSV files, 2134 and 02134 differ whatever was inferred.
  const unread =
    source === 'csv' && old.source === 'csv'
      ? addon.flagDifferent([buffersOf(text)], all, [buffersOf(asText(read))], all)
      : flagMatches(unnamed(read), unnamed(nulls(1)));
  return [onlyAt(read, addon.flaggedRows(unread, false)), onlyAt(text, addon.flaggedRows(unread, true))];
}

/** A column as the state knows it. */
export interface OldColumn extends Form {
  readonly name: string;
}

export const needsRespelling = (own: Form, old: Form): boolean => standsFor(own, old) || standsFor(old, own);

/** The compared columns under their old names and in their old types. Equal digests still mean equal values. */
export function inOldForms(frame: Frame, source: string, olds: ReadonlyMap<string, OldColumn>): Frame {
  const fields = frame.columns.flatMap((data, i): [string, Data][] => {
    const old = olds.get(frame.names[i]);
    if (!old || !needsRespelling({ dtype: data.dtype, source }, old)) return [[old?.name ?? frame.names[i], data]];
    if (old.dtype === STRING) return [[old.name, asText(data)]];
    const [read, unread] = respelled(data, old, source);
    // Text that is no such value must not pass for missing, so it makes a field of its own.
    return [
      [old.name, read],
      [`${old.name}\0`, unread],
    ];
  });
  return { names: fields.map(([name]) => name), columns: fields.map(([, data]) => data), numRows: frame.numRows };
}
