const fs = require('node:fs');
const { DuckDBInstance } = require('@duckdb/node-api');
const arrow = require('apache-arrow');
const fc = require('fast-check');
const {
  CategoricalDtype,
  Column,
  configure,
  hashRows,
  readBatches,
  readTable,
  Table,
  writeTable,
} = require('hashframe');
const { captured, scratchFolder } = require('../support/files.cjs');
const { runs } = require('../support/settings.cjs');

const folder = scratchFolder();
const connection = DuckDBInstance.create(':memory:', { threads: '1', autoinstall_known_extensions: 'false' }).then(
  (db) => db.connect(),
);
const sql = async (text) => (await (await connection).runAndReadAll(text)).getRowsJson();
const [IN, OUT] = ['in.parquet', 'out.parquet'].map((name) => () => folder.path(name));
const bytesOf = (tables, options) =>
  captured((stream) => writeTable(tables, stream, { format: 'parquet', ...options }));
const chunks = (fields) => sql(`select ${fields} from parquet_metadata('${OUT()}') order by column_id, row_group_id`);
const leaves = (fields) => sql(`select ${fields} from parquet_schema('${OUT()}') where type is not null`);
const types = (table) => table.columnNames.map((name) => table.column(name).type);
const range = (length, make = (row) => row) => Array.from({ length }, (_, row) => make(row));

async function tableOf(select, options = 'format parquet') {
  await sql(`copy (${select}) to '${IN()}' (${options})`);
  return readTable(IN());
}

/** Types, and values as text, so that NaN and -0 count. */
const asDuckdbReads = async (file) => [
  await sql(`select column_name, column_type from (describe from '${file}')`),
  await sql(`select columns(*)::varchar from '${file}'`),
];

async function expectCopied(table, written = table) {
  await writeTable(written, OUT());
  expect(await asDuckdbReads(OUT())).toEqual(await asDuckdbReads(IN()));
  const copy = await readTable(OUT());
  expect([types(copy), hashRows(copy)]).toEqual([types(table), hashRows(table)]);
}

function* inSlices(table, sizes) {
  for (let from = 0, i = 0; from < table.numRows; from += sizes[i++ % sizes.length])
    yield table.take(range(Math.min(sizes[i % sizes.length], table.numRows - from), (row) => from + row));
}

const LEAVES = {
  boolean: ['true', 'false'],
  tinyint: ['-128', '7'],
  uinteger: ['4294967295', '0'],
  ubigint: ['18446744073709551615', '1'],
  float: ["'nan'", '0.1', "'-inf'"],
  double: ["'nan'", "'-0.0'", '1e300'],
  'decimal(4,1)': ['-999.9', '0.1'],
  'decimal(18,2)': ['-9999999999999999.99', '0.10'],
  'decimal(38,10)': ["'-9999999999999999999999999999.5'", '1'],
  varchar: ["''", "'Malmö 😀'", "'a longer text than that'"],
  blob: ["'\\x00\\xFF'", "''"],
  uuid: ["'123e4567-e89b-42d3-a456-426614174000'", "'ffffffff-ffff-ffff-ffff-ffffffffffff'"],
  json: [`'{"a": [1.50, null]}'`, "'7'"],
  date: ["'1969-12-31'", "'9999-12-31'"],
  time: ["'23:59:59.999999'"],
  timestamp: ["'1969-12-31 23:59:59.999999'"],
  timestamp_ns: ["'2262-04-11 00:00:00.000000001'"],
  timestamptz: ["'2024-03-31 02:30:00+02'"],
  interval: ["'14 months 3 days 4.005 seconds'"],
};

