// The bytes of an input, which can be read more than once wherever they come from.
import { type FileHandle, open } from 'node:fs/promises';
import { fileURLToPath } from 'node:url';
import { types } from 'node:util';
import { wrongType } from '../arguments';
import { aboutFile, readRange, ScratchFile } from './temporary';

const CHUNK = 1 << 20;

export interface RandomAccess {
  readonly size: number;
  /** The result is the caller's own. */
  read(from: number, to: number): Promise<Uint8Array<ArrayBuffer>>;
}

export interface Source {
  readonly name: string;
  /** Unknown for a stream. */
  readonly size: number | undefined;
  /** From the start. A chunk is valid until the next is asked for. `last` says that no later pass will follow. */
  chunks(last: boolean): AsyncIterable<Uint8Array>;
  randomAccess(): Promise<RandomAccess>;
  /** The first bytes, where they cost less than a chunk. */
  readonly peek?: (count: number) => Promise<Buffer>;
  close(): Promise<void>;
}

export function bytesSource(bytes: Uint8Array, name = 'the input'): Source {
  return {
    name,
    size: bytes.length,
    // eslint-disable-next-line @typescript-eslint/require-await
    async *chunks() {
      for (let at = 0; at < bytes.length; at += CHUNK) yield bytes.subarray(at, at + CHUNK);
    },
    randomAccess: () =>
      Promise.resolve({
        size: bytes.length,
        read: (from, to) => Promise.resolve(new Uint8Array(bytes.subarray(from, to))),
      }),
    close: () => Promise.resolve(),
  };
}

function fileSource(name: string, handle: FileHandle, size: number): Source {
  return {
    name,
    size,
    // Two buffers take turns, so that the next chunk is read while this one is used.
    async *chunks() {
      const buffers = [0, 1].map(() => Buffer.allocUnsafeSlow(Math.min(CHUNK, size + 4096)));
      let next = handle.read(buffers[0], 0, buffers[0].length, 0);
      try {
        for (let at = 0, turn = 1; ; turn ^= 1) {
          const { buffer, bytesRead } = await next;
          if (bytesRead === 0) return;
          at += bytesRead;
          next = handle.read(buffers[turn], 0, buffers[turn].length, at);
          next.catch(() => undefined); // It is awaited later, and must not count as unhandled meanwhile.
          yield buffer.subarray(0, bytesRead);
        }
      } catch (error) {
        throw aboutFile(error, 'read', name);
      }
    },
    randomAccess: () => Promise.resolve({ size, read: (from, to) => readRange(handle, from, to) }),
    peek: async (count) => Buffer.from(await readRange(handle, 0, count)),
    close: () => handle.close(),
  };
}

const MOST_HELD = 8 << 20;

/** Remembers what earlier passes read: the start in memory, and the rest in a scratch file. */
class StreamSource implements Source {
  readonly size = undefined;
  readonly #held: Uint8Array[] = [];
  #heldBytes = 0;
  #spool: ScratchFile | undefined;

  constructor(
    readonly name: string,
    private readonly stream: AsyncIterator<unknown>,
    private readonly tempDir: string | undefined,
  ) {}

  async *chunks(last: boolean): AsyncGenerator<Uint8Array> {
    yield* [...this.#held];
    if (this.#spool) yield* this.#spool.chunks(CHUNK);
    for (let next = await this.stream.next(); !next.done; next = await this.stream.next()) {
      const chunk = typeof next.value === 'string' ? Buffer.from(next.value) : next.value;
      if (!types.isUint8Array(chunk)) throw wrongType('each chunk of a stream', 'bytes or text', chunk);
      if (!last) await this.#remember(chunk);
      yield chunk;
    }
  }

  async #remember(chunk: Uint8Array): Promise<void> {
    if (this.#heldBytes >= MOST_HELD) return (this.#spool ??= await ScratchFile.create(this.tempDir)).append([chunk]);
    this.#held.push(new Uint8Array(chunk));
    this.#heldBytes += chunk.length;
  }

  async randomAccess(): Promise<RandomAccess> {
    let size = 0;
    for await (const chunk of this.chunks(false)) size += chunk.length;
    const head = Buffer.concat(this.#held);
    const read = async (from: number, to: number): Promise<Uint8Array<ArrayBuffer>> => {
      const tail =
        this.#spool && to > head.length
          ? [await this.#spool.read(Math.max(0, from - head.length), to - head.length)]
          : [];
      return from >= head.length && tail[0]
        ? tail[0]
        : new Uint8Array(Buffer.concat([head.subarray(from, to), ...tail]));
    };
    return { size, read };
  }

  async close(): Promise<void> {
    // Not awaited: it would wait for a read that a quiet pipe may never finish.
    this.stream.return?.().catch(() => undefined);
    await this.#spool?.close();
  }
}

export function streamSource(name: string, stream: AsyncIterable<unknown>, tempDir: string | undefined): Source {
  return new StreamSource(name, stream[Symbol.asyncIterator](), tempDir);
}

export function toPath(value: unknown): string | undefined {
  return typeof value === 'string' ? value : value instanceof URL ? fileURLToPath(value) : undefined;
}

async function pathSource(path: string, tempDir: string | undefined): Promise<Source> {
  try {
    const handle = await open(path, 'r');
    const stats = await handle.stat();
    if (stats.isFile()) return fileSource(path, handle, stats.size);
    if (stats.isDirectory()) await handle.read(Buffer.alloc(1)).finally(() => handle.close());
    return streamSource(path, handle.createReadStream(), tempDir);
  } catch (error) {
    throw aboutFile(error, 'read', path);
  }
}

export async function openSource(source: unknown, tempDir: string | undefined): Promise<Source> {
  const path = toPath(source);
  if (path !== undefined) return pathSource(path, tempDir);
  if (types.isUint8Array(source)) return bytesSource(source);
  if (types.isAnyArrayBuffer(source)) return bytesSource(new Uint8Array(source));
  const stream = (source instanceof Blob ? source.stream() : source) as
    (AsyncIterable<unknown> & { path?: unknown; fd?: unknown }) | null;
  if (typeof stream?.[Symbol.asyncIterator] !== 'function')
    throw wrongType('a source', 'a path, bytes or a stream', source);
  return streamSource(
    typeof stream.path === 'string' ? stream.path : stream.fd === 0 ? 'standard input' : 'the input',
    stream,
    tempDir,
  );
}

/** Enough to tell an archive by. */
export async function firstBytes(source: Source): Promise<Buffer> {
  if (source.peek) return source.peek(4);
  let head = Buffer.alloc(0);
  for await (const chunk of source.chunks(false)) {
    head = Buffer.concat([head, chunk.subarray(0, 4)]);
    if (head.length >= 4) break;
  }
  return head;
}

export const isZip = (head: Buffer): boolean => /^504b(0304|0506|0708)/.test(head.toString('hex', 0, 4));

/** The same source, for a reader that must not close it. */
export function borrowed(source: Source): Source {
  return {
    name: source.name,
    size: source.size,
    chunks: (last) => source.chunks(last),
    randomAccess: () => source.randomAccess(),
    close: () => Promise.resolve(),
  };
}
