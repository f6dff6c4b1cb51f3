// A case gives each engine's program as a function of the output's path, which a job that only reads is given just
// for the check. A list is a hashframe command, DuckDB gets SQL, and the rest is the body of an async function.
// `same` is the SQL over an output that must agree between engines. {3000000} in a title is a count that scales.
'use strict';

const text = JSON.stringify;
const FLIGHT = 'id::BIGINT, date::TIMESTAMP, delay::BIGINT, distance::BIGINT, origin::VARCHAR, destination::VARCHAR';
const COLUMNS = 'id, date, delay, distance, origin, destination';
const VALUES = ['date', 'delay', 'distance', 'origin', 'destination'];

const rows = (columns) => `count(*), sum(hash(${columns}))`;
/** Each engine has its own hash, or its own way to print a time. */
const distinctHashes = 'count(DISTINCT row_hash)';

// The commands leave CSV cells as text, and so do the peers.
const isCsv = (file) => file.endsWith('.csv');
const sql = (file) => (isCsv(file) ? `read_csv('${file}', all_varchar = true)` : `'${file}'`);
const scan = (file) =>
  isCsv(file) ? `pl.scanCSV(${text(file)}, { inferSchemaLength: 0 })` : `pl.scanParquet(${text(file)})`;
const copy = (query) => (out) => `COPY (${query}) TO '${out}'`;

function sink(frame) {
  return (out) => {
    if (out.endsWith('.parquet'))
      return `await ${frame}.sinkParquet(${text(out)}, { compression: 'snappy' }).collect()`;
    return `await ${frame}.${isCsv(out) ? 'sinkCSV' : 'sinkNdJson'}(${text(out)}).collect()`;
  };
}

function read(title, target, file, polars, duckdb = `'${file}'`) {
  return {
    title,
    target,
    inputs: [file],
    checkedBy: 'parquet',
    same: rows(FLIGHT),
    hashframe: (out) =>
      `const t = await hf.readTable(${text(file)}); ${out ? `await hf.writeTable(t, ${text(out)})` : ''}`,
    duckdb: (out) => `CREATE TABLE t AS FROM ${duckdb}; ${out ? `COPY t TO '${out}'` : ''}`,
    polars: polars && ((out) => `const t = ${polars}; ${out ? `t.writeParquet(${text(out)})` : ''}`),
  };
}

const join = (title, target, format) => ({
  title,
  target,
  inputs: [`flights.${format}`, 'airports.csv'],
  output: format,
  same: rows(`${FLIGHT}, name, city, state, country, latitude::DOUBLE, longitude::DOUBLE`),
  hashframe: (out) => [
    'join',
    `flights.${format}`,
    'airports.csv',
    '--left-on',
    'origin',
    '--right-on',
    'iata',
    '-o',
    out,
  ],
  duckdb: copy(`FROM ${sql(`flights.${format}`)} JOIN ${sql('airports.csv')} ON origin = iata`),
  polars: sink(
    `${scan(`flights.${format}`)}.join(${scan('airports.csv')}, { leftOn: 'origin', rightOn: 'iata', coalesce: false })`,
  ),
});

const sha256 = (title, target, format) => ({
  title,
  target,
  inputs: [`flights.${format}`],
  output: format,
  same: format === 'csv' ? rows(`${FLIGHT}, row_hash`) : `${rows(FLIGHT)}, ${distinctHashes}`,
  hashframe: (out) => ['hash', `flights.${format}`, '--algorithm', 'sha256', '--separator', ':', '-o', out],
  duckdb: copy(`SELECT *, sha256(concat_ws(':', ${COLUMNS})) AS row_hash FROM ${sql(`flights.${format}`)}`),
});

