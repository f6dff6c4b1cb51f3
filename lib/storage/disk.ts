// The local disk as a store.
import { type BigIntStats, closeSync, openSync, readdirSync, readSync, statSync } from 'node:fs';
import { type FileHandle, mkdir, open, rm } from 'node:fs/promises';
import { versionOf } from './disk-version';
import { inside } from './paths';
import { CHUNK, type Source, streamSource } from './source';
import type { Access, Store } from './store-types';
import { aboutFile, readRange } from './temporary';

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

function statOf(path: string): BigIntStats | undefined {
  try {
    return statSync(path, { throwIfNoEntry: false, bigint: true });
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

/** A batch of text takes about this many chunks, which are read while the batch before is worked on. */
const CHUNKS_AHEAD = 3;

/** Goes on past `size` if the file has grown. */
async function* chunksOf(name: string, handle: FileHandle, size: number): AsyncGenerator<Uint8Array> {
  const length = Math.min(CHUNK, size + 4096);
  const reads: Promise<{ buffer: Buffer; bytesRead: number }>[] = [];
  const spare: Buffer[] = [];
  /** Where the next chunk starts. */
  let at = 0;
  const readAhead = (most: number): void => {
    for (let from = at + reads.length * length; reads.length < most; from += length) {
      if (from >= size && reads.length > 0) return;
      const read = handle.read(spare.pop() ?? Buffer.allocUnsafeSlow(length), 0, length, from);
      read.catch(() => undefined); // It is awaited later, and must not count as unhandled meanwhile.
      reads.push(read);
    }
  };
  try {
    readAhead(1);
    for (let read = reads.shift(); read; read = reads.shift()) {
      const { buffer, bytesRead } = await read;
      if (bytesRead === 0) return;
      at += bytesRead;
      // After a short read, the others began at the wrong place.
      if (bytesRead < length) reads.length = 0;
      // Many a pass needs only the file's start.
      readAhead(at > length ? CHUNKS_AHEAD : 1);
      yield buffer.subarray(0, bytesRead);
      spare.push(buffer);
    }
  } catch (error) {
    throw aboutFile(error, 'read', name);
  }
}

function fileSource(name: string, handle: FileHandle, stats: BigIntStats): Source {
  const size = Number(stats.size);
  return {
    name,
    size,
    version: versionOf(stats),
    chunks: () => chunksOf(name, handle, size),
    randomAccess: () => Promise.resolve({ size, read: (from, to) => readRange(handle, from, to) }),
    peek: async (count) => Buffer.from(await readRange(handle, 0, count)),
    close: () => handle.close(),
  };
}

async function pathSource(path: string, { tempDir }: Access = {}): Promise<Source> {
  try {
    const handle = await open(path, 'r');
    const stats = await handle.stat({ bigint: true });
    if (stats.isFile()) return fileSource(path, handle, stats);
    if (stats.isDirectory()) await handle.read(Buffer.alloc(1)).finally(() => handle.close());
    return streamSource(path, handle.createReadStream(), tempDir);
  } catch (error) {
    throw aboutFile(error, 'read', path);
  }
}

async function rangeOf(path: string, from: number, to: number): Promise<Uint8Array<ArrayBuffer>> {
  try {
    const handle = await open(path, 'r');
    return await readRange(handle, from, to).finally(() => handle.close());
  } catch (error) {
    throw aboutFile(error, 'read', path);
  }
}

async function changing(verb: string, path: string, change: Promise<unknown>): Promise<void> {
  await change.catch((error: unknown) => {
    throw aboutFile(error, verb, path);
  });
}

export const disk: Store = {
  find: (path) =>
    directly(path, () => {
      const stats = statOf(path);
      if (!stats) return undefined;
      if (stats.isDirectory()) return { kind: 'folder', size: 0, version: `${stats.dev}:${stats.ino}` };
      return { kind: stats.isFile() ? 'file' : 'stream', size: Number(stats.size), version: versionOf(stats) };
    }),
  list: (folder) => directly(folder, () => readdirSync(folder)),
  walker: () => async (folder) =>
    (await disk.list(folder || '.')).map((name) => ({ name, path: inside(folder, name) })),
  open: pathSource,
  readSmall: (path, size = 1 << 14) => directly(path, () => readWhole(path, size)),
  readRange: rangeOf,
  write: (path, send, options = {}) =>
    changing('write', path, (require('./disk-write') as typeof import('./disk-write')).writeTo(path, send, options)),
  remove: (path) => changing('remove', path, rm(path, { recursive: true, force: true, maxRetries: 3 })),
  makeFolder: (path) => changing('write to', path, mkdir(path, { recursive: true })),
};
