// After a power cut, a state that was stored must not be ahead of the output that it stands for.
import { closeSync, fstatSync, fsyncSync, openSync, realpathSync, statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { isRemote, toPath } from '../storage/paths';
import { aboutFile } from '../storage/temporary';

function realPath(path: string): string {
  try {
    return realpathSync(path);
  } catch {
    return isRemote(path) ? path : resolve(path);
  }
}

export function isSameFile(target: unknown, other: string): boolean {
  const path = toPath(target);
  return path !== undefined && realPath(path) === realPath(other);
}

function flush(path: string): void {
  const fd = openSync(path, 'r');
  try {
    fsyncSync(fd);
  } finally {
    closeSync(fd);
  }
}

/** Flushes an output that is a file on the disk. What reads a pipe answers for the rows itself. */
export function makeDurable(target: unknown): void {
  const path = toPath(target);
  try {
    if (target === process.stdout && fstatSync(1).isFile()) fsyncSync(1);
    if (path === undefined || isRemote(path) || !statSync(path).isFile()) return;
    flush(path);
    flush(dirname(realPath(path)));
  } catch (error) {
    // Some systems cannot flush a folder, or a file that is open for reading.
    const unable = ['EINVAL', 'EPERM', 'EACCES', 'EISDIR', 'ENOTSUP'].includes((error as { code?: string }).code ?? '');
    if (!unable) throw aboutFile(error, 'write', path ?? 'the output');
  }
}
