import { zlib } from '../compression';
import { Mark } from './directory';

/** An archive of a few files without compression, for a library that takes nothing else. */
export function storedZip(files: ReadonlyMap<string, Uint8Array>): ArrayBuffer {
  const bodies: Uint8Array[] = [];
  const listed: Uint8Array[] = [];
  let [offset, listSize] = [0, 0];
  for (const [path, bytes] of files) {
    const name = Buffer.from(path);
    const local = Buffer.alloc(30);
    local.writeUInt32LE(Mark.Local, 0);
    local.writeUInt16LE(10, 4); // The version that it needs.
    local.writeUInt16LE(0x800, 6); // Names are UTF-8.
    local.writeUInt32LE(zlib().crc32(bytes), 14);
    local.writeUInt32LE(bytes.length, 18);
    local.writeUInt32LE(bytes.length, 22);
    local.writeUInt16LE(name.length, 26);
    const entry = Buffer.alloc(46);
    entry.writeUInt32LE(Mark.Listed, 0);
    local.copy(entry, 6, 4);
    entry.writeUInt32LE(offset, 42);
    bodies.push(local, name, bytes);
    listed.push(entry, name);
    offset += local.length + name.length + bytes.length;
    listSize += entry.length + name.length;
  }
  const end = Buffer.alloc(22);
  end.writeUInt32LE(Mark.End, 0);
  end.writeUInt16LE(files.size, 8);
  end.writeUInt16LE(files.size, 10);
  end.writeUInt32LE(listSize, 12);
  end.writeUInt32LE(offset, 16);
  const archive = new Uint8Array(offset + listSize + end.length);
  let at = 0;
  for (const piece of [...bodies, ...listed, end]) {
    archive.set(piece, at);
    at += piece.length;
  }
  return archive.buffer;
}
