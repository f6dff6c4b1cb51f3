// A real Redis on loopback for each test, and commands in processes of their own.
const { spawn, spawnSync } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const net = require('node:net');
const { MAIN, until } = require('./files.cjs');

const hasRedis = spawnSync('redis-server', ['--version']).status === 0;
if (!hasRedis && process.env.TEST_REQUIRE_REDIS) throw new Error('redis-server is required, but is not on the PATH');

function describeQueue(name, body) {
  if (hasRedis) describe(name, body);
  else describe.skip(`${name} (skipped, as redis-server is not on the PATH)`, body);
}

async function stop(child, signal = 'SIGKILL') {
  if (child.exitCode === null && child.signalCode === null)
    await Promise.all([once(child, 'exit'), child.kill(signal)]);
}

/** `folder` is a scratchFolder, which gets one named shared. Each child has its `log`, and `ended` gives its status. */
function useQueue(folder) {
  let children, port;
  function watched(child) {
    children.push(child);
    child.log = '';
    for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (child.log += text));
    child.ended = once(child, 'close').then(([status, signal]) => status ?? signal);
    return child;
  }
  const queue = {
    stop,
    url: (password) => `redis://${password ? `:${password}@` : ''}127.0.0.1:${port}`,
    async startRedis(...more) {
      const kept = ['--dir', folder.root, '--appendonly', 'yes', '--appendfsync', 'always', '--save', ''];
      queue.redis = watched(spawn('redis-server', ['--bind', '127.0.0.1', '--port', port, ...kept, ...more]));
      await until(() => queue.redis.log.includes('Ready to accept'));
    },
    /** The address is in the environment, unless `env` says otherwise. */
    start(args, { env, ...options } = {}) {
      const variables = { ...process.env, REDIS_URL: '', HASHFRAME_QUEUE: queue.url(), ...env };
      return watched(spawn(process.execPath, [MAIN, ...args], { cwd: folder.root, env: variables, ...options }));
    },
    async startWorker(args = ['--shared', 'shared'], options = {}) {
      const worker = queue.start(['worker', '--lock-seconds', '2', ...args], options);
      await until(() => worker.log.includes('waiting for tasks') || worker.exitCode !== null);
      expect(worker.log).toContain('waiting for tasks');
      return worker;
    },
    /** Those of tasks and jobs, without the few that a queue always has. */
    async keys() {
      const client = new (require('ioredis').Redis)(queue.url());
      const keys = await client.keys('*').finally(() => client.disconnect());
      return keys.filter((key) => !/:(id|meta|events|marker|stalled-check)$/.test(key));
    },
  };
  beforeEach(async () => {
    children = [];
    const probe = net.createServer().listen(0, '127.0.0.1');
    await once(probe, 'listening');
    port = probe.address().port;
    await once(probe.close(), 'close');
    await queue.startRedis();
    fs.mkdirSync(folder.path('shared'));
  });
  afterEach(() => Promise.all(children.map((child) => stop(child))));
  return queue;
}

module.exports = { describeQueue, useQueue };
