// What a page's header says of it.
import { Codec } from '../../../../typings/codecs';
import { Encoding, PageType } from '../../../../typings/parquet';
import type { Page } from '../../../../typings/parquet-read';
import { InputError } from '../../../errors';
import { Compression, type PageHeader } from '../format';

/** A guess at what a value or a null takes once decoded, beside its bytes in the page. */
export const ENTRY_BYTES = 8;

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
  /** Of a large page. */
  readonly isPart?: boolean;
}

/** What its header says of a page. */
export interface PageFacts extends Omit<StoredPage, 'body'> {
  readonly repetitions: Encoding;
  readonly definitions: Encoding;
  /** In version 2, where each kind of levels ends. `size` is of what follows them. */
  readonly levelEnds?: readonly [number, number];
}

function checkedEncoding(encoding: Encoding): Encoding {
  if (encoding < Encoding.Plain || encoding > Encoding.ByteStreamSplit)
    throw new InputError(`a page has encoding ${encoding}, which is not known`);
  return encoding;
}

/** Nothing for a page that holds no values, such as an index. */
export function describe(header: PageHeader, compression: Compression): PageFacts | undefined {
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
    size,
    count: own.numValues,
    encoding,
    repetitions,
    definitions,
  };
  if (own !== dataV2) return page;
  const { repetitionBytes, definitionBytes, isCompressed = true } = dataV2;
  const levels = repetitionBytes + definitionBytes;
  if (repetitionBytes < 0 || definitionBytes < 0 || levels > Math.min(size, header.compressedSize))
    throw new InputError('the levels of a page are larger than the page');
  return {
    ...page,
    ...(!isCompressed && { compression: Compression.None, codec: Codec.None }),
    levelEnds: [repetitionBytes, levels],
    size: size - levels,
  };
}

export function withBody(page: PageFacts, body: Uint8Array): StoredPage {
  if (!page.levelEnds) return { body, ...page };
  const [middle, end] = page.levelEnds;
  return {
    ...page,
    repetitions: body.subarray(0, middle),
    definitions: body.subarray(middle, end),
    body: body.subarray(end),
  };
}

export const isCoded = ({ encoding }: { encoding?: Encoding }): boolean =>
  encoding === Encoding.PlainDictionary || encoding === Encoding.RleDictionary;
