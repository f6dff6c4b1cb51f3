// Each case makes its tables at a scale, and names an operation that every engine carries out in its own way.
'use strict';
const { Column, digestRows, Table } = require('../..');
const { column, random, rowNumbers, scatter, userName } = require('../random.cjs');

/** Drawn as a column, since ten times the rows would not fit the heap as strings. */
function draw(texts, rows, next) {
  return Column.from(texts).take(column(Int32Array, rows, () => next() % texts.length));
}

function hashInput(scale) {
  const [next, rows] = [random(2), 5e6 * scale];
  const i = column(Int32Array, rows, next);
  const f = column(Float64Array, rows, () => next() / 997);
  return { left: { i, f, s: draw(column(Array, 1e6 * scale, userName), rows, next) } };
}

function textJoinInput(scale) {
  const [next, rows, keys] = [random(5), 5e6 * scale, 1e6 * scale];
  return {
    left: { k: draw(column(Array, Math.round(keys / 0.9), userName), rows, next), x: rowNumbers(rows) },
    right: { k: column(Array, keys, userName), y: rowNumbers(keys) },
  };
}

const core = {
  digest: {
    title: 'SHA-256 of 5 text columns, 1M rows',
    op: 'digest',
    target: 5,
    smallPageTarget: 4.5,
    tables(scale) {
      const [next, words] = [random(1), ['foo', 'bar', 'baz', '1.333', '11', 'False']];
      return {
        left: Object.fromEntries([...'ABCDE'].map((name) => [name, draw(words, 1e6 * scale, next)])),
      };
    },
  },
  hash: { title: 'Hash of int, float and text, 5M rows', op: 'hash', target: 2, tables: hashInput },
  filter: {
    title: 'Filter by 10,000 conditions, 10M rows',
    op: 'filter',
    on: ['a', 'b'],
    target: 8,
    smallPageTarget: 5,
    tables(scale) {
      const next = random(3);
      const small = (rows) => column(Int32Array, rows, () => next() % 50);
      return {
        left: { a: small(1e7 * scale), b: small(1e7 * scale), c: small(1e7 * scale) },
        right: { a: small(1e4), b: small(1e4) },
      };
    },
  },
  joinInts: {
    title: 'Join on two ints, 10M × 1M rows',
    op: 'join',
    on: ['a', 'b'],
    target: 4,
    smallPageTarget: 4,
    tables(scale) {
      const [next, rows, keys] = [random(4), 1e7 * scale, 1e6 * scale];
      const keysOf = (ids) => ({ a: ids.map((id) => scatter(id, 1)), b: ids.map((id) => scatter(id, 2)) });
      return {
        left: { ...keysOf(column(Int32Array, rows, () => next() % Math.round(keys / 0.9))), x: rowNumbers(rows) },
        right: { ...keysOf(column(Int32Array, keys, (id) => id)), y: rowNumbers(keys) },
      };
    },
  },
  joinStrings: {
    title: 'Join on text, 5M × 1M rows',
    op: 'join',
    on: ['k'],
    target: 3,
    smallPageTarget: 3.5,
    tables: textJoinInput,
  },
  distinct: {
    title: 'Distinct ints, 10M rows of 1M values',
    op: 'distinct',
    target: 2,
    smallPageTarget: 5,
    tables(scale) {
      const next = random(6);
      return { left: { k: column(Int32Array, 1e7 * scale, () => scatter(next() % (1e6 * scale), 3)) } };
    },
  },
};

const edges = {
  hashPandas: { title: "pandas' own hash, 5M rows", op: 'hashPandas', target: 15, tables: hashInput },
  fromStrings: { title: '5M JavaScript strings into a column', op: 'fromStrings', target: 2 },
  joinFiles: {
    title: 'The text join, CSV files to a CSV file',
    op: 'joinFiles',
    on: ['k'],
    target: 1.5,
    tables: textJoinInput,
  },
  startUp: { title: 'Import and first call, over bare Node', op: 'startUp', target: 3 },
};

const indexes = {
  firstLookup: { title: 'MultiIndex 1000 × 20 × 52: first getLoc', op: 'firstLookup', target: 10 },
  warmLookups: { title: 'The same: 1,000 warm getLoc', op: 'warmLookups', target: 10 },
  allLookups: { title: 'The same: getIndexer of all keys, shuffled', op: 'allLookups', target: 10 },
};

const spill = {
  joinSpilled: {
    title: 'Join of 1.3 GB of CSV within 128 MB',
    op: 'joinFiles',
    on: ['k'],
    memoryLimit: '128MB',
    tables(scale) {
      const [next, rows] = [random(8), 6e6 * scale];
      const side = (ids, name) => ({
        k: digestRows(ids, { algorithm: 'md5' }),
        [name]: digestRows(Column.from(ids)),
        n: rowNumbers(rows),
      });
      const right = Table.from(
        side(
          column(Int32Array, rows, (id) => id),
          'y',
        ),
      ).rename({ n: 'm' });
      return {
        left: side(
          column(Int32Array, rows, () => next() % Math.round(rows / 0.9)),
          'x',
        ),
        right,
      };
    },
  },
};
spill.joinUnspilled = { ...spill.joinSpilled, title: 'The same with no limit', memoryLimit: undefined };

module.exports = { core, edges, indexes, spill };
