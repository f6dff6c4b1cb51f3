// Runs cases on every engine that has their operation, checks that the answers agree, and prints the ratios.
'use strict';
const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { parseArgs } = require('node:util');
const { runtimeInfo, Table, writeTable } = require('..');
const { readRawColumns, summarize } = require('./check.cjs');
const { describeRow } = require('./figures.cjs');

const GROUPS = { ...require('./cases/core.cjs'), ...require('./cases/cliffs.cjs'), ...require('./cases/outside.cjs') };
const PANDAS_GROUPS = ['core', 'indexes', 'hashPandas'];

const USAGE = `Usage: npm run bench -- [GROUP or CASE ...] [--threads 1,2] [--scale 0.1] [--peers duckdb,polars] [--save FILE]
Groups: all, ${Object.keys(GROUPS).join(', ')}. The default is core.
Peers: duckdb, polars, pandas, arquero, plain. The last two run by default only on small inputs, as they take minutes.
PYTHON names a Python with pandas.`;

function findPython() {
  const candidates = process.env.PYTHON ? [process.env.PYTHON] : ['python3', '/usr/bin/python3'];
  return candidates.find((python) => spawnSync(python, ['-c', 'import pandas']).status === 0);
}

async function writeInputs(one, scale, folder) {
  const tables = Object.entries((await one.tables?.(scale)) ?? {}).map(async ([name, columns]) => {
    const table = Table.from(columns);
    const file = path.join(folder, name);
    await writeTable(table, `${file}.csv`);
    if (one.op !== 'joinFiles') await writeTable(table, `${file}.ipc`);
    return { file, names: table.columnNames, dtypes: table.columnNames.map((column) => table.column(column).dtype) };
  });
  return Promise.all(tables);
}

function measure(engine, job, python) {
  const env = { ...process.env, HASHFRAME_THREADS: job.threads, POLARS_MAX_THREADS: job.threads };
  const [program, ...args] =
    engine === 'pandas'
      ? [python, path.join(__dirname, 'engines', 'pandas_engine.py')]
      : [process.execPath, '--expose-gc', '--max-old-space-size=16000', path.join(__dirname, 'measure.cjs'), engine];
  const { status, stdout, stderr } = spawnSync(program, [...args, JSON.stringify(job)], { env, encoding: 'utf8' });
  if (status !== 0 && /Out of Memory/.test(stderr) && engine !== 'hashframe') return { failure: 'out of memory' };
  if (status !== 0) throw new Error(`${engine} failed on ${job.op}:\n${stderr}`);
  const report = JSON.parse(stdout);
  return report.columns ? { ...report, answer: summarize(readRawColumns(job.output, report.columns), job.op) } : report;
}

function peersFor(group, name, scale, python) {
  if (group === 'records') return ['plain'];
  const pandas = python && (PANDAS_GROUPS.includes(group) || PANDAS_GROUPS.includes(name)) ? ['pandas'] : [];
  return ['duckdb', 'polars', ...pandas, ...(group === 'core' && scale < 1 ? ['arquero', 'plain'] : [])];
}

/** The answers are checked with the first thread count. Engines with one thread are timed once, and serve every row. */
async function* runCase(group, name, one, { scale: wanted, threadCounts, peers, python, folder }) {
  // Real flights, indexes and records come in one size.
  const scale = one.tables?.length > 0 || one.op === 'fromStrings' ? wanted : 1;
  const tables = await writeInputs(one, scale, folder);
  // Long cases get time for several runs too, or their median would be that of a first call, on memory never used before.
  const millis = 5000 * Math.min(3, Math.max(1, scale));
  const job = { ...one, tables, scale, folder, output: path.join(folder, 'result.csv'), runs: 5, millis };
  const single = {};
  for (const [turn, threads] of threadCounts.entries()) {
    const check = turn === 0;
    const ours = measure('hashframe', { ...job, threads, check, resultTypes: [] });
    const engines = { hashframe: ours };
    for (const peer of peers ?? peersFor(group, name, wanted, python)) {
      const report = single[peer] ?? measure(peer, { ...job, threads, check, resultTypes: ours.types }, python);
      if (check && report.times && report.answer !== ours.answer)
        throw new Error(`${name}: hashframe gave ${ours.answer}, but ${peer} gave ${report.answer}`);
      if (report.times || report.failure) engines[peer] = report;
      if (peer !== 'duckdb' && peer !== 'polars') single[peer] = report;
    }
    const { title, target, smallPageTarget } = one;
    yield { group, name, title, target, smallPageTarget, scale, threads, engines };
  }
}

async function main() {
  const text = { type: 'string' };
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: { threads: text, scale: text, peers: text, save: text, help: { type: 'boolean' } },
  });
  const wanted = positionals.length > 0 ? positionals : ['core'];
  const chosen = Object.entries(GROUPS).flatMap(([group, cases]) =>
    Object.entries(cases).flatMap(([name, one]) =>
      wanted.some((word) => ['all', group, name].includes(word)) ? [[group, name, one]] : [],
    ),
  );
  if (values.help || chosen.length === 0) return console.log(USAGE);
  const python = findPython();
  if (!python) console.log('No Python with pandas was found, so pandas is left out.');
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'hashframe-bench-'));
  const threadCounts = values.threads?.split(',').map(Number) ?? [runtimeInfo().threads];
  const settings = {
    scale: Number(values.scale ?? 1),
    threadCounts,
    peers: values.peers?.split(',').filter(Boolean),
    python,
    folder,
  };
  try {
    for (const [group, name, one] of chosen) {
      for await (const row of runCase(group, name, one, settings)) {
        console.log(describeRow(row));
        if (values.save) fs.appendFileSync(values.save, `${JSON.stringify(row)}\n`);
      }
    }
  } finally {
    fs.rmSync(folder, { recursive: true });
  }
}

main().catch((error) => {
  console.error(error.message);
  process.exitCode = 1;
});
