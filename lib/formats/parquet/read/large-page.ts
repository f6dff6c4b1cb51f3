// Checks and unpacks a page that is too large to hold, a piece at a time.
import { Codec } from '../../../../typings/codecs';
import type { Encoding } from '../../../../typings/parquet';
import { asBuffer } from '../../../column/wtf8';
import { InputError, LimitError } from '../../../errors';
import { addon, free } from '../../../runtime/addon';
import { inflated, zlib } from '../../../storage/compression';
import { BLOCK } from '../../../storage/unpack';
import { type Kept, type Overflow, partOf, piecesOf, type Stored, unpackedPieces } from '../../overflow';
import { Compression } from '../format';
import type { PageFacts } from './page';

const LZ4_FRAME = 0x04224d18;

/** As a `Page`, but in the scratch file. */
export interface LargePage extends Pick<PageFacts, 'isDictionary' | 'count' | 'encoding'> {
  readonly kept: Kept;
  readonly repetitions: Encoding | Kept;
  readonly definitions: Encoding | Kept;
}

export async function crcOf(body: Stored): Promise<number> {
  let crc = 0;
  for await (const piece of piecesOf(body)) crc = zlib().crc32(piece, crc);
  return crc | 0;
}

export const zlibDamage = (name: string, cause: unknown): InputError =>
  new InputError(`a page's ${name} data is damaged, or not of the size that its header says`, undefined, undefined, {
    cause,
  });

async function* inflatedPieces(name: 'gzip' | 'Brotli', packed: Stored): AsyncGenerator<Uint8Array> {
  const options = { chunkSize: BLOCK };
  const stream = name === 'gzip' ? zlib().createUnzip(options) : zlib().createBrotliDecompress(options);
  try {
    yield* inflated(stream, piecesOf(packed), name, '');
  } catch (error) {
    const { errno, syscall } = error as NodeJS.ErrnoException;
    throw (error instanceof InputError ? error.file === '' : errno && !syscall) ? zlibDamage(name, error) : error;
  }
}

const numberAt = async (packed: Stored, at: number): Promise<number> =>
  at + 4 > packed.size ? Infinity : asBuffer(await packed.read(at, at + 4)).readUInt32BE(0);

/** Hadoop writes an unpacked size, then blocks that add up to it, each after its packed size; and so on to the end. */
async function* hadoopPieces(packed: Stored, size: number): AsyncGenerator<Uint8Array> {
  for (let at = 0; size > 0;) {
    let wanted = await numberAt(packed, at);
    if ((size -= wanted) < 0) throw new InputError('the LZ4 data is damaged');
    for (at += 4; wanted > 0;) {
      const end = at + 4 + (await numberAt(packed, at));
      if (end > packed.size) throw new InputError('the LZ4 data is cut off');
      for await (const piece of unpackedPieces(Codec.Lz4Block, partOf(packed, at + 4, end))) {
        if ((wanted -= piece.length) < 0) throw new InputError('the LZ4 data is damaged');
        yield piece;
      }
      at = end;
    }
  }
}

async function* atOnce(codec: Codec, packed: Stored, size: number): AsyncGenerator<Uint8Array> {
  const bytes = await packed.read(0, packed.size);
  const [plain] = addon.unpackBuffers(codec, [bytes], [size]);
  if (!packed.held) free(bytes);
  yield plain;
  free(plain);
}

async function keepBody({ compression, codec, size }: PageFacts, packed: Stored, overflow: Overflow): Promise<Kept> {
  if (size === 0) return overflow.keep([], 0);
  if (compression === Compression.Gzip || compression === Compression.Brotli)
    return overflow.keep(inflatedPieces(compression === Compression.Gzip ? 'gzip' : 'Brotli', packed), size);
  try {
    return await overflow.keep(
      codec === Codec.Lz4Hadoop ? hadoopPieces(packed, size) : unpackedPieces(codec, packed),
      size,
    );
  } catch (error) {
    // A copy from far back needs all that came before it.
    if (codec === Codec.Snappy && error instanceof LimitError) return overflow.keep(atOnce(codec, packed, size), size);
    if (codec !== Codec.Lz4Hadoop || !(error instanceof InputError)) throw error;
    const form = (await numberAt(packed, 0)) === LZ4_FRAME ? Codec.Lz4Frame : Codec.Lz4Block;
    return overflow.keep(unpackedPieces(form, packed), size);
  }
}

export async function keepPage(page: PageFacts, body: Stored, overflow: Overflow): Promise<LargePage> {
  if (!page.levelEnds) return { ...page, kept: await keepBody(page, body, overflow) };
  const [middle, end] = page.levelEnds;
  return {
    ...page,
    repetitions: await overflow.keep(piecesOf(partOf(body, 0, middle)), middle),
    definitions: await overflow.keep(piecesOf(partOf(body, middle, end)), end - middle),
    kept: await keepBody(page, partOf(body, end), overflow),
  };
}
