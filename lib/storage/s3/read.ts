// Reads an object by ranges, all of one version.
import type { IncomingHttpHeaders } from 'node:http';
import { asBuffer } from '../../column/wtf8';
import { InputError } from '../../errors';
import { allocate, free } from '../../runtime/addon';
import { inOrder } from '../ranges';
import type { RandomAccess, Source } from '../source';
import type { Reading } from '../store-types';
import type { Place } from './address';
import { failedAs, failure } from './failure';
import { retrying } from './retry';
import { send } from './send';

/** Tells a file's format, and is often all of it. */
const HEAD_BYTES = 1 << 16;
/** A footer up to this size is kept, as each pass starts from it. */
const TAIL_BYTES = 1 << 17;

export interface Range {
  /** Fewer than were asked for at the object's end. */
  readonly bytes: Uint8Array<ArrayBuffer>;
  /** Of the whole object. */
  readonly size: number;
  readonly version: string;
}

export const versionOf = (etag = ''): string => etag.replace(/^W\/|"/g, '');

const changed = ({ path }: Place): InputError => new InputError('the object changed while it was read', path);

/** Where an answer's bytes start, and the object's size. A server may answer a range with the whole. */
function extentOf(headers: IncomingHttpHeaders): [start: number, size: number] {
  const [, start = 0, size = headers['content-length']] =
    /^bytes (\d+)-\d+\/(\d+)$/.exec(headers['content-range'] ?? '') ?? [];
  if (size === undefined || !headers.etag) throw failure("the answer is not S3's, as it has no size or no ETag");
  return [Number(start), Number(size)];
}

/** A read that is cut goes on from where it stopped. Without a version, the first answer settles it. */
export async function readRange(place: Place, from: number, to: number, { signal, version }: Reading): Promise<Range> {
  let bytes: Uint8Array<ArrayBuffer> | undefined;
  let [size, done, ranged] = [0, 0, true];
  const receive = (headers: IncomingHttpHeaders): ((chunk: Buffer) => void) => {
    let at: number;
    [at, size] = extentOf(headers);
    if ((version ??= versionOf(headers.etag)) !== versionOf(headers.etag)) throw changed(place);
    if (at > from + done) throw failure('the server answers with another range than was asked for');
    const into = (bytes ??= allocate<Uint8Array<ArrayBuffer>>(
      Uint8Array,
      Math.max(0, Math.min(to, size) - from),
      false,
    ));
    return (chunk) => {
      const skipped = from + done - at;
      if (skipped < chunk.length && done < into.length) done += chunk.copy(into, done, skipped);
      at += chunk.length;
    };
  };
  const fetch = (): Promise<void> =>
    retrying({ verb: 'read', place, signal, progress: () => done }, async (connection) => {
      if (done === bytes?.length) return;
      const headers = {
        ...(ranged && { range: `bytes=${from + done}-${Number.isFinite(to) ? to - 1 : ''}` }),
        ...(version !== undefined && { 'if-match': `"${version}"` }),
      };
      await send({ method: 'GET', place, headers, signal, receive }, connection);
      if (done !== bytes?.length) throw failure('the answer is cut off', { passing: true });
    });
  try {
    await fetch().catch((error: unknown) => {
      // An empty object has no ranges.
      if (!failedAs(error, 'InvalidRange') || from > 0) throw error;
      ranged = false;
      return fetch();
    });
  } catch (error) {
    throw version !== undefined && failedAs(error, 'PreconditionFailed', 'NoSuchKey', 'InvalidRange')
      ? changed(place)
      : error;
  }
  return { bytes: bytes as Range['bytes'], size, version: version as string };
}

/** A controller that also follows a signal, until it is aborted. */
export function following(signal: AbortSignal | undefined): AbortController {
  const own = new AbortController();
  if (signal?.aborted) own.abort(signal.reason);
  const follow = (): void => own.abort(signal?.reason);
  signal?.addEventListener('abort', follow);
  own.signal.addEventListener('abort', () => signal?.removeEventListener('abort', follow));
  return own;
}

export async function openObject(place: Place, reading: Reading): Promise<Source> {
  const { bytes: head, size, version } = await readRange(place, 0, HEAD_BYTES, reading);
  const open = following(reading.signal);
  let tail = new Uint8Array();
  const read = async (from: number, end: number, signal = open.signal): ReturnType<RandomAccess['read']> => {
    const to = Math.min(end, size);
    if (from >= to || to <= head.length) return head.slice(from, to);
    const tailStart = size - tail.length;
    if (from >= tailStart) return tail.slice(from - tailStart, to - tailStart);
    const { bytes } = await readRange(place, from, to, { signal, version });
    if (to === size && bytes.length <= TAIL_BYTES) tail = bytes.slice();
    return bytes;
  };
  return {
    name: place.path,
    size,
    version,
    async *chunks() {
      if (size > 0) yield head;
      const pass = following(open.signal);
      try {
        for await (const chunk of inOrder((from, to) => read(from, to, pass.signal), head.length, size)) {
          yield chunk;
          free(chunk);
        }
      } finally {
        pass.abort();
      }
    },
    randomAccess: () => Promise.resolve({ size, remote: true, read: (from, to) => read(from, to) }),
    peek: (count) => Promise.resolve(asBuffer(head.slice(0, count))),
    close: () => Promise.resolve(open.abort()),
  };
}
