// What `normalize` costs on ASCII keys. The peer in the column "plain" is hashframe itself, without the option, so
// the aim of at most 1.5 times the time is a ratio of 0.67.
'use strict';
const path = require('node:path');

const text = JSON.stringify;
const EVERY_STEP = { normalize: ['trim', 'case', 'unicode', 'zeros'] };
const AIRPORTS = { leftOn: 'origin', rightOn: 'iata' };

/** `program` gives the body for some options and an output. */
const withAndWithout = (title, options, program, rest) => ({
  title: `${title}, with every \`normalize\` against none`,
  target: 0.67,
  same: 'count(*), sum(hash(id::BIGINT))',
  hashframe: (out) => program(text({ ...options, ...EVERY_STEP }), out),
  plain: (out) => `const hf = require(${text(path.join(__dirname, '..', '..'))}); ${program(text(options), out)}`,
  ...rest,
});

const files = (title, format) =>
  withAndWithout(
    title,
    AIRPORTS,
    (options, out) => `await hf.joinFiles('flights.${format}', 'airports.csv', ${text(out)}, ${options})`,
    { inputs: [`flights.${format}`, 'airports.csv'], output: format },
  );

const tables = (title, right, keys) =>
  withAndWithout(
    title,
    keys,
    (options, out) => `const read = (file) => hf.readTable(file, { infer: false });
      const [left, right] = [await read('flights.csv'), await read(${text(right)})];
      const t = await timed(() => left.merge(right, ${options}));
      ${out ? `await hf.writeTable(t.select('id'), ${text(out)})` : ''}`,
    { inputs: ['flights.csv', right], checkedBy: 'parquet' },
  );

const keys = {
  normalizeCsv: files('Join to the airports, CSV to CSV', 'csv'),
  normalizeParquet: files('Join to the airports, Parquet to Parquet', 'parquet'),
  normalizeCodes: tables('`merge` on airport codes', 'airports.csv', AIRPORTS),
  normalizeIds: tables('`merge` on {3000000} distinct text ids', 'changed.csv', { on: 'id' }),
};

module.exports = { keys };
