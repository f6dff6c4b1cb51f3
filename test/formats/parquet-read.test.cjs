const fs = require('node:fs');
const { hashRows, readTable, Table, writeTable } = require('hashframe');
const { spelledOutBytes } = require('../../dist/column/frame');
const { toValues } = require('../../dist/column/to-values');
const { parquetReader } = require('../../dist/formats/parquet/read');
const { scratchFolder } = require('../support/files.cjs');
const {
  byDuckDb,
  byHand,
  counted,
  dictionaryPage,
  group,
  int32s,
  leaf,
  OPTIONAL,
  page,
  REPEATED,
  REQUIRED,
} = require('../support/parquet-files.cjs');

const folder = scratchFolder();
const written = (query, options) => byDuckDb(folder.path('in.parquet'), query, options);
const columnOf = async (source, options) => (await readTable(source, options)).column('v');
const plainly = (value) => structuredClone(value);

/** The reader's own batches, and how many bytes it asked for. */
async function batchesOf(bytes, reading = {}) {
  const seen = { frames: [], bytes: 0, skipped: 0 };
  const read = async (from, to) => ((seen.bytes += to - from), new Uint8Array(bytes.subarray(from, to)));
  const usual = {
    name: 'in',
    options: {},
    pick: (names) => names,
    batchBytes: 1 << 24,
    skipped: (rows) => (seen.skipped += rows),
  };
  for await (const { frame } of parquetReader({ size: bytes.length, read })({ ...usual, ...reading }))
    seen.frames.push(frame);
  return seen;
}
const valuesIn = ({ frames }, place) => frames.flatMap(({ columns }) => toValues(columns[place]));

test.each([
  ['(-128)::tinyint', 'int8', 'int8', -128],
  ['65535::usmallint', 'uint16', 'uint16', 65535],
  ['4294967295::uinteger', 'uint32', 'uint32', 4294967295],
  ['18446744073709551615::ubigint', 'uint64', 'uint64', 2n ** 64n - 1n],
  [`'-0.0'::double`, 'float64', 'float64', -0],
  ['-99.9::decimal(4,1)', 'decimal(4,1)', 'decimal(4,1)', '-99.9'],
  [`'-12345678901234567890.5'::decimal(30,2)`, 'decimal(30,2)', 'decimal(30,2)', '-12345678901234567890.50'],
  [`'Malmö'`, 'string', 'string', 'Malmö'],
  [`'123e4567-e89b-42d3-a456-426614174000'::uuid`, 'string', 'uuid', '123e4567-e89b-42d3-a456-426614174000'],
  [`timestamp '2024-01-02 03:04:05'`, 'datetime[us]', 'datetime[us, naive]', new Date('2024-01-02T03:04:05Z')],
  [`timestamptz '2024-01-02 03:04:05+01'`, 'datetime[us]', 'datetime[us]', new Date('2024-01-02T02:04:05Z')],
  [`time '00:00:01'`, 'timedelta[us]', 'time[us]', 1000000n],
  [`'{"a":[1,null]}'::json`, 'any', 'json', { a: [1, null] }],
  ['[{a: 1}, null]', 'any', 'list<struct<a: int32>>', [{ a: 1 }, null]],
  ['[1, 2]::float[2]', 'any', 'list<float32>', [1, 2]],
  [
    `{d: 1.50, t: timestamp '2024-01-02 00:00:00.000001'}`,
    'any',
    'struct<d: decimal(3,2), t: datetime[us, naive]>',
    { d: '1.50', t: '2024-01-02T00:00:00.000001Z' },
  ],
  [`map {'b': 1::bigint}`, 'any', 'map<string, int64>', { b: 1n }],
  [`map {2: 'a'}`, 'any', 'map<int32, string>', [{ key: 2, value: 'a' }]],
  [`{b: 'x', a: [1.5]}::variant`, 'any', 'variant', { a: ['1.5'], b: 'x' }],
])('%s reads as %s, of the type %s', async (value, dtype, type, wanted) => {
  const column = await columnOf(await written(`select unnest([${value}, null]) as v`));
  expect([column.dtype, column.type]).toEqual([dtype, type]);
  expect(plainly(column.toArray())).toEqual(plainly([wanted, null]));
});

const ROWS = `select i::int as i, if(i % 7 = 0, null, i % 3 = 0) as flag, if(i % 5 = 0, null, i / 8) as x, 'k' || i % 50 as few,
  if(i % 11 = 0, null, 'many ' || i) as many, if(i % 9 = 0, null, [{n: j::int, t: ['t' || j]} for j in range(i % 4)]) as list from range(5000) t(i)`;
