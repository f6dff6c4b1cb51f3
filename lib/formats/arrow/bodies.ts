// Where the bytes of messages come from: a file, of which only what is wanted is read, or a stream.
import { Codec } from '../../../typings/codecs';
import { NO_BYTES } from '../../column/arrow/model';
import { asBuffer } from '../../column/wtf8';
import { addon, allocate } from '../../runtime/addon';
import type { RandomAccess } from '../../storage/source';
import type { Window } from '../../storage/window';
import { readInt64 } from './flatbuffers';
import { type Message, readMessage, readPrefix, type Region } from './messages';

/** Up to this size, reading everything costs less than asking for parts. */
export const SMALL_BYTES = 1 << 18;
const PIECE_BYTES = 16 << 20;

/** One buffer of a body. The caller stays within `size`. */
export interface Stored {
  readonly size: number;
  /** Whether it is in memory, so that what is read from it shares that. */
  readonly held: boolean;
  read(from: number, to: number): Promise<Uint8Array> | Uint8Array;
}

export interface Messages {
  /** Nothing at the end. A body that was not asked for is passed over. */
  next(): Promise<Message | undefined>;
  /** The messages that `next` will give, where they can be read twice. */
  ahead?(): AsyncIterable<Message>;
  /** Buffers of the last message. A file's are read all at once only if that takes no more than `most` bytes. */
  buffers(regions: readonly Region[], most: number): Promise<Stored[]>;
  /** Once there is no next message: the first bytes after the end marker, or nothing if there was no marker. */
  rest(): Promise<Uint8Array | undefined>;
}

const cutOff = (): RangeError => new RangeError('the Arrow data is cut off');

const held = (bytes: Uint8Array): Stored => ({
  size: bytes.length,
  held: true,
  read: (from, to) => bytes.subarray(from, to),
});

function copyOf(parts: readonly Uint8Array[]): Uint8Array {
  const copy = allocate(
    Uint8Array,
    parts.reduce((total, part) => total + part.length, 0),
    false,
  );
  let at = 0;
  for (const part of parts) copy.set(part, (at += part.length) - part.length);
  return copy;
}

export class FileMessages implements Messages {
  /** Where the next message starts. */
  position = 0;
  #body = 0;
  #marked = false;
  #ahead = { from: 0, bytes: NO_BYTES };

  constructor(
    private readonly file: RandomAccess,
    /** Where the messages end. */
    readonly end = file.size,
  ) {}

