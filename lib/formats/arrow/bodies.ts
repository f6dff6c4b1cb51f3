// Where the bytes of messages come from: a file, of which only what is wanted is read, or a stream.
import { NO_BYTES } from '../../column/arrow/model';
import { allocate } from '../../runtime/addon';
import type { RandomAccess } from '../../storage/source';
import type { Window } from '../../storage/window';
import { held, type Overflow, partOf, type Stored } from '../overflow';
import { type Message, readMessage, readPrefix, type Region } from './messages';

/** Up to this size, reading everything costs less than asking for parts. */
export const SMALL_BYTES = 1 << 18;
const PIECE_BYTES = 16 << 20;

export interface Messages {
  /** Nothing at the end. A body that was not asked for is passed over. */
  next(): Promise<Message | undefined>;
  /** The messages that `next` will give, where they can be read twice. */
  ahead?(): AsyncIterable<Message>;
  /**
   * Buffers of the last message. A file's are read all at once only if that takes no more than `most` bytes. A stream's
   * may overflow.
   */
  buffers(regions: readonly Region[], most: number, overflow: Overflow): Promise<Stored[]>;
  /** Once there is no next message: the first bytes after the end marker, or nothing if there was no marker. */
  rest(): Promise<Uint8Array | undefined>;
}

const cutOff = (): RangeError => new RangeError('the Arrow data is cut off');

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

  #takeOfBody(most: number): Promise<Uint8Array> {
    const size = Math.min(this.#unread, most);
    this.#unread -= size;
    return this.#take(size);
  }

  async *#body(): AsyncGenerator<Uint8Array> {
    while (this.#unread > 0) yield await this.#takeOfBody(SMALL_BYTES);
  }

  async next(): Promise<Message | undefined> {
    while (this.#unread > 0) await this.#takeOfBody(SMALL_BYTES);
    if ((await this.window.fill(1)).length === 0) return undefined;
    const { start, size } = readPrefix(await this.window.fill(8));
    const metadata = (await this.#take(start + size)).subarray(start);
    this.#marked = size === 0;
    const message = size > 0 ? readMessage(copyOf([metadata])) : undefined;
    this.#unread = message?.bodyBytes ?? 0;
    return message;
  }

  async buffers(regions: readonly Region[], _: number, overflow: Overflow): Promise<Stored[]> {
    const body = await (this.#unread > overflow.most ? overflow.keep(this.#body(), this.#unread) : this.#hold(regions));
    return regions.map(({ offset, size }) => partOf(body, offset, offset + size));
  }

  /** Memory is taken a piece at a time, as the bytes come, so a size that lies costs nothing. */
  async #hold(regions: readonly Region[]): Promise<Stored> {
    const bodyBytes = this.#unread;
    const pieces: Uint8Array[] = [];
    for (let from = 0; this.#unread > 0; from += PIECE_BYTES) {
      const size = Math.min(this.#unread, PIECE_BYTES);
      const wanted = regions.some((region) => region.offset < from + size && region.offset + region.size > from);
      const piece = wanted ? allocate(Uint8Array, size, false) : undefined;
      for (let done = 0; done < size; done += SMALL_BYTES) {
        const bytes = await this.#takeOfBody(Math.min(size - done, SMALL_BYTES));
        piece?.set(bytes, done);
      }
      pieces.push(piece ?? NO_BYTES);
    }
    const read = (from: number, to: number): Uint8Array => {
      const parts = [];
      for (let at = from; at < to; at += parts[parts.length - 1].length)
        parts.push(pieces[Math.floor(at / PIECE_BYTES)].subarray(at % PIECE_BYTES).subarray(0, to - at));
      return parts.length === 1 ? parts[0] : copyOf(parts);
    };
    return { size: bodyBytes, held: true, read };
  }

  async rest(): Promise<Uint8Array | undefined> {
    return this.#marked ? (await this.window.fill(64)).subarray(0, 64) : undefined;
  }
}
