// Takes tasks from the queue.
import type * as Bull from 'bullmq';
import { integer, readOptions, string } from '../../arguments';
import { packError } from '../../async/wire';
import { limitOf } from '../../jobs/job';
import { ScratchFile } from '../../storage/temporary';
import { Folder, PATIENCE_MILLIS } from '../folder';
import { openJob } from '../job';
import { perform } from '../tasks';
import { performInFlow } from './flows';
import {
  cancelKey,
  connect,
  isPermanent,
  type Link,
  type Message,
  QUEUE_OPTIONS,
  type QueueOptions,
  requireFolder,
} from './link';

export interface WorkerOptions extends QueueOptions {
  /** Tasks at once. One by default, as a task uses every core. */
  concurrency?: number;
  /** How long a silent worker keeps its task before another gets it. 30,000 by default. */
  lockMillis?: number;
  /** In bytes, for all its tasks together. */
  memoryLimit?: number;
  /** Where tasks spill. By default, the system's folder. */
  tempDir?: string;
}

const WORKER_OPTIONS = {
  ...QUEUE_OPTIONS,
  concurrency: integer(1),
  lockMillis: integer(100),
  memoryLimit: integer(1),
  tempDir: string,
};

const CANCEL_POLL_MILLIS = 500;

/** Gives `work` a signal that fires if the submitter cancels the run. */
async function unlessCancelled<T>(link: Link, run: string, work: (signal: AbortSignal) => Promise<T>): Promise<T> {
  const controller = new AbortController();
  const look = async (): Promise<void> => {
    if (await link.connection.exists(cancelKey(link, run))) controller.abort(new RangeError('the job was cancelled'));
  };
  await look();
  const timer = setInterval(() => {
    if (link.connection.status === 'ready') look().catch(link.onError);
  }, CANCEL_POLL_MILLIS);
  try {
    controller.signal.throwIfAborted();
    return await work(controller.signal);
  } catch (error) {
    throw controller.signal.aborted ? controller.signal.reason : error;
  } finally {
    clearInterval(timer);
  }
}

/** Starts taking tasks. `close` finishes those in hand first. */
export async function startWorker(options: WorkerOptions): Promise<{ close(): Promise<void> }> {
  const given = readOptions('startWorker', options, WORKER_OPTIONS);
  const { concurrency = 1, lockMillis = 30_000, tempDir, onNotice } = given;
  const shared = requireFolder(given);
  // A worker that can do no task must not take any.
  const { store, root } = await Folder.open(shared);
  await store.find(root);
  if (tempDir !== undefined) await (await ScratchFile.create(tempDir)).close();
  const memoryLimit = Math.ceil(limitOf(given) / concurrency);
  const link = await connect(given, true);
  const { bull, connection, queue, onError } = link;

  const take = (item: Bull.Job<Message>): Promise<unknown> =>
    unlessCancelled(link, item.data.run, async (signal) => {
      const { job: description, id, task } = item.data;
      const onWait = (message: string): void => {
        onNotice?.(message);
        item.updateProgress(message).catch(onError);
      };
      const circumstances = { id, memoryLimit, tempDir, signal, onWait, patience: PATIENCE_MILLIS };
      const job = await openJob(shared, description, circumstances);
      return id === undefined ? performInFlow(link, job, item) : perform(job, item.name, task);
    });
  const processor = async (item: Bull.Job<Message>): Promise<unknown> => {
    onNotice?.(`started ${item.id}`);
    try {
      return await take(item);
    } catch (error) {
      const reason = JSON.stringify(packError(error));
      onNotice?.(`${item.id} failed: ${(error as Error).message}`);
      throw isPermanent(error) ? new bull.UnrecoverableError(reason) : new Error(reason);
    }
  };
  const worker = new bull.Worker(queue.name, processor, {
    connection,
    concurrency,
    lockDuration: lockMillis,
    stalledInterval: lockMillis,
    maxStalledCount: 5,
  }).on('error', onError);
  await worker.waitUntilReady();
  return {
    async close() {
      await worker.close();
      await queue.close();
      connection.disconnect();
    },
  };
}
