'use strict';
const pl = require('nodejs-polars');
const inputs = require('../inputs.cjs');
const { command, readCsvResult, startUp } = require('../processes.cjs');

const resultOf = (job) => (frame) => {
  (frame.toFrame?.() ?? frame).writeCSV(job.output);
  return readCsvResult(job);
};

const onFrames = (run) => (job) => {
  const [left, right] = job.tables.map(({ file }) => pl.readIPC(`${file}.ipc`).rechunk());
  return { run: () => run(left, right, job), result: resultOf(job) };
};

module.exports = {
  hash: onFrames((left) => left.hashRows()),
  filter: onFrames((left, right, { on }) => left.join(right, { on, how: 'semi' })),
  join: onFrames((left, right, { on, how = 'inner' }) => left.join(right, { on, how })),
  distinct: onFrames((left) => left.getColumn('k').unique()),
  dedupe: onFrames((left) => left.unique()),
  fromStrings: (job) => ({
    before: () => inputs.strings(job.scale),
    run: (values) => pl.Series('s', values),
    result: resultOf(job),
  }),
  joinFiles(job) {
    if (job.memoryLimit) return undefined; // Polars has no such limit.
    const [left, right] = job.tables.map(
      ({ file }) => `pl.readCSV(${JSON.stringify(`${file}.csv`)}, { inferSchemaLength: 0 })`,
    );
    const code = `const pl = require('nodejs-polars'); ${left}.join(${right}, { on: ${JSON.stringify(job.on)} }).writeCSV(${JSON.stringify(job.output)})`;
    return { ...command(['-e', code], job), result: () => readCsvResult(job) };
  },
  startUp: () => startUp("require('nodejs-polars').Series('k', [1, 1, 2]).unique()"),
};
