// Reads a Parquet footer, and holds its counts and offsets against each other.
import { asBuffer } from '../../../column/wtf8';
import { Encoding } from '../../../../typings/parquet';
import { InputError } from '../../../errors';
import { count } from '../../../messages';
import type { RandomAccess } from '../../../storage/source';
import { type ColumnMetadata, FILE_METADATA, type FileMetadata, ROW_GROUP, type RowGroup } from '../format';
import { type Layout, ThriftReader } from '../thrift';

const TAIL_BYTES = 1 << 16;
const MAX_FOOTER_BYTES = 1 << 30;
/** How many times its bytes a footer takes as objects. */
const PARSED_GROWTH = 16;
const GROUPS_UNREAD: Layout = { ...FILE_METADATA, 4: ['rowGroups', ['unread'], true] };
export const ENCRYPTED = 'it is encrypted, and hashframe takes no key; decrypt it with the tool that wrote it';

export interface Footer extends FileMetadata {
  /** Where the pages must end. */
  readonly start: number;
  /** The file, answering from what was read with the footer where it can. */
  readonly file: RandomAccess;
  /** Whether the `columns` of a row group are parsed anew on request, and should not be kept. */
  readonly isLarge: boolean;
}

function checkCounts({ numRows, rowGroups }: FileMetadata): void {
  if (!rowGroups.every((group) => Number.isSafeInteger(group.numRows) && group.numRows >= 0))
    throw new Error('a row group has an impossible number of rows');
  const total = rowGroups.reduce((rows, group) => rows + group.numRows, 0);
  // Some writers leave the total at 0. The pages are counted in any case.
  if (total !== numRows && numRows !== 0)
    throw new Error(`it says ${count(numRows, 'row')}, but its row groups have ${count(total)}`);
}

function parsedOnRequest(bytes: Uint8Array): FileMetadata {
  const metadata = new ThriftReader(bytes).struct<Omit<FileMetadata, 'rowGroups'> & { rowGroups: Uint8Array[] }>(
    GROUPS_UNREAD,
  );
  let last: { own: Uint8Array; group: RowGroup } | undefined;
  const parse = (own: Uint8Array): RowGroup =>
    (last = last?.own === own ? last : { own, group: new ThriftReader(own).struct<RowGroup>(ROW_GROUP) }).group;
  const rowGroups = metadata.rowGroups.map((own) => ({
    numRows: parse(own).numRows,
    get columns() {
      return parse(own).columns;
    },
  }));
  return { ...metadata, rowGroups };
}

/** `room` is about how much memory it may take. */
export async function readFooter(file: RandomAccess, name: string, room = Infinity): Promise<Footer> {
  const tailStart = Math.max(0, file.size - TAIL_BYTES);
  const tail = await file.read(tailStart, file.size);
  const magic = asBuffer(tail).toString('latin1', Math.max(0, tail.length - 4));
  if (magic === 'PARE') throw new InputError(ENCRYPTED, name);
  if (file.size < 12 || magic !== 'PAR1' || tail.length < file.size - tailStart)
    throw new InputError('the file is cut off or is not Parquet, as it does not end with a Parquet footer', name);
  const size = asBuffer(tail).readUInt32LE(tail.length - 8);
  const start = file.size - 8 - size;
  if (start < 4 || size > MAX_FOOTER_BYTES)
    throw new InputError(`the Parquet footer is damaged: it claims to have ${count(size, 'byte')}`, name);
  const read: RandomAccess['read'] = (from, to) =>
    from >= tailStart ? Promise.resolve(tail.slice(from - tailStart, to - tailStart)) : file.read(from, to);
  const bytes = start >= tailStart ? tail.subarray(start - tailStart, -8) : await file.read(start, file.size - 8);
  try {
    const isLarge = size * PARSED_GROWTH > room;
    const metadata = isLarge ? parsedOnRequest(bytes) : new ThriftReader(bytes).struct<FileMetadata>(FILE_METADATA);
    checkCounts(metadata);
    return { start, isLarge, file: { size: file.size, read }, ...metadata };
  } catch (cause) {
    throw new InputError(`the Parquet footer is damaged: ${(cause as Error).message}`, name, undefined, { cause });
  }
}

export interface ChunkPlace {
  readonly metadata: ColumnMetadata;
  readonly from: number;
  /** As the footer says. Some writers leave a page header out of this. */
  readonly to: number;
  /** Where the next chunk starts. */
  readonly limit: number;
}

/** Text that shares its prefixes may take many times its pages. Only newer writers tell how much. */
export function growthOf({ encodings, sizes, uncompressedSize }: ColumnMetadata): number {
  if (!sizes?.textBytes || !encodings?.includes(Encoding.DeltaByteArray)) return 1;
  return Math.max(1, sizes.textBytes / (uncompressedSize || 1));
}

/** Writers put 0 for the kind of page that a chunk lacks. */
function startOf({ dataPageOffset, dictionaryPageOffset = 0 }: ColumnMetadata): number {
  return dictionaryPageOffset > 0 && (dictionaryPageOffset < dataPageOffset || dataPageOffset === 0)
    ? dictionaryPageOffset
    : dataPageOffset;
}

/** Finds the bytes of chunks, so that none can be read out of another's. */
export function chunkLocator(footer: Footer): (group: RowGroup, column: number) => ChunkPlace {
  const starts: number[] = [];
  for (const { columns } of footer.rowGroups)
    for (const { metadata } of columns) if (metadata?.numValues) starts.push(startOf(metadata));
  starts.sort((a, b) => a - b);
  // Two chunks that start in one place leave each other without room.
  const limitOf = (start: number): number => {
    let [low, high] = [0, starts.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (starts[middle] < start) low = middle + 1;
      else high = middle;
    }
    return starts[low] === start ? Math.min(footer.start, starts[low + 1] ?? Infinity) : 0;
  };
  return (group, column) => {
    const { metadata, crypto, filePath } = group.columns[column];
    if (crypto) throw new InputError(ENCRYPTED);
    if (filePath) throw new InputError('its pages lie in another file; read the files that this summary lists');
    if (!metadata) throw new InputError('the footer does not say where its pages are');
    const from = startOf(metadata);
    const limit = limitOf(from);
    if (from < 4 || from >= limit || metadata.compressedSize <= 0 || metadata.uncompressedSize < 0)
      throw new InputError('the footer gives its pages an impossible place or size');
    return { metadata, from, to: Math.min(limit, from + metadata.compressedSize), limit };
  };
}
