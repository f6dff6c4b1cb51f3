const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const {
  dedupeFile,
  diffFiles,
  fingerprint,
  joinFiles,
  MergeError,
  readTable,
  Table,
  writeTable,
} = require('hashframe');
const { captured, MAIN, scratchFolder, until } = require('../support/files.cjs');
const { positions } = require('../support/model.cjs');
const { byDuckDb } = require('../support/parquet-files.cjs');
const { makeSide } = require('../support/sides.cjs');

const folder = scratchFolder();

async function save(tables) {
  for (const [name, table] of Object.entries(tables)) await writeTable(table, folder.path(`${name}.arrow`));
  return Object.keys(tables).map((name) => folder.path(`${name}.arrow`));
}

/** Runs a job in memory and under the limit, expects the same bytes and report, and gives the result. */
async function bothWays(run, options, memoryLimit = 200_000) {
  const notices = [];
  const reports = [];
  const write = (extra) =>
    captured(async (stream) => reports.push(await run(stream, { write: { format: 'arrow' }, ...options, ...extra })));
  const [plain, spilled] = [
    await write({}),
    await write({ memoryLimit, tempDir: folder.root, onNotice: (notice) => notices.push(notice) }),
  ];
  expect(notices.join()).toContain('spilled');
  expect(spilled.equals(plain)).toBe(true);
  expect(reports[1]).toEqual(reports[0]);
  expect(folder.list().filter((name) => !/\.(arrow|parquet)$/.test(name))).toEqual([]);
  return { table: await readTable(plain), report: reports[0] };
}

const expectSame = (a, b) =>
  expect([a.columnNames, a.numRows, fingerprint(a)]).toEqual([b.columnNames, b.numRows, fingerprint(b)]);
const HOWS = ['inner', 'left', 'right', 'outer', 'semi', 'anti'];

test.each(HOWS)('a spilled %s join is byte for byte the merge', async (how) => {
  const [left, right] = [makeSide(1, 9000), makeSide(2, 8000)];
  const files = await save({ left, right });
  const options = { on: ['k', 'j'], how, nullsEqual: how !== 'outer', indicator: true };
  const { table, report } = await bothWays((target, given) => joinFiles(...files, target, given), options);
  expectSame(table, left.merge(right, options));
  expect(report.left).toEqual({ rows: 9000, matched: left.merge(right, { ...options, how: 'semi' }).numRows });
  expect(report.right).toEqual({ rows: 8000, matched: right.merge(left, { ...options, how: 'semi' }).numRows });
});

test.each(HOWS)('one giant key still works in a %s join', async (how) => {
  const [few, giant] = [makeSide(3, 300, { giant: 1 }), makeSide(4, 6000, { keys: 300, giant: 80 })];
  const [left, right] = how === 'right' ? [giant, few] : [few, giant];
  const files = await save({ left, right });
  const { table } = await bothWays((target, given) => joinFiles(...files, target, given), { on: 'k', how });
  expectSame(table, left.merge(right, { on: 'k', how }));
});

test.each(['csv', 'parquet', 'json'])(
  'parts that are still too large are split again, for %s output too',
  async (format) => {
    const [left, right] = [makeSide(5, 1500, { keys: 20_000 }), makeSide(6, 20_000)];
    const files = await save({ left, right });
    const { table } = await bothWays(
      (target, given) => joinFiles(...files, target, given),
      { on: 'k', how: 'outer', write: { format, compression: 'gzip' } },
      50_000,
    );
    expect(table.numRows).toBe(left.merge(right, { on: 'k', how: 'outer' }).numRows);
  },
);

test.each([
  ['first', 'k'],
  ['last', 'k'],
  ['none', 'k'],
  ['last', undefined],
])('a spilled dedupe keeps %s by %s', async (keep, columns) => {
  const table = makeSide(7, 12_000, { giant: 30 }).drop(columns ? [] : 'row');
  const [file] = await save({ table });
  const result = await bothWays((target, given) => dedupeFile(file, target, given), { keep, columns });
  expectSame(result.table, table.dropDuplicates({ keep, columns }));
  expect(result.report.dropped).toBe(12_000 - result.table.numRows);
});

test('a spilled diff finds what Table#diff does', async () => {
  const previous = Table.from({ id: positions(9000), v: positions(9000).map((id) => `value ${id}`) });
  const ids = positions(9000).map((row) => 9500 - row);
  const current = Table.from({ id: ids, v: ids.map((id) => (id % 7 === 0 ? null : `value ${id}`)) });
  const files = await save({ previous, current });
  const { table, report } = await bothWays((target, given) => diffFiles(...files, target, given), { key: 'id' });
  const wanted = current.diff(previous, { key: 'id' });
  for (const change of ['added', 'changed', 'removed'])
    expectSame(table.filterMatching([{ _change: change }]).drop('_change'), wanted[change]);
  expect(report.unchanged).toBe(wanted.unchanged);
});

