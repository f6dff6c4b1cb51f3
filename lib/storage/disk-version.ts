// Replaces a file on the disk only if no other process has.
import type { BigIntStats } from 'node:fs';
import { type FileHandle, link, open, rename, stat, utimes } from 'node:fs/promises';
import { constants } from 'node:os';
import { dirname } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { getSystemErrorName } from 'node:util';
import { addon } from '../runtime/addon';

const LOCK_POLL_MILLIS = 5;
/** A lock is held for one rename, so only a stopped process keeps it this long. */
const LOCK_WAIT_MILLIS = 30_000;

/** Without the device, whose number differs between the machines that mount one folder. */
export const versionOf = ({ ino, size, mtimeNs }: BigIntStats): string => `${ino}-${size}-${mtimeNs}`;

const codeOf = (error: unknown): string => (error as NodeJS.ErrnoException).code ?? '';

async function ifPresent<T>(call: Promise<T>): Promise<T | undefined> {
  return call.catch((error: unknown) => {
    if (codeOf(error) !== 'ENOENT') throw error;
    return undefined;
  });
}

async function using<T>(handle: FileHandle, work: (handle: FileHandle) => Promise<T>): Promise<T> {
  try {
    return await work(handle);
  } finally {
    await handle.close();
  }
}

/** Until the file is closed, or the process ends in any way. */
async function lock({ fd }: FileHandle, signal: AbortSignal | undefined): Promise<void> {
  for (let waited = 0, errno = addon.tryLock(fd); errno !== 0; errno = addon.tryLock(fd)) {
    const taken = errno === constants.errno.EWOULDBLOCK;
    if (!taken || (waited += LOCK_POLL_MILLIS) > LOCK_WAIT_MILLIS) {
      const code = getSystemErrorName(-errno);
      const cause = taken ? 'another process keeps it locked' : `its file system gives no lock (${code})`;
      throw Object.assign(new Error(cause), { code, syscall: 'flock' });
    }
    await sleep(LOCK_POLL_MILLIS, undefined, { signal });
  }
}

/** A link is never made over a file. Where there are no links, the folder's lock stands in. */
async function create(from: string, to: string, signal: AbortSignal | undefined): Promise<boolean> {
  try {
    await link(from, to);
    return true;
  } catch (error) {
    if (codeOf(error) === 'EEXIST') return false;
    if (!['EPERM', 'ENOTSUP', 'ENOSYS'].includes(codeOf(error))) throw error;
  }
  return using(await open(dirname(to)), async (folder) => {
    await lock(folder, signal);
    if (await ifPresent(stat(to))) return false;
    await rename(from, to);
    return true;
  });
}

/** All who read one version lock one file, and the path leads elsewhere once the first of them lets go. */
async function replace(version: string, from: string, to: string, signal: AbortSignal | undefined): Promise<boolean> {
  // NFS locks only a file that is open for writing.
  const old = await ifPresent(open(to, 'r+').catch(() => open(to)));
  if (!old) return false;
  return using(old, async () => {
    if (versionOf(await old.stat({ bigint: true })) !== version) return false;
    await lock(old, signal);
    const now = await ifPresent(stat(to, { bigint: true }));
    if (!now || versionOf(now) !== version) return false;
    // An inode's number is used again, so under a coarse clock a version could come back.
    const later = Number(now.mtimeMs) / 1000 + 2;
    if ((await stat(from, { bigint: true })).mtimeNs === now.mtimeNs) await utimes(from, later, later);
    await rename(from, to);
    return true;
  });
}

/** Puts `from` durably at `to`, if that has this version or, with null, is absent. `from` may stay behind. */
export async function moveIfStill(
  version: string | null,
  from: string,
  to: string,
  signal: AbortSignal | undefined,
): Promise<boolean> {
  await using(await open(from, process.platform === 'win32' ? 'r+' : 'r'), (file) => file.sync());
  if (!(await (version === null ? create(from, to, signal) : replace(version, from, to, signal)))) return false;
  // The file is in place, so a folder that cannot be flushed must not make the write count as failed.
  await open(dirname(to))
    .then((folder) => using(folder, () => folder.sync()))
    .catch(() => undefined);
  return true;
}
