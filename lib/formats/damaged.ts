import { InputError, KeyError, LimitError } from '../errors';
import type { Batch } from './batch';

/** A library meets a damaged binary file with whatever error comes first. This names the file and the cause. */
export async function* asInputErrors(
  batches: AsyncIterable<Batch>,
  format: string,
  file: string,
  signal: AbortSignal | undefined,
): AsyncGenerator<Batch> {
  try {
    yield* batches;
  } catch (error) {
    signal?.throwIfAborted();
    if (
      error instanceof InputError ||
      error instanceof KeyError ||
      error instanceof LimitError ||
      (error as NodeJS.ErrnoException).syscall
    )
      throw error;
    throw new InputError(
      `the ${format} data is damaged, cut off or not supported (${(error as Error).message})`,
      file,
      undefined,
      { cause: error },
    );
  }
}
