import { type Frame, mapColumns, sliceRows } from '../../column/frame';
import type { BatchEncoder } from '../even-batches';
import type { WriteSettings } from '../options';
import { describeDtypes, DTYPES_KEY, storable } from '../stored-types';
import { ARROW_SCHEMA_KEY, arrowSchemaOf } from './arrow-schema';
import { Compression, FILE_METADATA, type FileMetadata } from './format';
import { GEO_KEY, geoNoteOf } from './geo-metadata';
import { writeThrift } from './thrift';
import { GroupWriter } from './write-group';
import { type StoredSchema, storedSchema } from './write-schema';
import { asStored } from './write-types';

const MAGIC = 'PAR1';
const CODECS = { none: Compression.None, gzip: Compression.Gzip, snappy: Compression.Snappy, zstd: Compression.Zstd };

const stored = (frame: Frame): Frame => mapColumns(storable(frame), (data) => asStored(data));

interface OpenFile extends StoredSchema, Pick<FileMetadata, 'keyValues'> {
  readonly writer: GroupWriter;
}

function startFile(first: Frame, codec: Compression): OpenFile {
  if (first.names.length === 0) throw new RangeError('Parquet needs at least one column');
  const model = stored(sliceRows(first, 0, 0));
  const { elements, leaves } = storedSchema(model);
  const keyValues = [
    { key: DTYPES_KEY, value: describeDtypes(first) },
    { key: ARROW_SCHEMA_KEY, value: arrowSchemaOf(model) },
    { key: GEO_KEY, value: geoNoteOf(model) },
  ];
  const writer = new GroupWriter(leaves, codec, MAGIC.length);
  return { elements, leaves, writer, keyValues: keyValues.filter(({ value }) => value !== undefined) };
}

/** Each batch is a row group. */
export function parquetEncoder(compression: WriteSettings['compression'] = 'snappy'): BatchEncoder {
  let file: OpenFile | undefined;
  return {
    limits: { rows: 1 << 17, bytes: 16 << 20 },
    *write(batches) {
      const [[first]] = batches;
      const head = file ? [] : [Buffer.from(MAGIC)];
      file ??= startFile(first, CODECS[compression]);
      yield head;
      if (first.numRows > 0) yield* file.writer.write(batches.map((parts) => parts.map(stored)));
    },
    finish() {
      if (!file) return [];
      const { groups: rowGroups, numRows } = file.writer;
      const { version } = require('../../../package.json') as { version: string };
      const footer = writeThrift(FILE_METADATA, {
        version: 1,
        schema: file.elements,
        numRows,
        rowGroups,
        keyValues: file.keyValues,
        createdBy: `hashframe version ${version}`,
        columnOrders: file.leaves.map(() => ({ typeOrder: {} })),
      } satisfies Omit<FileMetadata, 'rowGroups'> & { rowGroups: Uint8Array[] });
      const tail = Buffer.from(`size${MAGIC}`);
      tail.writeUInt32LE(footer.length);
      return [footer, tail];
    },
  };
}
