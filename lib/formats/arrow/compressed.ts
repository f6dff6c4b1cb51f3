// The buffers of a compressed batch. Each starts with its size unpacked, or with -1 if it was left as it is.
import type { Codec } from '../../../typings/codecs';
import { NO_BYTES } from '../../column/arrow/model';
import { asBuffer } from '../../column/wtf8';
import { addon } from '../../runtime/addon';
import { held, type Overflow, partOf, piecesOf, type Stored, unpackedPieces } from '../overflow';
import { readInt64 } from './flatbuffers';

/** A buffer without its size, which is -1 if it needs no unpacking. */
export interface Packed {
  readonly stored: Stored;
  readonly size: number;
}

/** With `hold`, the buffer is read into memory. */
export async function packedOf(given: Stored, hold: boolean): Promise<Packed> {
  if (given.size === 0) return { stored: held(NO_BYTES), size: -1 };
  const buffer = hold ? held(await given.read(0, given.size)) : given;
  const size = buffer.size < 8 ? NaN : readInt64(asBuffer(await buffer.read(0, 8)), 0);
  if (!(size >= -1 && size < 2 ** 32)) throw new RangeError('a compressed buffer has a damaged size, or takes 4 GiB');
  return size === 0 ? { stored: held(NO_BYTES), size: -1 } : { stored: partOf(buffer, 8), size };
}

export async function unpackedInMemory(codec: Codec, buffers: readonly Packed[]): Promise<Stored[]> {
  const packed = buffers.filter(({ size }) => size > 0);
  const bytes = [];
  for (const { stored } of packed) bytes.push(await stored.read(0, stored.size));
  const results = addon.unpackBuffers(
    codec,
    bytes,
    packed.map(({ size }) => size),
  );
  let next = 0;
  return buffers.map(({ stored, size }) => (size > 0 ? held(results[next++]) : stored));
}

/** Even one that was left as it is, which could else keep the whole body in memory. */
export const unpackedOnDisk = (codec: Codec, { stored, size }: Packed, overflow: Overflow): Promise<Stored> =>
  size > 0 ? overflow.keep(unpackedPieces(codec, stored), size) : overflow.keep(piecesOf(stored), stored.size);
