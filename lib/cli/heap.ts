import { type JobSettings, limitOf } from '../jobs/job';
import { addon } from '../runtime/addon';

/** What batches and their garbage take before V8 collects them. Fresh pages for each would cost a third of a run. */
const KEPT_HEAP = 256 << 20;

export function keepHeapWithin(settings: JobSettings): void {
  if (limitOf(settings) >= 4 * KEPT_HEAP) addon.keepHeap(KEPT_HEAP);
}
