import type { Command } from 'commander';
import { configure } from '../../runtime/settings';
import { QUEUE_VARIABLES } from '../queue';
import { tell } from '../terminal';
import { byteSize, wholeNumber } from '../values';

interface Flags {
  queue?: string;
  shared: string;
  queueName?: string;
  concurrency?: number;
  lockSeconds?: number;
  threads?: number;
  memoryLimit?: number;
  tempDir?: string;
  quiet?: boolean;
}

async function work({
  queue: redis,
  shared: folder,
  queueName,
  concurrency,
  lockSeconds,
  threads,
  memoryLimit,
  tempDir,
  quiet,
}: Flags): Promise<void> {
  const { startWorker } = require('../../distributed/queue/worker') as typeof import('../../distributed/queue/worker');
  const { addressOf } = require('../../distributed/queue/link') as typeof import('../../distributed/queue/link');
  if (!addressOf({ redis })) throw new TypeError('a worker needs --queue, or the variable HASHFRAME_QUEUE');
  configure({ threads });
  const onNotice = quiet ? undefined : tell;
  const worker = await startWorker({
    redis,
    folder,
    queueName,
    concurrency,
    memoryLimit,
    tempDir,
    lockMillis: lockSeconds && 1000 * lockSeconds,
    onNotice,
  });
  onNotice?.('waiting for tasks');
  // The listeners stay until the tasks in hand are done. A second signal ends the process at once.
  await new Promise<void>((resolve) => {
    let asked = false;
    const stop = (): void => (asked ? process.exit(1) : resolve(void (asked = true)));
    process.on('SIGINT', stop).on('SIGTERM', stop);
  });
  await worker.close();
}

export function addWorker(program: Command): void {
  program
    .command('worker')
    .description('take the tasks of commands that were sent with --shared')
    .option('--queue <redis-url>', `such as redis://localhost:6379; ${QUEUE_VARIABLES}`)
    .requiredOption('--shared <folder>', 'a folder or an s3:// address; this worker touches no other data')
    .option('--queue-name <name>', 'hashframe by default')
    .option('--concurrency <n>', 'tasks at once; 1 by default', wholeNumber(1))
    .option('--lock-seconds <n>', 'how long a silent worker keeps its task; 30 by default', wholeNumber(1))
    .option('--threads <n>', 'by default one for each core', wholeNumber(1, 1024))
    .option('--memory-limit <size>', 'for all its tasks together, such as 512MB', byteSize)
    .option('--temp-dir <folder>', 'where they spill')
    .option('-q, --quiet', 'say nothing but errors')
    .addHelpText('after', '\nExamples:\n  hashframe worker --queue redis://localhost:6379 --shared /mnt/jobs')
    .action(work);
}
