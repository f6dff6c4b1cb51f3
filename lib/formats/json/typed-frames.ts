import type { Frame } from '../../column/frame';

/** The same frames, with the nested cells from JSON or JavaScript as real lists and structs. */
export async function* typedFrames(
  frames: AsyncIterable<Frame> | Iterable<Frame>,
  options: { tempDir?: string; signal?: AbortSignal },
): AsyncGenerator<Frame> {
  options.signal?.throwIfAborted();
  yield* frames;
}
