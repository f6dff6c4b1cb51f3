// Compression of whole files.
import type { Transform } from 'node:stream';
import { InputError } from '../errors';

const BLOCK = 1 << 18;
const FIRST_STEP = 1 << 12;
const LARGE_STEP = 4 << 20;

export type Packing = 'gzip' | 'zstd';
export const PACKED_SUFFIX = { gzip: '.gz', zstd: '.zst' } as const;

type Unpacker = (chunks: AsyncIterable<Uint8Array>, name: string) => AsyncIterable<Uint8Array>;

/** @internal */
export const zlib = (): typeof import('node:zlib') => require('node:zlib') as typeof import('node:zlib');
const zstd = (): typeof import('./zstd') => require('./zstd') as typeof import('./zstd');

/**
 * What a stream of zlib makes of the chunks. `form` names the data in messages.
 * @internal
 */
export async function* inflated(
  stream: Transform,
  chunks: AsyncIterable<Uint8Array>,
  form: string,
  name: string,
): AsyncGenerator<Uint8Array> {
  const feeding = (async () => {
    // Each write is awaited, because a chunk is only valid until the next is read.
    for await (const chunk of chunks) {
      if (stream.destroyed) return;
      await new Promise<void>((resolve) => {
        stream.once('close', resolve).write(chunk, () => resolve(void stream.off('close', resolve)));
      });
      if (stream.destroyed) return;
    }
    stream.end();
  })().catch((error: unknown) => stream.destroy(error as Error));
  try {
    yield* stream as AsyncIterable<Uint8Array>;
  } catch (error) {
    const { code = '' } = error as NodeJS.ErrnoException;
    if (!code.startsWith('Z_')) throw error;
    throw new InputError(`the ${form} data is ${code === 'Z_BUF_ERROR' ? 'cut off' : 'damaged'}`, name, undefined, {
      cause: error,
    });
  } finally {
    stream.destroy();
    await feeding; // The source must be at rest before another pass starts.
  }
}

/** zlib only goes on when the event loop turns, so it takes large steps to work while a batch is scanned. */
async function* gunzip(chunks: AsyncIterable<Uint8Array>, name: string): AsyncGenerator<Uint8Array> {
  const source = chunks[Symbol.asyncIterator]();
  async function* resumed(first: Uint8Array): AsyncGenerator<Uint8Array> {
    // A reader that only wants the first bytes is gone before a large step starts.
    yield first.subarray(0, FIRST_STEP);
    await new Promise(setImmediate);
    yield first.subarray(FIRST_STEP);
    for (let next = await source.next(); !next.done; next = await source.next()) yield next.value;
  }
  try {
    const first = await source.next();
    if (first.done) return;
    const size = first.value.length > BLOCK ? LARGE_STEP : BLOCK;
    const options = { chunkSize: size, readableHighWaterMark: size };
    yield* inflated(zlib().createGunzip(options), resumed(first.value), 'gzip', name);
  } finally {
    await source.return?.();
  }
}

function packingOf(head: Buffer): Packing | undefined {
  if (head[0] === 0x1f && head[1] === 0x8b) return 'gzip';
  const magic = head.length < 4 ? 0 : head.readUInt32LE(0);
  // pzstd starts with a frame that is to be skipped.
  return magic === 0xfd2fb528 || magic >>> 4 === 0x184d2a5 ? 'zstd' : undefined;
}

/** By a file's first bytes. Nothing if it is not compressed. */
export function unpackerOf(head: Buffer): Unpacker | undefined {
  const packing = packingOf(head);
  return packing && (packing === 'gzip' ? gunzip : zstd().unpackZstd);
}

/** What a small file holds. Nothing if that is more than `most` bytes, or damaged, which a proper read then tells. */
export async function unpackSmall(bytes: Buffer, most: number): Promise<Buffer | undefined> {
  const packing = packingOf(bytes);
  if (!packing) return bytes;
  try {
    if (packing === 'gzip') return zlib().gunzipSync(bytes, { maxOutputLength: most });
    const pieces: Buffer[] = [];
    for await (const piece of zstd().unpackZstd([bytes], '')) {
      if ((most -= piece.length) < 0) return undefined;
      pieces.push(Buffer.from(piece));
    }
    return Buffer.concat(pieces);
  } catch {
    return undefined;
  }
}

/** @internal */
export function packerOf(packing: Packing): Transform {
  return packing === 'gzip' ? zlib().createGzip({ chunkSize: BLOCK }) : zstd().zstdPacker();
}

/** One whole member or frame. A file may hold any number of them, end to end. */
export function packNow(packing: Packing, bytes: Uint8Array): Uint8Array {
  return packing === 'gzip' ? zlib().gzipSync(bytes) : zstd().zstdFrame(bytes);
}
