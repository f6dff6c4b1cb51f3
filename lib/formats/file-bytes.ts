// The bytes of one opened file, unpacked, as often as they are asked for.
import { unpackerOf } from '../storage/compression';
import { bytesSource, type RandomAccess, type Source, streamSource } from '../storage/source';
import { Window } from '../storage/window';
import type { ReadSettings } from './options';

const HEAD_BYTES = 256;
/** A file up to this size is read just once, as a table may have thousands. */
const SMALL_FILE = 1 << 18;

/** A copy of at least the first `least` bytes, and at most `most`. */
async function startOf(chunks: AsyncIterable<Uint8Array>, least: number, most = least): Promise<Buffer> {
  const window = new Window(chunks);
  try {
    return Buffer.from((await window.fill(least)).subarray(0, most));
  } finally {
    await window.close();
  }
}

export class FileBytes {
  /** How far the present pass has come, in bytes of the source. */
  position = 0;
  #unpacked: Source | undefined;
  #access: RandomAccess | undefined;

  private constructor(
    readonly source: Source,
    private readonly unpack: ReturnType<typeof unpackerOf>,
    readonly head: Buffer,
    private readonly options: ReadSettings,
  ) {}

  static async open(given: Source, options: ReadSettings): Promise<FileBytes> {
    const { size = 0 } = given;
    const small = size > 0 && size <= SMALL_FILE;
    const start = given.bytes ?? (await startOf(given.chunks(false), small ? size + 1 : HEAD_BYTES));
    const isRead = small && !given.bytes && start.length === size;
    const source = isRead ? { ...bytesSource(start, given.name), close: () => given.close() } : given;
    const packed = start.subarray(0, HEAD_BYTES);
    const unpack = unpackerOf(packed);
    const head = unpack ? await startOf(unpack(source.chunks(false), source.name), HEAD_BYTES) : packed;
    return new FileBytes(source, unpack, head, options);
  }

  /** Whether any part can be read without first copying the whole. */
  get seekable(): boolean {
    return !this.unpack && this.source.size !== undefined;
  }

  async *#counted(last: boolean): AsyncGenerator<Uint8Array> {
    this.position = 0;
    for await (const chunk of this.source.chunks(last)) {
      this.options.signal?.throwIfAborted();
      this.position += chunk.length;
      yield chunk;
    }
  }

  chunks(last: boolean): AsyncIterable<Uint8Array> {
    return this.unpack ? this.unpack(this.#counted(last), this.source.name) : this.#counted(last);
  }

  /** Always the same one. */
  async randomAccess(): Promise<RandomAccess> {
    if (this.#access) return this.#access;
    if (this.unpack) this.#unpacked ??= streamSource(this.source.name, this.chunks(true), this.options.tempDir);
    const file = await (this.#unpacked ?? this.source).randomAccess();
    const read: RandomAccess['read'] = (from, to) => {
      this.options.signal?.throwIfAborted();
      if (to < file.size - 10) this.position = to;
      return file.read(from, to);
    };
    return (this.#access = { size: file.size, read });
  }

  async close(): Promise<void> {
    await this.#unpacked?.close();
    await this.source.close();
  }
}
