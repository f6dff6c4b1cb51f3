// Inputs that each engine's process makes for itself, because they are JavaScript values.
'use strict';
const { column, random, userName } = require('./random.cjs');

/** Fresh each time: an engine that flattens or interns strings must not leave the next run an easier job. */
function strings(scale) {
  const next = random(7);
  return column(Array, 5e6 * scale, () => userName(next() % 1e6));
}

/** As an API would give them. */
function records(rows) {
  const next = random(11);
  const customers = rows / 4;
  const region = (id) => ['north', 'south', 'east', 'west', 'central'][id % 5];
  const orders = column(Array, rows, (id) => {
    const customer = next() % Math.round(customers / 0.9);
    return { id, region: region(customer), customer, total: (next() % 1e5) / 100, status: id % 3 ? 'paid' : 'open' };
  });
  const people = column(Array, customers, (customer) => ({
    region: region(customer),
    customer,
    name: userName(customer),
    tier: customer % 4,
  }));
  return JSON.parse(JSON.stringify({ orders, people }));
}

const LETTERS = [...'abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ'];
const LEVELS = [[...Array(1000).keys()], [...Array(20).keys()], LETTERS];
const INDEX_ROWS = 1000 * 20 * 52;

/** A shuffle that Python can repeat: the step has no factor in common with the length. */
const shuffledRow = (i) => (i * 642_757) % INDEX_ROWS;

module.exports = { INDEX_ROWS, LEVELS, records, shuffledRow, strings };
