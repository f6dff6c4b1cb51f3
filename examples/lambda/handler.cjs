// An AWS Lambda handler for S3 events. Each event names a full export, whose changes since the last one it writes.
//   KEY      the columns that identify a row, such as id or shop,id
//   STATE    such as s3://bucket/state/orders.state
//   OUTPUT   a folder, such as s3://bucket/changes/orders. The trigger must not cover it, nor the state.
const { randomUUID } = require('node:crypto');
const { changesSince, Table, writeTable } = require('hashframe');

const ATTEMPTS = 5;

async function report(source, { KEY, STATE, OUTPUT }) {
  const changes = await changesSince(source, STATE, { key: KEY.split(',') });
  const kinds = ['added', 'changed', 'removed'];
  const rows = Table.concat(kinds.map((kind) => changes[kind].withColumn('_change', kind)));
  // An event can come twice. Under a fixed name, the second run would replace the changes of the first.
  const output = rows.numRows > 0 ? `${OUTPUT}/${new Date().toISOString()}-${randomUUID()}.jsonl` : null;
  if (output) await writeTable(rows, output);
  await changes.commit();
  const counts = Object.fromEntries(kinds.map((kind) => [kind, changes[kind].numRows]));
  return { source, output, ...counts, unchanged: changes.unchanged };
}

/** Of two invocations from one state only one can commit. The other starts over, from the state that won. */
async function reportInTurn(source, settings) {
  for (let attempt = 1; ; attempt++) {
    try {
      return await report(source, settings);
    } catch (error) {
      if (error.code !== 'ECONFLICT' || attempt === ATTEMPTS) throw error;
    }
  }
}

exports.handler = async ({ Records = [] }) => {
  const unset = ['KEY', 'STATE', 'OUTPUT'].find((name) => !process.env[name]);
  if (unset) throw new Error(`set the variable ${unset}`);
  const reports = [];
  for (const { eventName, s3 } of Records) {
    if (!eventName.startsWith('ObjectCreated:')) continue;
    // An event spells a key as a web form does.
    const key = decodeURIComponent(s3.object.key.replaceAll('+', ' '));
    reports.push(await reportInTurn(`s3://${s3.bucket.name}/${key}`, process.env));
  }
  return reports;
};
