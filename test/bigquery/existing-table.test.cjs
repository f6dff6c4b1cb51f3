// Loads into a table that is there, on a stand-in that enforces its schema.
const fs = require('node:fs');
const { flatten, InputError, Table, withRowHash } = require('hashframe');
const { LoadError, loadToBigQuery } = require('hashframe/bigquery');
const { startServer } = require('../support/bigquery-server.cjs');
const { dataset } = require('../support/files.cjs');

let server;
let notices;

beforeEach(async () => {
  server = await startServer();
  notices = [];
});
afterEach(() => server.close());

const load = (rows, options) =>
  loadToBigQuery(server.client, Array.isArray(rows) ? Table.fromRecords(rows) : rows, {
    destination: 'raw.events',
    pollMillis: 1,
    onNotice: (message) => notices.push(message),
    ...options,
  });
const brief = ({ name, type, mode = 'NULLABLE', fields }) =>
  `${name} ${mode === 'NULLABLE' ? '' : `${mode} `}${type}${fields ? `<${fields.map(brief)}>` : ''}`;
const columns = () => server.table().fields.map(brief);
const x = (type, rest) => ({ name: 'x', type, ...rest });
const TAGS = { description: 'what it is', policyTags: { names: ['taxonomies/1/policyTags/2'] } };

test('the earthquakes feed loads hour by hour', async () => {
  const { features } = JSON.parse(fs.readFileSync(dataset('earthquakes.json'), 'utf8'));
  const hours = new Map();
  for (const feature of features.toSorted((a, b) => a.properties.time - b.properties.time)) {
    const hour = Math.floor(feature.properties.time / 3600e3);
    hours.set(hour, [...(hours.get(hour) ?? []), feature]);
  }
  const widened = [];
  for (const hour of hours.values()) widened.push(...(await load(withRowHash(flatten(hour)))).widened);
  expect([hours.size, server.uploads.length, server.table().rows.length]).toEqual([169, 169, features.length]);
  expect(widened).toContainEqual({ field: 'properties.gap', from: 'INTEGER', to: 'FLOAT' });
  expect(columns()).toEqual(expect.arrayContaining(['properties__felt INTEGER', 'properties__mmi FLOAT']));
  const stored = new Map(server.table().rows.map((row) => [row.id, row]));
  const storedValues = ({ id, properties }) =>
    Object.keys(properties).map((name) => stored.get(id)[`properties__${name}`] ?? null);
  expect(features.map(storedValues)).toEqual(features.map(({ properties }) => Object.values(properties)));
}, 120_000);

test('the stand-in refuses rows that were not fitted', async () => {
  await load([{ x: 1 }]);
  server.intercept = ({ url }, reply) => url.includes('/tables/') && reply(403, 'accessDenied');
  await expect(load([{ x: 0.5 }])).rejects.toThrow(/has changed type from INTEGER to FLOAT/);
});

test('a field waits for its first value', async () => {
  const first = await load([{ id: 1, a: null, list: [], at: { b: null, c: 1 }, none: { d: null } }]);
  expect([first.leftOut, columns()]).toEqual([
    ['a', 'list', 'at.b', 'none'],
    ['id INTEGER', 'at RECORD<c INTEGER>'],
  ]);
  await load([{ a: true, list: [1], at: { b: 0.5 }, none: { d: 'd' } }]);
  expect(columns()).toEqual([
    'id INTEGER',
    'at RECORD<c INTEGER,b FLOAT>',
    'a BOOLEAN',
    'list REPEATED INTEGER',
    'none RECORD<d STRING>',
  ]);
  expect((await load([{ id: null, a: [], list: null, at: {} }])).leftOut).toEqual([]);
  expect(server.table().rows[2]).toEqual({ at: {} });
});

test.each([
  [x('FLOAT64'), 1, 1],
  [x('INT64'), '12', 12],
  [x('NUMERIC'), 0.1, '0.1'],
  [x('NUMERIC', { precision: '2', scale: '2' }), 0.25, '0.25'],
  [x('STRING'), 12, '12'],
  [x('STRING', { maxLength: '2' }), 'é😀', 'é😀'],
  [x('TIMESTAMP'), '2024-03-05 10:00+01:00', '2024-03-05T09:00:00.000Z'],
  [x('DATE'), new Date(0), '1970-01-01'],
  [x('JSON'), [{ 'a b': 1 }], [{ 'a b': 1 }]],
  [x('FLOAT', { mode: 'REPEATED' }), [1], [1]],
  [x('STRUCT', { fields: [{ name: 'Größe', type: 'FLOAT' }] }), { größe: 1 }, { Größe: 1 }],
  [x('INTEGER', { mode: 'REQUIRED', ...TAGS }), 1, 1],
])('case %# fits its column, which stays as it is', async (column, value, stored) => {
  const fields = [{ name: 'other', type: 'RANGE' }, column];
  server.create(fields);
  await load([{ X: value }]);
  expect([server.table(), server.queries]).toEqual([{ fields, rows: [{ x: stored }] }, []]);
});

