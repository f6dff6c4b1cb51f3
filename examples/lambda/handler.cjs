// An AWS Lambda handler. It hashes a batch of records and says how it differs from the batch before.
const { digestRows, runtimeInfo, Table } = require('hashframe');

exports.handler = async ({ key, current, previous }) => {
  const { added, changed, removed, unchanged } = Table.fromRecords(current).diff(Table.fromRecords(previous), { key });
  const keyed = (rows) => rows.withColumn('row_key', digestRows(rows, { columns: key })).toRecords();
  return {
    added: keyed(added),
    changed: keyed(changed),
    removed: keyed(removed),
    unchanged,
    threads: runtimeInfo().threads,
  };
};
