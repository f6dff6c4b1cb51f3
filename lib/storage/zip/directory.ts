// The list of files at the end of a zip archive.
import { isUtf8 } from 'node:buffer';
import { asBuffer } from '../../column/wtf8';
import { InputError } from '../../errors';
import { count } from '../../messages';
import type { RandomAccess } from '../source';

/** An archive may unpack to this much whatever its size, and past it to so many times its size. */
const ALWAYS_UNPACKED = 512 << 20;
const MOST_RATIO = 200;
const MOST_DIRECTORY_BYTES = 64 << 20;

export const enum Mark {
  Local = 0x04034b50,
  Listed = 0x02014b50,
  End = 0x06054b50,
  End64 = 0x06064b50,
  Locator64 = 0x07064b50,
}

export interface ZipEntry {
  /** Only ever shown, and never used as a path. */
  readonly name: string;
  readonly encrypted: boolean;
  readonly link: boolean;
  readonly method: number;
  readonly crc: number;
  readonly size: number;
  readonly packedSize: number;
  /** Of its local header. */
  readonly offset: number;
}

export const damagedZip = (name: string): InputError => new InputError('the zip archive is damaged or cut off', name);

const long = (bytes: Buffer, at: number): number => Number(bytes.readBigUInt64LE(at));

async function locate(file: RandomAccess, name: string): Promise<{ entries: number; size: number; offset: number }> {
  const tail = asBuffer(await file.read(Math.max(0, file.size - 0xffff - 42), file.size));
  let at = tail.length - 22;
  while (
    at >= 0 &&
    !(tail.readUInt32LE(at) === Number(Mark.End) && at + 22 + tail.readUInt16LE(at + 20) <= tail.length)
  )
    at--;
  if (at < 0) throw damagedZip(name);
  const wide = at >= 20 && tail.readUInt32LE(at - 20) === Number(Mark.Locator64);
  if (wide ? tail.readUInt32LE(at - 4) > 1 : tail.readUInt16LE(at + 4) > 0)
    throw new InputError('the zip archive is split over several files; join or unpack it first', name);
  if (!wide)
    return {
      entries: tail.readUInt16LE(at + 10),
      size: tail.readUInt32LE(at + 12),
      offset: tail.readUInt32LE(at + 16),
    };
  const start = long(tail, at - 12);
  const end = start + 56 <= file.size ? asBuffer(await file.read(start, start + 56)) : undefined;
  if (end?.readUInt32LE(0) !== Number(Mark.End64)) throw damagedZip(name);
  return { entries: long(end, 32), size: long(end, 40), offset: long(end, 48) };
}

function extraField(extra: Buffer, id: number): Buffer {
  for (let at = 0; at + 4 <= extra.length; at += 4 + extra.readUInt16LE(at + 2))
    if (extra.readUInt16LE(at) === id) return extra.subarray(at + 4, at + 4 + extra.readUInt16LE(at + 2));
  return Buffer.alloc(0);
}

/** Many programs write UTF-8 without saying so. The format's own default is the code page of DOS. */
function decodeName(bytes: Buffer): string {
  const name = isUtf8(bytes)
    ? bytes.toString()
    : (require('iconv-lite') as typeof import('iconv-lite')).decode(bytes, 'cp437');
  return name.replaceAll('\\', '/');
}

/** Throws a RangeError where it would read past the end. */
function* parseEntries(list: Buffer): Generator<ZipEntry> {
  for (let at = 0; at < list.length && list.readUInt32LE(at) === Number(Mark.Listed);) {
    const nameEnd = at + 46 + list.readUInt16LE(at + 28);
    const extraEnd = nameEnd + list.readUInt16LE(at + 30);
    let taken = 0;
    const [size, packedSize, offset] = [24, 20, 42].map((field) => {
      const value = list.readUInt32LE(at + field);
      return value < 0xffffffff ? value : long(extraField(list.subarray(nameEnd, extraEnd), 1), 8 * taken++);
    });
    yield {
      name: decodeName(list.subarray(at + 46, nameEnd)),
      encrypted: (list.readUInt16LE(at + 8) & 1) === 1,
      link: list[at + 5] === 3 && list.readUInt32LE(at + 38) >>> 28 === 0xa,
      method: list.readUInt16LE(at + 10),
      crc: list.readUInt32LE(at + 16),
      size,
      packedSize,
      offset,
    };
    at = extraEnd + list.readUInt16LE(at + 32);
  }
}

/** The files, without folders. The limit goes by their stated sizes, which no file is then let pass. */
export async function readDirectory(file: RandomAccess, name: string): Promise<ZipEntry[]> {
  const { entries: stated, size, offset } = await locate(file, name);
  if (offset + size > file.size) throw damagedZip(name);
  if (size > MOST_DIRECTORY_BYTES)
    throw new InputError(
      `the list of files takes more than ${MOST_DIRECTORY_BYTES >> 20} MiB, which is the limit`,
      name,
    );
  const list = asBuffer(await file.read(offset, offset + size));
  let entries: ZipEntry[];
  try {
    entries = [...parseEntries(list)];
  } catch {
    throw damagedZip(name);
  }
  // Old programs let the count run over.
  if ((entries.length - stated) % 0x10000 !== 0 || entries.length < stated) throw damagedZip(name);
  const total = entries.reduce((sum, entry) => sum + entry.size, 0);
  if (total > Math.max(ALWAYS_UNPACKED, MOST_RATIO * file.size)) {
    throw new InputError(
      `the archive would unpack to ${count(Math.ceil(total / 2 ** 20))} MiB, past the limit of ${ALWAYS_UNPACKED >> 20} MiB or ${MOST_RATIO} times its size; if you trust it, unpack it first`,
      name,
    );
  }
  if (entries.some((entry) => entry.offset + 30 + entry.packedSize > offset)) throw damagedZip(name);
  return entries.filter((entry) => !entry.name.endsWith('/'));
}
