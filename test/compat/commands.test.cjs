const { DuckDBInstance } = require('@duckdb/node-api');
const { Column, readTable, writeTable } = require('hashframe');
const { farmFingerprint, icebergBucket, kafkaPartition, sparkHash } = require('hashframe/compat');
const { scratchFolder } = require('../support/files.cjs');

const folder = scratchFolder();
const run = (line, ...more) => folder.run([...line.split(' '), ...more]);
const lastCells = ({ stdout }) =>
  stdout
    .trim()
    .split('\n')
    .slice(1)
    .map((line) => line.split(',').at(-1));

test('presets print signed decimals', () => {
  folder.write('a.csv', 'x,y,z\n2,apple,false\n3,,true\n');
  expect(lastCells(run('hash a.csv --preset bigquery --separator', ''))).toEqual([
    '2794438866806483259',
    '-4880158226897771312',
  ]);
  expect(lastCells(run('hash a.csv --preset bigquery --separator | --null-as N'))[1]).toBe(
    `${farmFingerprint(['3|N|true']).get(0)}`,
  );
  expect(lastCells(run('hash a.csv --preset bigquery --key y'))).toEqual([`${farmFingerprint(['apple']).get(0)}`, '']);
  folder.write('b.csv', 'n\n1\n-1\n');
  const typed = run('hash b.csv --preset spark --types n=int32');
  expect([lastCells(typed), typed.stderr]).toEqual([['-559580957', '-1604776387'], '']);
  expect(lastCells(run('hash b.csv --preset spark-xxhash64 --infer'))).toEqual([
    '-7001672635703045582',
    '3858142552250413010',
  ]);
  expect(run('hash b.csv --preset spark').stderr).toMatch(/column 'n' is hashed as text.*--types/);
});

test.each([
  ['spark', (keys) => Array.from(sparkHash(keys), (hash) => ((hash % 5) + 5) % 5)],
  ['kafka', (keys) => kafkaPartition(keys, 5).toArray()],
  ['iceberg', (keys) => icebergBucket(keys, 5).toArray()],
])('partition --like %s', (system, partsOf) => {
  const keys = Array.from({ length: 200 }, (_, i) => `key${i}`);
  folder.write('a.csv', ['k', ...keys, ''].join('\n'));
  expect(run(`partition a.csv --key k --parts 5 --out-dir p --like ${system}`).status).toBe(0);
  const parts = partsOf(keys);
  expect(folder.list('p').map((file) => folder.read(`p/${file}`).trim().split('\n').slice(1))).toEqual(
    [0, 1, 2, 3, 4].map((part) => keys.filter((_, row) => parts[row] === part)),
  );
});

test('a missing key is never put where it would not be found', () => {
  folder.write('a.csv', 'k,n\n,1\n');
  const split = (system) => run(`partition a.csv --on k --parts 5 --out-dir ${system} --like ${system}`);
  expect([split('spark').status, folder.read('spark/part-00002.csv')]).toEqual([0, 'k,n\n,1\n']);
  expect([split('kafka').stderr, folder.read('kafka/part-00000.csv')]).toEqual([
    expect.stringMatching(/are in part 0/),
    'k,n\n,1\n',
  ]);
  expect([split('iceberg').stderr, folder.list('iceberg')]).toEqual([expect.stringMatching(/none of the buckets/), []]);
});

test('the types of a Parquet file count: UUID, NaN and nested cells', async () => {
  const uuid = 'f79c3e09-677c-4bbd-a479-3f349cb785e7';
  const db = await (await DuckDBInstance.create()).connect();
  await db.run(`COPY (FROM (VALUES ('${uuid}'::UUID, 'NaN'::DOUBLE, {a: 'Spark', b: [123], c: 2}), (NULL, NULL, NULL)) t(u, f, s))
    TO '${folder.path('a.parquet')}'`);
  const table = await readTable(folder.path('a.parquet'));
  expect(icebergBucket(table.column('u'), 2 ** 31 - 1).toArray()).toEqual([1488055340, null]);
  expect(sparkHash(table.column('u'))).toEqual(sparkHash([uuid, null]));
  expect([...sparkHash(table.column('f'))]).toEqual([-1281358385, 42]);
  expect(lastCells(run('hash a.parquet --key s --preset spark'))).toEqual(['-1321691492', '42']);
  await writeTable({ id: Column.from([1], 'uint8') }, folder.path('b.parquet'));
  expect(run('hash b.parquet --preset spark').stderr).toMatch(/column 'id': Spark has no hash for uint8/);
});

test('JSON is hashed by name, or with a notice', () => {
  folder.write('a.jsonl', '{"id":1,"n":{"x":2}}\n');
  folder.write('b.jsonl', '{"other":1}\n{"n":{"x":2},"id":1}\n');
  folder.write('c.jsonl', '{}\n');
  for (const flags of ['--by-name', '--by-name --algorithm md5']) {
    const [a, b, c] = ['a', 'b', 'c'].map((name) => run(`hash ${name}.jsonl --format csv ${flags}`));
    expect([lastCells(a)[0], a.stderr]).toEqual([lastCells(b)[1], '']);
    expect(lastCells(c)).toEqual([expect.stringMatching(/^[0-9a-f]{16,}$/)]);
  }
  expect(run('hash a.jsonl').stderr).toMatch(/depend on its other rows.*--by-name/);
  expect(run('hash a.jsonl --key id').stderr).toBe('');
});

test.each([
  ['hash a.jsonl --preset bigquery', /takes one value/],
  ['hash a.jsonl --preset spark --separator :', /no --separator/],
  ['hash a.jsonl --preset spark --algorithm md5', /no --algorithm/],
  ['hash a.jsonl --preset spark --by-name', /--by-name/],
  ['hash a.jsonl --preset spark', /column 'tags'.*--nested typed/],
  ['hash a.jsonl --key id --columns id', /cannot be used with/],
  ['partition a.jsonl --parts 2 --out-dir p', /--key/],
  ['partition a.jsonl --key id,tags --parts 2 --out-dir p --like kafka', /one key column/],
])('%s is refused', (line, message) => {
  folder.write('a.jsonl', '{"id":1,"tags":[1]}\n');
  const { status, stdout, stderr } = run(line);
  expect([status > 0, stdout, stderr]).toEqual([true, '', expect.stringMatching(message)]);
});
