const fs = require('node:fs');
const { Readable } = require('node:stream');
const { DuckDBInstance } = require('@duckdb/node-api');
const flechette = require('@uwdata/flechette');
const arrow = require('apache-arrow');
const { Column, hashRows, readBatches, readTable, Table, writeTable } = require('hashframe');
const { readArrow } = require('../../dist/formats/arrow/read');
const { decodeSchemaMessage, encodeSchemaMessage } = require('../../dist/formats/arrow/schema');
const { addon } = require('../../dist/runtime/addon');
const { batch, field, fromBuffers, ipc, messagesOf, streamOf, vector } = require('../support/arrow.cjs');
const { captured, contents, scratchFolder } = require('../support/files.cjs');

const folder = scratchFolder();
const isParts = (cell) => ArrayBuffer.isView(cell) && cell.BYTES_PER_ELEMENT > 1;
const cellsOf = (table) =>
  table
    .column('x')
    .toArray()
    .map((cell) => (isParts(cell) ? [...cell] : cell));
const valuesOf = async (source) => cellsOf(await readTable(source));
const streamed = (tables) => captured((stream) => writeTable(tables, stream, { format: 'arrow' }));
const bytes = (...values) => Uint8Array.from(values);

const entries = new arrow.Struct([new arrow.Field('key', new arrow.Utf8()), field('value', new arrow.Int32())]);
const members = [field('n', new arrow.Int32()), field('s', new arrow.Utf8())];
const union = (type, buffers) => fromBuffers(type, 3, { typeIds: Int8Array.of(5, 7, 5), ...buffers });
const ints = (...values) => vector(values, new arrow.Int32()).data[0];
const texts = (...values) => vector(values, new arrow.Utf8()).data[0];
const same = (type, values) => [vector(values, type), values];

/** A vector, and the values that it reads as. */
const TYPES = {
  null: same(new arrow.Null(), [null, null, null]),
  bool: same(new arrow.Bool(), [true, null, false]),
  half: same(new arrow.Float16(), [1.5, null, -65504]),
  fixedBytes: same(new arrow.FixedSizeBinary(2), [bytes(1, 2), null, bytes(3, 4)]),
  naive: same(new arrow.TimestampMillisecond(), [new Date(5), null, new Date(-5)]),
  zoned: same(new arrow.TimestampSecond('Asia/Tokyo'), [new Date(5000), null, new Date(0)]),
  date64: same(new arrow.DateMillisecond(), [new Date('2024-02-29'), null, new Date(0)]),
  time32: [vector([1, null, 86399], new arrow.TimeSecond()), [1n, null, 86399n]],
  time64: same(new arrow.TimeNanosecond(), [1n, null, 5n]),
  months: [fromBuffers(new arrow.IntervalYearMonth(), 3, { data: Int32Array.of(14, 0, -1) }), [14, 0, -1]],
  dayTime: [
    fromBuffers(new arrow.IntervalDayTime(), 3, { data: Int32Array.of(1, 2, 0, 0, -3, 4), nullBitmap: bytes(5) }),
    [[1, 2], null, [-3, 4]],
  ],
  monthDayNano: [
    fromBuffers(new arrow.IntervalMonthDayNano(), 3, { data: new Int32Array(12).fill(2 ** 30), nullBitmap: bytes(1) }),
    [[2n ** 30n, 2n ** 30n, 2n ** 62n + 2n ** 30n], null, null],
  ],
  list: same(new arrow.List(field('item', new arrow.Utf8())), [['a', null], null, []]),
  fixedList: same(new arrow.FixedSizeList(2, field('item', new arrow.Int8())), [[1, 2], null, [3, null]]),
  struct: same(new arrow.Struct(members), [{ n: 1, s: null }, null, { n: 2, s: 'b' }]),
  map: [
    vector([new Map([['a', 1]]), null, new Map()], new arrow.Map_(new arrow.Field('entries', entries))),
    [{ a: 1 }, null, {}],
  ],
  sparse: [
    union(new arrow.SparseUnion([5, 7], members), { children: [ints(1, 0, null), texts('', 'b', '')] }),
    [1, 'b', null],
  ],
  dense: [
    union(new arrow.DenseUnion([5, 7], members), {
      valueOffsets: Int32Array.of(0, 0, 1),
      children: [ints(1, 2), texts('b')],
    }),
    [1, 'b', 2],
  ],
  category: same(new arrow.Dictionary(new arrow.Utf8(), new arrow.Int32(), 1, true), ['z', null, 'a']),
  listOfCategories: same(new arrow.List(field('item', new arrow.Dictionary(new arrow.Utf8(), new arrow.Int32(), 2))), [
    ['z', 'a', 'z'],
    null,
    ['a'],
  ]),
};

