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

function partOf({ columns }: Frame, leaves: readonly StoredLeaf[]): GroupPart {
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
  readonly #leaves: readonly StoredLeaf[];
  readonly #codec: Compression;
  #at: number;

  /** `start` is where the first group lies in the file. */
  constructor(leaves: readonly StoredLeaf[], codec: Compression, start: number) {
    this.#leaves = leaves;
    this.#codec = codec;
    this.#at = start;
  }

  /** Each group is given in parts. */
  write(groups: readonly (readonly Frame[])[]): Uint8Array[] {
    const [leaves, codec, start] = [this.#leaves, this.#codec, this.#at];
    const { bytes, chunks } = addon.encodeParquet(
      groups.map((parts) => parts.map((part) => partOf(part, leaves))),
      leaves,
      codec === Compression.Snappy ? Codec.Snappy : codec === Compression.Zstd ? Codec.Zstd : Codec.None,
    );
    const pages: Uint8Array[] = [];
    groups.forEach((parts, group) => {
      const fileOffset = this.#at;
      const placed = leaves.map((leaf, i) => this.#place(chunks[group * leaves.length + i], leaf, bytes, pages));
      const described: RowGroup = {
        columns: placed.map((metadata) => ({ fileOffset: 0, metadata })),
        totalByteSize: placed.reduce((total, { uncompressedSize }) => total + uncompressedSize, 0),
        numRows: parts.reduce((total, { numRows }) => total + numRows, 0),
        fileOffset,
        compressedSize: this.#at - fileOffset,
      };
      this.groups.push(writeThrift(ROW_GROUP, described));
      this.numRows += described.numRows;
    });
    return compacted(pages, this.#at - start, bytes);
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