const RECORDS = Array.from({ length: 5000 }, (_, i) => ({
  i,
  flag: i % 7 ? i % 3 === 0 : null,
  x: i % 5 ? i / 8 : null,
  few: `k${i % 50}`,
  many: i % 11 ? `many ${i}` : null,
  list: i % 9 ? Array.from({ length: i % 4 }, (_, n) => ({ n, t: [`t${n}`] })) : null,
}));

test.each([
  ...['uncompressed', 'snappy', 'gzip', 'zstd', 'brotli', 'lz4_raw'].map((codec) => `compression ${codec}`),
  'parquet_version v2, dictionary_size_limit 0',
  'row_group_size 2048',
])('a file with %s gives its rows, in batches of any size', async (options) => {
  const file = await written(ROWS, options);
  const table = await readTable(file);
  expect(JSON.stringify(table.toRecords())).toBe(JSON.stringify(RECORDS));
  expect(table.column('few').dtype).toBe('string');
  expect(hashRows(table)).toEqual(hashRows(Table.fromRecords(RECORDS)));
  const small = await batchesOf(fs.readFileSync(file), { batchBytes: 20_000 });
  expect(Math.max(...small.frames.map(spelledOutBytes))).toBeLessThanOrEqual(40_000);
  table.columnNames.forEach((name, c) =>
    expect(JSON.stringify(valuesIn(small, c))).toBe(JSON.stringify(RECORDS.map((row) => row[name]))),
  );
});

test('many row groups become one table', async () => {
  const query = `select if(i % 3 = 0, null, i)::int as i, (i / 4)::decimal(30,2) as d, if(i < 9000, 'k' || i % 9, 'u' || i) as t, [i::int] as l
    from range(20000) t(i)`;
  const table = await readTable(await written(query, 'row_group_size 2048'));
  const row = (_, i) => ({ i: i % 3 ? i : null, d: (i / 4).toFixed(2), t: i < 9000 ? `k${i % 9}` : `u${i}`, l: [i] });
  expect(JSON.stringify(table.toRecords())).toBe(JSON.stringify(Array.from({ length: 20000 }, row)));
});

test('a dictionary of long texts is cut by what its rows spell out to', async () => {
  const file = await written(`select if(i < 9000, 'a', repeat('b', 5000)) as v from range(10000) t(i)`);
  const { frames } = await batchesOf(fs.readFileSync(file), { batchBytes: 100_000 });
  expect(Math.max(...frames.map(spelledOutBytes))).toBeLessThanOrEqual(200_000);
  expect(frames.reduce((rows, { numRows }) => rows + numRows, 0)).toBe(10000);
});

test('only the wanted columns and row groups are read', async () => {
  const bytes = fs.readFileSync(
    await written('select i::int as i, md5(i::text) as pad from range(40960) t(i)', 'row_group_size 4096'),
  );
  const narrow = await batchesOf(bytes, { pick: () => ['i'] });
  expect(narrow.bytes).toBeLessThan(bytes.length / 4);
  const mayMatch = (boundsOf) => toValues(boundsOf('i').range)[0] === 8192 && !boundsOf('i').mayBeMissing;
  const few = await batchesOf(bytes, { mayMatch });
  expect([valuesIn(few, 0)[0], valuesIn(few, 0).length, few.skipped]).toEqual([8192, 4096, 36864]);
  expect(few.bytes).toBeLessThan(bytes.length / 4);
});

