// Uploads what is written to a stream: in one request if it is small, and otherwise in parts as they fill.
import { Writable } from 'node:stream';
import { LimitError } from '../../errors';
import { memoryLimit } from '../../runtime/settings';
import type { Staged, Writing } from '../store-types';
import type { Place } from './address';
import { commit, heedsConditionOnParts, newMark } from './commit';
import { failedAs, failure, S3Error } from './failure';
import { Multipart } from './multipart';
import { Part } from './part';
import { following, readRange } from './read';
import { ask } from './retry';

// S3's own limits.
const LEAST_PART = 5 << 20;
const LARGEST_REQUEST = 5e9;
const MOST_PARTS = 10_000;

const MOST_ROOM = 64 << 20;
/** A write that has sent nothing for this long makes sure of its bucket, so that a long job does not fail at its end. */
const CHECK_AFTER_MILLIS = 1000;

/** The size is not known beforehand, so parts double with each thousand. That reaches 5 TB from the least. */
export function partSize(number: number, room: number): number {
  const first = Math.max(LEAST_PART, Math.floor(room / 4));
  return Math.min(LARGEST_REQUEST, first * 2 ** Math.floor(number / (MOST_PARTS / 10)));
}

class Upload implements Staged {
  readonly stream = new Writable({
    write: (chunk: Uint8Array, _, done) => void (this.#adding = this.#add(chunk).then(() => done(), done)),
  });
  readonly #room: number;
  readonly #mark = newMark();
  readonly #spare: Buffer[] = [];
  readonly #sending = new Set<Promise<void>>();
  readonly #stop: AbortController;
  #adding: Promise<void> | undefined;
  #multipart: Multipart | undefined;
  #part: Part;
  /** Where the part that is being filled ends. */
  #full: number;

  constructor(
    private readonly place: Place,
    private readonly options: Writing,
  ) {
    this.#room = Math.max(LEAST_PART, Math.floor(Math.min(MOST_ROOM, options.room ?? memoryLimit() / 8)));
    this.#stop = following(options.signal);
    this.#part = new Part(this.#spare, this.#room, options.tempDir);
    this.#full = options.ifVersion === undefined ? partSize(0, this.#room) : this.#room;
  }

  #fail(error: unknown): void {
    this.#stop.abort(error);
    this.stream.destroy(error as Error);
  }

  async checkBucket(): Promise<void> {
    if (this.#multipart) return;
    await readRange(this.place, 0, 1, { signal: this.#stop.signal }).catch((error: unknown) => {
      // Who may write need not be allowed to read.
      if (!(error instanceof S3Error) || this.stream.writableEnded) return;
      const wrong = error.region ?? (error.code === 'ENOTDIR' || error.code === 'EACCES');
      if (!wrong || failedAs(error, 'AccessDenied')) return;
      this.#fail(Object.assign(error, { message: error.message.replace('cannot read', 'cannot write') }));
    });
  }

  async #add(chunk: Uint8Array): Promise<void> {
    while (chunk.length > 0) {
      if (this.#part.size === this.#full) await this.#makeWay();
      const piece = chunk.subarray(0, this.#full - this.#part.size);
      await this.#part.add(piece);
      chunk = chunk.subarray(piece.length);
    }
  }

  /** Where a condition would not hold for parts, everything waits for one request. */
  async #makeWay(): Promise<void> {
    const { place } = this;
    if (this.#multipart || this.options.ifVersion === undefined || (await heedsConditionOnParts(place)))
      return this.#sendPart();
    if (this.#full === LARGEST_REQUEST)
      throw new LimitError(
        `cannot write ${place.path}: this server cannot safely replace more than 5 GB, as it ignores the condition on an upload in parts`,
      );
    this.#full = LARGEST_REQUEST;
  }

  /** Returns once there is room for the next. */
  async #sendPart(): Promise<void> {
    const { signal } = this.#stop;
    signal.throwIfAborted();
    const multipart = (this.#multipart ??= await Multipart.start(this.place, this.#mark));
    if (multipart.parts === MOST_PARTS)
      throw new LimitError(`cannot write ${this.place.path}: it needs more than 10,000 parts, which is the limit`);
    const part = this.#part;
    const sending = multipart
      .add(part, signal)
      .finally(() => part.release())
      .catch((error: unknown) => this.#fail(error))
      .finally(() => this.#sending.delete(sending));
    this.#sending.add(sending);
    this.#part = new Part(this.#spare, this.#room, this.options.tempDir);
    this.#full = partSize(multipart.parts, this.#room);
    const largest = Math.max(part.size, this.#full);
    while (this.#sending.size > 0 && (this.#sending.size + 1) * largest > this.#room) await Promise.race(this.#sending);
    signal.throwIfAborted();
  }

  /** Sends what is left, unless that is everything and can go with the commit. */
  async flush(): Promise<void> {
    if (this.#multipart ?? this.options.stage) await this.#sendPart();
    await Promise.all(this.#sending);
    this.#stop.signal.throwIfAborted();
    this.#stop.abort();
    this.#spare.length = 0;
  }

  publish(): Promise<void> {
    const { place } = this;
    const { ifVersion, signal } = this.options;
    return commit(place, this.#mark, ifVersion, (condition) =>
      this.#multipart
        ? this.#multipart.complete(condition, signal)
        : ask('write', { method: 'PUT', place, headers: { ...this.#mark, ...condition }, body: this.#part, signal }),
    );
  }

  /** Returns whether nothing is left on the server. */
  async drop(): Promise<boolean> {
    this.#stop.abort();
    await this.#adding;
    await Promise.all(this.#sending);
    await this.#part.release();
    return (await this.#multipart?.abort()) ?? true;
  }
}

export async function writeObject(
  place: Place,
  send: (stream: Writable) => Promise<void>,
  options: Writing,
): Promise<void> {
  if (place.key === '' || place.key.endsWith('/'))
    throw failure(`cannot write ${place.path}: it is a folder`, { code: 'EISDIR' });
  const upload = new Upload(place, options);
  upload.stream.on('error', () => undefined); // It also reaches whoever writes, or the flush.
  const check = setTimeout(() => void upload.checkBucket(), CHECK_AFTER_MILLIS).unref();
  try {
    await send(upload.stream).finally(() => clearTimeout(check));
    await upload.flush();
    if (options.stage) return options.stage(upload);
    await upload.publish();
  } catch (error) {
    if (!(await upload.drop()) && error instanceof S3Error)
      error.message += '; the parts that were sent could not be removed';
    throw error;
  }
  await upload.drop();
}
