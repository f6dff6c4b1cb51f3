// What a job only carries leaves as it came, and what it frees is its own.
const fs = require('node:fs');
const { Writable } = require('node:stream');
const { CategoricalDtype, Column, Table, ...hashframe } = require('hashframe');
const { partitionInput, processPartition, readResult, writeManifest } = require('hashframe/distributed');
const { captured, scratchFolder } = require('../support/files.cjs');
const { positions } = require('../support/model.cjs');
const { byDuckDb } = require('../support/parquet-files.cjs');
const { makeSide } = require('../support/sides.cjs');

const { dedupeFile, diffFiles, fingerprint, joinFiles, readTable, writeTable } = hashframe;
const folder = scratchFolder();

const RICH = `select i as id, timestamp '2024-01-01' + to_seconds(i) as naive, timestamptz '2024-01-01 00:00:00+00' as zoned,
  time '01:02:03' as clock, interval 3 day as span, md5(i::text)::uuid as uuid, '{"a": 1}'::json as json,
  [i, null] as list, {'d': (i / 4)::decimal(9,2), 's': ['x' || i % 3]} as struct, map {'k' || i % 2: i} as map,
  case i % 3 when 0 then 'nan'::double when 1 then -0.0::double end as odd, 'word ' || i % 5 as word from range(3000) t(i)`;

const typesOf = (table) => table.columnNames.map((name) => [name, table.column(name).type]);

describe.each([undefined, 100_000])('with a limit of %s', (memoryLimit) => {
  test.each(['parquet', 'arrow'])('every type passes through every job to %s', async (format) => {
    const rich = await byDuckDb(folder.path('rich.parquet'), RICH);
    const keys = await byDuckDb(folder.path('keys.parquet'), 'select i as id from range(3000) t(i)');
    const none = await byDuckDb(folder.path('none.parquet'), `${RICH} limit 0`);
    const out = folder.path(`out.${format}`);
    const given = await readTable(rich);
    const jobs = [
      () => joinFiles(keys, rich, out, { on: 'id', how: 'outer', memoryLimit }),
      () => joinFiles(rich, keys, out, { on: 'id', memoryLimit }),
      () => dedupeFile(rich, out, { memoryLimit }),
      () => diffFiles(rich, none, out, { key: 'id', memoryLimit }),
    ];
    for (const job of jobs) {
      await job();
      const result = (await readTable(out)).select(given.columnNames);
      expect([typesOf(result), fingerprint(result)]).toEqual([typesOf(given), fingerprint(given)]);
    }
  });

  test('a category stays one, with its order and its unused values', async () => {
    const dtype = new CategoricalDtype(['low', 'unused', 'high'], { ordered: true });
    const level = Column.from(
      positions(9000).map((row) => (row % 2 ? 'high' : 'low')),
      dtype,
    );
    await writeTable({ id: positions(9000), level }, folder.path('a.arrow'));
    await writeTable({ id: positions(9500) }, folder.path('b.arrow'));
    await joinFiles(folder.path('b.arrow'), folder.path('a.arrow'), folder.path('c.arrow'), {
      on: 'id',
      how: 'left',
      memoryLimit,
    });
    const result = (await readTable(folder.path('c.arrow'))).column('level');
    expect([dtype.equals(result.dtype), result.nullCount]).toEqual([true, 500]);
  });

  test("a job frees neither the user's bytes nor those that a stream still has", async () => {
    const table = makeSide(1, 30_000);
    const bytes = await captured((stream) => writeTable(table, stream, { format: 'arrow' }));
    const copy = Buffer.from(bytes);
    const kept = [[], []];
    const jobs = kept.map((chunks) => {
      const keeper = new Writable({ write: (chunk, _, done) => done(void chunks.push(chunk)) });
      return joinFiles(bytes, bytes, keeper, {
        on: 'row',
        how: 'semi',
        memoryLimit: memoryLimit && 2e6,
        write: { format: 'arrow' },
      });
    });
    await Promise.all(jobs);
    expect(bytes.equals(copy)).toBe(true);
    for (const chunks of kept) expect(fingerprint(await readTable(Buffer.concat(chunks)))).toBe(fingerprint(table));
  });
});

test("a queued result keeps its types, and its batches are the user's to keep", async () => {
  const given = await readTable(await byDuckDb(folder.path('rich.parquet'), RICH.replace('3000', '20000')));
  const job = { kind: 'dedupe', inputs: ['rich.parquet'], options: { columns: 'id' }, output: 'out', parts: 3 };
  await partitionInput(folder.root, job, 0);
  for (const part of positions(3)) await processPartition(folder.root, job, part);
  await writeManifest(folder.root, job);
  const batches = [];
  for await (const batch of readResult(folder.path('out', 'manifest.json'))) batches.push(batch);
  const result = Table.concat(batches);
  expect([typesOf(result), fingerprint(result)]).toEqual([typesOf(given), fingerprint(given)]);
});

test('a filter and a join pass over row groups that cannot match, and still count their rows', async () => {
  const file = await byDuckDb(
    folder.path('a.parquet'),
    'select i as id from range(409600) t(i)',
    'row_group_size 40960',
  );
  // The row groups in the middle are ruined, so reading them would fail.
  const bytes = fs.readFileSync(file);
  fs.writeFileSync(file, bytes.fill(255, bytes.length >> 1, (bytes.length * 3) >> 2));
  folder.write('ids.csv', 'id\n9000\n400000\n');
  expect(folder.run(['filter', 'a.parquet', '--match', 'ids.csv'])).toMatchObject({
    stdout: 'id\n9000\n400000\n',
    stderr: expect.stringContaining('kept 2 of 409,600 rows'),
  });
  expect((await joinFiles(file, folder.path('ids.csv'), folder.path('out.csv'), { on: 'id' })).left).toEqual({
    rows: 409600,
    matched: 2,
  });
  expect(folder.run(['filter', 'a.parquet', '--match', 'ids.csv', '--invert']).status).toBe(1);
});

test('a filter opens no file that its folder rules out', () => {
  for (const year of [2023, 2024]) fs.mkdirSync(folder.path('t', `year=${year}`), { recursive: true });
  folder.write('t/year=2023/a.parquet', 'PAR1 broken');
  folder.write('t/year=2024/a.csv', 'n\n1\n');
  for (const match of ['{"year":2024}', '{"year":"2024"}'])
    expect(folder.run(['filter', 't', '--match', match]).stdout).toBe('n,year\n1,2024\n');
});
