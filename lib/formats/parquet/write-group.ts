// Row groups: the addon's pages, with their headers and what the footer says of them.
import { Codec } from '../../../typings/codecs';
import { Encoding, PageType } from '../../../typings/parquet';
import type { GroupPart, PackedChunk, PackedPage } from '../../../typings/parquet-write';
import { type Data, type Nested, treeOf } from '../../column/data';
import type { Frame } from '../../column/frame';
import { addon, allocate, free } from '../../runtime/addon';
import { type ColumnMetadata, Compression, PAGE_HEADER, type PageHeader, ROW_GROUP, type RowGroup } from './format';
import { writeThrift } from './thrift';
import type { StoredLeaf } from './write-schema';
import { statisticsOf } from './write-statistics';

/** The addon works on all the leaves that it is given at once, and each takes memory, however few its rows. */
const SECTION_LEAVES = 128;

/** Some leaves, whose paths count their columns from `from`. */
interface Section {
  readonly leaves: readonly StoredLeaf[];
  readonly from: number;
  readonly to: number;
}

function sectionsOf(all: readonly StoredLeaf[]): Section[] {
  return Array.from({ length: Math.ceil(all.length / SECTION_LEAVES) }, (_, number) => {
    const own = all.slice(number * SECTION_LEAVES, (number + 1) * SECTION_LEAVES);
    const [from, last] = [own[0].path[0], own[own.length - 1].path[0]];
    const leaves = own.map((leaf) => ({ ...leaf, path: leaf.path.with(0, leaf.path[0] - from) }));
    return { leaves, from, to: last + 1 };
  });
}

function partOf(frame: Frame, { leaves, from, to }: Section): GroupPart {
  const columns = frame.columns.slice(from, to);
  const leafAt = (path: Int32Array): Data =>
    path.reduce(
      (data, child, depth) => (depth === 0 ? data : (data.nested as Nested).children[child]),
      columns[path[0]],
    );
  return {
    columns: columns.map(treeOf),
    keepsNan: Uint8Array.from(leaves, ({ path }) => Number(leafAt(path).traits.keepsNan ?? false)),
  };
}

function headerOf({ plainSize, size, crc, count: numValues }: PackedPage, encoding: Encoding | undefined): Uint8Array {
  const sizes = { uncompressedSize: plainSize, compressedSize: size, crc };
  const levels = { definitionEncoding: Encoding.Rle, repetitionEncoding: Encoding.Rle };
  const header: PageHeader =
    encoding === undefined
      ? { type: PageType.Dictionary, ...sizes, dictionary: { numValues, encoding: Encoding.Plain } }
      : { type: PageType.Data, ...sizes, data: { numValues, encoding, ...levels } };
  return writeThrift(PAGE_HEADER, header);
}

/** The page with its header, and the header's size. No encoding means a dictionary page. */
function framed(
  bytes: Uint8Array,
  page: PackedPage,
  encoding: Encoding | undefined,
  gzip: boolean,
): [Uint8Array, number] {
  const end = page.at + page.size;
  if (gzip) {
    const packed = (require('node:zlib') as typeof import('node:zlib')).gzipSync(bytes.subarray(page.at, end));
    const header = headerOf({ ...page, size: packed.length, crc: addon.crc32(packed) }, encoding);
    return [Buffer.concat([header, packed]), header.length];
  }
  const header = headerOf(page, encoding);
  bytes.set(header, page.at - header.length);
  return [bytes.subarray(page.at - header.length, end), header.length];
}

/** Pages that packed well would keep all the room for their worst case alive while they wait for the disk. */
function compacted(pages: Uint8Array[], size: number, room: Uint8Array): Uint8Array[] {
  if (size > 1 << 18 && 4 * size > room.length) return pages;
  const whole = allocate(Uint8Array, size, false);
  pages.reduce((at, page) => (whole.set(page, at), at + page.length), 0);
  free(room);
  return [whole];
}

