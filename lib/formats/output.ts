import { type Frame, inPieces } from '../column/frame';
import { planOutput } from './encoders';
import { evenBatches } from './even-batches';
import { BATCH_BYTES } from './limits';
import type { WriteSettings } from './options';
import { writeBytes } from '../storage/output';
import { toPath } from '../storage/source';

export type Frames = AsyncIterable<Frame> | Iterable<Frame>;

/** Returns the number of rows. */
export async function writeFrames(
  frames: Frames,
  target: unknown,
  options: WriteSettings,
  oneTable = false,
): Promise<number> {
  const plan = planOutput(toPath(target), options);
  let rows = 0;
  async function* bytes(): AsyncGenerator<Uint8Array> {
    const encoder = await plan.makeEncoder(oneTable);
    const even = !oneTable && (plan.typed || plan.gzip);
    for await (const frame of even ? evenBatches(frames, plan.typed) : frames) {
      for (const piece of even ? [frame] : inPieces(frame, 2 * BATCH_BYTES)) yield* encoder.write(piece);
      rows += frame.numRows;
    }
    yield* encoder.finish();
  }
  await writeBytes(bytes(), target, { gzip: plan.gzip, signal: options.signal });
  return rows;
}
