// A real Redis on loopback, and workers in processes of their own.
const { spawn, spawnSync } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const net = require('node:net');
const { joinFiles, MergeError, writeTable } = require('hashframe');
const { readResult, runJob } = require('hashframe/distributed');
const { scratchFolder, until } = require('../support/files.cjs');
const { makeSide } = require('../support/sides.cjs');

const hasRedis = spawnSync('redis-server', ['--version']).status === 0;
if (!hasRedis && process.env.TEST_REQUIRE_REDIS) throw new Error('redis-server is required, but is not on the PATH');
if (!hasRedis) process.stderr.write('Skipping the queue tests, as redis-server is not on the PATH.\n');

(hasRedis ? describe : describe.skip)('on a queue', () => {
  const folder = scratchFolder();
  const job = {
    kind: 'join',
    inputs: ['left.csv', 'right.csv'],
    options: { on: 'k', how: 'outer' },
    output: 'out',
    parts: 24,
  };
  let children, port, redis, workers;

  function watched(child) {
    children.push(child);
    child.log = '';
    for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (child.log += text));
    return child;
  }

  async function stop(child, signal = 'SIGKILL') {
    if (child.exitCode === null && child.signalCode === null)
      await Promise.all([once(child, 'exit'), child.kill(signal)]);
  }

  async function startRedis() {
    redis = watched(
      spawn('redis-server', [
        '--bind',
        '127.0.0.1',
        '--port',
        port,
        '--dir',
        folder.root,
        '--appendonly',
        'yes',
        '--appendfsync',
        'always',
        '--save',
        '',
      ]),
    );
    await until(() => redis.log.includes('Ready to accept'));
  }

  const url = () => `redis://127.0.0.1:${port}`;
  const submit = (changes) => runJob({ ...job, ...changes }, { redis: url(), folder: folder.path('shared') });

  async function expectOneMachineResult() {
    await writeTable(readResult(folder.path('shared', 'out', 'manifest.json')), folder.path('got.csv'));
    expect(folder.read('got.csv') === folder.read('wanted.csv')).toBe(true);
  }

  beforeEach(async () => {
    children = [];
    const probe = net.createServer().listen(0, '127.0.0.1');
    await once(probe, 'listening');
    port = probe.address().port;
    await once(probe.close(), 'close');
    await startRedis();
    fs.mkdirSync(folder.path('shared'));
    workers = [0, 1].map(() =>
      watched(folder.start(['worker', '--queue', url(), '--shared', 'shared', '--lock-seconds', '2'])),
    );
    for (const [seed, name] of job.inputs.entries())
      await writeTable(makeSide(seed, 40_000), folder.path('shared', name));
    await joinFiles(...job.inputs.map((name) => folder.path('shared', name)), folder.path('wanted.csv'), job.options);
    await until(() => workers.every(({ log }) => log.includes('waiting for tasks')));
  });

  afterEach(() => Promise.all(children.map((child) => stop(child))));

  test('two workers give the result of one machine, and end on SIGTERM', async () => {
    const command = watched(
      folder.start([
        'join',
        'shared/left.csv',
        'shared/right.csv',
        '--on',
        'k',
        '--how',
        'outer',
        '--queue',
        url(),
        '--shared',
        'shared',
        '-o',
        'got.csv',
      ]),
    );
    expect([(await once(command, 'close'))[0], command.log]).toEqual([
      0,
      expect.stringContaining('of 40,000 left rows'),
    ]);
    expect([folder.read('got.csv') === folder.read('wanted.csv'), folder.list('shared')]).toEqual([true, job.inputs]);
    expect(workers.map(({ log }) => log.includes('started'))).toEqual([true, true]);
    await stop(workers[0], 'SIGTERM');
    expect(workers[0].exitCode).toBe(0);
  });

  test('a worker that is killed in mid-task loses nothing', async () => {
    const done = submit();
    const task = await new Promise((resolve) =>
      workers[0].stderr.once('data', (text) => resolve(workers[0].kill('SIGKILL') && /started (\S+)/.exec(text)[1])),
    );
    await done;
    expect(workers[1].log).toContain(`started ${task}`);
    await expectOneMachineResult();
  });

  test('a restart of Redis loses nothing', async () => {
    const done = submit();
    await until(() => workers.some(({ log }) => log.includes('-process-')));
    await stop(redis);
    expect(folder.list('shared/out')).not.toContain('manifest.json');
    await startRedis();
    await done;
    await expectOneMachineResult();
  });

  test("a task's error reaches the caller as its own class, and no manifest appears", async () => {
    await expect(submit({ options: { on: 'k', validate: 'm:1' }, parts: 2 })).rejects.toThrow(MergeError);
    expect(folder.list('shared/out')).not.toContain('manifest.json');
    await stop(redis);
    await expect(submit()).rejects.toThrow(/cannot reach Redis/);
  });
});
