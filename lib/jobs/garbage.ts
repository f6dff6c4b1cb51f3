// V8 lets 64 MB or more of dead buffers pile up before it collects them, which a small memory limit cannot spare.
import { getHeapStatistics, setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

const CHECK_MILLIS = 2;
/** Above this, V8's own pace is good enough. */
const MOST_SLACK = 64 << 20;

let collector: (() => unknown) | undefined = globalThis.gc;

/** The flag only decides what new contexts get, so it is set for just one. */
function collect(): void {
  if (!collector) {
    setFlagsFromString('--expose-gc');
    collector = runInNewContext('gc') as () => void;
    setFlagsFromString('--no-expose-gc');
  }
  collector();
}

/** Collects whenever buffers have grown by `slack` bytes, until the returned function is called. */
export function limitGarbage(slack: number): () => void {
  if (slack >= MOST_SLACK) return () => undefined;
  let least = Infinity;
  const timer = setInterval(() => {
    const { external_memory: external, used_heap_size: heap } = getHeapStatistics();
    least = Math.min(least, external);
    // A collection costs as much as the heap is large, so a large host program sees few.
    if (external - least < Math.max(slack, heap)) return;
    collect();
    least = getHeapStatistics().external_memory;
  }, CHECK_MILLIS).unref();
  return () => clearInterval(timer);
}
