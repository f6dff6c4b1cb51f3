// Whole files in zstd, a block at a time.
import { Transform } from 'node:stream';
import { Codec } from '../../typings/codecs';
import { InputError } from '../errors';
import { addon, allocate } from '../runtime/addon';
import { BLOCK, NOTHING, steps, unpackStream } from './unpack';

export async function* unpackZstd(
  chunks: AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
  name: string,
): AsyncGenerator<Uint8Array> {
  try {
    yield* unpackStream(Codec.Zstd, chunks);
  } catch (error) {
    throw error instanceof InputError && error.file === undefined ? new InputError(error.message, name) : error;
  }
}

export function zstdPacker(): Transform {
  const stream = addon.openZstdPacker();
  const output = allocate(Uint8Array, BLOCK, false);
  const pack = (input: Uint8Array, final: boolean, done: (error?: Error) => void): void => {
    try {
      for (const piece of steps(stream, input, output, final)) packer.push(Buffer.from(piece));
    } catch (error) {
      return done(error as Error);
    }
    done();
  };
  const packer = new Transform({
    transform: (chunk: Uint8Array, _, done) => pack(chunk, false, done),
    flush: (done) => pack(NOTHING, true, done),
  });
  return packer.once('close', () => addon.closeStream(stream));
}

export function zstdFrame(plain: Uint8Array): Uint8Array {
  const { bytes, size } = addon.packBuffer(Codec.Zstd, plain);
  return bytes.subarray(0, size);
}
