// The addon's codecs as streams, a block at a time.
import type { Codec, CodecStream } from '../../typings/codecs';
import { addon, allocate, free } from '../runtime/addon';

export const BLOCK = 1 << 18;
export const NOTHING = new Uint8Array();

/** Each piece is a view of `output`, and so valid until the next. */
export function* steps(
  stream: CodecStream,
  input: Uint8Array,
  output: Uint8Array,
  final: boolean,
): Generator<Uint8Array> {
  for (let more = true; more;) {
    const { read, written, needsRoom } = addon.stepStream(stream, input, output, final);
    input = input.subarray(read);
    more = needsRoom || input.length > 0;
    if (written > 0) yield output.subarray(0, written);
  }
}

/** Each piece is valid until the next. */
export async function* unpackStream(
  codec: Codec,
  chunks: AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
): AsyncGenerator<Uint8Array> {
  const stream = addon.openUnpacker(codec);
  const output = allocate(Uint8Array, BLOCK, false);
  try {
    for await (const chunk of chunks) yield* steps(stream, chunk, output, false);
    yield* steps(stream, NOTHING, output, true);
  } finally {
    addon.closeStream(stream);
    free(output);
  }
}
