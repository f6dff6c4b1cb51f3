// Writes to a path on the disk: a file is replaced only once all of it is written.
import { createWriteStream, fstatSync, openSync, write, writev } from 'node:fs';
import { chmod, realpath, rename, stat } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { Writable } from 'node:stream';
import { conflictAt } from './conflict';
import { type Descriptor, descriptorOf } from './descriptors';
import { moveIfStill } from './disk-version';
import { isRemote } from './paths';
import type { Writing } from './store-types';
import { discard, track, uniqueName } from './temporary';

/** With room for a batch, the disk is written while the next one is made. */
const WRITE_AHEAD = 8 << 20;

/** Whether what is written to the path stays out of sight until it is whole, in a file beside it. */
export async function isReplaced(path: string): Promise<boolean> {
  if (isRemote(path) || descriptorOf(path)) return false;
  return (await stat(path).catch(() => undefined))?.isFile() ?? true;
}

/** Lets `write` fill a file beside `path`, and then moves it there. A device or a pipe is written directly. */
async function replaceFile(
  path: string,
  write: (file: string, mode: number | undefined) => Promise<void>,
  { ifVersion, signal, supersede }: Writing = {},
): Promise<void> {
  const old = await stat(path).catch(() => undefined);
  if (old && !old.isFile()) return write(path, undefined);
  const destination = old ? await realpath(path) : path; // A link stays a link.
  const temporary = track(join(dirname(destination), `.${basename(destination).slice(0, 60)}.${uniqueName()}.tmp`));
  try {
    await write(temporary, old?.mode);
    const superseding = supersede?.(temporary);
    if (superseding) return await superseding;
    if (old) await chmod(temporary, old.mode);
    if (ifVersion === undefined) await rename(temporary, destination);
    else if (!(await moveIfStill(ifVersion, temporary, destination, signal))) throw conflictAt(path);
  } finally {
    discard(temporary);
  }
}

/** A stream of our own before a standard one, which is never ended. */
export function relayTo(standard: NodeJS.WriteStream): Writable {
  const relay = new Writable({ write: (chunk: Uint8Array, _, done) => void standard.write(chunk, done) });
  const fail = (error: Error): void => void relay.destroy(error);
  standard.on('error', fail);
  // The event follows the failed write's callback.
  return relay.once('close', () => setImmediate(() => standard.off('error', fail)));
}

/** Goes on where the descriptor stands, and leaves it open: whoever opened it chose between > and >>. */
function continuing({ fd, own }: Descriptor, path: string): NodeJS.WritableStream {
  const stats = own ? fstatSync(fd) : undefined;
  if (stats?.isFile()) {
    const close = (_: number, done: () => void): void => done();
    return createWriteStream('', { fd, fs: { write, writev, close }, highWaterMark: WRITE_AHEAD });
  }
  // A socket, which is what a parent in Node gives, cannot be opened by name.
  if (stats?.isSocket() && (fd === 1 || fd === 2)) return relayTo(fd === 1 ? process.stdout : process.stderr);
  return createWriteStream(path, { flags: 'a', highWaterMark: WRITE_AHEAD });
}

/** Lets `send` fill the output at a path. Whatever stood there stays unless it succeeds. */
export async function writeTo(
  path: string,
  send: (stream: NodeJS.WritableStream) => Promise<void>,
  options: Writing,
): Promise<void> {
  const descriptor = descriptorOf(path);
  if (descriptor) return send(continuing(descriptor, path));
  return replaceFile(
    path,
    (file, mode) => {
      // Made at once: an open that is still under way could create the file after a failure had removed it.
      const fd = file === path ? undefined : openSync(file, 'wx', mode);
      return send(createWriteStream(file, { fd, highWaterMark: WRITE_AHEAD }));
    },
    options,
  );
}
