// The structs of Parquet's footer and page headers, as far as we use them. Ids and numbers are those of parquet.thrift.
import type { Encoding, PageType, Physical } from '../../../typings/parquet';
import type { Layout } from './thrift';

export const enum Repetition {
  Required,
  Optional,
  Repeated,
}

export const enum Compression {
  None,
  Snappy,
  Gzip,
  Lzo,
  Brotli,
  Lz4Hadoop,
  Zstd,
  Lz4Raw,
}

/** The annotations that came before logical types. */
export const enum Converted {
  Utf8,
  Map,
  MapKeyValue,
  List,
  Enum,
  Decimal,
  Date,
  TimeMillis,
  TimeMicros,
  TimestampMillis,
  TimestampMicros,
  Uint8,
  Uint16,
  Uint32,
  Uint64,
  Int8,
  Int16,
  Int32,
  Int64,
  Json,
  Bson,
  Interval,
}

export interface TimeType {
  utc: boolean;
  unit: { ms?: object; us?: object; ns?: object };
}

/** A union: one field is set, or none if the type is newer than this list. */
export interface LogicalType {
  string?: object;
  map?: object;
  list?: object;
  enum?: object;
  decimal?: { scale: number; precision: number };
  date?: object;
  time?: TimeType;
  timestamp?: TimeType;
  integer?: { bits: number; signed: boolean };
  null?: object;
  json?: object;
  bson?: object;
  uuid?: object;
  float16?: object;
  variant?: { version?: number };
  geometry?: { crs?: string };
  geography?: { crs?: string; algorithm?: number };
}

export interface SchemaElement {
  type?: Physical;
  typeLength?: number;
  repetition?: Repetition;
  name: string;
  numChildren?: number;
  converted?: Converted;
  scale?: number;
  precision?: number;
  fieldId?: number;
  logical?: LogicalType;
}

export interface Statistics {
  nullCount?: number;
  maxValue?: Uint8Array;
  minValue?: Uint8Array;
  maxIsExact?: boolean;
  minIsExact?: boolean;
}

export interface ColumnMetadata {
  type: Physical;
  encodings?: Encoding[];
  path: string[];
  codec: Compression;
  numValues: number;
  uncompressedSize: number;
  compressedSize: number;
  dataPageOffset: number;
  dictionaryPageOffset?: number;
  statistics?: Statistics;
  sizes?: { textBytes?: number };
}

export interface ColumnChunk {
  filePath?: string;
  fileOffset?: number;
  metadata?: ColumnMetadata;
  crypto?: object;
}

export interface RowGroup {
  columns: ColumnChunk[];
  totalByteSize?: number;
  numRows: number;
  fileOffset?: number;
  compressedSize?: number;
}

export interface FileMetadata {
  version?: number;
  schema: SchemaElement[];
  numRows: number;
  rowGroups: RowGroup[];
  keyValues?: { key: string; value?: string }[];
  createdBy?: string;
  columnOrders?: { typeOrder?: object }[];
  encryption?: object;
}

export interface PageHeader {
  type: PageType;
  uncompressedSize: number;
  compressedSize: number;
  /** Signed. */
  crc?: number;
  data?: { numValues: number; encoding: Encoding; definitionEncoding: Encoding; repetitionEncoding: Encoding };
  dictionary?: { numValues: number; encoding: Encoding };
  dataV2?: {
    numValues: number;
    numNulls: number;
    numRows: number;
    encoding: Encoding;
    definitionBytes: number;
    repetitionBytes: number;
    isCompressed?: boolean;
  };
}

const EMPTY: Layout = {};

const TIME_TYPE: Layout = {
  1: ['utc', 'bool', true],
  2: ['unit', { 1: ['ms', EMPTY], 2: ['us', EMPTY], 3: ['ns', EMPTY] }, true],
};

