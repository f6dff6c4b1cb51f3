'use strict';
const { DuckDBInstance } = require('@duckdb/node-api');
const { command, readCsvResult, startUp } = require('../processes.cjs');

const TYPES = { int32: 'INTEGER', int64: 'BIGINT', float64: 'DOUBLE', string: 'VARCHAR', 'datetime[us]': 'TIMESTAMP' };

const quoted = (names) => names.map((name) => `"${name}"`).join();
const settings = ({ threads }) => `SET threads = ${threads}; SET preserve_insertion_order = false;`;

function scan({ file, names, dtypes }, typeOf = (dtype) => TYPES[dtype]) {
  const columns = names.map((name, i) => `'${name}': '${typeOf(dtypes[i])}'`);
  return `read_csv('${file}.csv', header = true, auto_detect = false, columns = {${columns}})`;
}

const query = (select) => async (job) => {
  const db = await (await DuckDBInstance.create(':memory:')).connect();
  await db.run(settings(job));
  for (const [i, table] of job.tables.entries()) await db.run(`CREATE TABLE ${'lr'[i]} AS FROM ${scan(table)}`);
  return {
    before: () => db.run('DROP TABLE IF EXISTS result'),
    run: () => db.run(`CREATE TABLE result AS ${select(job, quoted(job.tables[0].names))}`),
    async result() {
      await db.run(`COPY result TO '${job.output}'`);
      return readCsvResult(job);
    },
  };
};

const program = (sql) =>
  `require('@duckdb/node-api').DuckDBInstance.create(':memory:').then((db) => db.connect()).then((db) => db.run(${JSON.stringify(sql)}))`;

module.exports = {
  digest: query((_, columns) => `SELECT sha256(concat_ws(':', ${columns})) FROM l`),
  hash: query((_, columns) => `SELECT hash(${columns}) FROM l`),
  filter: query(({ on }) => `FROM l SEMI JOIN r USING (${quoted(on)})`),
  join: query(({ on, how = 'inner' }) => `FROM l ${how} JOIN r USING (${quoted(on)})`),
  distinct: query(() => 'SELECT DISTINCT k FROM l'),
  dedupe: query(() => 'SELECT DISTINCT * FROM l'),
  joinFiles(job) {
    const [left, right] = job.tables.map((table) => scan(table, () => 'VARCHAR')); // As text, like our command.
    const limit = job.memoryLimit
      ? `SET memory_limit = '${job.memoryLimit.replace('MB', 'MiB')}'; SET temp_directory = '${job.folder}/duckdb';`
      : '';
    const sql = `${settings(job)} ${limit} COPY (FROM ${left} l JOIN ${right} r USING (${quoted(job.on)})) TO '${job.output}'`;
    return { ...command(['-e', program(sql)], job), result: () => readCsvResult(job) };
  },
  startUp: () => startUp(program('SELECT DISTINCT * FROM (VALUES (1), (1), (2))')),
};