/** A DuckDB type, and an arbitrary for the SQL of its values. */
const typed = (type, values) => ({
  type,
  values: fc.option(values, { freq: 4 }).map((value) => `(${value})::${type}`),
});
const { column: anyColumn } = fc.letrec((tie) => ({
  column: fc.oneof(
    { maxDepth: 4 },
    fc.constantFrom(...Object.entries(LEAVES)).map(([type, values]) => typed(type, fc.constantFrom(...values))),
    tie('column').map(({ type, values }) =>
      typed(
        `${type}[]`,
        fc.array(values, { maxLength: 3 }).map((items) => `[${items}]`),
      ),
    ),
    tie('column').map(({ type, values }) =>
      typed(
        `map(varchar, ${type})`,
        fc.array(values, { maxLength: 2 }).map((items) => `map {${items.map((item, i) => `'k${i}': ${item}`)}}`),
      ),
    ),
    fc.tuple(tie('column'), tie('column')).map(([a, b]) =>
      typed(
        `struct(a ${a.type}, b ${b.type})`,
        fc.tuple(a.values, b.values).map(([x, y]) => `{a: ${x}, b: ${y}}`),
      ),
    ),
  ),
}));

test('random nested types leave as they came, whole or in batches', async () => {
  const cells = anyColumn.chain(({ values }) => fc.array(values, { minLength: 1, maxLength: 8 }));
  const property = fc.asyncProperty(cells, fc.integer({ min: 1, max: 9 }), async (rows, size) => {
    const values = rows.map((row, i) => `(${i}, ${row})`);
    const table = await tableOf(
      `select v from (values ${values}) t(i, v), range(3) r(n) order by n, i`,
      'dictionary_size_limit 0',
    );
    await expectCopied(table);
    expect(await bytesOf([...inSlices(table, [size])])).toEqual(fs.readFileSync(OUT()));
  });
  await fc.assert(property, runs(60));
});

test('variants, geometry and the null type leave as they came', async () => {
  await expectCopied(
    await tableOf(
      `select unnest([1::variant, 'a'::variant, {a: [1, 2]}::variant, null]) as v,
      'POINT (1 2)'::geometry as place`,
      "geoparquet_version 'none'",
    ),
  );
  await writeTable(new arrow.Table({ none: arrow.vectorFromArray([null, null], new arrow.Null()) }), OUT());
  expect([await leaves('logical_type'), types(await readTable(OUT()))]).toEqual([[['NullType()']], ['null']]);
});

test('many pages and row groups agree with DuckDB, and have the same bytes however the rows came', async () => {
  const table =
    await tableOf(`select i, if(i % 7 = 0, null, i % 3 = 0) as flag, if(i > 70000 and i % 5 = 0, null, i // 40) as runs,
    'k' || i % 5000 as cycle, sha256(i::varchar) as digest, if(i % 9 = 0, null, range(i % 4)) as list from range(150000) t(i)`);
  await writeTable(table, OUT());
  const all = (file) =>
    sql(`select count(*), sum(hash(t, file_row_number)) from read_parquet('${file}', file_row_number = true) t`);
  expect(await all(OUT())).toEqual(await all(IN()));
  const coded = await chunks(`distinct on (column_id) path_in_schema, encodings like '%DICTIONARY%'`);
  expect(coded.filter(([, isCoded]) => isCoded).map(([name]) => name)).toEqual([
    'runs',
    'cycle',
    'list, list, element',
  ]);

  const whole = fs.readFileSync(OUT());
  const spelledOut = table.withColumn('cycle', table.column('cycle').toArray());
  try {
    configure({ threads: 3 });
    expect((await bytesOf(inSlices(spelledOut, [1, 4097, 333, 50_000]))).equals(whole)).toBe(true);
    configure({ threads: 1 });
    expect((await bytesOf(inSlices(table, [501]))).equals(whole)).toBe(true);
  } finally {
    configure({ threads: 'auto' });
  }
});

test('a row group is capped by the size of its text spelled out', async () => {
  const entries = ['a', 'b'].map((letter) => letter.repeat(1 << 20));
  await writeTable({ text: Column.from(entries, 'category').take(range(40, (row) => row % 2)) }, OUT());
  expect(await chunks('num_values::int')).toEqual([[15], [15], [10]]);
});