describe('layouts of other writers', () => {
  const LIST = { converted: 3 };
  const twoRows = [[page({ repetitions: [0, 1, 0], definitions: [2, 2, 1], values: int32s(1, 2) })]];

  test.each([
    ['a repeated leaf', group('v', OPTIONAL, [leaf('x', REPEATED)], LIST), [1, 2]],
    [
      'a group called array',
      group('v', OPTIONAL, [group('array', REPEATED, [leaf('x', REQUIRED)])], LIST),
      [{ x: 1 }, { x: 2 }],
    ],
    [
      'a group called v_tuple',
      group('v', OPTIONAL, [group('v_tuple', REPEATED, [leaf('x', REQUIRED)])], LIST),
      [{ x: 1 }, { x: 2 }],
    ],
    ['three levels', group('v', OPTIONAL, [group('bag', REPEATED, [leaf('x', REQUIRED)])], LIST), [1, 2]],
    [
      'a map without values',
      group('v', OPTIONAL, [group('map', REPEATED, [leaf('key', REQUIRED)])], { converted: 2 }),
      [1, 2],
    ],
  ])('a list as %s', async (_, column, first) => {
    expect(plainly((await columnOf(byHand(column, 2, twoRows))).toArray())).toEqual(plainly([first, []]));
  });

  test('a row may go on over several pages', async () => {
    const part = (repetitions, ...values) =>
      page({ repetitions, definitions: repetitions.map(() => 1), values: int32s(...values) });
    const bytes = byHand(leaf('v', REPEATED), 3, [
      [part([0, 0], 1, 2), part([1], 3), part([1, 0], 4, 5), part([1], 6)],
    ]);
    for (const batchBytes of [1, 1 << 20])
      expect(JSON.stringify(valuesIn(await batchesOf(bytes, { batchBytes }), 0))).toBe('[[1],[2,3,4],[5,6]]');
  });

  test('text may leave its dictionary, which may repeat itself', async () => {
    const pages = [
      dictionaryPage(3, Buffer.concat(['a', 'b', 'a'].map(counted))),
      page({ definitions: [1, 0, 1], encoding: 8, values: Buffer.of(2, 2, 0, 2, 2) }),
      page({ definitions: [0, 1], values: counted('c') }),
    ];
    const text = leaf('v', OPTIONAL, 'bytes', { converted: 0 });
    expect([...(await columnOf(byHand(text, 5, [pages])))]).toEqual(['a', null, 'a', null, 'c']);
    expect((await readTable(byHand(text, 3, [pages.slice(0, 2)]))).dropDuplicates().numRows).toBe(2);
  });

  test('levels may be packed from the high bit', async () => {
    const old = page({
      count: 3,
      values: Buffer.concat([Buffer.of(0b1010_0000), int32s(7, 8)]),
      data: { definitionEncoding: 4 },
    });
    expect([...(await columnOf(byHand(leaf('v', OPTIONAL), 3, [[old]])))]).toEqual([7, null, 8]);
  });

  test('text with shared prefixes may be far longer than its page', async () => {
    // Blocks of 128 in 4 parts, 2 values: the first, then the only step, and widths of 0.
    const two = (first, step) => Buffer.of(128, 1, 4, 2, ...first, ...step, 0, 0, 0, 0);
    const values = Buffer.concat([two([0], [200, 1]), two([200, 1], [197, 1]), Buffer.from(`${'a'.repeat(100)}b`)]);
    const column = await columnOf(
      byHand(leaf('v', REQUIRED, 'bytes', { converted: 0 }), 2, [[page({ count: 2, encoding: 7, values })]]),
    );
    expect([...column]).toEqual(['a'.repeat(100), `${'a'.repeat(100)}b`]);
  });

  const int96 = (...times) =>
    byHand(leaf('v', REQUIRED, 'int96'), times.length, [
      times.map(([day, nanos]) => page({ count: 1, values: int32s(nanos, 0, 2440588 + day) })),
    ]);

  test('INT96 is in nanoseconds, or in microseconds if it goes past 2262', async () => {
    const near = await columnOf(int96([1, 1]));
    expect([near.type, ...near.cast('int64')]).toEqual(['datetime[ns, naive]', 86_400_000_000_001n]);
    const far = await columnOf(int96([0, 1000], [2932896, 0]));
    expect([far.dtype, far.get(1).toISOString()]).toEqual(['datetime[us]', '9999-12-31T00:00:00.000Z']);
    const both = int96([0, 1001], [2932896, 0]);
    await expect(readTable(both)).rejects.toThrow(/column 'v'.*2262.*datetime\[us\]/);
    expect((await columnOf(both, { types: { v: 'datetime[us]' } })).cast('int64').get(0)).toBe(1n);
  });
});

