// A job frees its own buffers. Those of Node's streams and zlib, and small ones, wait for V8, which does not know of the
// limit. So when the process nears it, the addon reports memory pressure, as Node-API provides.
import { addon, allocationWatchers } from '../runtime/addon';

const CHECK_BYTES = 4 << 20;

/** About what the objects around one array leave behind, which for wide rows is more than their cells. */
const ARRAY_BYTES = 1 << 10;

/** Under a larger limit, V8's own pace is good enough. */
const LARGEST_LIMIT = 1 << 30;

/** How far the process may grow past the limit first. */
const SLACK = 16 << 20;

/** Less garbage is not worth a collection. */
const LEAST_GAIN = 6 << 20;

/** Watches until the returned function is called. */
export function watchPressure(limit: number): () => void {
  if (limit >= LARGEST_LIMIT) return () => undefined;
  const { getHeapStatistics } = require('node:v8') as typeof import('node:v8');
  const ceiling = process.memoryUsage.rss() + limit + SLACK;
  let [unchecked, lowest] = [0, 0];
  const watch = (coming: number): void => {
    if ((unchecked += coming + ARRAY_BYTES) < CHECK_BYTES) return;
    unchecked = 0;
    const resident = process.memoryUsage.rss();
    lowest = Math.min(lowest, resident);
    if (resident + coming < ceiling || resident < lowest + LEAST_GAIN) return;
    addon.trimHeap();
    if (process.memoryUsage.rss() + coming > ceiling - LEAST_GAIN)
      addon.reportPressure(getHeapStatistics().heap_size_limit);
    lowest = process.memoryUsage.rss();
  };
  allocationWatchers.add(watch);
  return () => void allocationWatchers.delete(watch);
}
