// Joins 3 million US flights to their airports, from Parquet to Parquet. Then it reads the result back, keeps a few
// routes, and gives each row a hash. The data is from vega-datasets.
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { digestRows, hashRows, joinFiles, readTable } = require('hashframe');

const dataset = (name) => path.join(__dirname, '..', 'node_modules', 'vega-datasets', 'data', name);

async function step(name, work) {
  const start = performance.now();
  const result = await work();
  const took = (performance.now() - start).toFixed(1);
  const rows = (result.numRows ?? result.rows).toLocaleString('en-US');
  console.log(`${name.padEnd(26)}${rows.padStart(10)} rows${took.padStart(10)} ms`);
  return result;
}

async function main(output) {
  await step('join, Parquet to Parquet', () =>
    joinFiles(dataset('flights-3m.parquet'), dataset('airports.csv'), output, {
      leftOn: 'origin',
      rightOn: 'iata',
      validate: 'm:1',
    }),
  );
  const joined = await step('read the result', () =>
    readTable(output, { columns: ['date', 'delay', 'origin', 'destination', 'city', 'state'] }),
  );
  const routes = await step('filter', () =>
    joined.filterMatching([{ origin: 'SFO', destination: 'JFK' }, { state: 'WA' }]),
  );
  const distinct = await step('drop duplicates', () => routes.dropDuplicates());
  const keyed = await step('hash', () =>
    distinct
      .withColumn('row_hash', hashRows(distinct))
      .withColumn('route_key', digestRows(distinct, { columns: ['origin', 'destination'], preset: 'dbt' })),
  );
  console.log();
  console.log(keyed);
}

const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'hashframe-flights-'));
main(path.join(folder, 'joined.parquet')).finally(() => fs.rmSync(folder, { recursive: true }));