describe('a damaged or lying file', () => {
  const good = { definitions: [1, 0, 1], values: int32s(1, 2) };
  const flat = (changes, change) => byHand(leaf('v', OPTIONAL), 3, [[page({ ...good, ...changes })]], change);
  const list = (repetitions, definitions) => page({ repetitions, definitions, values: int32s(1, 2, 3) });
  const pairs = group('v', REPEATED, [leaf('a', REQUIRED), leaf('b', REQUIRED)]);
  const allRows = (rows) => (file, chunk) => (file.numRows = file.rowGroups[0].numRows = chunk.numValues = rows);

  test.each([
    ['a wrong CRC', flat({ header: { crc: 1 } }), /CRC/],
    ['too few values', flat({ values: int32s(1) }), /ends before its values/],
    ['too few levels', flat({ definitions: [1], count: 3 }), /ends before its values/],
    ['a level too deep', flat({ definitions: [1, 2, 0] }), /level/],
    ['an unknown encoding', flat({ encoding: 77 }), /encoding 77/],
    ['an encoding of another type', flat({ encoding: 6 }), /encoding/],
    ['codes without a dictionary', flat({ encoding: 8 }), /no dictionary/],
    [
      'a code past its dictionary',
      byHand(leaf('v', REQUIRED), 1, [
        [dictionaryPage(1, int32s(5)), page({ count: 1, encoding: 8, values: Buffer.of(1, 2, 1) })],
      ]),
      /code/,
    ],
    [
      'a page size of a gigabyte',
      flat({ header: { uncompressedSize: 2 ** 30 } }, (_, chunk) => (chunk.codec = 1)),
      /size/,
    ],
    ['a page past the footer', flat({ header: { compressedSize: 1000 } }), /short/],
    ['billions of values', flat({ count: 2 ** 31 - 2 }, allRows(2 ** 31 - 2)), /limit/],
    ['more rows than pages', flat({}, allRows(4)), /1 value short/],
    ['fewer rows than pages', flat({}, allRows(2)), /more values/],
    ['an offset past the end', flat({}, (_, chunk) => (chunk.dataPageOffset = 2 ** 40)), /impossible place/],
    ['LZO', flat({}, (_, chunk) => (chunk.codec = 3)), /LZO/],
    ['broken gzip', flat({}, (_, chunk) => (chunk.codec = 2)), /gzip/],
    [
      'an int8 of 300',
      byHand(leaf('v', REQUIRED, 'int32', { converted: 15 }), 1, [[page({ count: 1, values: int32s(300) })]]),
      /does not fit/,
    ],
    [
      'text that is not UTF-8',
      byHand(leaf('v', REQUIRED, 'bytes', { converted: 0 }), 1, [
        [page({ count: 1, values: counted(Buffer.of(255)) })],
      ]),
      /UTF-8/,
    ],
    ['lists of too few rows', byHand(leaf('v', REPEATED), 3, [[list([0, 1, 0], [1, 1, 1])]]), /2 rows/],
    ['an item of an empty list', byHand(leaf('v', REPEATED), 1, [[list([0, 1], [0, 1])]]), /no items/],
    [
      'fields of unequal lists',
      byHand(pairs, 2, [[list([0, 1, 0], [1, 1, 1])], [list([0, 0, 1], [1, 1, 1])]]),
      /disagree/,
    ],
  ])('with %s is refused, by file and column', async (_, bytes, cause) => {
    const error = await readTable(folder.write('bad.parquet', bytes)).catch((thrown) => thrown);
    expect([error.name, error.message]).toEqual(['InputError', expect.stringMatching(/bad\.parquet: column 'v': /)]);
    expect(error.message).toMatch(cause);
  });

  test('an encrypted file, and a schema too deep, are refused by name', async () => {
    await expect(readTable(Buffer.from('PARE\x1c\0\0\0\0\0\0\0PARE'))).rejects.toThrow(/encrypted/);
    const deep = Array.from({ length: 300 }).reduce((inner) => group('v', REQUIRED, [inner]), leaf('v', REQUIRED));
    await expect(readTable(byHand(deep, 1, [[page({ count: 1, values: int32s(1) })]]))).rejects.toThrow(/200 deep/);
  });

  test('no changed byte and no cut gives anything but all the rows or an InputError', async () => {
    const query = `select 'k' || i % 2 as a, [i, null] as b, {x: i}::variant as c from range(20) t(i)`;
    const bytes = fs.readFileSync(await written(query, 'compression uncompressed'));
    const outcomes = new Set();
    for (let at = 0; at < bytes.length; at++) {
      for (const damaged of [
        bytes.with(at, bytes[at] ^ (1 << (at % 8))),
        ...(at % 16 ? [] : [bytes.subarray(0, at)]),
      ]) {
        const rows = readTable(damaged, { format: 'parquet' }).then((table) => hashRows(table).length);
        outcomes.add(await rows.catch((error) => error.name));
      }
    }
    expect(outcomes).toEqual(new Set([20, 'InputError']));
  });
});

test("a table that was read is the user's, and no later job frees it", async () => {
  const read = await readTable(await written('select range as v from range(20000)'));
  const table = read.withColumn('tags', () => ['a']);
  await writeTable([table, table], folder.path('out.parquet'), { nested: 'typed' });
  expect(read.column('v').get(19999)).toBe(19999n);
});
