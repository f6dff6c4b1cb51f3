// Parquet files for the reader's tests: written by DuckDB, or put together page by page.
const { crc32 } = require('node:zlib');
const { DuckDBInstance } = require('@duckdb/node-api');
const { FILE_METADATA, PAGE_HEADER } = require('../../dist/formats/parquet/format');
const { writeThrift } = require('../../dist/formats/parquet/thrift');

let connection;

async function byDuckDb(file, query, options = '') {
  connection ??= await (
    await DuckDBInstance.create(':memory:', { threads: '1', autoinstall_known_extensions: 'false' })
  ).connect();
  await connection.run(`copy (${query}) to '${file}' (format parquet${options && `, ${options}`})`);
  return file;
}

const TYPES = { boolean: 0, int32: 1, int64: 2, int96: 3, float: 4, double: 5, bytes: 6, fixed: 7 };
const [REQUIRED, OPTIONAL, REPEATED] = [0, 1, 2];

const leaf = (name, repetition, type = 'int32', more = {}) => [{ name, repetition, type: TYPES[type], ...more }];
const group = (name, repetition, children, more = {}) => [
  { name, repetition, numChildren: children.length, ...more },
  ...children.flat(),
];

const int32s = (...values) => Buffer.from(Int32Array.from(values).buffer);
const counted = (bytes) => Buffer.concat([int32s(Buffer.byteLength(bytes)), Buffer.from(bytes)]);
/** Each level as a run of one. */
const levels = (values) => (values ? counted(Buffer.from(values.flatMap((level) => [2, level]))) : Buffer.alloc(0));

/** A version 1 page. `header` and `data` overrule what its header would say. */
function page({ repetitions, definitions, values, count = definitions.length, encoding = 0, header, data }) {
  const body = Buffer.concat([levels(repetitions), levels(definitions), values]);
  const fields = {
    type: 0,
    uncompressedSize: body.length,
    compressedSize: body.length,
    crc: crc32(body) | 0,
    data: { numValues: count, encoding, definitionEncoding: 3, repetitionEncoding: 3, ...data },
    ...header,
  };
  return { count: fields.type === 0 ? count : 0, bytes: Buffer.concat([writeThrift(PAGE_HEADER, fields), body]) };
}

const dictionaryPage = (count, values) =>
  page({ count, values, header: { type: 2, data: undefined, dictionary: { numValues: count, encoding: 0 } } });

/** One column in one row group, with a list of pages for each leaf. `change` may make the footer lie. */
function byHand(column, numRows, chunks, change = () => undefined) {
  const leaves = column.filter(({ type }) => type !== undefined);
  let at = 4;
  const columns = chunks.map((pages, i) => {
    const size = pages.reduce((total, { bytes }) => total + bytes.length, 0);
    const numValues = pages.reduce((total, { count }) => total + count, 0);
    const sizes = { uncompressedSize: size, compressedSize: size, dataPageOffset: (at += size) - size };
    return { metadata: { type: leaves[i].type, path: [column[0].name], codec: 0, numValues, ...sizes } };
  });
  const metadata = {
    schema: [{ name: 'root', numChildren: 1 }, ...column],
    numRows,
    rowGroups: [{ numRows, columns }],
  };
  change(metadata, columns[0].metadata);
  const magic = Buffer.from('PAR1');
  const footer = writeThrift(FILE_METADATA, metadata);
  return Buffer.concat([magic, ...chunks.flat().map(({ bytes }) => bytes), footer, int32s(footer.length), magic]);
}

module.exports = { byDuckDb, byHand, counted, dictionaryPage, group, int32s, leaf, OPTIONAL, page, REPEATED, REQUIRED };