describe.each(Object.entries(TYPES))('%s', (_, [x, values]) => {
  test.each(['arrow', 'arrows'])('is read, and keeps its type through a .%s file', async (extension) => {
    const table = await readTable(ipc({ x }, extension === 'arrow' ? 'file' : 'stream'));
    expect(cellsOf(table)).toEqual(values);
    const path = folder.path(`copy.${extension}`);
    await writeTable(table.take([2, -1, 0], { allowFill: true }), path);
    const copy = arrow.tableFromIPC(fs.readFileSync(path));
    expect(String(copy.getChild('x').type)).toBe(String(x.type));
    expect(cellsOf(Table.from(copy))).toEqual([values[2], null, values[0]]);
    expect(await valuesOf(path)).toEqual([values[2], null, values[0]]);
  });

  test('keeps its type through toArrow', () => {
    const table = Table.from({ x });
    const back = arrow.tableFromIPC(flechette.tableToIPC(table.toArrow()));
    expect(String(back.getChild('x').type)).toBe(String(x.type));
    expect(hashRows(back)).toEqual(hashRows(table));
  });
});

const LONG = 'more than twelve bytes';
const items = batch(flechette.int32(), 3, { values: Int32Array.of(7, 8, 9) });
const limbs = (...values) => new BigUint64Array(BigInt64Array.from(values).buffer);

test.each([
  ['text views', ipc({ x: vector(['é', null, LONG], new arrow.Utf8View()) }), ['é', null, LONG]],
  ['large offsets', ipc({ x: vector(['é', null, LONG], new arrow.LargeUtf8()) }), ['é', null, LONG]],
  [
    'list views',
    streamOf([
      batch(flechette.listView(flechette.int32()), 3, {
        offsets: Int32Array.of(2, 0, 0),
        sizes: Int32Array.of(1, 0, 3),
        children: [items],
      }),
    ]),
    [[9], [], [7, 8, 9]],
  ],
  [
    'runs',
    streamOf(
      flechette.columnFromArray(['a', 'a', null, 'b'], flechette.runEndEncoded(flechette.int16(), flechette.utf8()))
        .data,
    ),
    ['a', 'a', null, 'b'],
  ],
  [
    '32-bit decimals',
    streamOf([batch(flechette.decimal32(5, 2), 2, { values: Int32Array.of(-1, 250) })]),
    ['-0.01', '2.50'],
  ],
  [
    '256-bit decimals',
    streamOf([batch(flechette.decimal256(50, 1), 1, { values: limbs(-15n, -1n, -1n, -1n) })]),
    ['-1.5'],
  ],
  ['a negative scale', streamOf([batch(flechette.decimal32(5, -2), 1, { values: Int32Array.of(-3) })]), ['-300']],
])('%s are read', async (_, stream, values) => {
  expect(await valuesOf(stream)).toEqual(values);
  expect(Table.from(flechette.tableFromIPC(stream)).column('x').toArray()).toEqual(values);
});

test('a stream from before Arrow 0.15 is recognised', async () => {
  const writer = new arrow.RecordBatchStreamWriter({ writeLegacyIpcFormat: true });
  const old = writer.writeAll(new arrow.Table({ x: vector(['a', null], new arrow.Utf8()) })).toUint8Array(true);
  expect(old[0]).not.toBe(255);
  expect(await valuesOf(old)).toEqual(['a', null]);
  expect(await valuesOf(Readable.from([old]))).toEqual(['a', null]);
});

const ZEROS = 4000;
const PACKERS = {
  ZSTD(plain) {
    const { bytes: packed, size } = addon.packBuffer(2, plain);
    return packed.subarray(0, size);
  },
  // One block: a zero, a match that repeats it, and five more zeros.
  LZ4_FRAME(plain) {
    if (plain.length !== ZEROS) return plain;
    const rest = ZEROS - 1 - 5 - 19;
    const block = [0x1f, 0, 1, 0, ...Array(Math.floor(rest / 255)).fill(255), rest % 255, 0x50, 0, 0, 0, 0, 0];
    return bytes(0x04, 0x22, 0x4d, 0x18, 0x60, 0x40, 0x82, block.length, 0, 0, 0, ...block, 0, 0, 0, 0);
  },
};

