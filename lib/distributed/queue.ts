// Runs the steps as BullMQ flows. Redis carries only a job's description; all rows go through the shared folder.
import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type * as Bull from 'bullmq';
import type { Redis } from 'ioredis';
import { callback, integer, readOptions, signal, string } from '../arguments';
import { packError, type SentError, unpackError } from '../async/wire';
import { requirePeer } from '../runtime/peers';
import { Folder } from './folder';
import { type DistributedJob, openJob } from './job';
import { type Manifest, MANIFEST_NAME, readManifest } from './manifest';
import { partitionInput, processPartition, writeManifest } from './steps';

export interface QueueOptions {
  /** Such as 'redis://localhost:6379'. */
  redis: string;
  /** The shared folder, as this machine mounts it. */
  folder: string;
  /** 'hashframe' by default. */
  queueName?: string;
}

export interface WorkerOptions extends QueueOptions {
  /** Tasks at once. One by default, as a task uses every core. */
  concurrency?: number;
  /** How long a silent worker keeps its task before another gets it. 30,000 by default. */
  lockMillis?: number;
  /** For each task that sets none, in bytes. */
  memoryLimit?: number;
  onNotice?: (message: string) => void;
}

interface Task {
  readonly job: DistributedJob;
  readonly run: string;
  readonly index: number;
}

const QUEUE_OPTIONS = { redis: string, folder: string, queueName: string };
const POLL_MILLIS = 200;
const KEPT_FOR = { age: 24 * 3600 };

function connect(
  given: Partial<QueueOptions>,
  onError: (error: Error) => void,
): { bull: typeof Bull; connection: Redis; queueName: string; folder: string } {
  const { redis, folder, queueName = 'hashframe' } = given;
  if (!redis || folder === undefined) throw new TypeError('a queue needs redis, its URL, and folder, the shared one');
  const bull = requirePeer<typeof Bull>('bullmq', 'bullmq ioredis');
  const ioredis = requirePeer<typeof import('ioredis')>('ioredis', 'bullmq ioredis');
  // Commands wait for as long as Redis is away, so a restart only delays a job.
  return {
    bull,
    connection: new ioredis.Redis(redis, { maxRetriesPerRequest: null }).on('error', onError),
    queueName,
    folder,
  };
}

/** A flow is a tree, but every part needs every input. So a first flow partitions, and its root adds the second. */
function flowOf(queueName: string, { job, run }: Omit<Task, 'index'>, root: 'dispatch' | 'manifest'): Bull.FlowJob {
  const task = (name: string, index: number, child: boolean): Bull.FlowJob => ({
    name,
    queueName,
    data: { job, run, index } satisfies Task,
    opts: {
      jobId: `${run}-${name}-${index}`,
      attempts: 4,
      backoff: { type: 'exponential', delay: 500 },
      removeOnComplete: KEPT_FOR,
      removeOnFail: KEPT_FOR,
      failParentOnFailure: child,
    },
  });
  const [name, count] = root === 'dispatch' ? ['partition', job.inputs.length] : ['process', job.parts];
  return { ...task(root, 0, false), children: Array.from({ length: count }, (_, index) => task(name, index, true)) };
}

