// Work that others designed: the join shapes of the H2O db-benchmark, real flights, and arrays of plain objects.
'use strict';
const path = require('node:path');
const { Column, readTable } = require('../..');
const { column, random, shuffled } = require('../random.cjs');

const DATA = path.join(__dirname, '..', '..', 'node_modules', 'vega-datasets', 'data');

/** Of `count` keys on each side, nine in ten are on the other side too. */
function keyPool(count, next) {
  const extra = Math.ceil(count / 10);
  const ids = shuffled(
    column(Int32Array, count + extra, (i) => i + 1),
    next,
  );
  const names = Column.from(column(Array, ids.length + 1, (id) => `id${id}`));
  const draw = (keys, rows) => {
    const values = shuffled(
      column(Int32Array, rows, (row) => keys[row < count ? row : next() % count]),
      next,
    );
    return { values, text: names.take(values) };
  };
  return { left: (rows) => draw(ids.subarray(0, count), rows), right: (rows) => draw(ids.subarray(extra), rows) };
}

const made = new Map();

function h2oTables(scale) {
  const [next, rows] = [random(10), 1e7 * scale];
  const sizes = [10, 1e4, rows];
  const pools = sizes.map((count) => keyPool(count, next));
  const table = (side, levels, length, measure) => {
    const keys = pools.slice(0, levels).map((pool) => pool[side](length));
    const named = [
      ...keys.map(({ values }, i) => [`id${i + 1}`, values]),
      ...keys.map(({ text }, i) => [`id${i + 4}`, text]),
    ];
    return Object.fromEntries([...named, [measure, column(Float64Array, length, () => (next() % 1e8) / 1e6)]]);
  };
  return { left: table('left', 3, rows, 'v1'), rights: sizes.map((length, i) => table('right', i + 1, length, 'v2')) };
}

function h2o(title, size, key, how) {
  const tables = (scale) => {
    if (!made.has(scale)) made.set(scale, h2oTables(scale));
    return { left: made.get(scale).left, right: made.get(scale).rights[size] };
  };
  return { title: `H2O: ${title}`, op: 'join', on: [key], how, target: 2, tables };
}

async function flightTables() {
  if (!made.has('flights')) made.set('flights', await readTable(path.join(DATA, 'flights-3m.parquet')));
  return {
    left: made.get('flights'),
    right: (await readTable(path.join(DATA, 'airports.csv'))).rename({ iata: 'origin' }),
  };
}

const h2oJoins = {
  h2oSmall: h2o('inner on int, 10M × 10 rows', 0, 'id1'),
  h2oMedium: h2o('inner on int, 10M × 10,000 rows', 1, 'id2'),
  h2oLeft: h2o('left on int, 10M × 10,000 rows', 1, 'id2', 'left'),
  h2oText: h2o('inner on text, 10M × 10,000 rows', 1, 'id5'),
  h2oBig: h2o('inner on int, 10M × 10M rows', 2, 'id3'),
};

const flights = {
  flightsJoin: { title: '3M flights joined to airports', op: 'join', on: ['origin'], target: 2, tables: flightTables },
  flightsDedupe: { title: '3M flights deduped', op: 'dedupe', target: 2, tables: flightTables },
  flightsHash: { title: '3M flights hashed', op: 'hash', target: 2, tables: flightTables },
};

const records = {};
for (const [size, rows] of [
  ['100k', 1e5],
  ['1M', 1e6],
]) {
  records[`mergeRecords${size}`] = {
    title: `Objects to objects: two-key merge, ${size} rows`,
    op: 'mergeRecords',
    rows,
    target: 1,
  };
  records[`dedupeRecords${size}`] = {
    title: `Objects to objects: two-key dedupe, ${size} rows`,
    op: 'dedupeRecords',
    rows,
    target: 1,
  };
}

module.exports = { h2o: h2oJoins, flights, records };
