const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const { MAIN, ROOT, runScript, scratchFolder } = require('../support/files.cjs');
const { byDuckDb } = require('../support/parquet-files.cjs');

const folder = scratchFolder();
const MB = 2 ** 20;
const PEAK = `1024 * /VmHWM:\\s*(\\d+)/.exec(require('node:fs').readFileSync('/proc/self/status', 'utf8'))[1]`;

function peakOfCommand(args) {
  const report = folder.write('peak.cjs', `process.on('exit', () => console.log(${PEAK}))`);
  const { status, stdout, stderr } = spawnSync(
    process.execPath,
    ['--require', report, MAIN, ...args, '-o', '/dev/null'],
    { cwd: folder.root, encoding: 'utf8' },
  );
  expect({ status, stderr }).toMatchObject({ status: 0 });
  return Number(stdout);
}

function writeRows(name, megabytes, distinct) {
  const file = fs.openSync(folder.path(name), 'w');
  fs.writeSync(file, 'k,n,text\n');
  const block = Array.from(
    { length: 10_000 },
    (_, row) => `#-${row},${row},${'some text to carry along '.repeat(3)}\n`,
  ).join('');
  for (let turn = 0; turn * block.length < megabytes * MB; turn++)
    fs.writeSync(file, block.replaceAll('#', distinct ? turn : 0));
  fs.closeSync(file);
  return name;
}

