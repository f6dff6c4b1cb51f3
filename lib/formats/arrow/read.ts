import { toFrame } from '../../column/frame';
import { EXACT, flechette } from '../../column/to-arrow';
import { asBuffer } from '../../column/wtf8';
import { InputError } from '../../errors';
import type { Batch, Reading } from '../batch';
import type { RandomAccess } from '../../storage/source';
import { dtypeRestorer, DTYPES_KEY } from '../stored-types';
import type { Window } from '../../storage/window';
import {
  type Block,
  describeMessage,
  footerSize,
  MAGIC,
  MessageKind,
  metadataSize,
  readBlocks,
  writeBlocks,
} from './layout';

/** Small record batches are read together up to this size. */
const GROUP_BYTES = 1 << 20;

async function addCodecs(): Promise<void> {
  const { CompressionType, getCompressionCodec, setCompressionCodec } = flechette();
  const encode = (bytes: Uint8Array): Uint8Array => bytes; // A buffer that does not shrink is stored as it is.
  if (!getCompressionCodec(CompressionType.LZ4_FRAME)) {
    const lz4 = require('lz4js') as { decompress(bytes: Uint8Array, size?: number): Uint8Array };
    setCompressionCodec(CompressionType.LZ4_FRAME, {
      encode,
      decode: (bytes: Uint8Array, size?: number) => lz4.decompress(bytes, size),
    });
  }
  if (!getCompressionCodec(CompressionType.ZSTD)) {
    const { decompressZstd } = await import('hyparquet-compressors');
    setCompressionCodec(CompressionType.ZSTD, { encode, decode: (bytes: Uint8Array) => decompressZstd(bytes) });
  }
}

async function decodeArrow(bytes: Uint8Array | Uint8Array[]): Promise<Batch> {
  let table;
  try {
    table = flechette().tableFromIPC(bytes, EXACT);
  } catch {
    await addCodecs(); // Few files are compressed, so the codecs load only now. Any other error comes again.
    table = flechette().tableFromIPC(bytes, EXACT);
  }
  return { frame: dtypeRestorer(table.schema.metadata?.get(DTYPES_KEY))(toFrame(table)) };
}

export async function* readArrowStream(
  window: Window,
  { name, schemaOnly }: Pick<Reading, 'name' | 'schemaOnly'>,
  leastBytes = GROUP_BYTES,
): AsyncGenerator<Batch> {
  const need = async (size: number): Promise<Buffer> => {
    const bytes = await window.fill(size);
    if (bytes.length < size) throw new InputError('the Arrow stream is cut off', name);
    return bytes.subarray(0, size);
  };
  const context: Uint8Array[] = [];
  let group: Uint8Array[] = [];
  let [groupBytes, batches] = [0, 0];
  const flush = (): Promise<Batch> => {
    const messages = [...context, ...group];
    [group, groupBytes] = [[], 0];
    batches++;
    return decodeArrow(messages);
  };
  while ((await window.fill(1)).length > 0) {
    const metadata = metadataSize(await need(8));
    if (metadata === 8) break;
    const { kind, body } = describeMessage(await need(metadata));
    const message = new Uint8Array(await need(metadata + body));
    window.consume(message.length);
    // A later dictionary may replace the one that these records use.
    if (kind !== MessageKind.Records && group.length > 0) yield await flush();
    (kind === MessageKind.Records ? group : context).push(message);
    groupBytes += message.length;
    if (group.length > 0 && (schemaOnly || groupBytes >= leastBytes)) yield await flush();
  }
  if (group.length > 0 || batches === 0) yield await flush();
}

/** Each group of record batches is read as a small file of its own, with the dictionaries and the original footer. */
export async function* readArrowFile(file: RandomAccess, { name }: Pick<Reading, 'name'>): AsyncGenerator<Batch> {
  const end = asBuffer(await file.read(Math.max(0, file.size - 10), file.size));
  if (file.size < 18 || !end.subarray(4).equals(MAGIC.subarray(0, 6)) || footerSize(end) > file.size - 18) {
    throw new InputError('the file is cut off, as it does not end with an Arrow footer', name);
  }
  const tail = asBuffer(await file.read(file.size - 10 - footerSize(end), file.size));
  const [dictionaries, records] = [readBlocks(tail, 'dictionaries'), readBlocks(tail, 'records')];
  const load = ({ offset, metadata, body }: Block): Promise<Uint8Array> =>
    file.read(Math.min(offset, file.size), Math.min(offset + metadata + body, file.size));
  const entries = await Promise.all(dictionaries.map(load));
  for (let next = 0; ;) {
    const group: Block[] = [];
    for (let size = 0; next < records.length && size < GROUP_BYTES; size += records[next++].body + 64)
      group.push(records[next]);
    const messages = [...entries, ...(await Promise.all(group.map(load)))];
    let offset = MAGIC.length;
    const moved = [...dictionaries, ...group].map((block, i) => ({
      ...block,
      offset: (offset += messages[i].length) - messages[i].length,
    }));
    writeBlocks(tail, 'dictionaries', moved.slice(0, dictionaries.length));
    writeBlocks(tail, 'records', moved.slice(dictionaries.length));
    yield await decodeArrow(new Uint8Array(Buffer.concat([MAGIC, ...messages, tail])));
    if (next === records.length) return;
  }
}
