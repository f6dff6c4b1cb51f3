// Cuts rows into parts by the hash of their keys.
import { type Frame, frameBytes, sliceRows, takeRows } from '../column/frame';
import { fromArray } from '../column/data';
import type { Frames } from '../formats/output';
import { orderOf } from '../ops/argsort';
import { keyBuffers, pickKeys } from '../ops/keys';
import { addon } from '../runtime/addon';
import { concatFrames } from '../table/concat';

export interface Splitting {
  readonly keys: readonly string[];
  readonly parts: number;
  /** With 0, a row goes to hashRows(keys) % parts. */
  readonly seed: bigint;
  /** Rows are gathered up to this size first, so that the parts get few and large frames. */
  readonly bytes: number;
}

export async function* gathered(frames: Frames, bytes: number): AsyncGenerator<Frame> {
  let held: Frame[] = [];
  let size = 0;
  for await (const frame of frames) {
    held.push(frame);
    size += frameBytes(frame);
    if (size < bytes) continue;
    const whole = concatFrames(held);
    [held, size] = [[], 0];
    yield whole;
  }
  if (held.length > 0) yield concatFrames(held);
}

/** Gives each part its rows in order, and at least one frame. */
export async function split(
  frames: Frames,
  { keys, parts, seed, bytes }: Splitting,
  write: (part: number, frame: Frame) => Promise<void>,
): Promise<void> {
  const written = new Uint8Array(parts);
  let model: Frame | undefined;
  for await (const frame of gathered(frames, bytes)) {
    model ??= sliceRows(frame, 0, 0);
    const ids = addon.assignParts(addon.hashXxh3(keyBuffers(pickKeys(frame, keys)), seed), parts);
    const order = orderOf([fromArray(ids)]);
    let from = 0;
    for (const [part, rows] of addon.countIds(ids, parts).entries()) {
      if (rows === 0) continue;
      written[part] = 1;
      await write(part, takeRows(frame, order.subarray(from, (from += rows))));
    }
  }
  for (let part = 0; model && part < parts; part++) if (!written[part]) await write(part, model);
}
