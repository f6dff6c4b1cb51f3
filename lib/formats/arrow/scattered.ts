// After a sort, the views of a few rows point all over their buffers. Their cells are then picked out a window at a time.
import type { ArrowArray } from '../../column/arrow/model';
import { asBuffer } from '../../column/wtf8';
import { allocate, free } from '../../runtime/addon';
import type { Stored } from '../overflow';

const MOST_INLINE = 12;
const WINDOW_BYTES = 1 << 20;

/** With views into one new buffer. The given ones were measured, and lie within `data`. */
export async function withOwnCells(array: ArrowArray, given: Uint8Array, data: readonly Stored[]): Promise<ArrowArray> {
  const { length, validity } = array;
  const values = allocate(Uint8Array, given.length, false);
  values.set(given);
  const views = new Int32Array(values.buffer);
  const [sizeOf, bufferOf, startOf] = [0, 2, 3].map((field) => (row: number) => views[4 * row + field]);
  const rows = new Int32Array(length)
    .map((_, row) => row)
    .filter((row) => (!validity || (validity[row >> 3] >> (row & 7)) & 1) && sizeOf(row) > MOST_INLINE)
    .sort((a, b) => bufferOf(a) - bufferOf(b) || startOf(a) - startOf(b));
  const cells = allocate(
    Uint8Array,
    rows.reduce((total, row) => total + sizeOf(row), 0),
    false,
  );
  for (let next = 0, at = 0; next < rows.length;) {
    const [first, buffer, from] = [next, bufferOf(rows[next]), startOf(rows[next])];
    let to = from;
    for (; next < rows.length && bufferOf(rows[next]) === buffer && startOf(rows[next]) < from + WINDOW_BYTES; next++)
      to = Math.max(to, startOf(rows[next]) + sizeOf(rows[next]));
    const window = asBuffer(await data[buffer].read(from, to));
    for (const row of rows.subarray(first, next)) {
      const start = startOf(row) - from;
      [views[4 * row + 2], views[4 * row + 3]] = [0, at];
      at += window.copy(cells, at, start, start + sizeOf(row));
    }
    free(window);
  }
  return { ...array, values, viewed: { buffers: [cells], bases: new Int32Array(1) } };
}
