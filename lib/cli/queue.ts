// Sends a command to the workers of a queue, in place of running it here.
import { realpath, rm } from 'node:fs/promises';
import { basename, dirname, join, relative } from 'node:path';
import type { Command } from 'commander';
import type { DistributedJob } from '../distributed/job';
import type { Report } from '../distributed/manifest';
import { aboutFile, uniqueName } from '../storage/temporary';
import { writeRows } from '../jobs/job';
import { type CommonFlags, type Invocation, jobOptions } from './common';
import { wholeNumber } from './values';

export interface QueueFlags {
  queue?: string;
  shared?: string;
  queueName?: string;
  parts?: number;
}

export function withQueueFlags(command: Command): Command {
  return command
    .optionsGroup('On many machines:')
    .option('--queue <redis-url>', 'let the workers of this queue do the job')
    .option('--shared <folder>', 'the folder that they share, which must hold the inputs')
    .option('--queue-name <name>', 'hashframe by default')
    .option('--parts <n>', 'how many tasks to cut it into; 16 by default', wholeNumber(1, 4096));
}

/** Nothing if the flags ask for no queue. */
export async function onQueue<T extends Report>(
  kind: DistributedJob['kind'],
  options: object,
  flags: CommonFlags & QueueFlags,
  invocation: Invocation,
): Promise<T | undefined> {
  const { queue, shared, queueName, parts = 16 } = flags;
  if (queue === undefined && (shared ?? queueName ?? flags.parts) === undefined) return undefined;
  if (queue === undefined || shared === undefined)
    throw new TypeError('a job on many machines needs both --queue and --shared');
  const { runJob } = require('../distributed/queue') as typeof import('../distributed/queue');
  const { MANIFEST_NAME, resultFrames } =
    require('../distributed/manifest') as typeof import('../distributed/manifest');
  const real = (path: unknown): Promise<string> => {
    if (Array.isArray(path)) throw new TypeError('--queue takes one path for each input; give a folder or a glob');
    if (typeof path !== 'string')
      throw new TypeError('workers cannot read standard input; give a file in the shared folder');
    return realpath(path).catch(async (error: unknown) => {
      // A glob is no file itself, but the folder that it starts in is.
      if (!/[*?{]/.test(path)) throw aboutFile(error, 'read', path);
      return join(await real(dirname(path)), basename(path));
    });
  };
  const folder = await real(shared);
  const inputs = await Promise.all(invocation.sources.map(async (source) => relative(folder, await real(source))));
  const { read, memoryLimit } = jobOptions(flags);
  const job = {
    kind,
    inputs,
    options,
    parts,
    read,
    memoryLimit,
    output: `hashframe-job-${uniqueName()}`,
  } as unknown as DistributedJob;
  try {
    const { report } = await runJob(job, { redis: queue, folder, queueName });
    await writeRows(
      resultFrames(`${folder}/${job.output}/${MANIFEST_NAME}`, true),
      invocation.target,
      invocation.settings,
    );
    return report as T;
  } finally {
    await rm(`${folder}/${job.output}`, { recursive: true, force: true, maxRetries: 3 });
  }
}
