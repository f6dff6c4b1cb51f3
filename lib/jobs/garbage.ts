// V8 lets 100 MB or so of dead buffers pile up before it collects them, which a small memory limit cannot spare.
import { getHeapStatistics, setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { addon, allocationWatchers } from '../runtime/addon';

const CHECK_BYTES = 1 << 20;

/** Under a larger limit, V8's own pace is good enough. */
const LARGEST_LIMIT = 1 << 30;

/** Growth past the limit before malloc gives its free pages back. Getting them again is slow, so this is a last resort. */
const SLACK = 20 << 20;

type Collector = (options?: { type: 'minor' }) => unknown;
let collector = globalThis.gc as Collector | undefined;

/** The flag only decides what new contexts get, so it is set for just one. */
function getCollector(): Collector {
  if (!collector) {
    setFlagsFromString('--expose-gc');
    collector = runInNewContext('gc') as Collector;
    setFlagsFromString('--no-expose-gc');
  }
  return collector;
}

const buffersHeld = (): number => getHeapStatistics().external_memory;

/**
 * Keeps live and dead buffers together well within `limit`, until the returned function is called. Most die young, and
 * a minor collection frees those. A full one also throws compiled code away, so it waits until it is needed.
 */
export function limitGarbage(limit: number): () => void {
  if (limit >= LARGEST_LIMIT) return () => undefined;
  // The longer between minor collections, the fewer buffers outlive two of them and grow old.
  const young = Math.max(8 << 20, Math.min(limit / 6, 32 << 20));
  const allowance = buffersHeld() + Math.max(0.45 * limit, 2 * young);
  let [unchecked, survivors, ceiling] = [0, buffersHeld(), allowance];
  const residentLimit = process.memoryUsage.rss() + limit + SLACK;
  const watch = (coming: number): void => {
    if ((unchecked += coming) < CHECK_BYTES) return;
    unchecked = 0;
    // Another thread frees what a collection found, so the count goes on falling for a moment.
    const held = buffersHeld();
    survivors = Math.min(survivors, held);
    if (held + coming - survivors < young) return;
    const full = survivors + coming > ceiling;
    if (full) getCollector()();
    getCollector()({ type: 'minor' }); // After a full one, this waits for that thread.
    survivors = buffersHeld();
    if (process.memoryUsage.rss() > residentLimit) addon.trimHeap();
    // A full collection costs as much as the heap is large, so a large host program sees few.
    if (full) ceiling = Math.max(allowance, survivors + Math.max(young, getHeapStatistics().used_heap_size));
  };
  allocationWatchers.add(watch);
  return () => void allocationWatchers.delete(watch);
}
