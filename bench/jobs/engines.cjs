// Runs one engine's program for a case, as a process of its own.
'use strict';
const { spawnSync } = require('node:child_process');
const path = require('node:path');

const text = JSON.stringify;
const peer = (name) => `require(${text(require.resolve(name))})`;

const script = (setUp, body) => [
  '-e',
  `const fs = require('node:fs');
  async function timed(step) {
    const start = performance.now();
    const result = await step();
    fs.writeSync(2, 'took ' + (performance.now() - start) + '\\n');
    return result;
  }
  (async () => { ${setUp}; ${body} })()`,
];

const ours = (program, { root }) =>
  Array.isArray(program)
    ? [path.join(root, 'dist', 'cli', 'main.js'), ...program]
    : script(`const root = ${text(root)}, hf = require(root)`, program);

const ARGUMENTS = {
  hashframe: ours,
  baseline: (program, { baseline }) => ours(program, { root: baseline }),
  duckdb: (program, { threads }) =>
    script(
      `const db = await ${peer('@duckdb/node-api')}.DuckDBInstance.create(':memory:', { threads: '${threads}', preserve_insertion_order: 'false' })`,
      `await (await db.connect()).run(${text(program)})`,
    ),
  polars: (program) => script(`const pl = ${peer('nodejs-polars')}`, program),
  plain: (program) => script('', program),
};

const programOf = (one, engine) => one[engine === 'baseline' ? 'hashframe' : engine];

function runOnce(one, engine, out, settings) {
  const args = ARGUMENTS[engine](programOf(one, engine)(out, settings), settings);
  const env = { ...process.env, HASHFRAME_THREADS: settings.threads, POLARS_MAX_THREADS: settings.threads };
  // Parsing a machine's extra certificates would add the same wait to every engine's start.
  delete env.NODE_EXTRA_CA_CERTS;
  const start = performance.now();
  const { status, signal, stderr } = spawnSync(
    process.execPath,
    ['--require', require.resolve('../report-peak.cjs'), ...args],
    { cwd: settings.folder, env, encoding: 'utf8' },
  );
  const millis = performance.now() - start;
  if (status !== 0) throw new Error(stderr || `ended by ${signal}`);
  return { millis: Number(/^took (.*)/m.exec(stderr)?.[1] ?? millis), peak: Number(/^peak (\d+)/m.exec(stderr)[1]) };
}

module.exports = { programOf, runOnce };
