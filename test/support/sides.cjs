const { Column, Table } = require('hashframe');
const { positions } = require('./model.cjs');
const { generator } = require('./tables.cjs');

/** Rows with repeated, unmatched and missing keys. `giant` of every hundred have one and the same key. */
function makeSide(seed, length, { keys = length, giant = 0 } = {}) {
  const next = generator(seed);
  const ids = positions(length).map(() => (next(100) < giant ? 0 : next(2000) === 0 ? null : 1 + next(keys)));
  return Table.from({
    k: ids.map((id) => (id === null ? null : `key number ${id}`)),
    j: ids.map((id) => id % 3),
    row: positions(length),
    flag: ids.map((id) => id % 2 === 0),
    money: Column.from(
      ids.map((id) => id && `${id}.50`),
      'decimal(9,2)',
    ),
  });
}

module.exports = { makeSide };
