// Rows as objects. A source may reorder its fields or add empty ones, and in an object's encoding neither shows.
import type { Buffers } from '../../typings/addon';
import { encodeCells } from '../column/cells';
import { isColumnLike } from '../column/column';
import { buffersOf, type Data, nulls, plain, withTraits } from '../column/data';
import { BINARY } from '../column/dtype';
import { type Frame, toFrame } from '../column/frame';
import { compareCodePoints } from '../column/wtf8';
import { addon } from '../runtime/addon';
import { keyBuffers, pickKeys } from './keys';

/** The columns in the order of an object's fields, and their names as encoded cells. */
export function fieldsOf(frame: Frame): { columns: Buffers[]; names: Uint8Array[] } {
  const encode = (name: string): Uint8Array => encodeCells([name]).values as Uint8Array;
  // The addon counts rows by a column, and a field that is always missing leaves each object empty.
  if (frame.names.length === 0) return { columns: [buffersOf(nulls(frame.numRows))], names: [encode('')] };
  const sorted = [...new Set(frame.names)].sort(compareCodePoints);
  return { columns: keyBuffers(pickKeys(frame, sorted)), names: sorted.map(encode) };
}

/** The columns that a call with `byName` was given. */
export function namedKeys(keys: unknown, names: readonly string[] | undefined): Frame {
  if (isColumnLike(keys)) throw new TypeError('a single column has no name for byName to hash; pass a table');
  return names ? pickKeys(toFrame(keys), names) : toFrame(keys);
}

export function hashByName(frame: Frame, seed = 0n): BigUint64Array {
  const { columns, names } = fieldsOf(frame);
  return addon.hashXxh3(columns, seed, names);
}

/** Each row's `xxh128` as 16 bytes. */
export function digestByName(frame: Frame): Data {
  const { columns, names } = fieldsOf(frame);
  const cells = plain(BINARY, frame.numRows, addon.digestCells(columns, names));
  return withTraits(cells, { logical: { id: 'fixed', size: 16 }, required: true });
}
