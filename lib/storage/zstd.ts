// Whole files in zstd, a block at a time.
import { Transform } from 'node:stream';
import { Codec, type ZstdStream } from '../../typings/codecs';
import { InputError } from '../errors';
import { addon, allocate, free } from '../runtime/addon';

const BLOCK = 1 << 18;
const NOTHING = new Uint8Array();

/** Each piece is a view of `output`, and so valid until the next. */
function* steps(stream: ZstdStream, input: Uint8Array, output: Uint8Array, final: boolean): Generator<Uint8Array> {
  for (let more = true; more;) {
    const { read, written, needsRoom } = addon.stepZstd(stream, input, output, final);
    input = input.subarray(read);
    more = needsRoom || input.length > 0;
    if (written > 0) yield output.subarray(0, written);
  }
}

export async function* unpackZstd(
  chunks: AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
  name: string,
): AsyncGenerator<Uint8Array> {
  const stream = addon.openZstd(false);
  const output = allocate(Uint8Array, BLOCK, false);
  try {
    for await (const chunk of chunks) yield* steps(stream, chunk, output, false);
    yield* steps(stream, NOTHING, output, true);
  } catch (error) {
    throw error instanceof InputError && error.file === undefined ? new InputError(error.message, name) : error;
  } finally {
    addon.closeZstd(stream);
    free(output);
  }
}

export function zstdPacker(): Transform {
  const stream = addon.openZstd(true);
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
  return packer.once('close', () => addon.closeZstd(stream));
}

export function zstdFrame(plain: Uint8Array): Uint8Array {
  const { bytes, size } = addon.packBuffer(Codec.Zstd, plain);
  return bytes.subarray(0, size);
}