test.each(Object.entries(PACKERS))('%s bodies are read, and a wrong size is refused', async (name, encode) => {
  const codec = flechette.CompressionType[name];
  flechette.setCompressionCodec(codec, { encode, decode: encode });
  const zeros = batch(flechette.int8(), ZEROS, { values: new Int8Array(ZEROS) });
  const stream = streamOf([zeros, batch(flechette.int8(), 1, { values: Int8Array.of(3) })], { codec });
  expect(stream.length).toBeLessThan(ZEROS);
  expect(await valuesOf(stream)).toEqual([...Array(ZEROS).fill(0), 3]);
  const at = stream.lastIndexOf(new Uint8Array(BigInt64Array.of(BigInt(ZEROS)).buffer));
  for (const size of [ZEROS - 1, ZEROS + 1, 2 ** 31, 2 ** 40]) {
    stream.writeBigInt64LE(BigInt(size), at);
    await expect(readTable(stream)).rejects.toMatchObject({
      name: 'InputError',
      message: expect.stringContaining("'x'"),
    });
  }
});

describe('dictionaries', () => {
  const type = new arrow.Dictionary(new arrow.Utf8(), new arrow.Int8(), 0);
  const coded = (codes, dictionary) =>
    new arrow.Table({ x: fromBuffers(type, codes.length, { data: Int8Array.from(codes), dictionary }) });
  const first = vector(['b', 'a'], new arrow.Utf8());

  test.each([
    ['grow', first.concat(vector(['c'], new arrow.Utf8())), [2, 0]],
    ['be replaced', vector(['c', 'b'], new arrow.Utf8()), [0, 1]],
  ])('may %s in a stream', async (_, second, codes) => {
    const batches = [coded([1, 0], first), coded(codes, second)].flatMap((table) => table.batches);
    const stream = Buffer.from(arrow.RecordBatchStreamWriter.writeAll(batches).toUint8Array(true));
    expect(messagesOf(stream)).toHaveLength(5);
    expect(contents(await readTable(stream))).toEqual([['x', 'category', ['a', 'b', 'c', 'b']]]);
  });

  test.each(['arrow', 'arrows'])('stay categories when batches with their own go to a .%s file', async (extension) => {
    const parts = ['a', 'b', 'c'].map((letter) =>
      Array.from({ length: 3000 }, (_, row) => letter.repeat(900) + (row % 3)),
    );
    const path = folder.path(`out.${extension}`);
    await writeTable(
      parts.map((values) => Table.from({ x: Column.from(values, 'category') })),
      path,
    );
    const { batches } = arrow.tableFromIPC(fs.readFileSync(path));
    expect(batches.length).toBeGreaterThan(1);
    for (const table of [await readTable(path), Table.from(new arrow.Table(batches))]) {
      expect(String(table.column('x').dtype)).toBe('category');
      expect(hashRows(table)).toEqual(hashRows({ x: parts.flat() }));
    }
  });
});

test('extension metadata, required fields, NaN and -0 pass through', async () => {
  const metadata = { 'ARROW:extension:name': 'metres', 'ARROW:extension:metadata': '{}' };
  const schema = new arrow.Schema([field('x', new arrow.Float64(), metadata).clone({ nullable: false })]);
  const { data } = new arrow.Table({ x: arrow.makeVector(Float64Array.of(NaN, -0)) }).batches[0];
  const table = await readTable(arrow.tableToIPC(new arrow.Table(new arrow.RecordBatch(schema, data))));
  const copy = arrow.tableFromIPC(await streamed(table));
  const [written] = copy.schema.fields;
  expect([Object.fromEntries(written.metadata), written.nullable]).toEqual([metadata, false]);
  expect([...copy.getChild('x')]).toEqual([NaN, -0]);
});

test.each(['file', 'stream', 'pipe'])('a required field with a late null in a %s goes to Parquet', async (form) => {
  const schema = new arrow.Schema([new arrow.Field('x', new arrow.Int32(), false)]);
  const batches = [arrow.makeVector(new Int32Array(300_000)), vector([1, null], new arrow.Int32())].map(
    ({ data, length }) =>
      new arrow.RecordBatch(schema, arrow.makeData({ type: new arrow.Struct(schema.fields), length, children: data })),
  );
  const input = arrow.tableToIPC(new arrow.Table(schema, batches), form === 'file' ? 'file' : 'stream');
  const source = form === 'pipe' ? '-' : folder.write('in.arrow', input);
  expect(folder.run(['convert', source, '-o', 'out.parquet'], { input: form === 'pipe' ? input : '' }).status).toBe(0);
  expect((await valuesOf(folder.path('out.parquet'))).slice(-3)).toEqual([0, 1, null]);
});