test.each([
  [
    x('INTEGER'),
    'a',
    /row 1, field 'x': 'a' does not fit INTEGER, and the column x of raw\.events is INTEGER; convert/,
  ],
  [x('FLOAT'), 2n ** 53n + 1n, /row 1, field 'x'.*does not fit FLOAT/],
  [x('TIMESTAMP'), 17, /17 does not fit TIMESTAMP/],
  [x('DATE'), new Date(1), /does not fit DATE/],
  [x('NUMERIC', { precision: '9', scale: '2' }), 0.125, /does not fit NUMERIC\(9, 2\)/],
  [x('STRING', { maxLength: '2' }), 'abc', /does not fit STRING\(2\)/],
  [x('STRING'), { a: 1 }, /field 'x': it holds objects/],
  [x('STRING'), ['a'], /field 'x': it holds arrays/],
  [x('STRING', { mode: 'REPEATED' }), 'a', /not every value is a flat array/],
  [x('RECORD', { fields: [x('BOOLEAN')] }), 'a', /not every value is an object/],
  [x('RECORD', { fields: [x('BOOLEAN')] }), { x: 1 }, /field 'x\.x'.*the column x\.x of/],
  [
    x('RECORD', { fields: [x('BOOLEAN', { mode: 'REQUIRED' })] }),
    { y: 1 },
    /lack a field.*x\.x.*make the column NULLABLE/,
  ],
  [x('INTEGER', { mode: 'REQUIRED' }), 1, /row 0 has no value.*REQUIRED INTEGER/],
  [x('INTEGER', { mode: 'REQUIRED' }), null, /row 0 has no value.*REQUIRED INTEGER/],
  [x('INTERVAL'), '1 day', /does not write that type/],
])('case %# is refused before anything is changed or sent', async (column, value, message) => {
  server.create([{ name: 'n', type: 'INTEGER' }, column]);
  const error = await load([{ n: 0.5 }, { x: value }]).catch((thrown) => thrown);
  expect([error.constructor, error.message]).toEqual([InputError, expect.stringMatching(message)]);
  expect([server.uploads, server.queries]).toEqual([[], []]);
});

test('a required field that the table lacks is checked, and added as NULLABLE', async () => {
  server.create([
    x('INTEGER'),
    { name: 'at', type: 'TIMESTAMP', mode: 'REQUIRED', defaultValueExpression: 'CURRENT_TIMESTAMP()' },
  ]);
  await expect(load([{ id: 1 }, { x: 1 }], { required: 'id' })).rejects.toThrow(/row 1, field 'id'.*REQUIRED/);
  const { schema } = await load([{ id: 1 }], { required: 'id', fieldTypes: { x: 'INTEGER' } });
  expect(schema.map(brief)).toEqual(['x INTEGER', 'at REQUIRED TIMESTAMP', 'id INTEGER']);
  expect(server.uploads[0].configuration.load.schema.fields.map(brief)).toEqual(['x INTEGER', 'id INTEGER']);
});

test("mode 'empty' fits the rows, and leaves a table with rows as it is", async () => {
  server.create([x('INTEGER')]);
  await expect(load([{ y: 1 }], { mode: 'empty' })).rejects.toThrow(/lacks the field 'y'/);
  await load([{ x: '1' }], { mode: 'empty' });
  await expect(load([{ x: 0.5 }], { mode: 'empty' })).rejects.toThrow(LoadError);
  expect(server.table()).toEqual({ fields: [x('INTEGER')], rows: [{ x: 1 }] });
});