test('statistics follow the order of each type', async () => {
  const long = 'é'.repeat(200);
  await writeTable(
    {
      unsigned: Column.from([2 ** 32 - 1, 1, null], 'uint32'),
      huge: Column.from([2n ** 64n - 1n, 1n, 5n], 'uint64'),
      small: Column.from([-3, 2, 1], 'int8'),
      money: Column.from(['-0.01', '99999999999999999999.00', '1.00'], 'decimal(30,2)'),
      falling: Float32Array.of(-2.5, -1, -7),
      zeros: Float64Array.of(0, 0, NaN),
      text: ['é', 'z', ''],
      long: [`a${long}`, `b${long}`, null],
      none: Column.from([null, null, null], 'int32'),
    },
    OUT(),
  );
  expect(await chunks('stats_min_value, stats_max_value, stats_null_count::int')).toEqual([
    ['1', '4294967295', 1],
    ['1', '18446744073709551615', 0],
    ['-3', '2', 0],
    ['-0.01', '99999999999999999999.00', 0],
    ['-7.0', '-1.0', 0],
    ['-0.0', '0.0', 1],
    ['', 'é', 0],
    [`a${long.slice(0, 63)}`, `b${long.slice(0, 62)}ê`, 1],
    [null, null, 3],
  ]);
  await writeTable(await tableOf(`select unnest([1, 'nan'::double]) as x`), OUT());
  expect(await sql(`select count(*)::int from '${OUT()}' where x > 5`)).toEqual([[1]]);
});

test('a damaged page is caught by its CRC', async () => {
  const bytes = await bytesOf({ text: ['some words'] }, { compression: 'none' });
  bytes[bytes.indexOf('words')] ^= 1;
  await expect(readTable(bytes)).rejects.toThrow(/crc|checksum/i);
});

describe('required columns', () => {
  const field = new arrow.Field('n', new arrow.Int32(), false);
  const strict = () => {
    const data = arrow.makeData({
      type: new arrow.Struct([field]),
      children: [arrow.makeVector(Int32Array.of(1, 2)).data[0]],
    });
    return arrow.tableToIPC(new arrow.Table(new arrow.RecordBatch(new arrow.Schema([field]), data)));
  };
  const gaps = Table.from({ n: Column.from([null], 'int32') });

  test.each([
    ['one table', (table) => table, 'REQUIRED'],
    ['an array of such tables', (table) => [table, table], 'REQUIRED'],
    ['readBatches', () => readBatches(strict()), 'REQUIRED'],
    ['an array with a gap', (table) => [table, gaps], 'OPTIONAL'],
    ['batches that are not known ahead', (table) => [table, gaps].values(), 'OPTIONAL'],
  ])('from %s', async (_, batches, repetition) => {
    await writeTable(batches(await readTable(strict())), OUT());
    expect(await leaves('repetition_type')).toEqual([[repetition]]);
  });
});

test('nested batches of different types all become JSON text, or in a stream past the look-ahead fit the first', async () => {
  const first = await tableOf('select {a: 1::bigint, b: [1.5::double]} as v');
  const other = Table.from({ v: [['x']] });
  for (const batches of [[first, other], [first, other].values()]) {
    await writeTable(batches, OUT());
    expect(await sql(`from '${OUT()}'`)).toEqual([['{"a":1,"b":[1.5]}'], ['["x"]']]);
  }

  const large = first.withColumn('pad', [new Uint8Array(17 << 20)]);
  const padded = (table) => table.withColumn('pad', [null]);
  const later = [await tableOf('select {b: [2]} as v'), Table.from({ v: [null] })].map(padded);
  const cells = (await readTable(await bytesOf([large, ...later].values()), { columns: 'v' })).column('v').toArray();
  expect(cells).toEqual([{ a: 1n, b: [1.5] }, { a: null, b: [2] }, null]);
  await expect(bytesOf([large, padded(other)].values())).rejects.toThrow(/column 'v': the first batch has struct</);
});