/** The row groups of one file, end to end. */
export class GroupWriter {
  /** As Thrift, since the objects of a wide file's many chunks would take ten times as much. */
  readonly groups: Uint8Array[] = [];
  numRows = 0;
  readonly #sections: readonly Section[];
  /** The chunks so far of the group that is being written. */
  readonly #placed: ColumnMetadata[] = [];
  readonly #codec: Compression;
  #at: number;

  /** `start` is where the first group lies in the file. */
  constructor(leaves: readonly StoredLeaf[], codec: Compression, start: number) {
    this.#sections = sectionsOf(leaves);
    this.#codec = codec;
    this.#at = start;
  }

  /** Each group is given in parts. */
  *write(groups: readonly (readonly Frame[])[]): Generator<Uint8Array[]> {
    // A group's chunks lie side by side, so only a file of one section can encode several groups at once.
    const rounds = this.#sections.length === 1 ? [groups] : groups.map((parts) => [parts]);
    for (const some of rounds) for (const section of this.#sections) yield this.#writeSection(some, section);
  }

  #writeSection(groups: readonly (readonly Frame[])[], section: Section): Uint8Array[] {
    const [{ leaves }, codec, start] = [section, this.#codec, this.#at];
    const { bytes, chunks } = addon.encodeParquet(
      groups.map((parts) => parts.map((part) => partOf(part, section))),
      leaves,
      codec === Compression.Snappy ? Codec.Snappy : codec === Compression.Zstd ? Codec.Zstd : Codec.None,
    );
    const pages: Uint8Array[] = [];
    groups.forEach((parts, group) => {
      leaves.forEach((leaf, i) =>
        this.#placed.push(this.#place(chunks[group * leaves.length + i], leaf, bytes, pages)),
      );
      if (section === this.#sections.at(-1)) this.#endGroup(parts);
    });
    return compacted(pages, this.#at - start, bytes);
  }

  #endGroup(parts: readonly Frame[]): void {
    const placed = this.#placed.splice(0);
    const compressedSize = placed.reduce((total, chunk) => total + chunk.compressedSize, 0);
    const described: RowGroup = {
      columns: placed.map((metadata) => ({ fileOffset: 0, metadata })),
      totalByteSize: placed.reduce((total, { uncompressedSize }) => total + uncompressedSize, 0),
      numRows: parts.reduce((total, { numRows }) => total + numRows, 0),
      fileOffset: this.#at - compressedSize,
      compressedSize,
    };
    this.groups.push(writeThrift(ROW_GROUP, described));
    this.numRows += described.numRows;
  }

  /** Adds the chunk's pages to `pages`. */
  #place(chunk: PackedChunk, leaf: StoredLeaf, bytes: Uint8Array, pages: Uint8Array[]): ColumnMetadata {
    const start = this.#at;
    const encoding = chunk.coded ? Encoding.RleDictionary : Encoding.Plain;
    let [dataPageOffset, uncompressedSize] = [start, 0];
    chunk.pages.forEach((page, number) => {
      const isDictionary = chunk.coded && number === 0;
      const [whole, header] = framed(
        bytes,
        page,
        isDictionary ? undefined : encoding,
        this.#codec === Compression.Gzip,
      );
      pages.push(whole);
      this.#at += whole.length;
      uncompressedSize += header + page.plainSize;
      if (isDictionary) dataPageOffset = this.#at;
    });
    return {
      type: leaf.type,
      encodings: chunk.coded ? [Encoding.Plain, Encoding.Rle, encoding] : [Encoding.Plain, Encoding.Rle],
      path: leaf.names,
      codec: this.#codec,
      numValues: chunk.slots,
      uncompressedSize,
      compressedSize: this.#at - start,
      dataPageOffset,
      dictionaryPageOffset: chunk.coded ? start : undefined,
      statistics: statisticsOf(chunk, leaf),
    };
  }
}
