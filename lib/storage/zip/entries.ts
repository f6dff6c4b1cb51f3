// The files in a zip archive, unpacked as they are read and never onto the disk under their names.
import { asBuffer } from '../../column/wtf8';
import { InputError } from '../../errors';
import { inflated, zlib } from '../compression';
import { isHidden, type ListedFile } from '../listing';
import { inOrder, withWindow } from '../ranges';
import { type RandomAccess, type Source, streamSource } from '../source';
import { damagedZip, Mark, type ZipEntry } from './directory';

const CHUNK = 1 << 18;
const STORED = 0;
const DEFLATED = 8;
const OTHER_METHODS: Record<number, string | undefined> = {
  9: 'Deflate64',
  12: 'bzip2',
  14: 'LZMA',
  93: 'zstd',
  95: 'xz',
};

/** Where the entry's bytes start. */
async function startOf(file: RandomAccess, entry: ZipEntry, name: string): Promise<number> {
  if (entry.encrypted) throw new InputError('the file is encrypted; unpack it with its password first', name);
  if (entry.method !== STORED && entry.method !== DEFLATED) {
    const method = OTHER_METHODS[entry.method] ?? `method ${entry.method}`;
    throw new InputError(`the file is packed with ${method}, and only deflate is read; unpack it first`, name);
  }
  const header = asBuffer(await file.read(entry.offset, entry.offset + 30));
  if (header.length < 30 || header.readUInt32LE(0) !== Number(Mark.Local)) throw damagedZip(name);
  const start = entry.offset + 30 + header.readUInt16LE(26) + header.readUInt16LE(28);
  if (start + entry.packedSize > file.size) throw damagedZip(name);
  return start;
}

const tooLarge = (name: string): InputError =>
  new InputError('the file unpacks past the size that the archive states, which is the limit', name);

function verify(entry: ZipEntry, size: number, crc: number, name: string): void {
  if (size !== entry.size || crc !== entry.crc)
    throw new InputError('the file is damaged, as it does not match its checksum in the archive', name);
}

async function* unpack(file: RandomAccess, entry: ZipEntry, name: string): AsyncGenerator<Uint8Array> {
  const start = await startOf(file, entry, name);
  const packed = inOrder((from, to) => file.read(from, to), start, start + entry.packedSize);
  const chunks =
    entry.method === STORED ? packed : inflated(zlib().createInflateRaw({ chunkSize: CHUNK }), packed, 'zip', name);
  let [size, crc] = [0, 0];
  for await (const chunk of chunks) {
    if ((size += chunk.length) > entry.size) throw tooLarge(name);
    crc = zlib().crc32(chunk, crc);
    yield chunk;
  }
  verify(entry, size, crc, name);
}

/** All of an entry at once. */
export async function readEntry(file: RandomAccess, entry: ZipEntry, name: string): Promise<Buffer> {
  const start = await startOf(file, entry, name);
  // Deflate adds a few bytes at worst, so that a small file is also a small read.
  if (entry.packedSize > 2 * entry.size + 1024) throw tooLarge(name);
  let bytes = asBuffer(await file.read(start, start + entry.packedSize));
  try {
    if (entry.method === DEFLATED && bytes.length > 0) {
      const room = entry.size + 64;
      bytes = zlib().inflateRawSync(bytes, { maxOutputLength: room, chunkSize: room });
    }
  } catch (cause) {
    if ((cause as NodeJS.ErrnoException).code === 'ERR_BUFFER_TOO_LARGE') throw tooLarge(name);
    throw new InputError('the zip data is damaged', name, undefined, { cause });
  }
  verify(entry, bytes.length, zlib().crc32(bytes), name);
  return bytes;
}

/** Each pass unpacks anew. Only a format that jumps about needs a scratch file. */
function entrySource(file: RandomAccess, entry: ZipEntry, name: string, tempDir: string | undefined): Source {
  let spooled: Source | undefined;
  return {
    name,
    size: entry.size,
    chunks: () => unpack(file, entry, name),
    randomAccess: () => (spooled ??= streamSource(name, unpack(file, entry, name), tempDir)).randomAccess(),
    close: async () => spooled?.close(),
  };
}

/** As a folder would list them. `archive` opens the archive, or gives it again. */
export function listEntries(
  { path, below }: Pick<ListedFile, 'path' | 'below'>,
  entries: readonly ZipEntry[],
  archive: () => Promise<RandomAccess>,
): ListedFile[] {
  const hidden = (name: string): boolean => name.split('/').some((part) => isHidden(part) && !/^\.\.?$/.test(part));
  return entries
    .filter((entry) => !entry.link && !hidden(entry.name))
    .map((entry) => {
      const name = `${path}/${entry.name}`;
      return {
        path: name,
        size: entry.size,
        below: below + entry.name.slice(0, entry.name.lastIndexOf('/') + 1),
        open: async (tempDir) => entrySource(await archive(), entry, name, tempDir),
        read: async () => readEntry(withWindow(await archive()), entry, name),
      };
    });
}