test.each(['out.parquet', 'out.arrow', 'out.arrows.gz'])(
  '%s starts again when a late table breaks a type',
  async (name) => {
    const sized = async (v, w, id, bytes) =>
      (
        await tableOf(
          `select ${v} as v, ${w} as w, ${id} as id, [1] as kept, timestamp '2020-01-02' as at from range(3)`,
        )
      )
        .withColumn('pad', [new Uint8Array(bytes), null, null])
        .withColumn('kind', Column.from(['x', 'y', 'x'], 'category'));
    const uuid = 'md5(range::text)::uuid';
    const tables = [
      await sized('{a: 1}', '[1]', uuid, 17 << 20),
      await sized('{a: 2}', '[2]', uuid, 1),
      await sized('{b: [3]}', '[3]', uuid, 1),
      await sized('{a: 4}', '[[4]]', "'no uuid'", 1),
      await sized('{a: 5}', '[5]', uuid, 1),
    ];
    const typed = (table) => [table.columnNames.map((column) => table.column(column).type), hashRows(table)];
    await writeTable(tables, folder.path(name));
    const whole = await readTable(folder.path(name));
    await writeTable(tables.values(), folder.path(name));
    expect(typed(await readTable(folder.path(name)))).toEqual(typed(whole));
    expect(whole.column('w').toArray()[9]).toEqual([[4]]);
    expect(whole.column('kept').type).toBe('list<int32>');

    function* failing() {
      yield* tables;
      throw new Error('no more');
    }
    const before = folder.list();
    folder.write(name, 'old');
    await expect(writeTable(failing(), folder.path(name))).rejects.toThrow('no more');
    expect([folder.list(), folder.read(name)]).toEqual([before, 'old']);
  },
);

test('an abort does not wait for a generator that has stalled', async () => {
  const stop = new AbortController();
  async function* stalling() {
    yield Table.from({ n: [1] });
    stop.abort();
    await new Promise(() => undefined);
  }
  await expect(writeTable(stalling(), OUT(), { signal: stop.signal })).rejects.toMatchObject({ name: 'AbortError' });
  expect(folder.list()).toEqual([]);
});

test('the note restores dtypes whoever wrote the pages, also from a dictionary', async () => {
  const note = JSON.stringify({ cells: 'any', lasted: 'timedelta[ms]', n: 'int' });
  const select = `select '{"a":1}' as cells, 5::bigint as lasted, 7::bigint as n from range(20)`;
  const table = await tableOf(select, `kv_metadata {'hashframe.dtypes': '${note}'}`);
  expect(table.toRecords()[19]).toEqual({ cells: { a: 1 }, lasted: 5n, n: 7 });
});

test('cells from JavaScript are JSON text, and a note restores them', async () => {
  const table = Table.from({ cells: [{ a: [1, 'x'] }, 'text', null] });
  await writeTable(table, OUT());
  expect(await sql(`select cells, typeof(cells) from '${OUT()}' limit 1`)).toEqual([['{"a":[1,"x"]}', 'VARCHAR']]);
  expect(hashRows(await readTable(OUT()))).toEqual(hashRows(table));
});