  async #read(from: number, to: number): Promise<Uint8Array> {
    const bytes = from === to ? NO_BYTES : await this.file.read(from, to);
    if (bytes.length < to - from) throw cutOff();
    return bytes;
  }

  /** Fewer at the end. Small reads share a larger one. */
  async peek(from: number, size: number): Promise<Uint8Array> {
    const to = Math.min(this.end, from + size);
    if (from < this.#ahead.from || to > this.#ahead.from + this.#ahead.bytes.length) {
      const next = from <= this.#ahead.from + this.#ahead.bytes.length ? SMALL_BYTES : 1 << 12;
      this.#ahead = { from, bytes: await this.#read(from, Math.min(this.end, Math.max(to, from + next))) };
    }
    return this.#ahead.bytes.subarray(from - this.#ahead.from, to - this.#ahead.from);
  }

  async next(): Promise<Message | undefined> {
    if (this.position >= this.end) return undefined;
    const { start, size } = readPrefix(await this.peek(this.position, 8));
    this.#body = this.position + start + size;
    if (this.#body > this.end) throw cutOff();
    const message = size > 0 ? readMessage(await this.peek(this.position + start, size)) : undefined;
    this.position = this.#body + (message?.bodyBytes ?? 0);
    if (this.position > this.end) throw cutOff();
    this.#marked = !message;
    return message;
  }

  async *ahead(): AsyncGenerator<Message> {
    const own = new FileMessages(this.file, this.end);
    own.position = this.position;
    for (let message = await own.next(); message; message = await own.next()) yield message;
  }

  async buffers(regions: readonly Region[], most: number): Promise<Stored[]> {
    const [start, size] = [this.#body, this.position - this.#body];
    const wanted = regions.reduce((total, region) => total + region.size, 0);
    if (size > SMALL_BYTES && (size > most || 2 * wanted < size)) {
      return regions.map(({ offset, size }) => ({
        size,
        held: false,
        read: (from, to) => this.#read(start + offset + from, start + offset + to),
      }));
    }
    const body = size > SMALL_BYTES ? await this.#read(start, start + size) : copyOf([await this.peek(start, size)]);
    return regions.map(({ offset, size }) => held(body.subarray(offset, offset + size)));
  }

  async rest(): Promise<Uint8Array | undefined> {
    return this.#marked ? this.peek(this.position, 64) : undefined;
  }
}

export class StreamMessages implements Messages {
  /** Of the last message's body. */
  #unread = 0;
  #marked = false;

  constructor(private readonly window: Window) {}

  /** Valid until the next call. */
  async #take(size: number): Promise<Uint8Array> {
    const bytes = await this.window.fill(size);
    if (bytes.length < size) throw cutOff();
    this.window.consume(size);
    return bytes.subarray(0, size);
  }

  async next(): Promise<Message | undefined> {
    await this.buffers([]);
    if ((await this.window.fill(1)).length === 0) return undefined;
    const { start, size } = readPrefix(await this.window.fill(8));
    const metadata = (await this.#take(start + size)).subarray(start);
    this.#marked = size === 0;
    const message = size > 0 ? readMessage(copyOf([metadata])) : undefined;
    this.#unread = message?.bodyBytes ?? 0;
    return message;
  }

  /** Memory is taken a piece at a time, as the bytes come, so a size that lies costs nothing. */
  async buffers(regions: readonly Region[]): Promise<Stored[]> {
    const pieces: Uint8Array[] = [];
    for (let from = 0; this.#unread > 0; from += PIECE_BYTES) {
      const size = Math.min(this.#unread, PIECE_BYTES);
      const wanted = regions.some((region) => region.offset < from + size && region.offset + region.size > from);
      const piece = wanted ? allocate(Uint8Array, size, false) : undefined;
      for (let done = 0; done < size; done += SMALL_BYTES) {
        const bytes = await this.#take(Math.min(size - done, SMALL_BYTES));
        piece?.set(bytes, done);
      }
      pieces.push(piece ?? NO_BYTES);
      this.#unread -= size;
    }
    const read = (from: number, to: number): Uint8Array => {
      const parts = [];
      for (let at = from; at < to; at += parts[parts.length - 1].length)
        parts.push(pieces[Math.floor(at / PIECE_BYTES)].subarray(at % PIECE_BYTES).subarray(0, to - at));
      return parts.length === 1 ? parts[0] : copyOf(parts);
    };
    return regions.map(({ offset, size }) => ({
      size,
      held: true,
      read: (from, to) => read(offset + from, offset + to),
    }));
  }

  async rest(): Promise<Uint8Array | undefined> {
    return this.#marked ? (await this.window.fill(64)).subarray(0, 64) : undefined;
  }
}

/** Each buffer starts with its size unpacked, or with -1 if it was left as it is. */
export async function unpacked(codec: Codec, buffers: readonly Stored[]): Promise<readonly Stored[]> {
  if (codec === Codec.None) return buffers;
  const parts: { bytes: Uint8Array; size: number }[] = [];
  for (const buffer of buffers) {
    const bytes = await buffer.read(0, buffer.size);
    const size = bytes.length === 0 ? -1 : bytes.length < 8 ? NaN : readInt64(asBuffer(bytes), 0);
    if (!(size >= -1 && size < 2 ** 32)) throw new RangeError('a compressed buffer has a damaged size, or takes 4 GiB');
    parts.push({ bytes: size === 0 ? NO_BYTES : bytes.subarray(8), size });
  }
  const packed = parts.filter(({ size }) => size > 0);
  const results = addon.unpackBuffers(
    codec,
    packed.map(({ bytes }) => bytes),
    packed.map(({ size }) => size),
  );
  packed.forEach((part, i) => (part.bytes = results[i]));
  return parts.map(({ bytes }) => held(bytes));
}
