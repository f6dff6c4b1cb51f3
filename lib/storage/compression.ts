// Compression of whole files.
import { InputError } from '../errors';

const BLOCK = 1 << 18;

type Unpacker = (chunks: AsyncIterable<Uint8Array>, name: string) => AsyncIterable<Uint8Array>;

async function* gunzip(chunks: AsyncIterable<Uint8Array>, name: string): AsyncGenerator<Uint8Array> {
  const zlib = (require('node:zlib') as typeof import('node:zlib')).createGunzip({ chunkSize: BLOCK });
  const feeding = (async () => {
    // Each write is awaited, because a chunk is only valid until the next is read.
    for await (const chunk of chunks) {
      await new Promise<void>((resolve) => {
        zlib.once('close', resolve).write(chunk, () => resolve(void zlib.off('close', resolve)));
      });
      if (zlib.destroyed) return;
    }
    zlib.end();
  })().catch((error: unknown) => zlib.destroy(error as Error));
  try {
    yield* zlib as AsyncIterable<Uint8Array>;
  } catch (error) {
    const { code = '' } = error as NodeJS.ErrnoException;
    if (!code.startsWith('Z_')) throw error;
    throw new InputError(
      code === 'Z_BUF_ERROR' ? 'the gzip data is cut off' : 'the gzip data is damaged',
      name,
      undefined,
      { cause: error },
    );
  } finally {
    zlib.destroy();
    await feeding; // The source must be at rest before another pass starts.
  }
}

/** By a file's first bytes. Nothing if it is not compressed. */
export function unpackerOf(head: Buffer): Unpacker | undefined {
  return head[0] === 0x1f && head[1] === 0x8b ? gunzip : undefined;
}
