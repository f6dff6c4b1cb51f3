// An engine maps each operation to { before?, run, result }. `before` is untimed, and its value goes to `run`.
// `result` turns what `run` gave into a hashframe table, by which the engines' answers are compared.
'use strict';
const path = require('node:path');
const hashframe = require('../..');
const { frameBytes } = require('../../dist/column/frame');
const inputs = require('../inputs.cjs');
const { command, readCsvResult, startUp } = require('../processes.cjs');

const { Column, MultiIndex, Table } = hashframe;
const ROOT = path.join(__dirname, '..', '..');
const KEYS = ['region', 'customer'];

const bytesOf = (table) => frameBytes(table.frame);

const onTables =
  (run, result = (table) => table) =>
  async (job) => {
    const [left, right] = await Promise.all(job.tables.map(({ file }) => hashframe.readTable(`${file}.ipc`)));
    const sizes = (last) => ({ inputs: bytesOf(left) + bytesOf(right), result: bytesOf(last) });
    return { run: () => run(left, right, job), result, sizes: job.op === 'join' ? sizes : undefined };
  };

const oneColumn = (values) => Table.from({ values });
const product = () => MultiIndex.fromProduct(inputs.LEVELS);

module.exports = {
  digest: onTables((left) => hashframe.digestRows(left, { separator: ':' }), oneColumn),
  hash: onTables((left) => hashframe.hashRows(left), oneColumn),
  hashPandas: onTables((left) => hashframe.hashRows(left, { algorithm: 'pandas' }), oneColumn),
  filter: onTables((left, right) => left.filterMatching(right)),
  join: onTables((left, right, { on, how }) => left.merge(right, { on, how, nullsEqual: false })),
  distinct: onTables((left) => hashframe.unique(left.column('k')), oneColumn),
  dedupe: onTables((left) => left.dropDuplicates()),
  fromStrings: ({ scale }) => ({
    before: () => inputs.strings(scale),
    run: (values) => Column.from(values),
    result: oneColumn,
  }),

  joinFiles(job) {
    const files = job.tables.map(({ file }) => `${file}.csv`);
    const limit = job.memoryLimit ? ['--memory-limit', job.memoryLimit, '--temp-dir', job.folder] : [];
    return {
      ...command(
        [path.join(ROOT, 'dist/cli/main.js'), 'join', ...files, '--on', job.on.join(), '-o', job.output, ...limit],
        job,
      ),
      result: () => readCsvResult(job),
    };
  },
  startUp: () => startUp(`require(${JSON.stringify(ROOT)}).unique(Int32Array.of(1, 1, 2))`),

  firstLookup: () => ({ before: product, run: (index) => [index.getLoc([999, 19, 'Z'])], result: oneColumn }),
  warmLookups() {
    const index = product();
    const keys = Array.from({ length: 1000 }, (_, i) => index.get(inputs.shuffledRow(i)));
    const run = () => keys.map((key) => index.getLoc(key));
    run();
    return { run, result: oneColumn, bytesPerRow: index.memoryUsage() / index.length };
  },
  allLookups() {
    const rows = Int32Array.from({ length: inputs.INDEX_ROWS }, (_, i) => inputs.shuffledRow(i));
    return {
      before: () => [product(), product().take(rows)],
      run: ([index, target]) => index.getIndexer(target),
      result: oneColumn,
    };
  },

  mergeRecords({ rows }) {
    const { orders, people } = inputs.records(rows);
    return {
      run: () => Table.fromRecords(orders).merge(Table.fromRecords(people), { on: KEYS }).toRecords(),
      result: Table.fromRecords,
    };
  },
  dedupeRecords({ rows }) {
    const { orders } = inputs.records(rows);
    return {
      run: () => Table.fromRecords(orders).dropDuplicates({ columns: KEYS }).toRecords(),
      result: Table.fromRecords,
    };
  },
};
