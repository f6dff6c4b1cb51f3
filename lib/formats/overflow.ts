// Where a page or a buffer goes that is too large to hold: unpacked into a scratch file, to be read by ranges.
import { Codec } from '../../typings/codecs';
import { bytesOf } from '../column/arrow/model';
import { InputError } from '../errors';
import { free } from '../runtime/addon';
import { inOrder } from '../storage/ranges';
import { ScratchFile } from '../storage/temporary';
import { unpackStream } from '../storage/unpack';
import type { ReadSettings } from './options';

/** Some bytes, wherever they are. The caller stays within `size`. */
export interface Stored {
  readonly size: number;
  /** Whether it is in memory, so that what is read from it shares that. */
  readonly held: boolean;
  read(from: number, to: number): Promise<Uint8Array> | Uint8Array;
}

export interface Kept extends Stored {
  read(from: number, to: number): Uint8Array;
  /** Fills `bytes`. */
  readInto(bytes: Uint8Array, from: number): void;
}

export const held = (bytes: Uint8Array): Stored => ({
  size: bytes.length,
  held: true,
  read: (from, to) => bytes.subarray(from, to),
});

export const partOf = (whole: Stored, start: number, end = whole.size): Stored => ({
  size: end - start,
  held: whole.held,
  read: (from, to) => whole.read(start + from, start + to),
});

/** Each is valid until the next. */
export async function* piecesOf(stored: Stored): AsyncGenerator<Uint8Array> {
  const read = async (from: number, to: number) => (await stored.read(from, to)) as Uint8Array<ArrayBuffer>;
  for await (const piece of inOrder(read, 0, stored.size)) {
    yield piece;
    if (!stored.held) free(piece);
  }
}

export const unpackedPieces = (codec: Codec, packed: Stored): AsyncIterable<Uint8Array> =>
  codec === Codec.None ? piecesOf(packed) : unpackStream(codec, piecesOf(packed));

class KeptRange implements Kept {
  readonly held = false;

  constructor(
    private readonly file: ScratchFile,
    private readonly start: number,
    readonly size: number,
  ) {}

  read(from: number, to: number): Uint8Array {
    return this.file.readNow(this.start + from, this.start + to);
  }

  readInto(bytes: Uint8Array, from: number): void {
    this.file.readInto(bytes, this.start + from);
  }
}

export type OverflowSettings = Pick<ReadSettings, 'wholeBytes' | 'tempDir' | 'signal'>;

export class Overflow {
  /** The most that may be held whole. */
  readonly most: number;
  #file: ScratchFile | undefined;
  #turn: Promise<unknown> = Promise.resolve();

  constructor(private readonly settings: OverflowSettings = {}) {
    this.most = settings.wholeBytes ?? Infinity;
  }

  /** The pieces must come to `size` bytes. Calls take turns, so only one codec has its window at a time. */
  keep(pieces: AsyncIterable<Uint8Array> | Iterable<Uint8Array>, size: number): Promise<Kept> {
    return this.#inTurn((file) => this.#append(file, pieces, size));
  }

  /** In one write. */
  keepAll(arrays: readonly ArrayBufferView[]): Promise<Kept[]> {
    return this.#inTurn(async (file) => {
      this.settings.signal?.throwIfAborted();
      let end = file.size;
      await file.append(arrays.map(bytesOf));
      return arrays.map(({ byteLength }) => new KeptRange(file, (end += byteLength) - byteLength, byteLength));
    });
  }

  #inTurn<T>(work: (file: ScratchFile) => Promise<T>): Promise<T> {
    const done = this.#turn.then(async () => work((this.#file ??= await ScratchFile.create(this.settings.tempDir))));
    this.#turn = done.catch(() => undefined);
    return done;
  }

  async #append(
    file: ScratchFile,
    pieces: AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
    size: number,
  ): Promise<Kept> {
    const start = file.size;
    for await (const piece of pieces) {
      this.settings.signal?.throwIfAborted();
      if (file.size + piece.length > start + size) throw new InputError('the data holds more than its declared size');
      await file.append([piece]);
    }
    if (file.size < start + size) throw new InputError('the data holds less than its declared size');
    return new KeptRange(file, start, size);
  }

  /** Drops all that was kept. */
  async clear(): Promise<void> {
    const file = this.#file;
    this.#file = undefined;
    await file?.close();
  }
}
