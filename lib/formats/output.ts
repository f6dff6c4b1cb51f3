import { setImmediate } from 'node:timers/promises';
import type { Frame } from '../column/frame';
import { free } from '../runtime/addon';
import { writeBytes } from '../storage/output';
import { toPath } from '../storage/paths';
import type { Writing } from '../storage/store';
import { planOutput, type Step } from './encoders';
import type { OutputSettings } from './output-name';

export type Frames = AsyncIterable<Frame> | Iterable<Frame>;

export type FrameSettings = OutputSettings &
  Writing & {
    /** Hears, at most once, of a frame whose arrays nothing here views any more. Dictionaries may still be in use. */
    done?: (frame: Frame) => void;
  };

/** Returns the number of rows. The first frame's types hold for all, with what they rule out. */
export async function writeFrames(
  given: Frames,
  target: unknown,
  options: FrameSettings,
  oneTable = false,
): Promise<number> {
  const plan = planOutput(toPath(target), options);
  const retyped = options.nested === 'typed';
  const frames = retyped
    ? (require('./json/typed-frames') as typeof import('./json/typed-frames')).typedFrames(given, options)
    : given;
  const release = (spent: readonly Frame[]): void => {
    // An encoder from elsewhere may keep its frames.
    if (!retyped && !options.encoder) for (const frame of spent) options.done?.(frame);
  };
  // Made out here, as a closure within `send` would keep all of its step alive.
  const finishing = (arrays: readonly ArrayBufferView[], spent: readonly Frame[]) => (): void => {
    for (const array of arrays) free(array);
    release(spent);
  };
  // Chunks are written in order, so a step is over with its last.
  const afterChunk = new WeakMap<Uint8Array, () => void>();
  async function* send(steps: Iterable<Step>): AsyncGenerator<Uint8Array> {
    for (const step of steps) {
      const chunks = step.chunks.filter(({ length }) => length > 0);
      // Arrow's chunks are the columns' own arrays. All others are new, and ours to free.
      const borrows = plan.format === 'arrow';
      if (!borrows) release(step.spent);
      if (chunks.length === 0) continue;
      const last = (chunks[chunks.length - 1] = chunks[chunks.length - 1].subarray());
      afterChunk.set(last, borrows ? finishing(step.viewed ?? [], step.spent) : finishing(chunks, []));
      yield* chunks;
      // The next write only starts on a turn of the loop, and should run while the next step is made.
      await setImmediate();
    }
  }
  let rows = 0;
  async function* bytes(): AsyncGenerator<Uint8Array> {
    const writer = plan.makeWriter(oneTable);
    for await (const frame of frames) {
      rows += frame.numRows;
      yield* send(writer.write(frame));
    }
    yield* send(writer.flush());
    yield* writer.finish();
  }
  const written = (chunk: Uint8Array): void => afterChunk.get(chunk)?.();
  const { signal, tempDir, ifVersion, room, stage, supersede } = options;
  await writeBytes(bytes(), target, {
    packing: plan.packing,
    written,
    signal,
    tempDir,
    ifVersion,
    room,
    stage,
    supersede,
  });
  return rows;
}
