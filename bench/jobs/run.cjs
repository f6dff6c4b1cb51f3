// Times whole jobs as processes, start included, checks that the engines' outputs agree, and prints the tables.
'use strict';
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { parseArgs } = require('node:util');
const { DuckDBInstance } = require('@duckdb/node-api');
const pl = require('nodejs-polars');
const { median, millis } = require('../figures.cjs');
const { programOf, runOnce } = require('./engines.cjs');
const { inputFolder } = require('./inputs.cjs');
const { tablesOf } = require('./tables.cjs');

const GROUPS = Object.assign(
  {},
  ...fs
    .readdirSync(__dirname)
    .filter((file) => file.endsWith('cases.cjs'))
    .map((file) => require(`./${file}`)),
);

const USAGE = `Usage: npm run bench:jobs -- [GROUP or CASE ...] [--runs 3] [--scale 1] [--threads N] [--peers duckdb,polars,plain]
                             [--baseline FOLDER] [--cache FOLDER] [--save FILE] [--from FILE]
  --baseline   another built copy of hashframe to time, such as the last release
  --cache      where inputs are kept between runs
  --save       append the figures to a file; --from prints the tables of such a file, the latest of each case
The default group is jobs, and "all" is every group.
${Object.entries(GROUPS)
  .map(([group, cases]) => `  ${group}: ${Object.keys(cases).join(' ')}`)
  .join('\n')}`;

async function answerIn(db, file, same) {
  // DuckDB reads Arrow only with an extension.
  if (file.endsWith('.arrow')) pl.readIPC(fs.readFileSync(file)).writeParquet((file += '.parquet'));
  const source = file.endsWith('.csv') ? `read_csv('${file}', header = true, all_varchar = true)` : `'${file}'`;
  return (await db.runAndReadAll(`SELECT ${same} FROM ${source}`)).getRows()[0].join();
}

/** The engines take turns, so that a slow spell of the machine falls on all of them. */
async function measure(db, one, settings) {
  const reports = Object.fromEntries(
    settings.engines.filter((engine) => programOf(one, engine)).map((engine) => [engine, { times: [], peak: 0 }]),
  );
  const out = path.join(settings.scratch, `out.${one.output ?? one.checkedBy}`);
  const runs = one.mostMegabytes ? 1 : settings.runs;
  // A job without an output gets one more turn, untimed, in which it writes what it has.
  for (let turn = one.output ? 0 : -1; turn < runs; turn++) {
    for (const [engine, report] of Object.entries(reports).filter(([, { failure }]) => !failure)) {
      try {
        const run = runOnce(one, engine, one.output || turn < 0 ? out : undefined, settings);
        if (turn >= 0) report.times.push(run.millis);
        if (turn >= 0) report.peak = Math.max(report.peak, run.peak);
        if (one.output) report.bytes = fs.statSync(out).size;
        report.answer ??= await answerIn(db, out, one.same);
      } catch (error) {
        reports[engine] = { failure: error.message };
      }
      fs.rmSync(out, { force: true });
    }
  }
  return reports;
}

/** A wrong answer gets no figure. A peer that cannot do a job is no fault of the run. */
function judge(name, reports, known) {
  const answers = Object.entries(reports).filter(([engine, { answer }]) => answer && engine !== 'baseline');
  if (new Set([...answers.map(([, { answer }]) => answer), ...(known ? [known] : [])]).size > 1) {
    reports.hashframe = {
      failure: `answers differ: ${answers.map(([engine, { answer }]) => `${engine} ${answer}`).join('; ')}`,
    };
  }
  if (reports.hashframe.failure) process.exitCode = 1;
  const told = Object.entries(reports).map(([engine, { times, failure }]) =>
    failure ? `${engine} FAILED: ${failure.trim()}` : `${engine} ${millis(median(times))} ms`,
  );
  console.error(`${name}: ${told.join(', ')}`);
}

function savedRows(file) {
  const saved = fs.readFileSync(file, 'utf8').trim().split('\n').map(JSON.parse);
  return [...new Map(saved.map((row) => [`${row.name} ${row.scale} ${row.threads}`, row])).values()];
}

async function main() {
  const named = ['runs', 'scale', 'threads', 'peers', 'baseline', 'cache', 'save', 'from'].map((name) => [
    name,
    { type: 'string' },
  ]);
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: { ...Object.fromEntries(named), help: { type: 'boolean' } },
  });
  if (values.help) return console.log(USAGE);
  if (values.from) return console.log(tablesOf(savedRows(values.from)));
  const all = Object.entries(GROUPS).flatMap(([group, cases]) =>
    Object.entries(cases).map(([name, one]) => ({ ...one, group, name })),
  );
  const isCalled = (word, one) => ['all', one.group, one.name].includes(word);
  const wanted = positionals.length > 0 ? positionals : ['jobs'];
  const unknown = wanted.find((word) => !all.some((one) => isCalled(word, one)));
  if (unknown) throw new Error(`There is no case or group ${unknown}.\n${USAGE}`);

  const cache = path.resolve(values.cache ?? path.join(os.tmpdir(), 'hashframe-bench-inputs'));
  const settings = {
    root: path.join(__dirname, '..', '..'),
    baseline: values.baseline && path.resolve(values.baseline),
    engines: [
      'hashframe',
      ...(values.baseline ? ['baseline'] : []),
      ...(values.peers ?? 'duckdb,polars,plain').split(',').filter(Boolean),
    ],
    runs: Number(values.runs ?? 3),
    threads: Number(values.threads ?? os.availableParallelism()),
    scratch: fs.mkdtempSync(path.join(os.tmpdir(), 'hashframe-bench-')),
  };
  const db = await (await DuckDBInstance.create(':memory:', { temp_directory: settings.scratch })).connect();
  await db.run("SET TimeZone = 'UTC'");
  const rows = [];
  try {
    for (const one of all.filter((each) => wanted.some((word) => isCalled(word, each)))) {
      const scale = Number(values.scale ?? 1) * (one.factor ?? 1);
      const folder = await inputFolder(db, cache, one.inputs, scale);
      const engines = await measure(db, one, { ...settings, folder });
      judge(one.name, engines, one.answer?.(scale));
      const title = one.title.replace(/\{(\d+)\}/, (_, count) => Math.round(count * scale).toLocaleString('en-US'));
      const { group, name, target, mostMegabytes } = one;
      rows.push({
        group,
        name,
        title,
        target,
        scale,
        threads: settings.threads,
        engines,
        ...(mostMegabytes && { mostMegabytes }),
      });
      if (values.save) fs.appendFileSync(values.save, `${JSON.stringify(rows.at(-1))}\n`);
    }
  } finally {
    fs.rmSync(settings.scratch, { recursive: true });
  }
  console.log(tablesOf(rows));
}

main().catch((error) => {
  console.error(error.message);
  process.exitCode = 1;
});
