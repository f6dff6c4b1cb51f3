// Sends bytes to a stream, or to a file that is replaced only once all of them are written.
import { Readable, Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { wrongType } from '../arguments';
import { packerOf, type Packing } from './compression';
import { relayTo } from './disk-write';
import { toPath } from './paths';
import { storeOf, type Writing } from './store';
import { aboutFile } from './temporary';

const PACKED_BLOCK = 1 << 20;

/** The bytes that this process has sent to outputs, before compression. For a display of progress. */
export const sent = { bytes: 0 };

function toWritable(target: unknown): NodeJS.WritableStream {
  if (typeof (target as WritableStream | null)?.getWriter === 'function')
    return Writable.fromWeb(target as WritableStream);
  if (typeof (target as Writable | null)?.write !== 'function')
    throw wrongType('a target', 'a path or a writable stream', target);
  return target as Writable;
}

async function* counted(chunks: AsyncIterable<Uint8Array> | Iterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  for await (const chunk of chunks) {
    sent.bytes += chunk.length;
    yield chunk;
  }
}

/** Copies of one size, so that what a packer makes does not depend on how the bytes were cut. */
async function* inBlocks(chunks: AsyncIterable<Uint8Array>, copied: Sending['written']): AsyncGenerator<Uint8Array> {
  let [block, filled] = [Buffer.allocUnsafeSlow(PACKED_BLOCK), 0];
  for await (const chunk of chunks) {
    for (let at = 0; at < chunk.length;) {
      const piece = chunk.subarray(at, at + PACKED_BLOCK - filled);
      block.set(piece, filled);
      at += piece.length;
      if ((filled += piece.length) < PACKED_BLOCK) continue;
      yield block;
      [block, filled] = [Buffer.allocUnsafeSlow(PACKED_BLOCK), 0];
    }
    copied?.(chunk);
  }
  if (filled > 0) yield block.subarray(0, filled);
}

export interface Sending extends Writing {
  readonly packing?: Packing;
  readonly gzip?: boolean;
  /** Is given each chunk once nothing needs it any more. A user's stream may keep its chunks, so then it is not. */
  readonly written?: (chunk: Uint8Array) => void;
}

/** Makes a stream of our own tell of each chunk that it has dealt with. */
function report(stream: NodeJS.WritableStream, written: (chunk: Uint8Array) => void): void {
  const write = stream.write.bind(stream);
  stream.write = (chunk: Uint8Array | string): boolean =>
    write(chunk, (error) => void (error || written(chunk as Uint8Array)));
}

export async function writeBytes(
  chunks: AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
  target: unknown,
  { gzip, packing = gzip ? 'gzip' : undefined, written, ...writing }: Sending,
): Promise<void> {
  const { signal } = writing;
  const path = toPath(target);
  const send = (stream: NodeJS.WritableStream, own = true): Promise<void> => {
    if (written && own && !packing) report(stream, written);
    const bytes = Readable.from(packing ? inBlocks(counted(chunks), written) : counted(chunks), { highWaterMark: 1 });
    return pipeline(packing ? [bytes, packerOf(packing), stream] : [bytes, stream], { signal });
  };
  try {
    if (path !== undefined) await storeOf(path).write(path, send, writing);
    else if (written && (target as { fd?: unknown } | null)?.fd === 1 && target === process.stdout)
      await send(relayTo(process.stdout));
    else await send(toWritable(target), false);
  } catch (error) {
    throw aboutFile(error, 'write', path ?? 'the output');
  }
}