test("Parquet's own types keep their values and hashes in an Arrow copy", async () => {
  const connection = await (await DuckDBInstance.create()).connect();
  await connection.run(`copy (
    select id, {id: id, doc: doc} as inside, doc, span, doc::variant as loose, ['a', 'a'] as words from (values
      ('00112233-4455-6677-8899-aabbccddeeff'::uuid, '{"a": [1, "b"]}'::json, interval '14 months 2 days 3 ms'),
      (null, null, null)) t(id, doc, span)) to '${folder.path('in.parquet')}'`);
  connection.closeSync();
  const table = await readTable(folder.path('in.parquet'));
  const stream = await streamed(table);
  const copy = await readTable(stream);
  const types = (one) => one.columnNames.map((name) => one.column(name).type);
  expect([contents(copy), types(copy), hashRows(copy)]).toEqual([contents(table), types(table), hashRows(table)]);
  const { fields } = arrow.tableFromIPC(stream).schema;
  expect(fields.map(({ metadata }) => metadata.get('ARROW:extension:name'))).toEqual([
    'arrow.uuid',
    undefined,
    'arrow.json',
    undefined,
    'arrow.parquet.variant',
    undefined,
  ]);
});

test('a schema message carries every type', async () => {
  const { frame } = await readTable(ipc(Object.fromEntries(Object.entries(TYPES).map(([name, [x]]) => [name, x]))));
  const message = encodeSchemaMessage(frame);
  expect(encodeSchemaMessage(decodeSchemaMessage(message))).toEqual(message);
  const { fields } = arrow.Message.decode(message.subarray(8)).header();
  expect(fields.map(({ type }) => String(type))).toEqual(Object.values(TYPES).map(([x]) => String(x.type)));
});

describe('a large record batch', () => {
  const rows = Array.from({ length: 30_001 }, (_, row) => row);
  const text = rows.map((row) => (row % 7 === 0 ? null : row > 29_900 ? 'y'.repeat(5000) : `${LONG} ${row}`));
  const columns = {
    id: arrow.makeVector(Int32Array.from(rows)),
    text: vector(text, new arrow.Utf8()),
    views: vector(text, new arrow.Utf8View()),
    coded: vector(
      rows.map((row) => `${'x'.repeat(100)}${row % 2}`),
      new arrow.Dictionary(new arrow.Utf8(), new arrow.Int8()),
    ),
    lists: vector(
      rows.map((row) => [true, null, false].slice(row % 4)),
      new arrow.List(field('item', new arrow.Bool())),
    ),
  };

  async function read(data, seekable, wishes) {
    const result = { bytesRead: 0, tables: [] };
    const readRange = async (from, to) => ((result.bytesRead += to - from), new Uint8Array(data.subarray(from, to)));
    const randomAccess = async () => ({ size: data.length, read: readRange });
    const input = { head: data.subarray(0, 256), seekable, randomAccess, chunks: () => Readable.from([data]) };
    for await (const { frame } of readArrow(input, { name: 'big', ...wishes })) result.tables.push(new Table(frame));
    return result;
  }

  test.each([
    ['file', true],
    ['stream', true],
    ['stream', false],
  ])('in a %s (seekable: %s) comes in pieces of about the bytes asked for', async (form, seekable) => {
    const { tables } = await read(ipc(columns, form), seekable, { batchBytes: 100_000 });
    const textBytes = (table) =>
      ['text', 'views', 'coded'].flatMap((name) => table.column(name).toArray()).join('').length;
    expect(Math.max(...tables.map(textBytes))).toBeLessThan(150_000);
    expect(hashRows(Table.concat(tables))).toEqual(hashRows(columns));
  });

  test('is read only where the picked columns lie', async () => {
    const file = ipc(columns, 'file');
    const { bytesRead, tables } = await read(file, true, { pick: () => ['id'] });
    expect(tables.map(contents)).toEqual([[['id', 'int32', rows]]]);
    expect(bytesRead).toBeLessThan(file.length / 4);
  });
});

test('small record batches are joined', async () => {
  const sizes = [];
  for await (const table of readBatches(streamOf(Array(500).fill(items)))) sizes.push(table.numRows);
  expect(sizes).toEqual([1500]);
});
