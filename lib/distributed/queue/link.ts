// The connection to Redis, and what workers and submitters tell each other through it. No row ever goes that way.
import type * as Bull from 'bullmq';
import type { Redis } from 'ioredis';
import { callback, string } from '../../arguments';
import { InputError, KeyError } from '../../errors';
import { requirePeer } from '../../runtime/peers';
import type { DistributedJob } from '../job';

export interface QueueOptions {
  /** Such as 'redis://localhost:6379'. By default, the variable HASHFRAME_QUEUE, or else REDIS_URL. */
  redis?: string;
  /** The shared folder, as this machine mounts it, or an s3:// address. */
  folder: string;
  /** 'hashframe' by default. */
  queueName?: string;
  /** Hears what goes on. Without it, a wait that may not end is a process warning. */
  onNotice?: (message: string) => void;
}

export const QUEUE_OPTIONS = {
  redis: string,
  folder: string,
  queueName: string,
  onNotice: callback<(message: string) => void>(),
};

export interface Message {
  readonly job: DistributedJob;
  readonly id: string;
  /** Of this submission, which may be cancelled. */
  readonly run: string;
  readonly task: unknown;
}

/** @internal */
export interface Link {
  readonly bull: typeof Bull;
  readonly connection: Redis;
  readonly queue: Bull.Queue;
  /** For what must be heard. */
  readonly warn: (message: string) => void;
  readonly onError: (error: Error) => void;
}

/** In seconds. Only what a killed submitter leaves stays this long. */
export const KEPT_FOR = 24 * 3600;
const CONNECT_MILLIS = 6000;

/** @internal */
export const taskOptions = (jobId: string): Bull.JobsOptions => ({
  jobId,
  attempts: 4,
  backoff: { type: 'exponential', delay: 500 },
  removeOnComplete: { age: KEPT_FOR },
  removeOnFail: { age: KEPT_FOR },
});

/** @internal */
export const cancelKey = ({ queue }: Link, run: string): string => queue.toKey(`cancelled:${run}`);

/** Bad data or options would only fail again. A disk or a network may recover. */
export const isPermanent = (error: unknown): boolean =>
  [InputError, KeyError, TypeError, RangeError].some((Class) => error instanceof Class) &&
  !(error as NodeJS.ErrnoException).syscall;

export const addressOf = ({ redis }: Partial<QueueOptions>): string | undefined =>
  redis || process.env.HASHFRAME_QUEUE || process.env.REDIS_URL || undefined;

export function requireFolder(given: Partial<QueueOptions>): string {
  if (!addressOf(given) || given.folder === undefined)
    throw new TypeError('a queue needs redis, its URL, and folder, the shared one');
  return given.folder;
}

const causeOf = (error: NodeJS.ErrnoException): string => error.message || String(error.code);

/** A refusal, as of a password, always fails. A server that is away fails too, unless the caller `waits` for it. */
function firstAnswer(connection: Redis, waits: Link['onError'] | undefined, signal?: AbortSignal): Promise<void> {
  return new Promise((resolve, reject) => {
    const end = (error?: Error): void => {
      clearTimeout(timer);
      connection.off('error', onError).off('ready', end);
      signal?.removeEventListener('abort', onAbort);
      if (error) reject(error);
      else resolve();
    };
    const onError = (error: Error): void => {
      // As its cause, a refusal would carry the command along, and so the password.
      if (error.name === 'ReplyError') end(new Error(`Redis refuses the connection: ${error.message}`));
      else if (waits) waits(error);
      else end(new Error(`cannot reach Redis: ${causeOf(error)}`, { cause: error }));
    };
    const onAbort = (): void => end(signal?.reason as Error);
    const timer = setTimeout(() => onError(new Error('it does not answer')), CONNECT_MILLIS);
    connection.on('error', onError).once('ready', end);
    signal?.addEventListener('abort', onAbort);
  });
}

/**
 * Once it is made, commands wait for as long as Redis is away, so that a restart only delays a job.
 * @internal
 */
export async function connect(given: Partial<QueueOptions>, waits: boolean, signal?: AbortSignal): Promise<Link> {
  const { queueName = 'hashframe', onNotice: warn = (message: string) => process.emitWarning(message) } = given;
  const bull = requirePeer<typeof Bull>('bullmq', 'bullmq ioredis');
  const ioredis = requirePeer<typeof import('ioredis')>('ioredis', 'bullmq ioredis');
  signal?.throwIfAborted();
  let connection: Redis;
  try {
    connection = new ioredis.Redis(addressOf(given) as string, { maxRetriesPerRequest: null });
  } catch {
    // That error would show the address.
    throw new TypeError('the address of Redis is no URL; percent-encode the signs in its password');
  }
  let lastTrouble = '';
  const onError = (error: Error): void => {
    if (causeOf(error) !== lastTrouble) warn(`waiting for Redis: ${(lastTrouble = causeOf(error))}`);
  };
  connection.on('ready', () => (lastTrouble = '')).on('error', () => undefined);
  try {
    await firstAnswer(connection, waits ? onError : undefined, signal);
    connection.on('error', onError);
    return { bull, connection, queue: new bull.Queue(queueName, { connection }).on('error', onError), warn, onError };
  } catch (error) {
    connection.disconnect();
    throw error;
  }
}
