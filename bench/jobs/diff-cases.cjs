// `diff --cells`, against the same answer from DuckDB's SQL and from daff. See cases.cjs for what a case is.
'use strict';

const text = JSON.stringify;
const VALUES = ['date', 'delay', 'distance', 'origin', 'destination'];

const cellsOf = (title, target, format) => ({
  title,
  target,
  inputs: [`flights.${format}`, `changed.${format}`],
  output: 'csv',
  same: 'count(*), sum(hash(id, "column", old, new))',
  hashframe: (out) => ['diff', `flights.${format}`, `changed.${format}`, '--key', 'id', '--cells', '-o', out],
});

function againstSql(title, format) {
  const read = (name) => (format === 'csv' ? `read_csv('${name}.csv', all_varchar = true)` : `'${name}.${format}'`);
  const differs = (name) => `n.${name} IS DISTINCT FROM o.${name}`;
  const cell = (name) =>
    `{'column': '${name}', old: o.${name}::VARCHAR, new: n.${name}::VARCHAR, differs: ${differs(name)}}`;
  return {
    ...cellsOf(title, 2, format),
    // Only the changed rows are unnested, which is far quicker than unpivoting both tables.
    duckdb: (out) => `COPY (SELECT * EXCLUDE (differs) FROM (
      SELECT n.id, unnest([${VALUES.map(cell)}], recursive := true)
      FROM ${read('changed')} n JOIN ${read('flights')} o ON n.id = o.id WHERE ${VALUES.map(differs).join(' OR ')}
    ) WHERE differs) TO '${out}'`,
  };
}

// Told that the order of rows does not count, which is its quickest way.
const daff = (out) => `const daff = require(${text(require.resolve('daff'))});
  const read = (file) => new daff.Csv(',').makeTable(fs.readFileSync(file, 'utf8'));
  const flags = Object.assign(new daff.CompareFlags(), { ordered: false, unchanged_context: 0, show_unchanged_columns: true });
  flags.addPrimaryKey('id');
  const rows = [];
  new daff.TableDiff(daff.compareTables(read('flights.csv'), read('changed.csv'), flags).align(), flags)
    .hilite(new daff.TableView(rows));
  const lines = rows.filter(([mark]) => mark === '->').flatMap((row) =>
    row.flatMap((cell, c) => (c > 1 && cell.includes('->') ? [row[1], rows[0][c], ...cell.split('->')].join() : [])));
  fs.writeFileSync(${text(out)}, ['id,column,old,new', ...lines].join('\\n'))`;

const cells = {
  cellsParquet: againstSql('Changed cells of two Parquet files', 'parquet'),
  cellsCsv: againstSql('Changed cells of two CSV files', 'csv'),
  cellsDaff: {
    ...cellsOf('Changed cells of {3000000} CSV rows; plain JS is daff', 20, 'csv'),
    factor: 1 / 30,
    plain: daff,
  },
};

module.exports = { cells };
