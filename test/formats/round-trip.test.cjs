const fs = require('node:fs');
const { Readable } = require('node:stream');
const { pathToFileURL } = require('node:url');
const { DuckDBInstance } = require('@duckdb/node-api');
const arrow = require('apache-arrow');
const fc = require('fast-check');
const { Column, fingerprint, hashRows, InputError, readBatches, readTable, Table, writeTable } = require('hashframe');
const { captured, contents, scratchFolder } = require('../support/files.cjs');
const { tricky, trickyTypes } = require('../support/sample.cjs');
const { runs } = require('../support/settings.cjs');

const folder = scratchFolder();
const isTyped = (name) => /parquet|arrow/.test(name);
const FILES = ['t.csv', 't.tsv', 't.csv.gz', 't.jsonl', 't.json', 't.json.gz', 't.parquet', 't.arrow', 't.arrows'];

function expectTricky(table) {
  expect(contents(table)).toEqual(contents(tricky));
  expect(hashRows(table)).toEqual(hashRows(tricky));
}

function* inChunks(bytes, size) {
  for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
}

async function duckdb(sql) {
  const db = await (await DuckDBInstance.create(':memory:', { autoinstall_known_extensions: 'false' })).connect();
  return (await db.runAndReadAll(sql)).getRows();
}

test.each(FILES)('%s loses nothing, from a path, bytes or a stream', async (name) => {
  await writeTable(tricky, folder.path(name));
  const bytes = fs.readFileSync(folder.path(name));
  const sources = [
    folder.path(name),
    pathToFileURL(folder.path(name)),
    bytes,
    new Blob([bytes]),
    Readable.from(inChunks(bytes, 1)),
    Readable.toWeb(Readable.from(inChunks(bytes, 7))),
  ];
  for (const source of sources)
    expectTricky(await readTable(source, { types: isTyped(name) ? undefined : trickyTypes }));
});

test.each(['none', 'gzip', 'snappy', 'zstd'])(
  'DuckDB and we read our Parquet with compression %s',
  async (compression) => {
    await writeTable(tricky, folder.path('t.parquet'), { compression });
    expectTricky(await readTable(folder.path('t.parquet')));
    const rows = await duckdb(
      `SELECT zip, "2024", __proto__, money::TEXT, cents::TEXT, day::TEXT, epoch_us(micros), real FROM '${folder.path('t.parquet')}'`,
    );
    expect(rows[0]).toEqual([
      '00501',
      2n ** 63n - 1n,
      2n ** 64n - 1n,
      '1234567890123456789012345678.0123456789',
      '-0.10',
      '1969-12-31',
      -1n,
      0.1,
    ]);
    expect(rows.map(([zip]) => zip)).toEqual(['00501', 'NA', '', null]);
    await duckdb(`COPY (FROM '${folder.path('t.parquet')}') TO '${folder.path('back.parquet')}'`);
    // DuckDB keeps zoned times to the microsecond, and drops the note that restores the other two.
    const columns = tricky.columnNames.filter((name) => !['nanos', 'lasted', 'nested'].includes(name));
    expect(fingerprint(await readTable(folder.path('back.parquet'), { columns }))).toBe(
      fingerprint(tricky.select(columns)),
    );
  },
);

test("another program's Parquet keeps its nested decimals and fine times", async () => {
  const select = `SELECT [1.10::DECIMAL(5,2), NULL] AS list, {'at': TIMESTAMP '2024-01-01 00:00:00.000001', 'day': DATE '2024-01-02'} AS struct,
    MAP {'k': 12345678901234567890.5::DECIMAL(30,1)} AS map, TIMESTAMP_NS '1969-12-31 23:59:59.999999999' AS nanos, 200::UTINYINT AS byte, TIME '01:00:00' AS clock`;
  await duckdb(`COPY (${select}) TO '${folder.path('t.parquet')}' (COMPRESSION zstd)`);
  const table = await readTable(folder.path('t.parquet'));
  expect(table.drop('nanos').toRecords()).toEqual([
    {
      list: ['1.10', null],
      struct: { at: '2024-01-01T00:00:00.000001Z', day: new Date('2024-01-02') },
      map: { k: '12345678901234567890.5' },
      byte: 200,
      clock: 3_600_000_000n,
    },
  ]);
  expect(table.column('nanos').cast('int64').get(0)).toBe(-1n);
});

