// Columns that text formats carry in another form.
import { Shape } from '../../typings/nested';
import { buffersOf, type Data, plain } from '../column/data';
import { STRING } from '../column/dtype';
import { fromValues } from '../column/from-values';
import { jsonTextOf } from '../column/json-text';
import { toValues } from '../column/to-values';
import { within } from '../messages';
import { jsonText, textOf } from './json/text';

/** Changes each value that is present. */
export function mapValues(data: Data, change: (value: unknown, row: number) => unknown, build = fromValues): Data {
  let at = 0;
  return build(
    within(
      () => `row ${at}`,
      () => toValues(data).map((value, row) => (value === null ? null : change(value, (at = row)))),
    ),
  );
}

/** Bytes as base64. Any other column stays as it is. */
export function base64Column(data: Data): Data {
  return data.dtype.kind === 'binary' ? jsonTextOf(data, true) : data;
}

/** Buffers of lists and objects that are just as they would be printed. */
const printed = new WeakSet<object>();

export function markPrinted(text: Data): void {
  printed.add(buffersOf(text).values);
}

/**
 * Nested and mixed cells as JSON text, which may share the column's buffers. With `bare`, a cell that JSON carries as a
 * string is just that string.
 */
export function printedCells(data: Data, bare = false): Data {
  const { nested } = data;
  if (!nested) return mapValues(data, (value) => (bare ? textOf(value) : undefined) ?? jsonText(value));
  const text = nested.shape === Shape.Json ? buffersOf(nested.children[0]) : undefined;
  return text && printed.has(text.values)
    ? plain(STRING, data.length, { ...text, validity: nested.validity })
    : jsonTextOf(data, bare);
}
