// A file takes its schema from the first batch, which must not promise what a later one may break.
import type { Data } from '../column/data';
import { type Frame, frameBytes, mapColumns, sliceRows } from '../column/frame';
import { typeText } from '../column/type-text';
import { isReplaced } from '../storage/disk-write';
import { toPath } from '../storage/paths';
import { loosened, sharedWith } from './conform';
import { Input } from './input';
import { BATCH_BYTES } from './limits';
import { type FrameSettings, writeFrames } from './output';

/** How much is read ahead to settle a type. A row group waits for as much. */
const LOOK_AHEAD_BYTES = 4 * BATCH_BYTES;

/** Whether its type says more than its dtype does. */
const mayChange = (data: Data): boolean => (data.nested ?? data.traits.logical) !== undefined;

const sharing = (first: Frame, others: readonly Frame[]): Frame =>
  mapColumns(first, (data, name) =>
    sharedWith(
      data,
      others.flatMap(({ names, columns }) => columns[names.indexOf(name)] ?? []),
    ),
  );

function outgrows(frame: Frame, model: Frame): boolean {
  return model.columns.some((type, i) => {
    const data = mayChange(type) ? frame.columns[frame.names.indexOf(model.names[i])] : undefined;
    return data && typeText(sharedWith(type, [data])) !== typeText(type);
  });
}

/** For frames that are all at hand. There is at least one. */
export const writeKnown = (
  [first, ...rest]: readonly Frame[],
  target: unknown,
  settings: FrameSettings,
): Promise<number> => writeFrames([sharing(first, rest), ...rest], target, settings);

async function* lookingAhead(frames: AsyncIterator<Frame>): AsyncGenerator<Frame> {
  const ahead: Frame[] = [];
  for (let bytes = 0; ahead.length === 0 || (bytes < LOOK_AHEAD_BYTES && ahead[0].columns.some(mayChange));) {
    const next = await frames.next();
    if (next.done) break;
    ahead.push(next.value);
    bytes += frameBytes(next.value) + 256 * next.value.columns.length;
  }
  ahead[0] = mapColumns(sharing(ahead[0], ahead.slice(1)), loosened);
  while (ahead.length > 0) yield ahead.shift() as Frame;
}

/** The rows of a file that was begun, in types that also hold the frame that follows them. */
async function* readBack(file: string, { signal }: FrameSettings, next: Frame): AsyncGenerator<Frame> {
  const input = await Input.open(file, { signal });
  try {
    let first = true;
    for await (const frame of input.batches({ batchBytes: BATCH_BYTES })) {
      yield first ? mapColumns(sharing(frame, [next]), loosened) : frame;
      first = false;
    }
  } finally {
    await input.close();
  }
  yield next;
}

/** Where a late frame breaks a type, a file on disk starts again from its own rows. Other targets refuse that frame. */
export async function writeUnknown(
  frames: AsyncGenerator<Frame>,
  target: unknown,
  settings: FrameSettings,
): Promise<void> {
  const path = toPath(target);
  const mayRestart = path !== undefined && (await isReplaced(path));
  async function writeFrom(start: AsyncIterable<Frame>): Promise<void> {
    let model: Frame | undefined;
    let misfit: Frame | undefined;
    async function* fitting(): AsyncGenerator<Frame> {
      for await (const frame of start) {
        model ??= sliceRows(frame, 0, 0);
        yield frame;
      }
      for (let next = await frames.next(); !next.done; next = await frames.next()) {
        if (mayRestart && outgrows(next.value, model as Frame)) return void (misfit = next.value);
        yield next.value;
      }
    }
    const supersede = (file: string): Promise<void> | undefined =>
      misfit && writeFrom(readBack(file, settings, misfit));
    await writeFrames(fitting(), target, { ...settings, supersede });
  }
  try {
    await writeFrom(lookingAhead(frames));
  } finally {
    const closing = frames.return(undefined).catch(() => undefined);
    // It waits its turn behind a frame that may never come.
    if (!settings.signal?.aborted) await closing;
  }
}
