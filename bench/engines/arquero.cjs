'use strict';
const { table } = require('arquero');
const { readTable, Table } = require('../..');

const onTables = (run) => async (job) => {
  const loaded = await Promise.all(job.tables.map(({ file }) => readTable(`${file}.ipc`)));
  const [left, right] = loaded.map((own) =>
    table(Object.fromEntries(own.columnNames.map((name) => [name, own.column(name).toArray()]))),
  );
  return {
    run: () => run(left, right, job).reify(),
    result: (rows) => Table.from(new Map(rows.columnNames().map((name) => [name, rows.array(name)]))),
  };
};

module.exports = {
  filter: onTables((left, right, { on }) => left.semijoin(right, [on, on])),
  join: onTables((left, right, { on, how }) =>
    how === 'left' ? left.join_left(right, [on, on]) : left.join(right, [on, on]),
  ),
  distinct: onTables((left) => left.select('k').dedupe()),
};
