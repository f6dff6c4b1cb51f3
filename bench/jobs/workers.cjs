// Times a dedupe of one large CSV file on one worker of one thread and on more, through a Redis of its own.
'use strict';
const { spawn } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const net = require('node:net');
const os = require('node:os');
const path = require('node:path');
const { parseArgs } = require('node:util');
const { DuckDBInstance } = require('@duckdb/node-api');
const { markdown, median, millis } = require('../figures.cjs');
const { inputFolder } = require('./inputs.cjs');

const USAGE =
  'Usage: node bench/jobs/workers.cjs [--workers 2] [--runs 3] [--scale 4] [--parts N] [--cache FOLDER] [--pin]';
const MAIN = path.join(__dirname, '..', '..', 'dist', 'cli', 'main.js');
const DEDUPE = ['dedupe', 'flights.csv', '--key', 'date,origin,destination', '-q'];
/** Of two workers against one. */
const AIM = 1.6;

/** Each output, and how DuckDB reads it in order. */
const OUTPUTS = {
  'out/': { title: 'Parquet parts', source: (out) => `'${out}*.parquet'` },
  'out.csv': { title: 'one CSV file', source: (out) => `read_csv('${out}', all_varchar = true)` },
};

const children = new Set();

function start(command, args, options) {
  const env = { ...process.env, HASHFRAME_THREADS: '1' };
  delete env.NODE_EXTRA_CA_CERTS;
  const child = spawn(command, args, { env, ...options });
  children.add(child);
  child.log = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (child.log += text));
  child.ended = once(child, 'close').finally(() => children.delete(child));
  return child;
}

async function ready(child, words) {
  while (!child.log.includes(words)) {
    if (!children.has(child)) throw new Error(child.log || 'redis-server is not on the PATH');
    await new Promise((resolve) => setTimeout(resolve, 20));
  }
  return child;
}

async function startRedis(dir) {
  const probe = net.createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address();
  await once(probe.close(), 'close');
  await ready(start('redis-server', ['--bind', '127.0.0.1', '--port', port, '--save', '', '--dir', dir]), 'Ready to');
  return `redis://127.0.0.1:${port}`;
}

async function timed(args, cwd) {
  const begun = performance.now();
  const command = start(process.execPath, [MAIN, ...args], { cwd });
  if ((await command.ended)[0] !== 0) throw new Error(command.log);
  return performance.now() - begun;
}

/** In milliseconds, where Linux tells it. */
function cpuOf({ pid }) {
  if (process.platform !== 'linux') return NaN;
  const [user, system] = fs.readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1].split(' ').slice(11, 13);
  return 10 * (Number(user) + Number(system));
}

async function measure(db, shared, { workers: most, runs, parts, pin }) {
  const answerIn = async (output) => {
    const out = path.join(shared, output);
    const rows = `SELECT *, row_number() OVER () AS place FROM ${OUTPUTS[output].source(out)}`;
    const answer = await db.runAndReadAll(`SELECT count(*), sum(hash(t)) FROM (${rows}) t`);
    fs.rmSync(out, { recursive: true });
    return answer.getRows()[0].join();
  };
  const alone = await timed([...DEDUPE, '-o', 'out.csv'], shared);
  const wanted = await answerIn('out.csv');
  const queue = ['--queue', await startRedis(shared), '--shared', '.'];
  const fleets = [];
  for (const size of [1, most]) {
    const flags = [...queue, '--queue-name', `fleet-${fleets.length}`];
    // Unpinned, a lone worker's file writes and garbage collection borrow the cores that a second would use.
    const startWorker = (_, core) => {
      const [command, ...args] = [...(pin ? ['taskset', '-c', core] : []), process.execPath, MAIN, 'worker', ...flags];
      return ready(start(command, args, { cwd: shared }), 'waiting for tasks');
    };
    fleets.push({ flags, workers: await Promise.all(Array.from({ length: size }, startWorker)) });
  }
  const rows = [];
  for (const [output, { title }] of Object.entries(OUTPUTS)) {
    const figures = fleets.map(() => ({ times: [], cpu: [] }));
    // The fleets take turns, so that a slow spell of the machine falls on both.
    for (let turn = 0; turn < runs; turn++) {
      for (const [i, { flags, workers }] of fleets.entries()) {
        const cpu = () => workers.reduce((total, worker) => total + cpuOf(worker), 0);
        const before = cpu();
        figures[i].times.push(
          await timed([...DEDUPE, ...flags, ...(parts ? ['--parts', parts] : []), '-o', output], shared),
        );
        figures[i].cpu.push(cpu() - before);
        if ((await answerIn(output)) !== wanted) throw new Error(`${title}: the rows are not those of one machine`);
      }
    }
    const [one, more] = figures.map(({ times }) => median(times));
    const aim = most === 2 ? `${AIM}×${one / more >= AIM ? '' : ', missed'}` : '';
    const cpu = figures.map((own) => millis(median(own.cpu))).join(' and ');
    rows.push([title, millis(one), millis(more), `${(one / more).toFixed(2)}×`, aim, cpu]);
  }
  const megabytes = Math.round(fs.statSync(path.join(shared, 'flights.csv')).size / 1e6);
  const heads = [`dedupe of ${megabytes} MB of CSV, to`, '1 worker, ms', `${most} workers, ms`, 'ratio', 'aim'];
  console.log(markdown([...heads, "workers' CPU, ms"], rows));
  console.log(`\nWithout a queue, one thread takes ${millis(alone)} ms to one CSV file.`);
}

async function main() {
  const named = ['workers', 'runs', 'scale', 'parts', 'cache'].map((name) => [name, { type: 'string' }]);
  const { values } = parseArgs({
    options: { ...Object.fromEntries(named), pin: { type: 'boolean' }, help: { type: 'boolean' } },
  });
  if (values.help) return console.log(USAGE);
  const cache = path.resolve(values.cache ?? path.join(os.tmpdir(), 'hashframe-bench-inputs'));
  const db = await (await DuckDBInstance.create(':memory:')).connect();
  const inputs = await inputFolder(db, cache, ['flights.csv'], Number(values.scale ?? 4));
  // Beside the input, which can then be linked.
  const shared = fs.mkdtempSync(path.join(cache, 'shared-'));
  try {
    fs.linkSync(path.join(inputs, 'flights.csv'), path.join(shared, 'flights.csv'));
    await measure(db, shared, { ...values, workers: Number(values.workers ?? 2), runs: Number(values.runs ?? 3) });
  } finally {
    await Promise.allSettled(Array.from(children, (child) => child.kill('SIGKILL') && child.ended));
    fs.rmSync(shared, { recursive: true });
  }
}

main().catch((error) => {
  console.error(error.message);
  process.exitCode = 1;
});