test.each(['file', 'stream'])('apache-arrow and we read each other in the %s form', async (form) => {
  const name = folder.path(form === 'file' ? 't.arrow' : 't.arrows');
  const table = tricky.drop('nested').withColumn('coded', Column.from(['a', null, 'a', 'b'], 'category'));
  await writeTable(table, name);
  const theirs = arrow.tableFromIPC(fs.readFileSync(name));
  expect([hashRows(theirs), theirs.getChild('coded').toJSON()]).toEqual([hashRows(table), ['a', null, 'a', 'b']]);
  expect(fingerprint(await readTable(arrow.tableToIPC(theirs.concat(theirs), form)))).toBe(
    fingerprint(Table.concat([table, table])),
  );
});

test.each(FILES)('%s goes through in batches of the same dtypes', async (name) => {
  const length = 60_000;
  const late = Array.from({ length }, (_, row) => (row === length - 1 ? 0.5 : row));
  const table = Table.from({ text: late.map((value) => `line\n${'é'.repeat(40)}${value}`), late });
  await writeTable([table.take([0]), table.take([]), table.take([...late.keys()].slice(1))], folder.path(name));
  const batches = [];
  for await (const batch of readBatches(fs.createReadStream(folder.path(name)))) batches.push(batch);
  expect(batches.length).toBeGreaterThan(1);
  expect(new Set(batches.map((batch) => batch.column('late').dtype))).toEqual(new Set(['float64']));
  expect(fingerprint(Table.concat(batches))).toBe(fingerprint(table));
});

test.each(FILES)('writing %s frees its own buffers only', async (name) => {
  const rows = Array.from({ length: 20_000 }, (_, row) => row);
  const table = Table.from({ n: rows, text: rows.map((row) => `row ${row}`) }).take(rows);
  const before = fingerprint(table);
  await writeTable(table, folder.path(name));
  expect([fingerprint(table), fingerprint(await readTable(folder.path(name)))]).toEqual([before, before]);
});

test.each(FILES)('%s keeps a table without rows', async (name) => {
  await writeTable(tricky.take([]), folder.path(name));
  const table = await readTable(folder.path(name));
  expect([table.numRows, table.columnNames]).toEqual([0, name.includes('json') ? [] : tricky.columnNames]);
});

test.each(['csv', 'jsonl'])('any text survives %s', async (format) => {
  const cell = fc.option(
    fc.string({ unit: fc.constantFrom('a', ',', ';', '"', '\n', '\r', ' ', '\\', '\t', 'é', '\ud800', '\0') }),
  );
  const property = fc.asyncProperty(fc.array(fc.tuple(cell, cell), { minLength: 1 }), async (rows) => {
    const table = Table.from({
      id: rows.map((_, i) => `row ${i}`),
      a: rows.map(([a]) => a),
      b: rows.map(([, b]) => b),
    });
    expect(contents(await readTable(await captured((stream) => writeTable(table, stream, { format }))))).toEqual(
      contents(table),
    );
  });
  await fc.assert(property, runs(150));
});

test.each(['t.parquet', 't.arrow', 't.arrows', 't.csv.gz', 't.json'])('a cut-off %s is an InputError', async (name) => {
  await writeTable(tricky, folder.path(name));
  fs.truncateSync(folder.path(name), fs.statSync(folder.path(name)).size - 30);
  await expect(readTable(folder.path(name))).rejects.toThrow(InputError);
  await expect(readTable(folder.path(name))).rejects.toThrow(/cut off/);
});

test('a failed write leaves the old file and nothing else', async () => {
  folder.write('t.csv', 'old');
  fs.chmodSync(folder.path('t.csv'), 0o600);
  await expect(writeTable([{ a: [1] }, { b: [2] }], folder.path('t.csv'))).rejects.toThrow(
    /every batch needs the columns/,
  );
  expect([folder.list(), folder.read('t.csv')]).toEqual([['t.csv'], 'old']);
  await writeTable(Table.from({ a: ['x'], b: [1] }).setIndex('a'), folder.path('t.csv'));
  expect([folder.read('t.csv'), fs.statSync(folder.path('t.csv')).mode & 0o777]).toEqual(['a,b\nx,1\n', 0o600]);
});

test('a web stream gets the bytes, and formulas are escaped only on request', async () => {
  const written = async (options) => {
    const chunks = [];
    await writeTable(
      { '=a': ['=1+1', '-x', 'ok'], n: [-1, 2, 3] },
      new WritableStream({ write: (chunk) => void chunks.push(chunk) }),
      options,
    );
    return Buffer.concat(chunks).toString();
  };
  expect(await written()).toBe('=a,n\n=1+1,-1\n-x,2\nok,3\n');
  expect(await written({ escapeFormulas: true })).toBe(`"'=a",n\n"'=1+1",-1\n"'-x",2\nok,3\n`);
});
