// Sends a command to the workers of a queue, in place of running it here.
import type { Command } from 'commander';
import type { DistributedJob } from '../distributed/job';
import type { Counts, Report } from '../distributed/manifest';
import { type CommonFlags, type Invocation, jobOptions } from './common';
import { tell } from './terminal';
import { wholeNumber } from './values';

export interface QueueFlags {
  queue?: string;
  shared?: string;
  queueName?: string;
  parts?: number;
}

export const QUEUE_VARIABLES = 'by default $HASHFRAME_QUEUE or $REDIS_URL';

export function withQueueFlags(command: Command): Command {
  return command
    .optionsGroup('On many machines:')
    .option('--shared <folder>', 'let workers do the job; their folder holds the inputs. -o DIR/ gives Parquet parts')
    .option('--queue <redis-url>', `their queue; ${QUEUE_VARIABLES}`)
    .option('--queue-name <name>', 'hashframe by default')
    .option('--parts <n>', 'how many tasks a stage has; by default 16, or more for large inputs', wholeNumber(1, 4096));
}

export const isQueued = ({ queue, shared, queueName, parts }: QueueFlags): boolean =>
  (queue ?? shared ?? queueName ?? parts) !== undefined;

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** A signal first cancels the work, and then ends the process as it would have. A second one does so at once. */
async function interruptible<T>(work: (signal: AbortSignal) => Promise<T>): Promise<T> {
  const controller = new AbortController();
  let caught: NodeJS.Signals | undefined;
  const listen = (how: 'on' | 'off'): void => SIGNALS.forEach((signal) => process[how](signal, onSignal));
  const finish = (): void => {
    listen('off');
    if (caught) process.kill(process.pid, caught);
  };
  function onSignal(signal: NodeJS.Signals): void {
    if (caught) return finish();
    caught = signal;
    controller.abort(new Error('the job was cancelled'));
  }
  listen('on');
  try {
    return await work(controller.signal);
  } finally {
    if (caught) tell('cancelled the job; the same command resumes it');
    finish();
  }
}

/** Nothing if the flags ask for no queue. Without `write`, only the counts are wanted. */
export async function runOnQueue(
  kind: DistributedJob['kind'],
  options: object,
  flags: CommonFlags & QueueFlags,
  { sources, target, settings }: Invocation,
  write = true,
): Promise<Counts | undefined> {
  if (!isQueued(flags)) return undefined;
  const { addressOf } = require('../distributed/queue/link') as typeof import('../distributed/queue/link');
  const { runCommand } = require('../distributed/queue/command') as typeof import('../distributed/queue/command');
  const { queue: redis, shared: folder, queueName, parts } = flags;
  if (!addressOf({ redis }) || folder === undefined)
    throw new TypeError('a job on many machines needs both --shared and --queue, or the variable HASHFRAME_QUEUE');
  const inputs = sources.map((source) => {
    if (Array.isArray(source)) throw new TypeError('--queue takes one path for each input; give a folder or a glob');
    if (typeof source !== 'string')
      throw new TypeError('workers cannot read standard input; give a file in the shared folder');
    return source;
  });
  const command = { kind, inputs, options, parts, read: jobOptions(flags).read, target: write ? target : undefined };
  // A wait is told even by a quiet command.
  const queue = { redis, folder, queueName, onNotice: tell };
  return interruptible((signal) => runCommand(command, queue, { ...settings, signal }));
}

export async function onQueue<T extends Report>(
  kind: DistributedJob['kind'],
  options: object,
  flags: CommonFlags & QueueFlags,
  invocation: Invocation,
): Promise<T | undefined> {
  return (await runOnQueue(kind, options, flags, invocation))?.report as T | undefined;
}
