// How much of the machine this process may use.
import { availableParallelism, totalmem } from 'node:os';
import { cgroupCores, cgroupMemory } from './cgroups';

/** An AWS Lambda function's size in MB. Its cgroup is hidden, and its sandbox shows more than it may use. */
const lambdaSize = (): number => Number(process.env.AWS_LAMBDA_FUNCTION_MEMORY_SIZE) || Infinity;

/** Lambda gives one core's time for each this many MB. */
const LAMBDA_CORE = 1769;

/** Node 20 counts the cores that it may run on, but not a container's CPU quota. */
export function availableCores(): number {
  const quota = Math.min(lambdaSize() / LAMBDA_CORE, cgroupCores());
  return Math.max(1, Math.min(availableParallelism(), Math.ceil(quota)));
}

export function totalMemory(): number {
  return Math.min(totalmem(), process.constrainedMemory() || Infinity, cgroupMemory(), lambdaSize() * 2 ** 20);
}
