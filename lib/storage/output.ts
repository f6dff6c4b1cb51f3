// Sends bytes to a stream, or to a file that is replaced only once all of them are written.
import { createWriteStream, fstatSync, openSync, write, writev } from 'node:fs';
import { chmod, realpath, rename, stat } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { Readable, Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { wrongType } from '../arguments';
import { packerOf, type Packing } from './compression';
import { type Descriptor, descriptorOf } from './descriptors';
import { toPath } from './source';
import { aboutFile, discard, track, uniqueName } from './temporary';

/** With room for a batch, the disk is written while the next one is made. */
const WRITE_AHEAD = 8 << 20;
const PACKED_BLOCK = 1 << 20;

/** The bytes that this process has sent to outputs, before compression. For a display of progress. */
export const sent = { bytes: 0 };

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

/** A stream of our own before a standard one, which is never ended. */
function relayTo(standard: NodeJS.WriteStream): Writable {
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
function writeTo(path: string, send: (stream: NodeJS.WritableStream) => Promise<void>): Promise<void> {
  const descriptor = descriptorOf(path);
  if (descriptor) return send(continuing(descriptor, path));
  return replaceFile(path, (file, mode) => {
    // Made at once: an open that is still under way could create the file after a failure had removed it.
    const fd = file === path ? undefined : openSync(file, 'wx', mode);
    return send(createWriteStream(file, { fd, highWaterMark: WRITE_AHEAD }));
  });
}

async function* counted(chunks: AsyncIterable<Uint8Array> | Iterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  for await (const chunk of chunks) {
    sent.bytes += chunk.length;
    yield chunk;
  }
}

/** Copies of one size, so that what a packer makes does not depend on how the bytes were cut. */
async function* inBlocks(chunks: AsyncIterable<Uint8Array>, copied: Sending['written']): AsyncGenerator<Uint8Array> {
  let [block, filled] = [Buffer.allocUnsafeSlow(PACKED_BLOCK), 0];
  for await (const chunk of chunks) {
    for (let at = 0; at < chunk.length;) {
      const piece = chunk.subarray(at, at + PACKED_BLOCK - filled);
      block.set(piece, filled);
      at += piece.length;
      if ((filled += piece.length) < PACKED_BLOCK) continue;
      yield block;
      [block, filled] = [Buffer.allocUnsafeSlow(PACKED_BLOCK), 0];
    }
    copied?.(chunk);
  }
  if (filled > 0) yield block.subarray(0, filled);
}

export interface Sending {
  readonly packing?: Packing;
  readonly gzip?: boolean;
  readonly signal?: AbortSignal;
  /** Is given each chunk once nothing needs it any more. A user's stream may keep its chunks, so then it is not. */
  readonly written?: (chunk: Uint8Array) => void;
}

/** Makes a stream of our own tell of each chunk that it has dealt with. */
function report(stream: NodeJS.WritableStream, written: (chunk: Uint8Array) => void): void {
  const write = stream.write.bind(stream);
  stream.write = (chunk: Uint8Array | string): boolean =>
    write(chunk, (error) => void (error || written(chunk as Uint8Array)));
}

export async function writeBytes(
  chunks: AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
  target: unknown,
  { gzip, packing = gzip ? 'gzip' : undefined, signal, written }: Sending,
): Promise<void> {
  const path = toPath(target);
  const send = (stream: NodeJS.WritableStream, own = true): Promise<void> => {
    if (written && own && !packing) report(stream, written);
    const bytes = Readable.from(packing ? inBlocks(counted(chunks), written) : counted(chunks), { highWaterMark: 1 });
    return pipeline(packing ? [bytes, packerOf(packing), stream] : [bytes, stream], { signal });
  };
  try {
    if (path !== undefined) await writeTo(path, send);
    else if (written && (target as { fd?: unknown } | null)?.fd === 1 && target === process.stdout)
      await send(relayTo(process.stdout));
    else await send(toWritable(target), false);
  } catch (error) {
    throw aboutFile(error, 'write', path ?? 'the output');
  }
}
