// Files that must not outlive the work that made them.
import { readSync, rmSync } from 'node:fs';
import { type FileHandle, open, unlink } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { allocate } from '../runtime/addon';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
/** By what each one cleans up. */
const pending = new Map<unknown, () => void>();

export const uniqueName = (): string => `${process.pid}-${Math.random().toString(36).slice(2)}`;

function removeAll(): void {
  for (const [what, cleanUp] of pending) {
    cleanUp();
    forget(what);
  }
}

/** A program with a handler of its own decides for itself; the files then go when it exits. */
function onSignal(signal: NodeJS.Signals): void {
  if (process.listenerCount(signal) > 1) return;
  removeAll();
  process.kill(process.pid, signal);
}

function listen(how: 'on' | 'off'): void {
  process[how]('exit', removeAll);
  for (const signal of SIGNALS) process[how](signal, onSignal);
}

/** Until `what` is forgotten, `cleanUp` runs if the process exits or is interrupted. Nothing that it defers will run. */
export function atTheEnd(what: unknown, cleanUp: () => void): void {
  if (pending.size === 0) listen('on');
  pending.set(what, cleanUp);
}

export function forget(what: unknown): void {
  if (pending.delete(what) && pending.size === 0) listen('off');
}

/** Until it is discarded, the path is removed if the process exits or is interrupted. */
export function track(path: string): string {
  atTheEnd(path, () => discard(path));
  return path;
}

/** Removes the path if it is still there. */
export function discard(path: string): void {
  rmSync(path, { force: true, recursive: true });
  forget(path);
}

/** Adds the file to a system error's message, in words for the common causes. Its `code` stays. */
export function aboutFile(error: unknown, verb: string, name: string): unknown {
  const failure = error as NodeJS.ErrnoException;
  const causes: Record<string, string | undefined> = {
    ENOENT: 'there is no such file or folder',
    ENOSPC: 'the disk is full',
    EDQUOT: 'the disk quota is used up',
    EFBIG: 'the file would pass the size limit',
    EACCES: 'permission is denied',
    EISDIR: 'it is a folder',
  };
  if (failure?.syscall && !failure.message.startsWith('cannot '))
    failure.message = `cannot ${verb} ${name}: ${causes[failure.code ?? ''] ?? failure.message}`;
  return error;
}

/** Reads a range of bytes into memory of its own. */
export async function readRange(handle: FileHandle, from: number, to: number): Promise<Uint8Array<ArrayBuffer>> {
  const bytes = allocate<Uint8Array<ArrayBuffer>>(Uint8Array, to - from, false);
  for (let done = 0; done < bytes.length;) {
    const { bytesRead } = await handle.read(bytes, done, Math.min(bytes.length - done, 1 << 30), from + done);
    if (bytesRead === 0) return bytes.slice(0, done);
    done += bytesRead;
  }
  return bytes;
}

/** Readable only by the user, and unlinked at once, so that it vanishes however the process ends. */
export class ScratchFile {
  size = 0;

  private constructor(
    private readonly handle: FileHandle,
    private readonly folder: string,
  ) {}

  static async create(folder = tmpdir()): Promise<ScratchFile> {
    const path = track(join(folder, `hashframe-${uniqueName()}`));
    try {
      const handle = await open(path, 'ax+', 0o600);
      await unlink(path);
      return new ScratchFile(handle, folder);
    } catch (error) {
      throw aboutFile(error, 'write temporary data to', folder);
    } finally {
      discard(path);
    }
  }

  async append(chunks: readonly Uint8Array[]): Promise<void> {
    try {
      let { bytesWritten: done } = await this.handle.writev([...chunks]);
      for (const chunk of chunks) {
        // A short write tells no cause. Writing the rest does.
        if (done < chunk.length) await this.handle.appendFile(chunk.subarray(Math.max(0, done)));
        done -= chunk.length;
        this.size += chunk.length;
      }
    } catch (error) {
      throw aboutFile(error, 'write temporary data to', this.folder);
    }
  }

  read(from: number, to: number): Promise<Uint8Array<ArrayBuffer>> {
    return readRange(this.handle, from, to);
  }

  /** For small pieces that were just written: the page cache gives them faster than a thread would answer. */
  readNow(from: number, to: number): Uint8Array<ArrayBuffer> {
    const bytes = allocate<Uint8Array<ArrayBuffer>>(Uint8Array, to - from, false);
    const done = this.readInto(bytes, from);
    return done < bytes.length ? bytes.slice(0, done) : bytes;
  }

  /** As `readNow`. Returns how many bytes there were. */
  readInto(bytes: Uint8Array, from: number): number {
    let done = 0;
    for (let read = 1; read > 0 && done < bytes.length; done += read)
      read = readSync(this.handle.fd, bytes, done, Math.min(bytes.length - done, 1 << 30), from + done);
    return done;
  }

  async *chunks(size: number): AsyncGenerator<Uint8Array> {
    for (let at = 0; at < this.size; at += size) yield await this.read(at, Math.min(this.size, at + size));
  }

  close(): Promise<void> {
    return this.handle.close();
  }
}
