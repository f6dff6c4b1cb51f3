// Columns that text formats carry in another form.
import type { Data } from '../column/data';
import { fromValues } from '../column/from-values';
import { toValues } from '../column/to-values';
import { asBuffer } from '../column/wtf8';
import { within } from '../messages';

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

export const toBase64 = (bytes: Uint8Array): string => asBuffer(bytes).toString('base64');

/** Bytes as base64. Any other column stays as it is. */
export function base64Column(data: Data): Data {
  return data.dtype.kind === 'binary' ? mapValues(data, (bytes) => toBase64(bytes as Uint8Array)) : data;
}

/** Nested and mixed cells as JSON text. With `bare`, a cell that JSON carries as a string is just that string. */
export function printedCells(data: Data, bare = false): Data {
  const { jsonText, textOf } = require('./json/text') as typeof import('./json/text');
  return mapValues(data, (value) => (bare ? textOf(value) : undefined) ?? jsonText(value));
}
