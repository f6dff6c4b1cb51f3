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

/** Node 20 counts the cores that it may run on, but not a container's CPU quota. */
export function availableCores(): number {
  const cores = availableParallelism();
  if (process.platform !== 'linux') return cores;
  let limit = readNumbers('cpu.max');
  if (limit.length === 0) limit = readNumbers('cpu/cpu.cfs_quota_us', 'cpu/cpu.cfs_period_us');
  const [quota, period] = limit;
  return quota > 0 && period > 0 ? Math.min(cores, Math.ceil(quota / period)) : cores;
}

export function totalMemory(): number {
  return Math.min(totalmem(), process.constrainedMemory() || Infinity);
}
