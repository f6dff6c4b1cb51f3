import { asBuffer } from '../column/wtf8';
import { InputError } from '../errors';
import { allocate, free } from '../runtime/addon';
import { ScratchFile } from './temporary';

export const MAX_ROW_BYTES = 256 << 20;
const NOTHING = Buffer.alloc(0);
const REPLAYED_BYTES = 1 << 18;

/** The unread bytes of a stream in one reused buffer, so that nothing depends on how the stream was cut. */
export class Window {
  /** Whether `bytes` reaches the end of the stream. */
  ended = false;
  /** The window's own memory, or else a chunk that is lent as it came. */
  #buffer: Buffer = NOTHING;
  #own: Buffer = NOTHING;
  #start = 0;
  #end = 0;
  readonly #chunks: AsyncIterator<Uint8Array>;
  /** What was read ahead, and comes before the stream's next chunk. */
  readonly #replays: { file: ScratchFile; at: number }[] = [];

  constructor(chunks: AsyncIterable<Uint8Array>) {
    this.#chunks = chunks[Symbol.asyncIterator]();
  }

  /** Valid until the next `fill`. */
  get bytes(): Buffer {
    return this.#buffer.subarray(this.#start, this.#end);
  }

  consume(count: number): void {
    this.#start += count;
  }

  /** Reads until there are at least this many bytes, or no more. */
  async fill(least: number): Promise<Buffer> {
    while (!this.ended && this.#end - this.#start < least) {
      if (this.#buffer !== this.#own) this.#makeRoom(0, 0); // A chunk is only valid until the next is read.
      const chunk = await this.#next();
      if (chunk) this.#add(chunk, least);
      else this.ended = true;
    }
    return this.bytes;
  }

  /** For a row that did not end within the bytes. */
  async fillMore(file: string, line: number | undefined): Promise<void> {
    const { length } = this.bytes;
    if (length >= MAX_ROW_BYTES)
      throw new InputError(`a row is longer than ${MAX_ROW_BYTES >> 20} MiB, which is the limit`, file, line);
    await this.fill(2 * length + 1);
  }

  /** The stream from this place in `bytes` on. What the window does not hold yet waits for it in a scratch file. */
  async *ahead(from: number, tempDir: string | undefined): AsyncGenerator<Uint8Array> {
    if (this.#buffer !== this.#own) this.#makeRoom(0, 0);
    yield this.#buffer.subarray(this.#start + from, this.#end);
    const file = await ScratchFile.create(tempDir);
    try {
      for (let chunk = await this.#next(); chunk; chunk = await this.#next()) {
        await file.append([chunk]);
        yield chunk;
      }
    } finally {
      this.#replays.unshift({ file, at: 0 });
    }
  }

  async #next(): Promise<Uint8Array | undefined> {
    for (let replay = this.#replays.at(0); replay; replay = this.#replays.at(0)) {
      const { file, at } = replay;
      if (at < file.size) return file.read(at, (replay.at = Math.min(file.size, at + REPLAYED_BYTES)));
      await this.#replays.shift()?.file.close();
    }
    const next = await this.#chunks.next();
    return next.done ? undefined : next.value;
  }

  /** Moves the unread bytes to the start of the window's own memory, with room for `more`. */
  #makeRoom(more: number, least: number): void {
    const held = this.#end - this.#start;
    const needed = held + more;
    const old = this.#own;
    if (needed > old.length)
      this.#own = asBuffer(allocate(Uint8Array, Math.max(needed, Math.min(16 * needed, least + 2 * more)), false));
    this.#buffer.copy(this.#own, 0, this.#start, this.#end);
    [this.#buffer, this.#start, this.#end] = [this.#own, 0, held];
    if (old !== this.#own) free(old);
  }

  #add(chunk: Uint8Array, least: number): void {
    if (this.#start === this.#end) {
      [this.#buffer, this.#start, this.#end] = [asBuffer(chunk), 0, chunk.length];
      return;
    }
    if (this.#end + chunk.length > this.#buffer.length) this.#makeRoom(chunk.length, least);
    this.#buffer.set(chunk, this.#end);
    this.#end += chunk.length;
  }

  /** The rest, as chunks again. */
  async *rest(): AsyncGenerator<Uint8Array> {
    try {
      yield this.bytes;
      for (let chunk = await this.#next(); chunk; chunk = await this.#next()) yield chunk;
    } finally {
      await this.close();
    }
  }

  async close(): Promise<void> {
    for (const { file } of this.#replays.splice(0)) await file.close();
    await this.#chunks.return?.();
  }
}
