// How much of the machine this process may use.
import { readFileSync } from 'node:fs';
import { availableParallelism, totalmem } from 'node:os';

function readNumbers(...files: string[]): number[] {
  try {
    return files.flatMap((file) => readFileSync(`/sys/fs/cgroup/${file}`, 'latin1').trim().split(' ').map(Number));
  } catch {
    return []; // No such controller here.
  }
}

/** An AWS Lambda function's size in MB. Its cgroup is hidden, and its sandbox shows more than it may use. */
const lambdaSize = (): number => Number(process.env.AWS_LAMBDA_FUNCTION_MEMORY_SIZE) || Infinity;

/** Lambda gives one core's time for each this many MB. */
const LAMBDA_CORE = 1769;

/** Node 20 counts the cores that it may run on, but not a container's CPU quota. */
export function availableCores(): number {
  const cores = Math.max(1, Math.min(availableParallelism(), Math.ceil(lambdaSize() / LAMBDA_CORE)));
  if (process.platform !== 'linux') return cores;
  let limit = readNumbers('cpu.max');
  if (limit.length === 0) limit = readNumbers('cpu/cpu.cfs_quota_us', 'cpu/cpu.cfs_period_us');
  const [quota, period] = limit;
  return quota > 0 && period > 0 ? Math.min(cores, Math.ceil(quota / period)) : cores;
}

export function totalMemory(): number {
  return Math.min(totalmem(), process.constrainedMemory() || Infinity, lambdaSize() * 2 ** 20);
}
