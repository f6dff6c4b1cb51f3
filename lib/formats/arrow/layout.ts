// Where messages lie in Arrow IPC data. flechette reads and writes whole files; with this they go a batch at a time.
// The field numbers are those of Message.fbs and File.fbs in the Arrow format.

export const MAGIC = Buffer.from('ARROW1\0\0');
export const END_OF_STREAM = Buffer.from('ffffffff00000000', 'hex');

export const enum MessageKind {
  Schema = 1,
  Dictionary,
  Records,
}

export interface Block {
  readonly offset: number;
  /** With its 8-byte prefix. */
  readonly metadata: number;
  readonly body: number;
}

/** Where a field of a FlatBuffer's table lies, or 0 if it is left out. The default is the root table. */
function fieldAt(bytes: Buffer, field: number, table = bytes.readUInt32LE(0)): number {
  const layout = table - bytes.readInt32LE(table);
  const offset = 4 + 2 * field < bytes.readUInt16LE(layout) ? bytes.readUInt16LE(layout + 4 + 2 * field) : 0;
  return offset && table + offset;
}

/** From the first 8 bytes of a message: the size of its metadata with those bytes, or 8 at the end of a stream. */
export const metadataSize = (prefix: Buffer): number => 8 + prefix.readUInt32LE(4);

/** From a message's metadata with its prefix. */
export function describeMessage(message: Buffer): { kind: MessageKind; body: number } {
  const metadata = message.subarray(8);
  const [kind, body] = [fieldAt(metadata, 1), fieldAt(metadata, 3)];
  return { kind: metadata[kind], body: body && Number(metadata.readBigUInt64LE(body)) };
}

/** The messages of a whole stream. */
export function splitMessages(stream: Buffer): (Block & { kind: MessageKind })[] {
  const messages = [];
  for (let offset = 0; metadataSize(stream.subarray(offset)) > 8;) {
    const metadata = metadataSize(stream.subarray(offset));
    const { kind, body } = describeMessage(stream.subarray(offset, offset + metadata));
    messages.push({ kind, offset, metadata, body });
    offset += metadata + body;
  }
  return messages;
}

/** Where the 64-bit numbers of a record batch lie in its message. A zero that was left out has the place 0. */
export interface RecordPlaces {
  readonly rows: number;
  readonly body: number;
  /** For each column its rows, and how many are missing. */
  readonly nodes: number;
  /** For each buffer its offset in the body, and its size. */
  readonly buffers: number;
}

export function recordPlaces(message: Buffer): RecordPlaces {
  const metadata = message.subarray(8);
  const follow = (field: number): number => field + metadata.readUInt32LE(field);
  const batch = follow(fieldAt(metadata, 2));
  const [rows, body] = [fieldAt(metadata, 0, batch), fieldAt(metadata, 3)].map((field) => field && 8 + field);
  const [nodes, buffers] = [1, 2].map((field) => 8 + follow(fieldAt(metadata, field, batch)) + 4);
  return { rows, body, nodes, buffers };
}

/** The size of the footer, from the last 10 bytes of a file. */
export const footerSize = (tail: Buffer): number => tail.readUInt32LE(tail.length - 10);

const BLOCK_BYTES = 24;
const BLOCK_FIELDS = { dictionaries: 2, records: 3 };

function vectorAt(footer: Buffer, list: keyof typeof BLOCK_FIELDS): number {
  const field = fieldAt(footer, BLOCK_FIELDS[list]);
  return field && field + footer.readUInt32LE(field);
}

export function readBlocks(footer: Buffer, list: keyof typeof BLOCK_FIELDS): Block[] {
  const vector = vectorAt(footer, list);
  const blocks = [];
  for (let i = 0, at = vector + 4; vector && i < footer.readUInt32LE(vector); i++, at += BLOCK_BYTES) {
    blocks.push({
      offset: Number(footer.readBigUInt64LE(at)),
      metadata: footer.readUInt32LE(at + 8),
      body: Number(footer.readBigUInt64LE(at + 16)),
    });
  }
  return blocks;
}

/** Overwrites a list of a footer that has room for at least as many. */
export function writeBlocks(footer: Buffer, list: keyof typeof BLOCK_FIELDS, blocks: readonly Block[]): void {
  const vector = vectorAt(footer, list);
  if (!vector) return;
  footer.writeUInt32LE(blocks.length, vector);
  blocks.forEach(({ offset, metadata, body }, i) => {
    const at = vector + 4 + i * BLOCK_BYTES;
    footer.writeBigUInt64LE(BigInt(offset), at);
    footer.writeUInt32LE(metadata, at + 8);
    footer.writeBigUInt64LE(BigInt(body), at + 16);
  });
}
