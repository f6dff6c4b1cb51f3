// Where a page or a buffer goes that is too large to hold: unpacked into a scratch file, to be read by ranges.
import { Codec } from '../../typings/codecs';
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
    const kept = this.#turn.then(() => this.#append(pieces, size));
    this.#turn = kept.catch(() => undefined);
    return kept;
  }

  async #append(pieces: AsyncIterable<Uint8Array> | Iterable<Uint8Array>, size: number): Promise<Kept> {
    const file = (this.#file ??= await ScratchFile.create(this.settings.tempDir));
    const start = file.size;
    for await (const piece of pieces) {
      this.settings.signal?.throwIfAborted();
      if (file.size + piece.length > start + size) throw new InputError('the data holds more than its declared size');
      await file.append([piece]);
    }
    if (file.size < start + size) throw new InputError('the data holds less than its declared size');
    return {
      size,
      held: false,
      read: (from, to) => file.readNow(start + from, start + to),
      readInto: (bytes, from) => void file.readInto(bytes, start + from),
    };
  }

  /** Drops all that was kept. */
  async clear(): Promise<void> {
    const file = this.#file;
    this.#file = undefined;
    await file?.close();
  }
}