describe('widening', () => {
  test.each([
    [0.5, 'FLOAT'],
    [2n ** 63n, 'NUMERIC'],
  ])('%p makes an INTEGER column %s, which is reported', async (value, to) => {
    await load([{ x: 2 ** 53 - 1 }]);
    await expect(load([{ x: value }], { widen: false })).rejects.toThrow(
      new RegExp(`make it ${to}, or load without widen`),
    );
    expect(server.queries).toEqual([]);
    server.script.push('limit', 'failLimit');
    expect((await load([{ x: value }])).widened).toEqual([{ field: 'x', from: 'INTEGER', to }]);
    expect([columns(), notices]).toEqual([[`x ${to}`], [`widened 'x' from INTEGER to ${to} in raw.events`]]);
    expect(await load([{ x: value }])).toMatchObject({ alreadyLoaded: true, widened: [] });
  });

  test('whole numbers in a float column need none', async () => {
    server.create([x('INTEGER')]);
    await load(Table.from({ x: Float64Array.of(1, 2) }), { widen: false });
    expect(server.table().rows).toEqual([{ x: 1 }, { x: 2 }]);
  });

  test('a record is restated whole, without its new fields', async () => {
    await load([{ at: { a: 1, b: ['b'], c: { d: 1 } } }]);
    await load([{ at: { a: 0.5, c: { d: 0.5, e: 1 } } }]);
    expect(server.queries.at(-1)).toBe(
      'ALTER TABLE `raw.events` ALTER COLUMN `at` SET DATA TYPE STRUCT<`a` FLOAT64, `b` ARRAY<STRING>, `c` STRUCT<`d` FLOAT64>>',
    );
    expect(columns()).toEqual(['at RECORD<a FLOAT,b REPEATED STRING,c RECORD<d FLOAT,e INTEGER>>']);
  });

  test('it is refused where stored values would be rounded, and its advice works', async () => {
    await load([{ a: 1, x: -(2n ** 53n) - 1n }]);
    const rows = [{ a: 0.5, x: 0.5 }];
    await expect(load(rows)).rejects.toThrow(/field 'x' needs FLOAT.*would round.*BIGNUMERIC in fieldTypes/);
    expect([columns(), server.uploads.length]).toEqual([['a INTEGER', 'x INTEGER'], 1]);
    await load(rows, { fieldTypes: { x: 'BIGNUMERIC' } });
    expect(columns()).toEqual(['a FLOAT', 'x BIGNUMERIC']);
  });

  test('what BigQuery declines is refused before the upload', async () => {
    await load([{ a: 1, x: [1] }]);
    await expect(load([{ a: 0.5, x: [0.5] }])).rejects.toThrow(
      /field 'x' needs FLOAT.*not assignable.*change the column yourself/,
    );
    expect([columns(), server.uploads.length]).toEqual([['a INTEGER', 'x REPEATED INTEGER'], 1]);
  });
});

describe('a truncate', () => {
  const truncate = (rows, options) => load(rows, { mode: 'truncate', ...options });
  const FIELDS = [x('NUMERIC', { mode: 'REQUIRED', ...TAGS }), { name: 'y', type: 'INTEGER', ...TAGS }];
  const LAYOUT = { timePartitioning: { type: 'DAY' }, clustering: { fields: ['y'] } };
  beforeEach(() => server.create(FIELDS, { ...LAYOUT, rows: [{ x: '7' }] }));

  test('keeps the schema where the rows fit, also without any', async () => {
    await truncate([{ x: 1 }]);
    expect(server.table()).toEqual({ ...LAYOUT, fields: FIELDS, rows: [{ x: '1' }] });
    await truncate(withRowHash(flatten([])));
    expect(server.table()).toEqual({ ...LAYOUT, fields: FIELDS, rows: [] });
    await truncate([{ x: 1, z: true }]);
    expect(server.table().fields).toEqual([...FIELDS, { name: 'z', type: 'BOOLEAN', mode: 'NULLABLE' }]);
  });

  test('changes just the columns that they do not fit, which keep their tags', async () => {
    await expect(truncate([{ x: 'a' }], { widen: false })).rejects.toThrow(InputError);
    await truncate([{ x: 'a', y: 0.5 }]);
    expect(server.table().fields).toEqual([
      x('STRING', { mode: 'NULLABLE', ...TAGS }),
      { ...FIELDS[1], type: 'FLOAT' },
    ]);
    expect([server.queries, notices]).toEqual([
      [],
      [expect.stringContaining("widened 'y'"), expect.stringContaining('x from REQUIRED NUMERIC to STRING')],
    ]);
  });

  test('relaxes a column that they leave empty, but drops no tags', async () => {
    await truncate([{ y: 1 }]);
    expect(server.table().fields).toEqual([{ ...FIELDS[0], mode: 'NULLABLE' }, FIELDS[1]]);
    await expect(truncate([{ y: { z: 1 } }])).rejects.toThrow(/would drop its policy tags/);
  });
});

describe('partitioning and clustering', () => {
  const rows = (id) => flatten([{ id, at: { time: new Date(0) }, share: 0.5, none: null }]);

  test('go to a new table, and must agree with one that is there', async () => {
    await load(rows(1), { partitionBy: 'at.time', partitionUnit: 'hour', clusterBy: ['id', 'at.time'] });
    expect(server.table()).toMatchObject({
      timePartitioning: { type: 'HOUR', field: 'at__time' },
      clustering: { fields: ['id', 'at__time'] },
    });
    await load(rows(2));
    await load(rows(3), { partitionBy: 'at.time' });
    await expect(load(rows(4), { partitionBy: '_PARTITIONTIME' })).rejects.toThrow(
      /is partitioned by at__time, and a load cannot/,
    );
    await expect(load(rows(4), { clusterBy: 'id' })).rejects.toThrow(/is clustered by id, at__time/);
    expect(server.uploads).toHaveLength(3);
  });

  test.each([
    [{ partitionBy: 'id' }, /'id' is INTEGER/],
    [{ partitionBy: 'none' }, /'none' is not among/],
    [{ clusterBy: 'share' }, /'share' is FLOAT/],
    [{ clusterBy: [...'abcde'] }, /one to four/],
    [{ partitionUnit: 'day' }, /needs partitionBy/],
  ])('%p is refused', async (options, message) => {
    await expect(load(rows(1), options)).rejects.toThrow(message);
  });
});