/** Starts taking tasks. `close` finishes those in hand first. */
export async function startWorker(options: WorkerOptions): Promise<{ close(): Promise<void> }> {
  const checks = {
    ...QUEUE_OPTIONS,
    concurrency: integer(1),
    lockMillis: integer(100),
    memoryLimit: integer(1),
    onNotice: callback<(message: string) => void>(),
  };
  const {
    concurrency = 1,
    lockMillis = 30_000,
    memoryLimit,
    onNotice,
    ...given
  } = readOptions('startWorker', options, checks);
  if (given.folder !== undefined) await Folder.open(given.folder);
  let lastTrouble = '';
  const onError = (error: Error): void => {
    const trouble = error.message || String((error as NodeJS.ErrnoException).code);
    if (trouble !== lastTrouble) onNotice?.(`Redis: ${(lastTrouble = trouble)}`);
  };
  const { bull, connection, queueName, folder } = connect(given, onError);
  const flows = new bull.FlowProducer({ connection }).on('error', onError);
  const queue = new bull.Queue(queueName, { connection }).on('error', onError);
  const perform = async (name: string, task: Task): Promise<unknown> => {
    const job = { memoryLimit, ...task.job };
    if (name === 'partition') return partitionInput(folder, job, task.index);
    if (name === 'process') return processPartition(folder, job, task.index);
    if (name === 'manifest') return writeManifest(folder, job);
    if (name !== 'dispatch') throw new TypeError(`there is no task named ${name}`);
    await openJob(folder, job);
    return (await queue.getJob(`${task.run}-manifest-0`)) ?? flows.add(flowOf(queueName, task, 'manifest'));
  };
  const processor = async ({ id, name, data }: Bull.Job<Task>): Promise<void> => {
    onNotice?.(`started ${id}`);
    try {
      await perform(name, data);
    } catch (error) {
      const reason = JSON.stringify(packError(error));
      onNotice?.(`${id} failed: ${(error as Error).message}`);
      // Bad data or options would only fail again. A disk or a network may recover.
      throw (error as NodeJS.ErrnoException).syscall ? new Error(reason) : new bull.UnrecoverableError(reason);
    }
  };
  const worker = new bull.Worker(queueName, processor, {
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
      await Promise.all([flows.close(), queue.close()]);
      connection.disconnect();
    },
  };
}

/** The error of the task that failed first, as its own class. */
async function failureOf(queue: Bull.Queue, root: Bull.Job): Promise<Error> {
  const childId = /^child .*:(.*) failed$/.exec(root.failedReason)?.[1];
  const { failedReason } = (childId ? await queue.getJob(childId) : undefined) ?? root;
  return failedReason.startsWith('{')
    ? unpackError(JSON.parse(failedReason) as SentError)
    : new Error(`a task failed: ${failedReason}`);
}

/** Sends a job to the workers, and waits for its manifest. */
export async function runJob(job: DistributedJob, options: QueueOptions & { signal?: AbortSignal }): Promise<Manifest> {
  const { signal: abort, ...given } = readOptions('runJob', options, { ...QUEUE_OPTIONS, signal });
  const opened = await openJob(given.folder, job);
  const { bull, connection, queueName } = connect(given, () => undefined);
  let onAbort = (): void => undefined;
  const aborted = new Promise<never>((_, reject) =>
    abort?.addEventListener('abort', (onAbort = () => reject(abort.reason as Error))),
  );
  const run = async (): Promise<void> => {
    abort?.throwIfAborted();
    // Only the first connection must succeed at once, so that a wrong address is an error and not a long wait.
    await new Promise((resolve, reject) => {
      connection
        .once('ready', resolve)
        .once('error', (error: NodeJS.ErrnoException) =>
          reject(new Error(`cannot reach Redis: ${error.message || error.code}`, { cause: error })),
        );
    });
    const queue = new bull.Queue(queueName, { connection }).on('error', () => undefined);
    const id = randomUUID();
    await new bull.FlowProducer({ connection })
      .on('error', () => undefined)
      .add(flowOf(queueName, { job, run: id }, 'dispatch'));
    for (const root of ['dispatch', 'manifest']) {
      const taskId = `${id}-${root}-0`;
      for (let state = ''; state !== 'completed'; state = await queue.getJobState(taskId)) {
        if (state === 'failed') throw await failureOf(queue, (await queue.getJob(taskId)) as Bull.Job);
        if (state === 'unknown')
          throw new Error(
            'Redis has lost the job; turn its persistence on, and run the job again, which keeps the parts that are done',
          );
        await sleep(POLL_MILLIS, undefined, { signal: abort });
      }
    }
  };
  try {
    await Promise.race([run(), aborted]);
    return await readManifest(await opened.path(MANIFEST_NAME));
  } finally {
    abort?.removeEventListener('abort', onAbort);
    connection.disconnect();
  }
}
