import { allocate, free } from './addon';

/** Just under the most that glibc will adapt to. */
const LARGEST = 31 << 20;

let reached = 0;

/**
 * Lets a run of batches reuse each other's memory, as fresh pages cost more than most work on them. glibc keeps freed
 * memory up to twice the largest block that it has seen freed, so it is shown one, which is never touched. No setting
 * of the host's changes.
 */
export function reuseFreedMemory(limit: number): void {
  const bytes = Math.min(LARGEST, Math.floor(limit / 32));
  if (bytes > reached) free(allocate(Uint8Array, (reached = bytes), false));
}
