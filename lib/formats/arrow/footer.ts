// The file form: a stream between two magic words, with a footer that lists its messages.
import type { Field } from '../../column/arrow/model';
import { asBuffer } from '../../column/wtf8';
import type { RandomAccess } from '../../storage/source';
import { FileMessages } from './bodies';
import { buildFlatBuffer, FlatTable, int64Structs, readInt64 } from './flatbuffers';
import { Kind, type Message, readPrefix, V5 } from './messages';
import { FILE_MAGIC } from '../arrow-signature';
import { readSchema, type Schema, writeSchema } from './schema';

const END_MAGIC = FILE_MAGIC.subarray(0, 6);
/** The footer's size, and the magic word. */
const TAIL_BYTES = 10;

/** Where a message starts, and the sizes of its metadata and its body. */
export type Block = readonly [offset: number, metadata: number, body: number];

export function encodeFooter(schema: Schema, dictionaries: readonly Block[], records: readonly Block[]): Buffer {
  const footer = buildFlatBuffer([V5, writeSchema(schema), int64Structs(dictionaries), int64Structs(records)]);
  return Buffer.concat([footer, new Uint8Array(Int32Array.of(footer.length).buffer), END_MAGIC]);
}

const disagreement = (): RangeError => new RangeError("the footer disagrees with the file's messages");

const outline = (fields: readonly Field[]): unknown[] =>
  fields.map(({ name, type, children, dictionary }) => [name, type, dictionary?.codes, outline(children)]);

/** Between the listed messages there may be padding and the end marker. Anything else is rows that would be lost. */
async function checkGap(messages: FileMessages, to: number): Promise<void> {
  const size = to - messages.position;
  if (size < 0 || (size >= 8 && readPrefix(await messages.peek(messages.position, 8)).size > 0)) throw disagreement();
}

/** The schema is there twice. Some writers leave out the first, or write it without its size. */
async function checkStart(messages: FileMessages, schema: Schema, to: number): Promise<void> {
  const padding = (await messages.peek(FILE_MAGIC.length, 64)).findIndex((byte) => byte !== 0);
  messages.position = FILE_MAGIC.length + (padding & ~7);
  if (padding < 0 || messages.position >= to) return;
  const first = await messages.next().catch(() => undefined);
  if (!first) return;
  const same =
    first.kind === Kind.Schema &&
    JSON.stringify(outline(readSchema(first.header).fields)) === JSON.stringify(outline(schema.fields));
  if (!same) throw disagreement();
  await checkGap(messages, to);
}

/** `listed` gives the dictionaries, which hold for the whole file wherever they lie, and then the records. */
export async function openFile(
  file: RandomAccess,
): Promise<{ schema: Schema; messages: FileMessages; listed: () => AsyncIterable<Message> }> {
  const tail = asBuffer(await file.read(Math.max(0, file.size - TAIL_BYTES), file.size));
  const end = tail.subarray(4).equals(END_MAGIC) ? file.size - TAIL_BYTES - tail.readUInt32LE(0) : -1;
  if (end < FILE_MAGIC.length) throw new RangeError('the file is cut off, as it does not end with an Arrow footer');
  const footer = FlatTable.root(await file.read(end, file.size - TAIL_BYTES));
  const header = footer.table(1);
  if (!header) throw new RangeError('the footer has no schema');
  const schema = readSchema(header);
  const blocks = [Kind.Dictionary, Kind.Records].flatMap((kind, i) =>
    footer.vector(2 + i, 24, (bytes, at) => ({ kind, offset: readInt64(bytes, at) })),
  );
  const starts = [...blocks.map(({ offset }) => offset).sort((a, b) => a - b), end];
  if (starts.some((start, i) => (i === 0 ? start < FILE_MAGIC.length : start <= starts[i - 1]))) throw disagreement();
  const following = new Map(starts.map((start, i) => [start, starts[i + 1]]));
  const messages = new FileMessages(file, end);
  await checkStart(messages, schema, starts[0]);
  async function* listed(): AsyncGenerator<Message> {
    for (const { kind, offset } of blocks) {
      messages.position = offset;
      const message = await messages.next();
      if (message?.kind !== kind) throw disagreement();
      await checkGap(messages, following.get(offset) as number);
      yield message;
    }
  }
  return { schema, messages, listed };
}
