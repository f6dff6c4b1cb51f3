// Cuts rows into parts by the hash of their keys.
import { fromArray } from '../column/data';
import type { Frame } from '../column/frame';
import { orderOf } from '../ops/argsort';
import { keyBuffers, type KeyColumns } from '../ops/keys';
import { addon, free } from '../runtime/addon';
import { gathered, holdNew, type Rows, rowsAt, rowsBetween, type Stream } from './rows';

/** A frame's keys, as they are compared. */
export type KeysOf = (frame: Frame) => KeyColumns;

export interface Splitting {
  readonly keysOf: KeysOf;
  readonly parts: number;
  /** With 0, a row goes to hashRows(keys) % parts. */
  readonly seed: bigint;
  /** Rows are gathered up to this size first, so that the parts get few and large frames. */
  readonly bytes: number;
  /** Each row's part, in place of the hash. */
  readonly assign?: (keys: KeyColumns) => Int32Array;
}

function partsByHash(keys: KeyColumns, seed: bigint, parts: number): Int32Array {
  const hashes = addon.hashXxh3(keyBuffers(keys), seed);
  const ids = addon.assignParts(hashes, parts);
  free(hashes);
  return ids;
}

/** Lends each part its rows in order, and at least one frame. */
export async function split(
  stream: Stream,
  { keysOf, parts, seed, bytes, assign }: Splitting,
  write: (part: number, rows: Rows) => Promise<void>,
): Promise<void> {
  const written = new Uint8Array(parts);
  let model: Rows | undefined;
  for await (const rows of gathered(stream, bytes)) {
    model ??= rowsBetween(rows, 0, 0);
    const ids = assign ? assign(keysOf(rows)) : partsByHash(keysOf(rows), seed, parts);
    const order = orderOf([fromArray(ids)]);
    let from = 0;
    for (const [part, size] of addon.countIds(ids, parts).entries()) {
      if (size === 0) continue;
      written[part] = 1;
      const own = holdNew(() => rowsAt(rows, order.subarray(from, (from += size))));
      await write(part, own.rows);
      own.letGo();
    }
    free(ids, order);
  }
  for (let part = 0; model && part < parts; part++) if (!written[part]) await write(part, model);
}
