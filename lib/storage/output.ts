// Sends bytes to a stream, or to a file that is replaced only once all of them are written.
import { createWriteStream, openSync } from 'node:fs';
import { chmod, realpath, rename, stat } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { Readable, Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { wrongType } from '../arguments';
import { toPath } from './source';
import { aboutFile, discard, track, uniqueName } from './temporary';

const WRITE_AHEAD = 8 << 20;

/** Lets `write` fill a file beside `path`, and then moves it there. A device or a pipe is written directly. */
export async function replaceFile(
  path: string,
  write: (file: string, mode: number | undefined) => Promise<void>,
): Promise<void> {
  const old = await stat(path).catch(() => undefined);
  if (old && !old.isFile()) return write(path, undefined);
  const destination = old ? await realpath(path) : path; // A link stays a link.
  const temporary = track(join(dirname(destination), `.${basename(destination).slice(0, 60)}.${uniqueName()}.tmp`));
  try {
    await write(temporary, old?.mode);
    if (old) await chmod(temporary, old.mode);
    await rename(temporary, destination);
  } finally {
    discard(temporary);
  }
}

function toWritable(target: unknown): NodeJS.WritableStream {
  if (typeof (target as WritableStream | null)?.getWriter === 'function')
    return Writable.fromWeb(target as WritableStream);
  if (typeof (target as Writable | null)?.write !== 'function')
    throw wrongType('a target', 'a path or a writable stream', target);
  return target as Writable;
}

export async function writeBytes(
  chunks: AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
  target: unknown,
  { gzip, signal }: { gzip?: boolean; signal?: AbortSignal },
): Promise<void> {
  const path = toPath(target);
  const send = (stream: NodeJS.WritableStream): Promise<void> => {
    const packing = gzip
      ? [(require('node:zlib') as typeof import('node:zlib')).createGzip({ chunkSize: 1 << 18 })]
      : [];
    return pipeline([Readable.from(chunks, { highWaterMark: 1 }), ...packing, stream], { signal });
  };
  try {
    if (path === undefined) await send(toWritable(target));
    // With room for a batch, the disk is written while the next one is made.
    else
      await replaceFile(path, (file, mode) => {
        // Made at once: an open that is still under way could create the file after a failure had removed it.
        const fd = file === path ? undefined : openSync(file, 'wx', mode);
        return send(createWriteStream(file, { fd, highWaterMark: WRITE_AHEAD }));
      });
  } catch (error) {
    throw aboutFile(error, 'write', path ?? 'the output');
  }
}
