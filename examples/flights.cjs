// Joins US flights to their airports, keeps a few routes, and gives each row a hash. The data is from vega-datasets.
const path = require('node:path');
const { digestRows, hashRows, readTable } = require('hashframe');

const dataset = (name) => path.join(__dirname, '..', 'node_modules', 'vega-datasets', 'data', name);

async function step(name, work) {
  const start = performance.now();
  const table = await work();
  const took = (performance.now() - start).toFixed(1);
  console.log(`${name.padEnd(16)}${table.numRows.toLocaleString('en-US').padStart(10)} rows${took.padStart(10)} ms`);
  return table;
}

async function main() {
  const flights = await step('read flights', () => readTable(dataset('flights-3m.parquet')));
  const airports = await step('read airports', () =>
    readTable(dataset('airports.csv'), { columns: ['iata', 'city', 'state'] }),
  );
  const joined = await step('join', () =>
    flights.merge(airports, { leftOn: 'origin', rightOn: 'iata', validate: 'm:1' }).drop('iata'),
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

main();
