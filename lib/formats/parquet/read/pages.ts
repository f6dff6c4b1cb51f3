// The pages of one column chunk, checked against their CRCs and the footer, for the addon to decode.
import { Encoding, Physical } from '../../../../typings/parquet';
import { InputError } from '../../../errors';
import { count } from '../../../messages';
import { addon, free } from '../../../runtime/addon';
import type { RandomAccess } from '../../../storage/source';
import { held, type Overflow, type Stored } from '../../overflow';
import { Compression, PAGE_HEADER, type PageHeader } from '../format';
import { ThriftEnded, ThriftReader } from '../thrift';
import { type ChunkPlace, growthOf } from './footer';
import { crcOf, keepPage, type LargePage, zlibDamage } from './large-page';
import { describe, ENTRY_BYTES, isCoded, type StoredPage, withBody } from './page';

const MAX_PAGE_BYTES = 1 << 30;
const MAX_PAGE_VALUES = 1 << 27;
const MAX_HEADER_BYTES = 16 << 20;
const LEAST_READ = 1 << 16;

const wrongCrc = (): InputError => new InputError('a page is damaged, as its CRC checksum is wrong');

export const needsZlib = ({ compression, size }: StoredPage): boolean =>
  size > 0 && (compression === Compression.Gzip || compression === Compression.Brotli);

/** Runs on Node's thread pool, so that several pages are undone at once. */
export function inflate(page: StoredPage): Promise<StoredPage> {
  const zlib = require('node:zlib') as typeof import('node:zlib');
  const name = page.compression === Compression.Gzip ? 'gzip' : 'Brotli';
  const undo: (packed: Uint8Array, options: object, done: (cause: Error | null, body: Buffer) => void) => void =
    name === 'gzip' ? zlib.unzip : zlib.brotliDecompress;
  const options = { maxOutputLength: page.size, chunkSize: Math.min(page.size + 64, 16 << 20) };
  return new Promise((resolve, reject) =>
    undo(page.body, options, (cause, body) => {
      if (!cause && body.length === page.size) resolve({ ...page, body, compression: Compression.None });
      else reject(zlibDamage(name, cause));
    }),
  );
}

export class PageReader {
  /** Values that the footer promises, in pages that are still to come. */
  left: number;
  readonly growth: number;
  #at: number;
  #window: Uint8Array;
  readonly #own: Uint8Array[] = [];
  #hasLargeDictionary = false;

  /** `bytes` are the start of the chunk, and stay the caller's. A page that takes more than `most` overflows. */
  constructor(
    private readonly file: RandomAccess,
    private readonly place: ChunkPlace,
    private readonly overflow: Overflow,
    readonly most: number,
    bytes: Uint8Array = new Uint8Array(),
  ) {
    this.left = place.metadata.numValues;
    this.growth = growthOf(place.metadata);
    this.#at = place.from;
    this.#window = bytes;
  }

  #need(bytes: number): void {
    if (this.#at + bytes > this.place.limit)
      throw new InputError(`its pages end ${count(this.left, 'value')} short of what the footer says`);
  }

  async #fetch(from: number, to: number, least = to - from): Promise<Uint8Array> {
    const bytes = await this.file.read(from, to);
    if (bytes.length < least) throw new InputError('the file was cut off while it was read');
    return bytes;
  }

  async #read(least: number, ahead: number): Promise<void> {
    const { to, limit } = this.place;
    this.#need(least);
    const end = Math.max(
      Math.min(this.#at + Math.max(least, ahead) + LEAST_READ, this.#at + least > to ? limit : to),
      this.#at + least,
    );
    this.#own.push((this.#window = await this.#fetch(this.#at, end, least)));
  }

  /** The next header and its size, unless the window ends within it. */
  #header(): [PageHeader, number] | undefined {
    const reader = new ThriftReader(this.#window);
    try {
      return [reader.struct<PageHeader>(PAGE_HEADER), reader.at];
    } catch (cause) {
      if (cause instanceof ThriftEnded && this.#window.length < MAX_HEADER_BYTES) return undefined;
      throw new InputError(`a page header is damaged: ${(cause as Error).message}`, undefined, undefined, { cause });
    }
  }

  #isLarge({ compressedSize, uncompressedSize, data, dataV2, dictionary }: PageHeader): boolean {
    const { numValues = 0, encoding } = data ?? dataV2 ?? dictionary ?? {};
    if (numValues > MAX_PAGE_VALUES)
      throw new InputError('a page has more than 134,217,728 values, which is the limit');
    if (this.#hasLargeDictionary && isCoded({ encoding })) return true;
    if (dictionary) {
      // Only then can an entry be found by its code.
      const isPlain = encoding === Encoding.Plain || encoding === Encoding.PlainDictionary;
      return isPlain && this.place.metadata.type !== Physical.Boolean && uncompressedSize > this.most;
    }
    return Math.max(compressedSize, this.growth * uncompressedSize, ENTRY_BYTES * numValues) > this.most;
  }

  #pass(size: number): void {
    this.#window = this.#window.subarray(size);
    this.#at += size;
  }

  async #whole(header: PageHeader, headerSize: number, ahead: number): Promise<StoredPage | undefined> {
    const size = headerSize + header.compressedSize;
    if (this.#window.length < size) await this.#read(size, ahead);
    const body = this.#window.subarray(headerSize, size);
    this.#pass(size);
    if (header.crc !== undefined && addon.crc32(body) !== header.crc) throw wrongCrc();
    const page = describe(header, this.place.metadata.codec);
    return page && withBody(page, body);
  }

  async #large(header: PageHeader, headerSize: number): Promise<LargePage | undefined> {
    const [start, size] = [this.#at + headerSize, headerSize + header.compressedSize];
    this.#need(size);
    const body: Stored =
      this.#window.length < size
        ? { size: header.compressedSize, held: false, read: (from, to) => this.#fetch(start + from, start + to) }
        : held(this.#window.subarray(headerSize, size));
    this.#pass(size);
    if (header.crc !== undefined && (await crcOf(body)) !== header.crc) throw wrongCrc();
    const page = describe(header, this.place.metadata.codec);
    if (page?.isDictionary) this.#hasLargeDictionary = true;
    return page && keepPage(page, body, this.overflow);
  }

  /** The next page, while any values are `left`. `ahead` is how many bytes will soon be wanted. */
  async next(ahead: number): Promise<StoredPage | LargePage> {
    for (;;) {
      let found = this.#header();
      for (; !found; found = this.#header())
        await this.#read(this.#window.length + 1, Math.max(ahead, 2 * this.#window.length));
      const [header, headerSize] = found;
      const { compressedSize, uncompressedSize } = header;
      if (Math.min(compressedSize, uncompressedSize) < 0 || Math.max(compressedSize, uncompressedSize) > MAX_PAGE_BYTES)
        throw new InputError('a page claims a size below 0 or above 1 GiB, which is the limit');
      const page = await (this.#isLarge(header)
        ? this.#large(header, headerSize)
        : this.#whole(header, headerSize, ahead));
      if (page && !page.isDictionary && (this.left -= page.count) < 0)
        throw new InputError('its pages hold more values than the footer says');
      if (page) return page;
    }
  }

  /** Frees what was read for the pages so far, but for the last `kept` windows. */
  release(kept: number): void {
    free(...this.#own.splice(0, Math.max(0, this.#own.length - kept)));
  }
}
