// No change is lost, whatever happens between the output and the state.
const { spawn, spawnSync } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const { setTimeout: sleep } = require('node:timers/promises');
const fc = require('fast-check');
const { changesSince, readTable } = require('hashframe');
const { MAIN, ROOT, runScript, scratchFolder } = require('../support/files.cjs');
const { runs } = require('../support/settings.cjs');

const folder = scratchFolder();
const since = (rows) => changesSince(rows, folder.path('state'), { key: 'id' });

test('nothing is stored before the commit, and a second call does nothing', async () => {
  const { commit } = await since({ id: [1] });
  expect(folder.list()).toEqual([]);
  await Promise.all([commit(), commit()]);
  await (await since({ id: [2] })).commit();
  await commit();
  expect((await since({ id: [2] })).unchanged).toBe(1);
});

test('the later of two commits fails, even if the first changed no row', async () => {
  for (const first of [[1], [1]]) {
    const [one, two] = [await since({ id: first }), await since({ id: [2] })];
    await one.commit();
    await expect(two.commit()).rejects.toMatchObject({ code: 'ECONFLICT' });
    expect((await since({ id: first })).unchanged).toBe(1);
  }
  expect(folder.list()).toEqual(['state']);
});

test('a commit that failed can be tried again', async () => {
  const options = { key: 'id', memoryLimit: 1 << 16 };
  const rows = { id: Int32Array.from({ length: 100_000 }, (_, i) => i) };
  const changes = await changesSince(rows, folder.path('later', 'state'), options);
  await expect(changes.commit()).rejects.toThrow(/no such file or folder/);
  fs.mkdirSync(folder.path('later'));
  await changes.commit();
  expect((await changesSince(rows, folder.path('later', 'state'), { key: 'id' })).unchanged).toBe(100_000);
});

test('a commit outlives the result that it came from', async () => {
  const script = `const id = Int32Array.from({ length: 1e6 }, (_, i) => i);
    const start = () => hashframe.changesSince({ id }, ${JSON.stringify(folder.path('state'))}, { key: 'id', memoryLimit: 3e7 });
    start().then(() => start()).then((changes) => {
      const timer = setInterval(gc, 1);
      return changes.commit().finally(() => clearInterval(timer));
    });`;
  expect(runScript(script, { flags: ['--expose-gc'] })).toMatchObject({ status: 0, stderr: '' });
  expect((await since({ id: [1] })).removed.numRows).toBe(999_999);
});

test('of processes that commit at once, exactly one wins', async () => {
  const script = `const { changesSince } = require('hashframe');
    let changes;
    process.on('message', async (id) => {
      const work = id ? changesSince({ id: [id] }, process.argv[1], { key: 'id' }) : changes.commit();
      process.send(await work.then((result) => ((changes = result), 'stored'), (error) => error.code ?? error.message));
    });`;
  const options = { cwd: ROOT, stdio: ['ignore', 'inherit', 'inherit', 'ipc'] };
  const children = [0, 1, 2].map(() => spawn(process.execPath, ['-e', script, folder.path('state')], options));
  const ask = (message) =>
    Promise.all(children.map(async (child, i) => (child.send(message(i)), (await once(child, 'message'))[0])));
  try {
    for (let round = 1; round <= 30; round++) {
      if (round % 5 === 0) fs.rmSync(folder.path('state'));
      await ask((i) => 10 * round + i);
      const answers = await ask(() => 0);
      expect(answers.toSorted()).toEqual(['ECONFLICT', 'ECONFLICT', 'stored']);
      expect((await since({ id: [10 * round + answers.indexOf('stored')] })).unchanged).toBe(1);
    }
  } finally {
    for (const child of children) child.kill();
  }
});

describe('the command', () => {
  const ROWS = 40_000;
  const ARGS = ['changes', 'new.csv', '--key', 'id', '--state', 'state', '-o', 'out.csv'];
  const lines = (price) => `id,price\n${Array.from({ length: ROWS }, (_, i) => `${i},${price(i)}\n`).join('')}`;
  let before;

  beforeEach(async () => {
    await (await since(folder.write('old.csv', lines(String)))).commit();
    folder.write('new.csv', lines((i) => (i % 4 ? i : -1))); // prettier-ignore
    before = fs.readFileSync(folder.path('state'));
  });

  /** Either all the changes are in the output, or the state still tells of them. Says whether it has moved on. */
  async function nothingIsLost() {
    const pending = (await since(folder.path('new.csv'))).changed.numRows;
    const written = fs.existsSync(folder.path('out.csv')) ? (await readTable(folder.path('out.csv'))).numRows : 0;
    expect([`${ROWS / 4} 0`, `${ROWS / 4} ${ROWS / 4}`, `0 ${ROWS / 4}`]).toContain(`${pending} ${written}`);
    // No lock is left behind.
    await (await since(folder.path('new.csv'))).commit();
    fs.rmSync(folder.path('out.csv'), { force: true });
    folder.write('state', before);
    return pending === 0;
  }

  test('may be killed at any point', async () => {
    // Most of a run is Node starting, so the clock starts at one of the run's changes to the folder.
    const moments = fc.sample(fc.tuple(fc.nat(8), fc.nat(6)), runs(20));
    const outcomes = new Set();
    for (const [events, millis] of [[0, 0], ...moments, [Infinity, 0]]) {
      const child = folder.start(ARGS);
      let seen = 0;
      const watcher = fs.watch(folder.root, async () => {
        if (seen++ !== events) return;
        if (millis > 0) await sleep(millis);
        child.kill('SIGKILL');
      });
      await once(child, 'exit');
      watcher.close();
      outcomes.add(await nothingIsLost());
    }
    expect([...outcomes].sort()).toEqual([false, true]);
  });

  test.each([
    ['the output', 20, /cannot write out\.csv/],
    ['the state', 400, /cannot write state/],
  ])('survives a disk that fills in %s', async (_, kilobytes, message) => {
    const shell = ['-c', `ulimit -f ${kilobytes}; exec "$@"`, 'bash', process.execPath, MAIN, ...ARGS];
    const { status, stderr } = spawnSync('bash', shell, { cwd: folder.root, encoding: 'utf8' });
    expect([status, stderr]).toEqual([1, expect.stringMatching(message)]);
    expect(folder.list().filter((name) => name.endsWith('.tmp'))).toEqual([]);
    expect(await nothingIsLost()).toBe(false);
  });

  test('stores nothing if its reader stops early', async () => {
    const child = folder.start(ARGS.slice(0, -2));
    child.stdout.destroy();
    const [told] = await Promise.all([child.stderr.toArray(), once(child, 'exit')]);
    expect(told.join('')).toMatch(/the state stays as it was/);
    expect(fs.readFileSync(folder.path('state'))).toEqual(before);
  });
});