function diff(title, target, format) {
  const [old, now] = [`flights.${format}`, `changed.${format}`];
  const differs = VALUES.map((name) => `pl.col('${name}').neq(pl.col('${name}_old'))`).reduce(
    (a, b) => `${a}.or(${b})`,
  );
  const [gone, added] = ["pl.col('id').isNull()", "pl.col('id_old').isNull()"];
  const shown = ['id', ...VALUES].map(
    (name) => `pl.when(${gone}).then(pl.col('${name}_old')).otherwise(pl.col('${name}')).alias('${name}')`,
  );
  return {
    title,
    target,
    inputs: [old, now],
    output: format,
    same: rows(`${FLIGHT}, _change::VARCHAR`),
    hashframe: (out) => ['diff', old, now, '--key', 'id', '-o', out],
    duckdb: copy(`SELECT ${['id', ...VALUES].map((name) => `if(n.id IS NULL, o.${name}, n.${name}) AS ${name}`)},
      CASE WHEN n.id IS NULL THEN 'removed' WHEN o.id IS NULL THEN 'added' ELSE 'changed' END AS _change
      FROM ${sql(now)} n FULL JOIN ${sql(old)} o ON n.id = o.id
      WHERE ${['id', ...VALUES].map((name) => `n.${name} IS DISTINCT FROM o.${name}`).join(' OR ')}`),
    polars: sink(`${scan(now)}.join(${scan(old)}, { on: 'id', how: 'full', suffix: '_old' })
      .filter(${gone}.or(${added}).or(${differs}))
      .select(${shown}, pl.when(${gone}).then(pl.lit('removed')).when(${added}).then(pl.lit('added')).otherwise(pl.lit('changed')).alias('_change'))`),
  };
}

const readCsv = (source) => `pl.readCSV(${source}, { tryParseDates: true })`;
const DEDUPE_KEYS = ['date', 'origin', 'destination'];

const jobs = {
  readParquet: read('`readTable`, Parquet with Snappy', 1.5, 'flights.parquet', "pl.readParquet('flights.parquet')"),
  readZstd: read(
    '`readTable`, Parquet with zstd',
    1.3,
    'flights-zstd.parquet',
    "pl.readParquet('flights-zstd.parquet')",
  ),
  joinParquet: join('Join to the airports, Parquet to Parquet', 1.5, 'parquet'),
  shaParquet: sha256('SHA-256 of each row, Parquet to Parquet', 2, 'parquet'),
  diffParquet: diff('Diff of two Parquet files', 2, 'parquet'),
  filterParquet: {
    title: 'Filter by two origins, Parquet to Parquet',
    target: 1.2,
    inputs: ['flights.parquet'],
    output: 'parquet',
    same: rows(FLIGHT),
    hashframe: (out) => ['filter', 'flights.parquet', '--match', '[{"origin":"SFO"},{"origin":"SEA"}]', '-o', out],
    duckdb: copy("FROM 'flights.parquet' WHERE origin IN ('SFO', 'SEA')"),
    polars: sink(
      `${scan('flights.parquet')}.filter(pl.col('origin').eq(pl.lit('SFO')).or(pl.col('origin').eq(pl.lit('SEA'))))`,
    ),
  },
  hashNested: {
    title: 'Hash of {1000000} nested JSON lines, to JSON lines',
    target: 2,
    inputs: ['nested.jsonl'],
    output: 'jsonl',
    same: `${rows('id, route, times.departed::TIMESTAMP, times.delay, times.late, stops, charges')}, ${distinctHashes}`,
    hashframe: (out) => ['hash', 'nested.jsonl', '-o', out],
    duckdb: copy("SELECT *, hex(hash(id, route, times, stops, charges)) AS row_hash FROM 'nested.jsonl'"),
    polars: (out) => `const t = pl.scanJson('nested.jsonl').collectSync();
      t.withColumn(t.hashRows().cast(pl.String).alias('row_hash')).writeJSON(${text(out)}, { format: 'lines' })`,
  },
  readJsonLines: read('`readTable`, JSON lines', 1.5, 'flights.jsonl', "pl.scanJson('flights.jsonl').collectSync()"),
  readCsv: read('`readTable`, CSV with inference', 1.5, 'flights.csv', readCsv("'flights.csv'")),
  readGzip: read('`readTable`, gzipped CSV', 1.2, 'flights.csv.gz', readCsv("fs.readFileSync('flights.csv.gz')")),
  shaCsv: sha256('SHA-256 of each row, CSV to CSV', 3.5, 'csv'),
  joinCsv: join('Join to the airports, CSV to CSV', 2, 'csv'),
  dedupeCsv: {
    title: 'Dedupe by time and route, CSV to CSV',
    target: 2.5,
    inputs: ['flights.csv'],
    output: 'csv',
    // The peers may keep any row of a key, which is quicker.
    same: rows(DEDUPE_KEYS),
    hashframe: (out) => ['dedupe', 'flights.csv', '--columns', DEDUPE_KEYS.join(), '-o', out],
    duckdb: copy(`SELECT DISTINCT ON (${DEDUPE_KEYS}) * FROM ${sql('flights.csv')}`),
    polars: sink(`${scan('flights.csv')}.unique({ subset: ${text(DEDUPE_KEYS)}, keep: 'any' })`),
  },
  diffCsv: diff('Diff of two CSV files', 2.5, 'csv'),
};

