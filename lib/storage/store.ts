// A place where files live under paths. The local disk is one.
import { closeSync, openSync, readdirSync, readSync, type Stats, statSync } from 'node:fs';
import { openSource, type Source } from './source';
import { aboutFile } from './temporary';

export interface Entry {
  readonly kind: 'file' | 'folder' | 'stream';
  readonly size: number;
  /** The same for every path to one folder, so that a link back up is not followed for ever. */
  readonly id: string;
}

export interface Store {
  /** Nothing if there is no such path. */
  find(path: string): Promise<Entry | undefined>;
  /** The names in a folder, in any order. */
  list(folder: string): Promise<string[]>;
  open(path: string, tempDir: string | undefined): Promise<Source>;
  /** All of a file that was found to be about this small. */
  readSmall(path: string, size: number): Promise<Buffer>;
}

const BUSY_MILLIS = 20;
let lastTurn = 0;

/**
 * A trip to the thread pool costs several times what these calls do, which adds up over thousands of files. So they
 * are made directly, and the event loop gets a turn now and then.
 */
async function directly<T>(path: string, call: () => T): Promise<T> {
  if (Math.abs(Date.now() - lastTurn) > BUSY_MILLIS) {
    await new Promise(setImmediate);
    lastTurn = Date.now();
  }
  try {
    return call();
  } catch (error) {
    throw aboutFile(error, 'read', path);
  }
}

function statOf(path: string): Stats | undefined {
  try {
    return statSync(path, { throwIfNoEntry: false });
  } catch (error) {
    if (['ENOTDIR', 'ENAMETOOLONG'].includes((error as NodeJS.ErrnoException).code ?? '')) return undefined;
    throw error;
  }
}

function readWhole(path: string, size: number): Buffer {
  const fd = openSync(path, 'r');
  try {
    // One spare byte tells the end without a second call, and tells if the file has grown.
    let bytes = Buffer.allocUnsafe(size + 1);
    for (let done = 0; ;) {
      const read = readSync(fd, bytes, done, bytes.length - done, done);
      done += read;
      if (read === 0 || (done === size && done < bytes.length)) return bytes.subarray(0, done);
      if (done === bytes.length) bytes = Buffer.concat([bytes], 2 * done);
    }
  } finally {
    closeSync(fd);
  }
}

const disk: Store = {
  find: (path) =>
    directly(path, () => {
      const stats = statOf(path);
      if (!stats) return undefined;
      if (stats.isDirectory()) return { kind: 'folder', size: 0, id: `${stats.dev}:${stats.ino}` };
      return { kind: stats.isFile() ? 'file' : 'stream', size: stats.size, id: '' };
    }),
  list: (folder) => directly(folder, () => readdirSync(folder)),
  open: openSource,
  readSmall: (path, size) => directly(path, () => readWhole(path, size)),
};

export const storeOf: (path: string) => Store = () => disk;
