// Inputs on which hash tables tend to fall over. Each is joined and deduped, and must not be slower than a peer.
'use strict';
const { column, random, rowNumbers, scatter } = require('../random.cjs');

const PREFIX = 'https://example.org/a/rather/long/path/that/every/key/starts/with/';
const evenly = (next, keys) => next() % keys;
const scattered = (id) => scatter(id, 1);

const SHAPES = {
  skewed: { title: 'skewed keys', pick: (next, keys) => Math.floor(keys ** (next() / 2 ** 32)) - 1 },
  sorted: {
    title: 'sorted keys',
    pick: (next, keys, share) => Math.floor(share * keys),
    key: (id, keys) => id * Math.min(997, Math.floor(2 ** 31 / keys)),
  },
  highBits: {
    title: 'keys that differ only in high bits',
    Type: BigInt64Array,
    key: (id) => BigInt(scatter(id, 1) >>> 1) << 32n,
  },
  prefixed: { title: 'long common prefixes', Type: Array, key: (id) => PREFIX + id },
  missing: { title: 'all keys missing', Type: Float64Array, key: () => NaN, how: 'left' },
  equal: { title: 'all keys equal', pick: () => 0 },
  tiny: { title: '1,000 rows', rows: 1000 },
};

function tablesOf({ pick = evenly, key = scattered, Type = Int32Array, rows: usual = 2e6 }) {
  return (scale) => {
    const [next, rows] = [random(9), usual * scale];
    const keys = rows / 4;
    return {
      left: { k: column(Type, rows, (row) => key(pick(next, keys, row / rows), keys)), x: rowNumbers(rows) },
      right: { k: column(Type, keys, (id) => key(id, keys)), y: rowNumbers(keys) },
    };
  };
}

const cliffs = {};
for (const [name, shape] of Object.entries(SHAPES)) {
  const tables = tablesOf(shape);
  cliffs[`${name}Join`] = { title: `Join, ${shape.title}`, op: 'join', on: ['k'], how: shape.how, target: 1, tables };
  cliffs[`${name}Distinct`] = { title: `Distinct, ${shape.title}`, op: 'distinct', target: 1, tables };
}

module.exports = { cliffs };
