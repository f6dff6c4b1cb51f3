// Today's flights against the state of yesterday's. Each engine writes the changed rows and its new state.
'use strict';
const fs = require('node:fs');
const path = require('node:path');
const { runOnce } = require('./engines.cjs');

const VALUES = ['date', 'delay', 'distance', 'origin', 'destination'];
const SAME = 'id::BIGINT, date::TIMESTAMP, delay::BIGINT, distance::BIGINT, origin::VARCHAR, destination::VARCHAR';

const read = (file) => (file.endsWith('.csv') ? `read_csv('${file}', all_varchar = true)` : `'${file}'`);

/** MD5 is the 128-bit digest that DuckDB has. Its hash() has 64 bits, and may change between versions. */
const DIGEST = `unhex(md5(concat_ws(chr(31), ${VALUES.map((name) => `coalesce(${name}::VARCHAR, chr(0))`)})))`;

const command = (file, state, out) => ['changes', file, '--key', 'id', '--state', state, '-o', out];

const FIRST_RUNS = {
  hashframe: (file, state) => command(file, state, '/dev/null'),
  duckdb: (file, state) => `COPY (SELECT id, ${DIGEST} AS digest FROM ${read(file)}) TO '${state}' (FORMAT parquet)`,
};

/** The engine's state of a file. It is made before the clock starts, and kept for the other runs. */
function stateOf(engine, file, settings) {
  const state = path.join(settings.scratch, `${engine}-${path.basename(settings.folder)}-${file}.state`);
  if (!fs.existsSync(state)) runOnce({ [engine]: () => FIRST_RUNS[engine](file, state) }, engine, undefined, settings);
  return state;
}

function changes(title, format) {
  const [old, now] = [`flights.${format}`, `changed.${format}`];
  const nextState = ({ scratch }) => path.join(scratch, 'next.state');
  return {
    title,
    target: 2,
    inputs: [old, now],
    output: format,
    same: `count(*), sum(hash(${SAME}, _change::VARCHAR))`,
    hashframe(out, settings) {
      fs.copyFileSync(stateOf('hashframe', old, settings), nextState(settings));
      return command(now, nextState(settings), out);
    },
    duckdb: (out, settings) => `CREATE TABLE n AS SELECT *, ${DIGEST} AS digest FROM ${read(now)};
      COPY (SELECT coalesce(n.id, o.id) AS id, ${VALUES},
        CASE WHEN n.id IS NULL THEN 'removed' WHEN o.id IS NULL THEN 'added' ELSE 'changed' END AS _change
        FROM n FULL JOIN read_parquet('${stateOf('duckdb', old, settings)}') o ON n.id = o.id
        WHERE n.digest IS DISTINCT FROM o.digest) TO '${out}';
      COPY (SELECT id, digest FROM n) TO '${nextState(settings)}' (FORMAT parquet)`,
  };
}

module.exports = {
  changes: {
    changesParquet: changes('Changes since a state, Parquet to Parquet', 'parquet'),
    changesCsv: changes('Changes since a state, CSV to CSV', 'csv'),
  },
};