const LOGICAL_TYPE: Layout = {
  1: ['string', EMPTY],
  2: ['map', EMPTY],
  3: ['list', EMPTY],
  4: ['enum', EMPTY],
  5: ['decimal', { 1: ['scale', 'i32', true], 2: ['precision', 'i32', true] }],
  6: ['date', EMPTY],
  7: ['time', TIME_TYPE],
  8: ['timestamp', TIME_TYPE],
  10: ['integer', { 1: ['bits', 'i8', true], 2: ['signed', 'bool', true] }],
  11: ['null', EMPTY],
  12: ['json', EMPTY],
  13: ['bson', EMPTY],
  14: ['uuid', EMPTY],
  15: ['float16', EMPTY],
  16: ['variant', { 1: ['version', 'i8'] }],
  17: ['geometry', { 1: ['crs', 'text'] }],
  18: ['geography', { 1: ['crs', 'text'], 2: ['algorithm', 'i32'] }],
};

const SCHEMA_ELEMENT: Layout = {
  1: ['type', 'i32'],
  2: ['typeLength', 'i32'],
  3: ['repetition', 'i32'],
  4: ['name', 'text', true],
  5: ['numChildren', 'i32'],
  6: ['converted', 'i32'],
  7: ['scale', 'i32'],
  8: ['precision', 'i32'],
  9: ['fieldId', 'i32'],
  10: ['logical', LOGICAL_TYPE],
};

const STATISTICS: Layout = {
  3: ['nullCount', 'i64'],
  5: ['maxValue', 'bytes'],
  6: ['minValue', 'bytes'],
  7: ['maxIsExact', 'bool'],
  8: ['minIsExact', 'bool'],
};

const COLUMN_METADATA: Layout = {
  1: ['type', 'i32', true],
  2: ['encodings', ['i32']],
  3: ['path', ['text'], true],
  4: ['codec', 'i32', true],
  5: ['numValues', 'i64', true],
  6: ['uncompressedSize', 'i64', true],
  7: ['compressedSize', 'i64', true],
  9: ['dataPageOffset', 'i64', true],
  11: ['dictionaryPageOffset', 'i64'],
  12: ['statistics', STATISTICS],
  16: ['sizes', { 1: ['textBytes', 'i64'] }],
};

export const ROW_GROUP: Layout = {
  1: [
    'columns',
    [{ 1: ['filePath', 'text'], 2: ['fileOffset', 'i64'], 3: ['metadata', COLUMN_METADATA], 8: ['crypto', EMPTY] }],
    true,
  ],
  2: ['totalByteSize', 'i64'],
  3: ['numRows', 'i64', true],
  5: ['fileOffset', 'i64'],
  6: ['compressedSize', 'i64'],
};

export const FILE_METADATA: Layout = {
  1: ['version', 'i32'],
  2: ['schema', [SCHEMA_ELEMENT], true],
  3: ['numRows', 'i64', true],
  4: ['rowGroups', [ROW_GROUP], true],
  5: ['keyValues', [{ 1: ['key', 'text'], 2: ['value', 'text'] }]],
  6: ['createdBy', 'text'],
  7: ['columnOrders', [{ 1: ['typeOrder', EMPTY] }]],
  8: ['encryption', EMPTY],
};

export const PAGE_HEADER: Layout = {
  1: ['type', 'i32', true],
  2: ['uncompressedSize', 'i32', true],
  3: ['compressedSize', 'i32', true],
  4: ['crc', 'i32'],
  5: [
    'data',
    {
      1: ['numValues', 'i32', true],
      2: ['encoding', 'i32', true],
      3: ['definitionEncoding', 'i32', true],
      4: ['repetitionEncoding', 'i32', true],
    },
  ],
  7: ['dictionary', { 1: ['numValues', 'i32', true], 2: ['encoding', 'i32', true] }],
  8: [
    'dataV2',
    {
      1: ['numValues', 'i32', true],
      2: ['numNulls', 'i32', true],
      3: ['numRows', 'i32', true],
      4: ['encoding', 'i32', true],
      5: ['definitionBytes', 'i32', true],
      6: ['repetitionBytes', 'i32', true],
      7: ['isCompressed', 'bool'],
    },
  ],
};