describe('the Arrow schema', () => {
  const vector = (type, data) => arrow.makeVector(arrow.makeData({ type, data: data.slice(), length: data.length }));
  const listOf = (type, items) =>
    arrow.makeVector(arrow.makeData({ type, length: 2, child: items.data[0], valueOffsets: Int32Array.of(0, 1, 2) }));
  const item = (type) => new arrow.Field('item', type, true);
  const storedSchema = async () => {
    const rows = await sql(`select decode(value) from parquet_kv_metadata('${OUT()}') where key = 'ARROW:schema'`);
    return rows[0] && arrow.tableFromIPC(Buffer.from(rows[0][0], 'base64')).schema;
  };

  test('carries what Parquet cannot say, and no hash changes', async () => {
    const [ticks, seconds] = [BigInt64Array.of(1n, -2n), new arrow.TimeSecond()];
    const given = new arrow.Table({
      zoned: vector(new arrow.TimestampMicrosecond('Europe/Oslo'), ticks),
      naive: vector(new arrow.TimestampSecond(), ticks),
      lasted: vector(new arrow.DurationNanosecond(), ticks),
      clock: vector(seconds, Int32Array.of(0, 86399)),
      half: vector(new arrow.Float16(), Uint16Array.of(0x8001, 0x7bff)),
      pair: listOf(new arrow.FixedSizeList(1, item(new arrow.Int8())), arrow.makeVector(Int8Array.of(1, 2))),
      clocks: listOf(new arrow.List(item(seconds)), vector(seconds, Int32Array.of(5, 6))),
    });
    const table = await readTable(arrow.tableToIPC(given));
    await writeTable(table, OUT());
    const copy = await readTable(OUT());
    expect([hashRows(copy), types(copy).slice(0, 6)]).toEqual([hashRows(table), types(table).slice(0, 6)]);
    const [zoned, , lasted, , , pair] = (await storedSchema()).fields.map(({ type }) => String(type));
    expect([zoned, lasted, pair]).toEqual([0, 2, 5].map((i) => String(given.schema.fields[i].type)));
    expect(await sql(`select half, clock from '${OUT()}'`)).toEqual([
      [-(2 ** -24), '00:00:00'],
      [65504, '23:59:59'],
    ]);
  });

  test('marks categories, whose dictionary keeps their order and the unused ones', async () => {
    const size = Column.from(['large', 'small'], new CategoricalDtype(['small', 'medium', 'large'], { ordered: true }));
    await writeTable({ size }, OUT(), { compression: 'none' });
    const dictionary = /small.{4}medium.{4}large/s;
    expect([(await storedSchema()).fields[0].type.isOrdered, folder.read('out.parquet')]).toEqual([
      true,
      expect.stringMatching(dictionary),
    ]);
    const copy = await readTable(OUT());
    expect(copy.column('size').dtype).toBe('string');
    expect((await bytesOf(copy, { compression: 'none' })).toString()).toMatch(dictionary);
  });

  test('is left out where it adds nothing, and ignored where it is damaged or does not fit', async () => {
    await writeTable({ n: Column.from([1], 'timedelta[ms]') }, OUT());
    const [[duration]] = await sql(
      `select decode(value) from parquet_kv_metadata('${OUT()}') where key = 'ARROW:schema'`,
    );
    const read = async (select, schema) => types(await tableOf(select, `kv_metadata {'ARROW:schema': '${schema}'}`));
    expect(await read('select 1::bigint as n', duration)).toEqual(['duration[ms]']);
    expect(await read(`select 'a' as n`, duration)).toEqual(['string']);
    expect(await read('select 1::bigint as n', duration.slice(0, 60))).toEqual(['int64']);
    await writeTable({ n: [1] }, OUT());
    expect(await storedSchema()).toBeUndefined();
  });
});

test('a struct without fields, which Parquet lacks, is written as JSON', async () => {
  const empty = arrow.makeVector(arrow.makeData({ type: new arrow.Struct([]), length: 1, children: [] }));
  const table = Table.from(new arrow.Table({ empty }));
  await writeTable(table, OUT());
  expect([await sql(`from '${OUT()}'`), hashRows(await readTable(OUT()))]).toEqual([[['{}']], hashRows(table)]);
});

test("GeoParquet's note follows its column, less what speaks of the rows", async () => {
  const column = { encoding: 'WKB', geometry_types: ['Point'], bbox: [1, 2, 1, 2], crs: null };
  const note = JSON.stringify({ version: '1.0.0', primary_column: 'shape', columns: { shape: column } });
  const point = `from_hex('0101000000000000000000f03f0000000000000040')`;
  const table = await tableOf(`select ${point} as shape`, `kv_metadata {geo: '${note}'}`);
  await writeTable(table.rename({ shape: 'place' }), OUT());
  const [[written]] = await sql(`select decode(value) from parquet_kv_metadata('${OUT()}') where key = 'geo'`);
  expect(JSON.parse(written)).toEqual({
    version: '1.0.0',
    primary_column: 'place',
    columns: { place: { encoding: 'WKB', geometry_types: [], crs: null } },
  });
});
