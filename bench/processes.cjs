// Cases that time a whole process.
'use strict';
const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const { readTable } = require('..');

function node(args, env = {}) {
  const start = performance.now();
  const { status, stderr } = spawnSync(process.execPath, args, {
    cwd: __dirname,
    encoding: 'utf8',
    env: { ...process.env, ...env },
  });
  if (status !== 0) throw new Error(stderr);
  return { millis: performance.now() - start, stderr };
}

/** The child reports its own peak memory as it exits. */
function command(args, { output }) {
  const task = {
    before: () => fs.rmSync(output, { force: true }),
    run() {
      const { hugePages } = require('..').runtimeInfo();
      const { stderr } = node(['--require', './report-peak.cjs', ...args], { HASHFRAME_HUGE_PAGES: String(hugePages) });
      return { peak: Number(/peak (\d+)/.exec(stderr)[1]) };
    },
  };
  return task;
}

function startUp(code) {
  const least = (script) => Math.min(...Array.from({ length: 5 }, () => node(['-e', script]).millis));
  return { run: () => ({ millis: least(code) - least('') }) };
}

function readCsvResult({ output, resultTypes }) {
  const types = Object.fromEntries(resultTypes.map((dtype, i) => [`column_${i + 1}`, dtype]));
  return readTable(output, { header: false, skipLines: 1, delimiter: ',', keepBlankRows: true, infer: false, types });
}

module.exports = { command, readCsvResult, startUp };
