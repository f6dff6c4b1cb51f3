// The metadata of Arrow IPC. The field numbers are those of Message.fbs and File.fbs in the Arrow format.
import { Codec } from '../../../typings/codecs';
import { asBuffer } from '../../column/wtf8';
import { MAX_ROWS } from '../../runtime/addon';
import { buildFlatBuffer, type Fields, FlatTable, readInt64 } from './flatbuffers';
import { MARKER } from '../arrow-signature';

/** Of the metadata. Arrow 0.8 brought the first, and 1.0 the second. */
export const V4 = 3;
export const V5 = 4;

export const END_OF_STREAM = Buffer.from('ffffffff00000000', 'hex');

export const enum Kind {
  Schema = 1,
  Dictionary,
  Records,
}

export interface Message {
  readonly kind: Kind;
  readonly version: number;
  readonly header: FlatTable;
  readonly bodyBytes: number;
}

/** Where a buffer lies in the body of its message. */
export interface Region {
  readonly offset: number;
  readonly size: number;
}

/** The rows of a record batch, or the entries of a dictionary. */
export interface Records {
  readonly length: number;
  readonly version: number;
  readonly bodyBytes: number;
  readonly codec: Codec;
  /** One for each field, parents first. */
  readonly nodes: readonly { readonly length: number; readonly nulls: number }[];
  readonly regions: readonly Region[];
  /** For each field of views, how many buffers they point into. */
  readonly viewed: readonly number[];
}

function within(value: number, most: number, what: string): number {
  if (value >= 0 && value <= most) return value;
  throw new RangeError(`the Arrow metadata is damaged: ${what} is ${value}`);
}

/** From the start of a message: where its metadata starts, and its size, which is 0 at the end of a stream. */
export function readPrefix(bytes: Uint8Array): { start: number; size: number } {
  const prefix = asBuffer(bytes);
  const start = prefix.length >= 4 && prefix.readInt32LE(0) === MARKER ? 8 : 4;
  if (prefix.length < start) throw new RangeError('the Arrow stream is cut off');
  return { start, size: within(prefix.readInt32LE(start - 4), 1 << 28, "a message's size") };
}

export function readMessage(metadata: Uint8Array): Message {
  const root = FlatTable.root(metadata);
  const [version, kind, header] = [root.int(0, 2), root.int(1, 1), root.table(2)];
  if (version < V4 || version > V5)
    throw new RangeError(`version ${version + 1} of Arrow's metadata is not read, only 4 and 5`);
  if (!header || kind < 1 || kind > 3) throw new RangeError('an Arrow message is damaged, or not part of a table');
  return { kind, version, header, bodyBytes: within(root.int(3, 8), Number.MAX_SAFE_INTEGER, "a body's size") };
}

function codecOf(compression: FlatTable | undefined): Codec {
  if (!compression) return Codec.None;
  const codec = [Codec.Lz4Frame, Codec.Zstd][compression.int(0, 1)] as Codec | undefined;
  if (codec === undefined || compression.int(1, 1) !== 0)
    throw new RangeError('the compression is neither LZ4 nor zstd');
  return codec;
}

export function readRecords({ kind, version, header, bodyBytes }: Message): Records {
  const batch = kind === Kind.Dictionary ? header.table(1) : header;
  if (!batch) throw new RangeError('a dictionary has no entries');
  return {
    length: within(batch.int(0, 8), MAX_ROWS, "a batch's row count"),
    version,
    bodyBytes,
    codec: codecOf(batch.table(3)),
    nodes: batch.vector(1, 16, (bytes, at) => ({ length: readInt64(bytes, at), nulls: readInt64(bytes, at + 8) })),
    regions: batch.vector(2, 16, (bytes, at) => ({ offset: readInt64(bytes, at), size: readInt64(bytes, at + 8) })),
    viewed: batch.vector(4, 8, readInt64),
  };
}

export const dictionaryOf = ({ header }: Message): { id: number; delta: boolean } => ({
  id: header.int(0, 8),
  delta: header.int(2, 1) !== 0,
});

/** A message's metadata, with its prefix. */
export function encodeMessage(kind: Kind, header: Fields, bodyBytes: number): Buffer {
  const message = Buffer.concat([END_OF_STREAM, buildFlatBuffer([V5, kind, header, bodyBytes])]);
  message.writeInt32LE(message.length - 8, 4);
  return message;
}
