// The files of the whole jobs. DuckDB writes each when it is first needed, and it is kept for later runs.
'use strict';
const fs = require('node:fs');
const path = require('node:path');

const DATA = path.join(__dirname, '..', '..', 'node_modules', 'vega-datasets', 'data');
const PARTS = 10_000;

const scaled = (count, scale) => Math.max(1, Math.round(count * scale));

/** Past the real 3M, the flights repeat with new ids. */
const flights = (rows) => `(SELECT turn * 3000000 + file_row_number + 1 AS id, * EXCLUDE (turn, file_row_number)
  FROM read_parquet('${DATA}/flights-3m.parquet', file_row_number = true), range(${Math.ceil(rows / 3e6)}) t(turn)
  WHERE id <= ${rows} ORDER BY id)`;

/** Shuffled, with 1% changed and 1% gone. */
const changed = (rows) =>
  `(SELECT * REPLACE (if(id % 100 = 1, delay + 1, delay) AS delay) FROM ${flights(rows)} WHERE id % 100 <> 2 ORDER BY hash(id))`;

const nested = (rows) => `(SELECT id, {origin: origin, destination: destination, miles: distance} AS route,
  {departed: date, delay: delay, late: delay > 15} AS times, [origin, destination] AS stops,
  [{kind: 'fare', amount: distance / 8}, {kind: 'tax', amount: id % 40}] AS charges FROM ${flights(rows)})`;

const copy = (query, rows, options) => (db, file, scale) =>
  db.run(`COPY ${query(scaled(rows, scale))} TO '${file}' (${options})`);

const parts = (format) => async (db, folder, scale) => {
  const count = scaled(PARTS, scale);
  fs.mkdirSync(folder);
  await db.run(`CREATE OR REPLACE TABLE whole AS FROM ${flights(100 * count)}`);
  for (let part = 0; part < count; part++) {
    const file = path.join(folder, `part-${String(part).padStart(5, '0')}.${format}`);
    await db.run(`COPY (FROM whole WHERE id > ${100 * part} AND id <= ${100 * part + 100}) TO '${file}'`);
  }
};

const lateLongRows = (rows) =>
  `(SELECT i AS id, repeat(md5(i::VARCHAR), if(i < ${rows} * 0.99, 1, 1500)) AS text FROM range(${rows}) t(i))`;
const longTexts = (rows) =>
  `(SELECT i AS id, repeat(md5((hash(i) % 20)::VARCHAR), 150) AS text FROM range(${rows}) t(i))`;
const rareKeys = (rows) =>
  `(SELECT printf('{"id":%d,"key_%d":%d}', i, (hash(i) % 1000)::INT, i) FROM range(${rows}) t(i))`;
const wide = (rows) =>
  `(SELECT i AS id, ${Array.from({ length: 999 }, (_, c) => `hash(i, ${c})${c % 3 ? '' : '::VARCHAR'} AS c${c}`)} FROM range(${rows}) t(i))`;

const MAKERS = {
  'airports.csv': (_, file) => fs.copyFileSync(path.join(DATA, 'airports.csv'), file),
  'flights.parquet': copy(flights, 3e6, 'FORMAT parquet'),
  'flights-zstd.parquet': copy(flights, 3e6, 'FORMAT parquet, COMPRESSION zstd'),
  'flights.csv': copy(flights, 3e6, 'FORMAT csv'),
  'flights.csv.gz': copy(flights, 3e6, 'FORMAT csv, COMPRESSION gzip'),
  'flights.jsonl': copy(flights, 3e6, 'FORMAT json'),
  'changed.parquet': copy(changed, 3e6, 'FORMAT parquet'),
  'changed.csv': copy(changed, 3e6, 'FORMAT csv'),
  'nested.jsonl': copy(nested, 1e6, 'FORMAT json'),
  'records.jsonl': copy(nested, 3e5, 'FORMAT json'),
  'parquet-parts': parts('parquet'),
  'csv-parts': parts('csv'),
  'late-long-rows.csv': copy(lateLongRows, 2e5, 'FORMAT csv'),
  'long-texts.parquet': copy(longTexts, 1e5, 'FORMAT parquet'),
  'wide.parquet': copy(wide, 3e3, 'FORMAT parquet'),
  'rare-keys.jsonl': copy(rareKeys, 5e4, "FORMAT csv, HEADER false, QUOTE '', ESCAPE '', DELIMITER '|'"),
};

/** The folder that holds these inputs at this scale. */
async function inputFolder(db, cache, names, scale) {
  const folder = path.join(cache, `scale-${scale}`);
  fs.mkdirSync(folder, { recursive: true });
  for (const name of names.filter((one) => !fs.existsSync(path.join(folder, one)))) {
    console.error(`making ${name}`);
    const unfinished = path.join(folder, 'unfinished');
    fs.rmSync(unfinished, { recursive: true, force: true });
    await MAKERS[name](db, unfinished, scale);
    fs.renameSync(unfinished, path.join(folder, name));
  }
  return folder;
}

module.exports = { inputFolder };
