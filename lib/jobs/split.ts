// Cuts rows into parts by the hash of their keys.
import { buffersOf, fromArray, fromTypedArray } from '../column/data';
import type { Frame } from '../column/frame';
import { orderOf } from '../ops/argsort';
import { keyBuffers, type KeyColumns } from '../ops/keys';
import { addon, free } from '../runtime/addon';
import type { Packer } from './packer';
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
  /** With this, the parts get their rows as they wait in a run. */
  readonly packer?: Packer;
}

function partsByHash(keys: KeyColumns, seed: bigint, parts: number): Int32Array {
  const hashes = addon.hashXxh3(keyBuffers(keys), seed);
  const ids = addon.assignParts(hashes, parts);
  free(hashes);
  return ids;
}

type PartsOf = (rows: Rows) => Int32Array;

/** Packed rows no longer show their keys, so each gets its part first, in a column before the others. */
async function* packedWithParts(stream: Stream, packer: Packer, partsOf: PartsOf): AsyncGenerator<Rows> {
  for await (const rows of stream) {
    if (!packer.packs(rows)) {
      yield rows;
      continue;
    }
    const ids = partsOf(rows);
    let from = 0;
    for (const packed of packer.packed(rows)) {
      const own = fromTypedArray(ids.subarray(from, (from += packed.numRows)));
      yield { ...packed, names: ['part', ...packed.names], columns: [own, ...packed.columns] };
    }
  }
}

function withoutParts({ names, columns, ...rest }: Rows): [Rows, Int32Array] {
  const ids = buffersOf(columns[0]).values.slice(0, rest.numRows) as Int32Array;
  return [{ ...rest, names: names.slice(1), columns: columns.slice(1) }, ids];
}

/** Lends each part its rows in order, and at least one frame. */
export async function split(
  stream: Stream,
  { keysOf, parts, seed, bytes, assign, packer }: Splitting,
  write: (part: number, rows: Rows) => Promise<void>,
): Promise<void> {
  const written = new Uint8Array(parts);
  let model: Rows | undefined;
  const partsOf: PartsOf = (rows) => (assign ? assign(keysOf(rows)) : partsByHash(keysOf(rows), seed, parts));
  for await (const frame of gathered(packer ? packedWithParts(stream, packer, partsOf) : stream, bytes)) {
    const [rows, ids] = packer?.packs(frame) ? withoutParts(frame) : [frame, partsOf(frame)];
    model ??= rowsBetween(rows, 0, 0);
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
