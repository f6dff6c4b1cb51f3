// What a queued job does when something is missing or stops.
const fs = require('node:fs');
const path = require('node:path');
const { dedupeFile, writeTable } = require('hashframe');
const { partitionInput, runJob } = require('hashframe/distributed');
const { ROOT, scratchFolder, until } = require('../support/files.cjs');
const { describeQueue, useQueue } = require('../support/queue.cjs');
const { makeSide } = require('../support/sides.cjs');

describeQueue('a queued job', () => {
  const folder = scratchFolder();
  const queue = useQueue(folder);
  const DEDUPE = ['dedupe', 'shared/in.csv', '--columns', 'row', '--shared', 'shared', '-o', 'got.csv'];
  const JOB = { kind: 'dedupe', inputs: ['in.csv'], options: { columns: 'row' }, output: 'out', parts: 2 };
  const started = ({ log }, name) => log.match(new RegExp(`started \\S+-${name}-`, 'g'))?.length ?? 0;
  const sharedFiles = () => fs.readdirSync(folder.path('shared'), { recursive: true }).map((name) => `shared/${name}`);

  async function expectResult(command) {
    expect([await command.ended, command.log]).toEqual([0, expect.stringContaining('kept 20,000 rows')]);
    await dedupeFile(folder.path('shared', 'in.csv'), folder.path('wanted.csv'), JOB.options);
    expect([folder.read('got.csv') === folder.read('wanted.csv'), folder.list('shared')]).toEqual([true, ['in.csv']]);
  }

  beforeEach(() => writeTable(makeSide(1, 20_000), folder.path('shared', 'in.csv')));

  test('fails on a wrong or missing password without showing it, and takes the right one from either variable', async () => {
    await queue.stop(queue.redis);
    await queue.startRedis('--requirepass', 'sesame');
    for (const [args, password] of [
      [['worker', '--shared', 'shared', '-q'], 'barley'],
      [['worker', '--shared', 'shared'], undefined],
      [DEDUPE, 'barley'],
    ]) {
      const child = queue.start(args, { env: { HASHFRAME_QUEUE: queue.url(password) } });
      expect([await child.ended, child.log]).toEqual([1, expect.stringMatching(/^hashframe: Redis refuses.*\n$/)]);
      expect(child.log).not.toContain('barley');
    }
    await queue.startWorker(undefined, { env: { HASHFRAME_QUEUE: queue.url('sesame') } });
    await expectResult(queue.start(DEDUPE, { env: { HASHFRAME_QUEUE: '', REDIS_URL: queue.url('sesame') } }));
  });

  test('says that it has no worker, even if quiet, and a worker that it has no Redis', async () => {
    const command = queue.start([...DEDUPE, '-q']);
    await until(() => command.log.includes('no worker takes tasks from the queue'));
    await queue.stop(queue.redis);
    const worker = queue.start(['worker', '--shared', 'shared', '-q']);
    await until(() => [command, worker].every(({ log }) => log.includes('waiting for Redis')));
    await queue.startRedis();
    expect(await command.ended).toBe(0);
  });

  test('is cancelled by Ctrl-C, and resumed by the same command', async () => {
    const worker = await queue.startWorker();
    const args = [...DEDUPE, '--parts', '150'];
    const first = queue.start(args);
    await until(() => started(worker, 'process') > 3);
    first.kill('SIGINT');
    expect([await first.ended, first.log]).toEqual(['SIGINT', expect.stringContaining('cancelled the job')]);
    expect([await queue.keys(), folder.list()]).toEqual([[], expect.not.arrayContaining(['got.csv'])]);
    const [cuts, begun] = [started(worker, 'cut'), started(worker, 'process')];
    const done = sharedFiles().filter((name) => /part-\d+\.json$/.test(name)).length;
    expect([done > 0, begun < 150]).toEqual([true, true]);

    const second = queue.start(args);
    await expectResult(second);
    expect(second.log).toContain(`an earlier run has done ${done} of 150 parts`);
    expect([started(worker, 'cut'), started(worker, 'process')]).toEqual([cuts, begun + 150 - done]);
  });

  test('is resumed after its submitter was killed', async () => {
    const worker = await queue.startWorker();
    const first = queue.start(DEDUPE);
    await until(() => started(worker, 'process') > 0);
    await queue.stop(first);
    const cuts = started(worker, 'cut');
    await expectResult(queue.start(DEDUPE));
    expect(started(worker, 'cut')).toBe(cuts);
  });

  /** Cuts the input, and hides a file of its rows. Gives the way to show it again. */
  async function hideRows() {
    await partitionInput(folder.path('shared'), JOB, 0);
    const rows = folder.path(sharedFiles().find((name) => name.endsWith('.rows')));
    fs.renameSync(rows, folder.path('hidden'));
    return () => fs.renameSync(folder.path('hidden'), rows);
  }

  test('waits for a part that is not shown yet, and says so', async () => {
    const [show] = await Promise.all([hideRows(), queue.startWorker()]);
    const notices = [];
    const done = runJob(JOB, {
      redis: queue.url(),
      folder: folder.path('shared'),
      onNotice: (text) => notices.push(text),
    });
    await until(() => notices.some((text) => /a worker is waiting for .*\.rows to appear/.test(text)));
    show();
    expect((await done).rows).toBe(20_000);
  });

  test('stops a task that is running when its signal fires', async () => {
    const [, worker] = await Promise.all([hideRows(), queue.startWorker()]);
    const controller = new AbortController();
    const options = { redis: queue.url(), folder: folder.path('shared'), signal: controller.signal };
    const done = runJob(JOB, { ...options, onNotice: () => undefined });
    await until(() => started(worker, 'process') > 0);
    controller.abort(new Error('enough'));
    await expect(done).rejects.toThrow('enough');
    await until(() => worker.log.includes('the job was cancelled'));
    expect(started(worker, 'process')).toBe(1);
  });

  test('has tasks that share the memory limit, and spill to the local folder', async () => {
    // Each worker loses that folder, so that a spill shows as an error.
    async function run(concurrency) {
      fs.mkdirSync(folder.path('local'));
      const flags = ['--memory-limit', '64MB', '--concurrency', concurrency, '--temp-dir', 'local'];
      const worker = await queue.startWorker(['--shared', 'shared', ...flags]);
      fs.rmdirSync(folder.path('local'));
      const command = queue.start([...DEDUPE, '--parts', '1']);
      await command.ended;
      await queue.stop(worker);
      return command.log;
    }
    expect(await run('1')).toContain('kept 20,000 rows');
    expect(await run('64')).toContain('cannot write temporary data to local');
  });

  /** Only root can be others, and those must be able to load this copy. */
  const isOpen = (file) =>
    fs.statSync(file).mode & 0o001 && (file === path.dirname(file) || isOpen(path.dirname(file)));
  const canBeOthers = process.getuid?.() === 0 && isOpen(ROOT) && isOpen(process.execPath);

  (canBeOthers ? test : test.skip)(
    'has workers and a submitter of three users, each with a private umask',
    async () => {
      for (const name of ['', 'shared']) fs.chmodSync(folder.path(name), 0o1777);
      const umask = process.umask(0o077);
      try {
        const first = await queue.startWorker(undefined, { uid: 61001, gid: 61001 });
        const command = queue.start([...DEDUPE, '--parts', '40'], { uid: 61003, gid: 61003 });
        await until(() => started(first, 'check') > 0);
        await queue.stop(first, 'SIGTERM');
        const second = await queue.startWorker(undefined, { uid: 61002, gid: 61002 });
        await expectResult(command);
        expect(started(second, 'process')).toBeGreaterThan(0);
      } finally {
        process.umask(umask);
      }
    },
  );

  test("gives what it makes the shared folder's permissions", async () => {
    fs.chmodSync(folder.path('shared'), 0o2770);
    const umask = process.umask(0o077);
    await partitionInput(folder.path('shared'), JOB, 0).finally(() => process.umask(umask));
    const made = sharedFiles().filter((name) => name.startsWith('shared/out'));
    expect(new Set(made.map((name) => (fs.statSync(folder.path(name)).mode & 0o7777).toString(8)))).toEqual(
      new Set(['2770', '640']),
    );
  });
});
