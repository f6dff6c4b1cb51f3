// The pages of one column chunk, checked against their CRCs and the footer, for the addon to decode.
import { Codec } from '../../../../typings/codecs';
import { Encoding, PageType } from '../../../../typings/parquet';
import type { Page } from '../../../../typings/parquet-read';
import { InputError } from '../../../errors';
import { count } from '../../../messages';
import { addon, free } from '../../../runtime/addon';
import type { RandomAccess } from '../../../storage/source';
import { Compression, PAGE_HEADER, type PageHeader } from '../format';
import { ThriftEnded, ThriftReader } from '../thrift';
import type { ChunkPlace } from './footer';

const MAX_PAGE_BYTES = 1 << 30;
const MAX_HEADER_BYTES = 16 << 20;
const LEAST_READ = 1 << 16;

/** Gzip and Brotli are Node's to undo. */
const CODECS: Partial<Record<Compression, Codec>> = {
  [Compression.None]: Codec.None,
  [Compression.Snappy]: Codec.Snappy,
  [Compression.Gzip]: Codec.None,
  [Compression.Brotli]: Codec.None,
  [Compression.Lz4Hadoop]: Codec.Lz4Hadoop,
  [Compression.Zstd]: Codec.Zstd,
  [Compression.Lz4Raw]: Codec.Lz4Block,
};

export interface StoredPage extends Page {
  readonly isDictionary: boolean;
  readonly compression: Compression;
}

function checkedEncoding(encoding: Encoding): Encoding {
  if (encoding < Encoding.Plain || encoding > Encoding.ByteStreamSplit)
    throw new InputError(`a page has encoding ${encoding}, which is not known`);
  return encoding;
}

/** Nothing for a page that holds no values, such as an index. */
function describe(header: PageHeader, body: Uint8Array, compression: Compression): StoredPage | undefined {
  const { type, data, dictionary, dataV2, uncompressedSize: size } = header;
  if (type === PageType.Index) return undefined;
  const own =
    type === PageType.Data ? data : type === PageType.DataV2 ? dataV2 : type === PageType.Dictionary && dictionary;
  if (!own || own.numValues < 0) throw new InputError('a page header is damaged');
  const codec = CODECS[compression];
  if (codec === undefined)
    throw new InputError(
      `it is compressed with ${compression === Compression.Lzo ? 'LZO' : `codec ${compression}`}, which is not supported`,
    );
  const isDictionary = own === dictionary;
  const encoding =
    isDictionary && own.encoding === Encoding.PlainDictionary ? Encoding.Plain : checkedEncoding(own.encoding);
  const [repetitions, definitions] =
    own === data
      ? [data.repetitionEncoding, data.definitionEncoding].map(checkedEncoding)
      : [Encoding.Rle, Encoding.Rle];
  const page = {
    isDictionary,
    compression,
    codec,
    body,
    size,
    count: own.numValues,
    encoding,
    repetitions,
    definitions,
  };
  if (own !== dataV2) return page;
  const { repetitionBytes, definitionBytes, isCompressed = true } = dataV2;
  const levels = repetitionBytes + definitionBytes;
  if (repetitionBytes < 0 || definitionBytes < 0 || levels > Math.min(size, body.length))
    throw new InputError('the levels of a page are larger than the page');
  return {
    ...page,
    ...(!isCompressed && { compression: Compression.None, codec: Codec.None }),
    repetitions: body.subarray(0, repetitionBytes),
    definitions: body.subarray(repetitionBytes, levels),
    body: body.subarray(levels),
    size: size - levels,
  };
}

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
      else
        reject(
          new InputError(
            `a page's ${name} data is damaged, or not of the size that its header says`,
            undefined,
            undefined,
            { cause },
          ),
        );
    }),
  );
}

export class PageReader {
  /** Values that the footer promises, in pages that are still to come. */
  left: number;
  #at: number;
  #window: Uint8Array;
  readonly #own: Uint8Array[] = [];

  /** `bytes` are the start of the chunk, and stay the caller's. */
  constructor(
    private readonly file: RandomAccess,
    private readonly place: ChunkPlace,
    bytes: Uint8Array = new Uint8Array(),
  ) {
    this.left = place.metadata.numValues;
    this.#at = place.from;
    this.#window = bytes;
  }

  async #read(least: number, ahead: number): Promise<void> {
    const { to, limit } = this.place;
    if (this.#at + least > limit)
      throw new InputError(`its pages end ${count(this.left, 'value')} short of what the footer says`);
    const end = Math.max(
      Math.min(this.#at + Math.max(least, ahead) + LEAST_READ, this.#at + least > to ? limit : to),
      this.#at + least,
    );
    this.#own.push((this.#window = await this.file.read(this.#at, end)));
    if (this.#window.length < least) throw new InputError('the file was cut off while it was read');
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

  /** The next page, while any values are `left`. `ahead` is how many bytes will soon be wanted. */
  async next(ahead: number): Promise<StoredPage> {
    for (;;) {
      let found = this.#header();
      for (; !found; found = this.#header())
        await this.#read(this.#window.length + 1, Math.max(ahead, 2 * this.#window.length));
      const [header, headerSize] = found;
      const { compressedSize, uncompressedSize, crc } = header;
      if (Math.min(compressedSize, uncompressedSize) < 0 || Math.max(compressedSize, uncompressedSize) > MAX_PAGE_BYTES)
        throw new InputError('a page claims a size below 0 or above 1 GiB, which is the limit');
      const size = headerSize + compressedSize;
      if (this.#window.length < size) await this.#read(size, ahead);
      const body = this.#window.subarray(headerSize, size);
      this.#window = this.#window.subarray(size);
      this.#at += size;
      if (crc !== undefined && addon.crc32(body) !== crc)
        throw new InputError('a page is damaged, as its CRC checksum is wrong');
      const page = describe(header, body, this.place.metadata.codec);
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
