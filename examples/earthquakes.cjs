// A rerunnable ETL job on the USGS feed in vega-datasets: flatten, hash, compare with the last run, write what is new.
//   node examples/earthquakes.cjs OUT_DIR [FEED.json] [DATASET.TABLE]
// With a destination it also loads the rows, with the Google credentials of the environment.
const fs = require('node:fs');
const path = require('node:path');
const { flatten, readTable, withRowHash, writeTable } = require('hashframe');
const { loadToBigQuery, writeBigQueryRows } = require('hashframe/bigquery');

const FEED = path.join(__dirname, '..', 'node_modules', 'vega-datasets', 'data', 'earthquakes.json');

async function main(folder = 'earthquakes-out', feed = FEED, destination) {
  fs.mkdirSync(folder, { recursive: true });
  const stateFile = path.join(folder, 'last-run.arrow');

  const quakes = withRowHash(flatten(JSON.parse(fs.readFileSync(feed, 'utf8')).features));
  const state = quakes.select(['id', 'row_hash']);
  const previous = fs.existsSync(stateFile) ? await readTable(stateFile) : state.take([]);
  const { added, changed, removed, unchanged } = state.diff(previous, { key: 'id' });
  console.log(`${added.numRows} added, ${changed.numRows} changed, ${removed.numRows} removed, ${unchanged} unchanged`);

  const fresh = quakes.merge(previous, { on: ['id', 'row_hash'], how: 'anti' });
  const schema = await writeBigQueryRows(fresh, path.join(folder, 'rows.jsonl'));
  fs.writeFileSync(path.join(folder, 'schema.json'), JSON.stringify(schema, null, 2));
  console.log(`wrote ${fresh.numRows} rows and a schema of ${schema.length} fields to ${folder}`);

  if (destination) {
    const { BigQuery } = require('@google-cloud/bigquery');
    const { jobId, alreadyLoaded } = await loadToBigQuery(new BigQuery(), fresh, { destination });
    console.log(`job ${jobId}${alreadyLoaded ? ' had loaded these rows before' : ' is done'}`);
  }
  // Last, so that a failed run is repeated in full.
  await writeTable(state, stateFile);
}

main(...process.argv.slice(2));