// From here on, a program that calls `timed` is judged by that step alone.
const write = (title, output, polars) => ({
  title: `Writing the table as ${title}`,
  target: 1,
  inputs: ['flights.parquet'],
  output,
  same: rows(FLIGHT),
  hashframe: (out) =>
    `const t = await hf.readTable('flights.parquet'); await timed(() => hf.writeTable(t, ${text(out)}))`,
  polars: (out) => `const t = pl.readParquet('flights.parquet'); await timed(() => t.${polars(text(out))})`,
});

const writes = {
  writeParquet: write('Parquet', 'parquet', (out) => `writeParquet(${out}, { compression: 'snappy' })`),
  writeJsonLines: write('JSON lines', 'jsonl', (out) => `writeJSON(${out}, { format: 'lines' })`),
  writeArrow: write('Arrow', 'arrow', (out) => `writeIPC(${out})`),
};

const RECORDS =
  "const records = fs.readFileSync('records.jsonl', 'utf8').trim().split('\\n').map((line) => JSON.parse(line));";
const saveHashes = (out, hashes) =>
  out ? `fs.writeFileSync(${text(out)}, ['row_hash', ...${hashes}].join('\\n'))` : '';

const nested = {
  hashRecords: {
    title: '`withRowHash(flatten(records))`, {300000} records',
    inputs: ['records.jsonl'],
    checkedBy: 'csv',
    same: `count(*), ${distinctHashes}`,
    hashframe: (out) => `${RECORDS} const t = await timed(() => hf.withRowHash(hf.flatten(records)));
      ${saveHashes(out, "t.column('row_hash').toArray()")}`,
    plain: (out) => `${RECORDS} const { hash } = require('node:crypto');
      const hashes = await timed(() => records.map((record) => hash('sha256', JSON.stringify(record))));
      ${saveHashes(out, 'hashes')}`,
  },
  bigQueryRows: {
    title: '`writeBigQueryRows`, {300000} records',
    inputs: ['records.jsonl'],
    output: 'jsonl',
    same: rows('id::BIGINT, route.origin, stops, len(charges)'),
    hashframe: (out) => `${RECORDS} const t = hf.Table.fromRecords(records);
      await timed(() => require(root + '/dist/bigquery').writeBigQueryRows(t, ${text(out)}))`,
    // It infers no schema and checks nothing, so it is a floor rather than a rival.
    plain: (out) =>
      `${RECORDS} await timed(() => fs.writeFileSync(${text(out)}, records.map((one) => JSON.stringify(one)).join('\\n')))`,
  },
};

const parts = {
  parquetParts: read(
    '`readTable`, {10000} Parquet parts of 100 rows',
    0.5,
    'parquet-parts',
    undefined,
    "'parquet-parts/*.parquet'",
  ),
  csvParts: read('`readTable`, {10000} CSV parts of 100 rows', 0.5, 'csv-parts', undefined, "'csv-parts/*.csv'"),
};

const LIMIT_MB = 64;
const AWKWARD = {
  lateLongRows: ['CSV of {200000} rows, the last 1% of them 48 KB long', 'late-long-rows.csv', 2e5],
  longTexts: ['Parquet of {100000} rows from a dictionary of 5 KB texts', 'long-texts.parquet', 1e5],
  wideRows: ['Parquet of {3000} rows and 1,000 columns', 'wide.parquet', 3e3],
  nestedLines: ['{300000} nested JSON lines', 'records.jsonl', 3e5],
  rareKeys: ['{50000} JSON lines with 1,000 rare keys', 'rare-keys.jsonl', 5e4],
};

const memory = {};
for (const [name, [title, file, count]] of Object.entries(AWKWARD)) {
  for (const factor of [1, 10]) {
    memory[factor === 1 ? name : `${name}${factor}`] = {
      title,
      factor,
      mostMegabytes: LIMIT_MB + 100,
      inputs: [file],
      output: 'parquet',
      same: 'count(*), count(DISTINCT id)',
      answer: (scale) =>
        Array(2)
          .fill(Math.round(count * scale))
          .join(),
      hashframe: (out) => ['dedupe', file, '--memory-limit', `${LIMIT_MB}MB`, '-o', out],
    };
  }
}

module.exports = { jobs, writes, nested, parts, memory };