(process.platform === 'linux' ? describe : describe.skip)('memory', () => {
  test('building and dropping a 50 MB index 200 times stays flat', () => {
    const { stdout } = runScript(`
      const labels = Float64Array.from({ length: 1.6e6 }, (_, i) => Math.imul(i, 2654435761) / 7);
      const peaks = [];
      let bytes;
      for (let turn = 1; turn <= 200; turn++) {
        const index = hashframe.Index.from(labels);
        index.getLoc(labels[5]);
        bytes = index.memoryUsage();
        if (turn === 20 || turn === 200) peaks.push(${PEAK});
      }
      console.log(JSON.stringify([bytes, ...peaks]));`);
    const [bytes, early, late] = JSON.parse(stdout);
    expect(bytes).toBeGreaterThan(50e6);
    expect(late - early).toBeLessThan(3 * bytes);
  });

  test('under ulimit -v a failed allocation is a LimitError, and the process goes on', () => {
    const code = `
      const { argsort, digestRows, joinIndexers, unique } = require('hashframe');
      const [some, many] = [new Int8Array(3e4), new Int8Array(3e8)];
      for (const call of [() => joinIndexers(some, some), () => argsort(many), () => digestRows(many.subarray(0, 3e7))]) try { call(); } catch (error) { console.log(error.name); }
      console.log(unique([1, 1]).length);`;
    const { stdout } = spawnSync('bash', ['-c', 'ulimit -v 2000000; "$0" -e "$1"', process.execPath, code], {
      cwd: ROOT,
      encoding: 'utf8',
    });
    expect(stdout).toBe('LimitError\nLimitError\nLimitError\n1\n');
  });

  test('three SHA-256 keys over 250,000 rows fit a Lambda of 128 MB', () => {
    const { stdout } = runScript(
      `const ids = Int32Array.from({ length: 250000 }, (_, i) => i);
      const text = hashframe.Column.from(ids).cast('string');
      let table = hashframe.Table.from({ id: ids, email: text, name: text, total: Float64Array.from(ids) });
      for (const columns of [['id'], ['email', 'name'], ['id', 'email', 'name', 'total']]) table = table.withColumn(columns.join('+') + ' key', hashframe.digestRows(table, { columns, separator: ':' }));
      console.log(JSON.stringify([hashframe.runtimeInfo(), table.columnNames.length, ${PEAK}]));`,
      { env: { AWS_LAMBDA_FUNCTION_MEMORY_SIZE: '128' } },
    );
    const [info, columns, peak] = JSON.parse(stdout);
    expect([info.threads, info.memoryLimit, columns]).toEqual([1, 128 * MB, 7]);
    expect(peak).toBeLessThan(128 * MB);
  });

  test('the streaming commands take under 200 MB for a file of twice that', () => {
    const file = writeRows('in.csv', 400, false);
    folder.write('few.csv', 'k,v\n0-7,x\n');
    const commands = [
      ['hash', file],
      ['filter', file, '--match', 'keys.csv', '--invert'],
      ['join', file, 'few.csv', '--on', 'k', '--how', 'left'],
      ['dedupe', file],
    ];
    folder.write('keys.csv', 'k\n0-7\n');
    for (const args of commands) expect([args[0], peakOfCommand(args) < 200e6]).toEqual([args[0], true]);
  });

  test('rows of a few bytes stream in under 200 MB too', () => {
    const file = folder.write('short.csv', `a,b\n${'1,2\n33,4\n'.repeat(5e6)}`);
    expect(peakOfCommand(['hash', file])).toBeLessThan(200e6);
  });

  test.each([
    ['late.csv', 'id,t\n', 107_500, (row) => `${row},${row < 1e5 ? 'a' : 'x'.repeat(20_000)}\n`],
    ['nested.jsonl', '', 400_000, (row) => `{"id":${row},"t":{"a":[${row},{"b":"c"}],"d":{"e":[[1],[2,3]]}}}\n`],
    ['rare.jsonl', '', 30_000, (row) => `{"id":${row},"key ${row % 1000}":"v"}\n`],
  ])('%s stays within a limit of 32 MB plus 100 MB', (file, head, rows, line) => {
    folder.write(file, head + Array.from({ length: rows }, (_, row) => line(row)).join(''));
    for (const args of [
      ['hash', file],
      ['dedupe', file, '--columns', 'id'],
    ])
      expect([args[0], peakOfCommand([...args, '--memory-limit', '32MB', '--temp-dir', '.']) < 132 * MB]).toEqual([
        args[0],
        true,
      ]);
  });

  test('so does a Parquet dictionary of long texts, and a join that repeats one long row', async () => {
    await byDuckDb(
      folder.path('a.parquet'),
      `select i % 50 as id, repeat(md5((i % 50)::text), 150) as t from range(50000) t(i)`,
    );
    folder.write('keys.csv', `id\n${'0\n'.repeat(300)}`);
    folder.write(
      'long.csv',
      `id,t\n0,${'x'.repeat(1e6)}\n${Array.from({ length: 9999 }, (_, i) => `${i + 1},y\n`).join('')}`,
    );
    for (const args of [
      ['hash', 'a.parquet'],
      ['join', 'keys.csv', 'long.csv', '--on', 'id'],
    ])
      expect([args[0], peakOfCommand([...args, '--memory-limit', '32MB']) < 132 * MB]).toEqual([args[0], true]);
  });

  test('so does a row group of 600 columns', async () => {
    const columns = Array.from({ length: 600 }, (_, c) => `hash(i, ${c})${c % 3 ? '' : '::text'} c${c}`);
    await byDuckDb(folder.path('a.parquet'), `select ${columns} from range(12000) t(i)`);
    expect(peakOfCommand(['hash', 'a.parquet', '--memory-limit', '32MB'])).toBeLessThan(132 * MB);
  });

  test('so does a CSV file with a quote that never closes', () => {
    const file = writeRows('in.csv', 150, false);
    fs.writeFileSync(folder.path(file), 'k,n,text\n"', { flag: 'r+' });
    expect(peakOfCommand(['hash', file, '--memory-limit', '32MB', '--rejects', 'bad.csv'])).toBeLessThan(132 * MB);
    expect(folder.read('bad.csv')).toContain('a cell is larger than 128 MiB');
  });

  test("a spill shares a category's dictionary among its parts", () => {
    runScript(`
      const ids = Int32Array.from({ length: 6e5 }, (_, i) => i);
      const texts = Array.from({ length: 8e4 }, (_, i) => String(i).padEnd(100, '.'));
      const c = hashframe.Column.from(texts, 'category').take(ids.map((id) => id % texts.length));
      hashframe.writeTable({ id: ids, c }, ${JSON.stringify(folder.path('coded.arrow'))});`);
    expect(peakOfCommand(['dedupe', 'coded.arrow', '--memory-limit', '32MB'])).toBeLessThan(132 * MB);
  });

  test("a diff holds each file's dictionary once", () => {
    runScript(`
      const id = Int32Array.from({ length: 24e4 }, (_, i) => i);
      const c = hashframe.Column.from(Array.from(id, (i) => String(i).padEnd(100, '.')), 'category');
      hashframe.writeTable({ id, c }, ${JSON.stringify(folder.path('coded.arrow'))});`);
    const peak = peakOfCommand(['diff', 'coded.arrow', 'coded.arrow', '--key', 'id', '--memory-limit', '48MB']);
    expect(peak).toBeLessThan(148 * MB);
  });

  test("a worker's helper threads end with it", () => {
    const { stdout } = runScript(`
      const { Worker } = require('node:worker_threads');
      const threads = () => require('node:fs').readdirSync('/proc/self/task').length;
      const work = \`const h = require('hashframe'); h.configure({ threads: 9 }); h.hashValues(new Int32Array(1e6));\`;
      const run = () => new Promise((done) => new Worker(work, { eval: true }).once('exit', done));
      run().then(async () => {
        const before = threads();
        console.log(await run(), await run(), threads() - before);
      });`);
    expect(stdout).toBe('0 0 0\n');
  });

  test('a job under a limit sets no V8 flag in its host', () => {
    const file = JSON.stringify(folder.path(writeRows('in.csv', 40, true)));
    const { stdout } = runScript(`
      require('node:v8').setFlagsFromString = console.log;
      hashframe.dedupeFile(${file}, '/dev/null', { memoryLimit: 2 ** 22 }).then(({ dropped }) => console.log(dropped, typeof gc));`);
    expect(stdout).toBe('0 undefined\n');
  });

  test('a join of five times its memory limit peaks under the limit plus 100 MB', () => {
    const file = writeRows('in.csv', 320, true);
    expect(peakOfCommand(['join', file, file, '--on', 'k', '--memory-limit', '128MB', '--temp-dir', '.'])).toBeLessThan(
      228 * MB,
    );
  });
});
