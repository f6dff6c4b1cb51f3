// Arrow IPC, in its file form or its stream form, as batches.
import { spelledOutSize } from '../../column/data';
import type { Frame } from '../../column/frame';
import { made } from '../../column/lending';
import { InputError } from '../../errors';
import type { RandomAccess } from '../../storage/source';
import { Window } from '../../storage/window';
import { concatFrames } from '../../table/concat';
import type { Batch, Reading } from '../batch';
import { BATCH_BYTES } from '../limits';
import { Overflow } from '../overflow';
import { FileMessages, type Messages, SMALL_BYTES, StreamMessages } from './bodies';
import { Decoder, type OpeningDictionaries } from './decoder';
import { openFile } from './footer';
import { Kind, type Message } from './messages';
import { withTrueNullability } from './nullable';
import { isArrow, isArrowFile, isOldFeather } from '../arrow-signature';
import { readSchema } from './schema';

/** Small record batches are joined up to this size, or this many. */
const GROUP_BYTES = 1 << 20;
const GROUP_FRAMES = 1024;

type Wishes = Pick<Reading, 'name' | 'schemaOnly'> &
  Partial<Pick<Reading, 'pick' | 'batchBytes' | 'notice' | 'options'>> & {
    /** The same for every pass over one file. */
    readonly opening?: OpeningDictionaries;
  };

export interface ArrowInput {
  readonly head: Buffer;
  /** Whether `randomAccess` is to be had without a copy of everything. */
  readonly seekable: boolean;
  randomAccess(): Promise<RandomAccess>;
  chunks(): AsyncIterable<Uint8Array>;
}

const decoding = ({
  pick = (names) => names,
  batchBytes = 4 * BATCH_BYTES,
}: Wishes): Pick<Reading, 'pick' | 'batchBytes'> => ({
  pick,
  batchBytes,
});

/** At least one frame. */
async function* decode(
  decoder: Decoder,
  messages: AsyncIterable<Message>,
  wishes: Wishes,
  { mayReplace = true, groupBytes = GROUP_BYTES },
): AsyncGenerator<Frame> {
  const least = Math.min(groupBytes, decoding(wishes).batchBytes / 2);
  const group: Frame[] = [];
  let [bytes, any] = [0, false];
  function* flush(): Generator<Frame> {
    const frames = group.splice(0);
    bytes = 0;
    if (frames.length > 0) yield frames.length === 1 ? frames[0] : made(() => concatFrames(frames));
  }
  for await (const message of messages) {
    if (message.kind === Kind.Schema) throw new RangeError('the stream has a second schema');
    if (message.kind === Kind.Dictionary) {
      yield* flush();
      await decoder.addDictionary(message, mayReplace);
      continue;
    }
    if (wishes.schemaOnly) break;
    for await (const frame of decoder.frames(message)) {
      const size = frame.columns.reduce((total, data) => total + spelledOutSize(data), 0);
      const alone = size > Math.min(SMALL_BYTES, least);
      if (alone) yield* flush();
      group.push(frame);
      [bytes, any] = [bytes + size, true];
      if (alone || bytes >= least || group.length >= GROUP_FRAMES) yield* flush();
    }
  }
  yield* flush();
  if (!any) yield decoder.empty();
}

async function* streamFrames(
  messages: Messages,
  wishes: Wishes,
  overflow: Overflow,
  groupBytes?: number,
): AsyncGenerator<Frame> {
  const first = await messages.next();
  if (first?.kind !== Kind.Schema) throw new RangeError('the Arrow stream does not start with a schema');
  const schema = await withTrueNullability(readSchema(first.header), messages.ahead?.bind(messages));
  const decoder = new Decoder(schema, messages, decoding(wishes), overflow, wishes.opening);
  async function* following(): AsyncGenerator<Message> {
    for (let message = await messages.next(); message; message = await messages.next()) yield message;
    const rest = await messages.rest();
    if (rest?.some((byte) => byte !== 0)) throw new RangeError('more data follows the end of the Arrow stream');
    // The format lets a writer leave the marker out, but hashframe never does.
    if (!rest && decoder.ours) throw new RangeError('the Arrow stream is cut off, as it has no end marker');
    if (!rest) wishes.notice?.('the Arrow stream has no end marker, so it may have been cut off between two batches');
  }
  yield* decode(decoder, following(), wishes, { groupBytes });
}

async function* inputFrames(input: ArrowInput, wishes: Wishes, overflow: Overflow): AsyncGenerator<Frame> {
  if (isOldFeather(input.head))
    throw new RangeError('the file is Feather version 1; save it as version 2, which is Arrow IPC');
  if (!isArrow(input.head)) throw new RangeError('the file does not start as Arrow IPC does');
  if (isArrowFile(input.head)) {
    const { schema, messages, listed } = await openFile(await input.randomAccess());
    const decoder = new Decoder(
      await withTrueNullability(schema, listed),
      messages,
      decoding(wishes),
      overflow,
      wishes.opening,
    );
    yield* decode(decoder, listed(), wishes, { mayReplace: false });
  } else if (input.seekable) {
    yield* streamFrames(new FileMessages(await input.randomAccess()), wishes, overflow);
  } else {
    const window = new Window(input.chunks());
    try {
      yield* streamFrames(new StreamMessages(window), wishes, overflow);
    } finally {
      await window.close();
    }
  }
}

/** The layers below know no file. They tell of its content by a RangeError, or by an InputError without a name. */
async function* inFile(
  { name, options }: Wishes,
  frames: (overflow: Overflow) => AsyncIterable<Frame>,
): AsyncGenerator<Batch> {
  const overflow = new Overflow(options);
  try {
    for await (const frame of frames(overflow)) yield { frame };
  } catch (cause) {
    const unnamed =
      cause instanceof InputError ? cause.file === undefined : (cause as Error | undefined)?.name === 'RangeError';
    throw unnamed ? new InputError((cause as Error).message, name, undefined, { cause }) : cause;
  } finally {
    await overflow.clear();
  }
}

export function readArrow(input: ArrowInput, reading: Wishes): AsyncGenerator<Batch> {
  return inFile(reading, (overflow) => inputFrames(input, reading, overflow));
}

/** Record batches smaller than `groupBytes` are joined. */
export function readArrowStream(window: Window, reading: Wishes, groupBytes?: number): AsyncGenerator<Batch> {
  return inFile(reading, (overflow) => streamFrames(new StreamMessages(window), reading, overflow, groupBytes));
}