test.each(['1:m', 'm:1'])('a spilled join validates %s', async (validate) => {
  const unique = positions(9000).map((row) => `key number ${row}`);
  const sides = [{ k: unique }, { k: [...unique, 'key number 4321'] }];
  const [once, twice] = await save({ once: sides[0], twice: sides[1] });
  const join = (...files) => joinFiles(...files, folder.path('out.csv'), { on: 'k', validate, memoryLimit: 200_000 });
  const repeatedWhereAllowed = validate === '1:m' ? [once, twice] : [twice, once];
  await expect(join(...repeatedWhereAllowed.toReversed())).rejects.toThrow(MergeError);
  expect((await join(...repeatedWhereAllowed)).rows).toBe(9001);
});

describe('rows that are spilled packed', () => {
  const CELLS = [
    'i',
    "case i % 3 when 0 then 'nan'::double when 1 then -0.0::double else i end",
    "repeat('x', i % 200)",
    "'word ' || i % 5",
    'i % 2 = 0',
    '(i / 4)::decimal(20,2)',
    "timestamp '2024-01-01' + to_seconds(i)",
    "('[' || i || ']')::json",
    '[i, null]',
    'null',
  ];
  const cells = positions(50).map((c) => `if((i + ${c}) % ${1 + (c % 7)} = 0, ${CELLS[c % 10]}, null) as c${c}`);
  const SHAPES = {
    wide: cells.join(),
    'long texts': "if(i % 9 = 0, null, repeat(md5((i % 4 + i // 500)::text), 20)) as text, 'word ' || i % 5 as word",
  };

  test.each(Object.keys(SHAPES).flatMap((shape) => ['arrow', 'parquet'].map((format) => [shape, format])))(
    '%s rows come out the same as %s',
    async (shape, format) => {
      const files = [];
      for (const [i, id] of ['i', 'i + 100 + i // 700'].entries()) {
        const query = `select ${id} as id, i % 1100 as k, ${SHAPES[shape]} from range(1500) t(i)`;
        files.push(await byDuckDb(folder.path(`${i}.parquet`), query));
      }
      const write = { format };
      await bothWays((target, given) => joinFiles(...files, target, given), { on: 'id', how: 'outer', write });
      await bothWays((target, given) => diffFiles(...files, target, given), { key: 'id', write });
      await bothWays((target, given) => dedupeFile(files[0], target, given), { columns: 'k', keep: 'last', write });
    },
  );
});

const onLinux = process.platform === 'linux' ? test : test.skip;

onLinux('spill files are private, and gone even after a kill', async () => {
  await writeTable(makeSide(8, 150_000), folder.path('right.csv'));
  fs.mkdirSync(folder.path('spill'));
  const child = folder.start(['join', '-', 'right.csv', '--on', 'k', '--memory-limit', '4MB', '--temp-dir', 'spill']);
  child.stdin.on('error', () => undefined).write(folder.read('right.csv'));
  const linkOf = (file) => (fs.existsSync(file) ? fs.readlinkSync(file) : '');
  const spillFiles = () =>
    fs
      .readdirSync(`/proc/${child.pid}/fd`)
      .map((fd) => `/proc/${child.pid}/fd/${fd}`)
      .filter((file) => linkOf(file).includes('/spill/'));
  await until(() => spillFiles().some((file) => fs.statSync(file).size > 0));
  expect(new Set(spillFiles().map((file) => fs.statSync(file).mode & 0o777))).toEqual(new Set([0o600]));
  child.kill('SIGTERM');
  await until(() => child.signalCode);
  expect(folder.list('spill')).toEqual([]);
});

onLinux('a disk that takes no more spill is a clear error', async () => {
  await writeTable(makeSide(9, 60_000), folder.path('in.csv'));
  const script = `ulimit -f 20; "${process.execPath}" "${MAIN}" join in.csv in.csv --on k --memory-limit 2MB --temp-dir .`;
  const { status, stderr } = spawnSync('bash', ['-c', script], { cwd: folder.root, encoding: 'utf8' });
  expect([status, stderr, folder.list()]).toEqual([
    1,
    expect.stringContaining('cannot write temporary data to .'),
    ['in.csv'],
  ]);
});
