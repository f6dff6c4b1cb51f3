// What Node users write by hand: Map, Set and node:crypto over arrays of objects.
'use strict';
const { hash } = require('node:crypto');
const { readTable, Table } = require('../..');
const inputs = require('../inputs.cjs');

const onRecords =
  (run, result = Table.fromRecords) =>
  async (job) => {
    const [left, right] = await Promise.all(
      job.tables.map(async ({ file }) => (await readTable(`${file}.ipc`)).toRecords()),
    );
    return { run: () => run(left, right, job), result };
  };

const oneColumn = (values) => Table.from({ values });
const keyOf = ([a, b]) => (b ? (row) => `${row[a]}|${row[b]}` : (row) => row[a]);

function join(left, right, key, combine) {
  const byKey = new Map();
  for (const row of right) {
    const id = key(row);
    const rows = byKey.get(id);
    if (rows) rows.push(row);
    else byKey.set(id, [row]);
  }
  const joined = [];
  for (const row of left) for (const partner of byKey.get(key(row)) ?? []) joined.push(combine(row, partner));
  return joined;
}

const spread = (row, partner) => ({ ...row, ...partner });
const customerKey = (row) => `${row.region}|${row.customer}`;

module.exports = {
  digest: onRecords((rows) => rows.map(({ A, B, C, D, E }) => hash('sha256', `${A}:${B}:${C}:${D}:${E}`)), oneColumn),
  filter: onRecords((left, right, { on }) => {
    const key = keyOf(on);
    const wanted = new Set(right.map(key));
    return left.filter((row) => wanted.has(key(row)));
  }),
  join: onRecords((left, right, { on }) => join(left, right, keyOf(on), spread)),
  distinct: onRecords((left) => [...new Set(left.map((row) => row.k))], oneColumn),

  mergeRecords({ rows }) {
    const { orders, people } = inputs.records(rows);
    // Spelled out, which is several times faster than spreading both objects.
    const combine = ({ id, region, customer, total, status }, { name, tier }) => ({
      id,
      region,
      customer,
      total,
      status,
      name,
      tier,
    });
    return { run: () => join(orders, people, customerKey, combine), result: Table.fromRecords };
  },
  dedupeRecords({ rows }) {
    const { orders } = inputs.records(rows);
    const run = () => {
      const seen = new Set();
      return orders.filter((row) => seen.size < seen.add(customerKey(row)).size);
    };
    return { run, result: Table.fromRecords };
  },
};
