// The limits of Linux's control groups, versions 1 and 2. The tightest on the way up from the process's own one holds.
import { readFileSync } from 'node:fs';
import { posix } from 'node:path';

function linesOf(path: string): string[] {
  try {
    return readFileSync(path, 'utf8').trim().split('\n');
  } catch {
    return []; // No such file or controller here.
  }
}

const unescaped = (path: string): string =>
  path.replace(/\\(\d{3})/g, (_, octal: string) => String.fromCharCode(parseInt(octal, 8)));

/** The folders of the process's group and of those above it, as far as they are mounted. */
function foldersOf(controller: string, root: string): string[] {
  const groups = linesOf(`${root}/proc/self/cgroup`).map((line) => /^\d+:([^:]*):(.*)$/.exec(line) ?? []);
  const mounts = groups.length > 0 ? linesOf(`${root}/proc/self/mountinfo`) : [];
  const folders = mounts.flatMap((line) => {
    if (!line.includes(' - cgroup')) return [];
    const [[, , , top, point], [type, , options = '']] = line
      .split(' - ')
      .map((half) => half.split(' ').map(unescaped));
    const wanted = type === 'cgroup2' ? '' : controller;
    const own = groups.find(([, names]) => names?.split(',').includes(wanted))?.[2];
    if (own === undefined || (wanted !== '' && !options.split(',').includes(wanted))) return [];
    // A container often has its own group mounted as the top, under another name than /proc gives it.
    const below = posix.relative(top, own).split('/').filter(Boolean);
    const steps = below[0] === '..' ? [] : below;
    return [point, ...steps.map((_, depth) => posix.join(point, ...steps.slice(0, depth + 1)))];
  });
  const usual = ['/sys/fs/cgroup', `/sys/fs/cgroup/${controller}`];
  return (folders.length > 0 ? folders : usual).map((folder) => root + folder);
}

/** Words such as `max`, and -1, mean no limit. */
function tightest(controller: string, root: string, limitsIn: (read: (file: string) => number[]) => number[]): number {
  if (process.platform !== 'linux' && root === '') return Infinity;
  const limits = foldersOf(controller, root).flatMap((folder) =>
    limitsIn((file) => linesOf(`${folder}/${file}`).flatMap((line) => line.split(' ').map(Number))),
  );
  return Math.min(...limits.filter((limit) => limit > 0));
}

/** In bytes. `root` stands before every path, for tests. */
export const cgroupMemory = (root = ''): number =>
  tightest('memory', root, (read) => ['memory.max', 'memory.high', 'memory.limit_in_bytes'].flatMap(read));

/** The CPU quota, in cores. */
export const cgroupCores = (root = ''): number =>
  tightest('cpu', root, (read) => {
    const [quota, period] = ['cpu.max', 'cpu.cfs_quota_us', 'cpu.cfs_period_us'].flatMap(read);
    return [quota / period];
  });
