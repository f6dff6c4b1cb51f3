// The bytes of an input, which can be read more than once wherever they come from.
import { types } from 'node:util';
import { wrongType } from '../arguments';
import { asBuffer } from '../column/wtf8';
import { ScratchFile } from './temporary';

export const CHUNK = 1 << 20;

export interface RandomAccess {
  readonly size: number;
  /** Whether each read is a trip over a network. */
  readonly remote?: boolean;
  /** The result is the caller's own. */
  read(from: number, to: number): Promise<Uint8Array<ArrayBuffer>>;
}

export interface Source {
  readonly name: string;
  /** Unknown for a stream. */
  readonly size: number | undefined;
  /** Of a stored file, as it was opened. */
  readonly version?: string;
  /** All of them, where they are in memory. */
  readonly bytes?: Buffer;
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
    bytes: asBuffer(bytes),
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

const isSource = (given: unknown): given is Source =>
  typeof (given as Source | null)?.chunks === 'function' && typeof (given as Source).randomAccess === 'function';

/** Bytes, a stream, or a source that is open already. A path is its store's to open. */
// eslint-disable-next-line @typescript-eslint/require-await
export async function openSource(source: unknown, tempDir: string | undefined): Promise<Source> {
  if (isSource(source)) return source;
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
