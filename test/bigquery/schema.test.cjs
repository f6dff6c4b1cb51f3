const fc = require('fast-check');
const { Column, flatten, InputError, KeyError, Table } = require('hashframe');
const { bigQuerySchema, writeBigQueryRows } = require('hashframe/bigquery');
const { captured } = require('../support/files.cjs');
const { tricky } = require('../support/sample.cjs');
const { runs } = require('../support/settings.cjs');

const brief = ({ type, mode, fields }) =>
  `${mode === 'NULLABLE' ? '' : `${mode} `}${type}${fields ? `<${fields.map((field) => `${field.name} ${brief(field)}`)}>` : ''}`;
const rowsText = async (table, options) =>
  (await captured((stream) => writeBigQueryRows(table, stream, options))).toString();
const nest = (depth) => (depth === 0 ? 1 : { a: nest(depth - 1) });

test.each([
  [[1, 2.5], 'FLOAT', '{"x":1}'],
  [[2n ** 53n + 1n], 'INTEGER', '{"x":"9007199254740993"}'],
  [[2n ** 63n], 'NUMERIC', '{"x":"9223372036854775808"}'],
  [[Infinity], 'FLOAT', '{"x":"Infinity"}'],
  [[null], 'STRING', '{}'],
  [[new Date(1)], 'TIMESTAMP', '{"x":"1970-01-01T00:00:00.001Z"}'],
  [Column.from([1000n], 'datetime[ns]'), 'TIMESTAMP', '{"x":"1970-01-01T00:00:00.000001Z"}'],
  [Column.from(['2024-02-29'], 'date'), 'DATE', '{"x":"2024-02-29"}'],
  [Column.from(['0.5'], 'decimal(12,10)'), 'BIGNUMERIC', '{"x":"0.5000000000"}'],
  [[Uint8Array.of(255)], 'BYTES', '{"x":"/w=="}'],
  [[[1], [], null, [0.5]], 'REPEATED FLOAT', '{"x":[1]}'],
  [
    [[{ b: true }, { 'a-1': ['s'] }]],
    'REPEATED RECORD<a_1 REPEATED STRING,b BOOLEAN>',
    '{"x":[{"b":true},{"a_1":["s"]}]}',
  ],
  [[[1, null]], 'JSON', '{"x":[1,null]}'],
  [[[[1], [2]]], 'JSON', '{"x":[[1],[2]]}'],
  [[{}], 'JSON', '{"x":{}}'],
  [[1, 'a', [1]], 'JSON', '{"x":1}'],
  [[2n ** 53n + 1n, 0.5], 'JSON', '{"x":9007199254740993}'],
  [[nest(20)], `${'RECORD<a '.repeat(14)}JSON${'>'.repeat(14)}`, JSON.stringify({ x: nest(20) })],
])('case %# is typed and written without loss', async (x, type, firstLine) => {
  expect(brief(bigQuerySchema({ x })[0])).toBe(type);
  expect((await rowsText({ x })).split('\n')[0]).toBe(firstLine);
});

test('row order changes no type or mode', () => {
  const value = fc.jsonValue({ maxDepth: 3, stringUnit: fc.constantFrom('a', 'b') });
  const property = fc.property(fc.array(value), (x) => {
    expect(bigQuerySchema({ x: x.toReversed() })).toEqual(bigQuerySchema({ x }));
  });
  fc.assert(property, runs(300));
});

test('each name is mended by itself alone', () => {
  const names = ['at.city', '2024', '_PARTITIONTIME', 'größe', '', 'x'.repeat(400), `${'x'.repeat(400)}y`];
  const mended = bigQuerySchema(new Map(names.map((name) => [name, [1]]))).map(({ name }) => name);
  expect(mended.slice(0, 5)).toEqual(['at__city', '_2024', 'f_PARTITIONTIME', 'gr_uf6_udfe', '_']);
  expect(mended.slice(5).map((name) => name.length)).toEqual([300, 300]);
  expect(names.map((name) => bigQuerySchema(new Map([[name, [1]]]))[0].name)).toEqual(mended);
  expect(bigQuerySchema({ ' id ': [1] })[0].name).toBe('id');
  expect(() => bigQuerySchema({ id: [1], ID: [2] })).toThrow(/'id' and 'ID'/);
});

test('fields can be required, or given a type', async () => {
  const table = flatten([{ id: '7', at: { time: '2024-03-05 10:00+01:00' }, items: [{ price: 0.5 }] }]);
  const options = {
    required: ['id', 'items.price'],
    fieldTypes: { id: 'INTEGER', 'at.time': 'TIMESTAMP', 'items.price': 'NUMERIC' },
  };
  expect(bigQuerySchema(table, options).map(brief)).toEqual([
    'REQUIRED INTEGER',
    'TIMESTAMP',
    'REPEATED RECORD<price REQUIRED NUMERIC>',
  ]);
  expect(await rowsText(table, options)).toBe(
    '{"id":7,"at__time":"2024-03-05T09:00:00.000Z","items":[{"price":"0.5"}]}\n',
  );
  expect(() => bigQuerySchema(table, { required: ['idd'] })).toThrow(KeyError);
});

test.each([
  [tricky.select('nanos'), {}, /row 0, field 'nanos'.*microseconds/],
  [{ t: [new Date(0), new Date('+010000-01-01')] }, {}, /row 1, field 't'/],
  [{ r: [{ s: 'ok' }, { s: '\ud800' }] }, {}, /row 1, field 'r\.s'.*Unicode/],
  [Table.fromRecords([{ a: 1 }, { b: 1 }]), { required: 'a' }, /row 1, field 'a'.*REQUIRED/],
  [{ n: [1, 1.5] }, { fieldTypes: { n: 'INTEGER' } }, /row 1, field 'n'/],
  [{ id: [1], big: ['x'.repeat(100e6)] }, {}, /row 0, field 'big'.*100 MB/],
])('case %# is refused, naming row and field', async (table, options, message) => {
  const error = await rowsText(table, options).catch((thrown) => thrown);
  expect([error.constructor, error.message]).toEqual([InputError, expect.stringMatching(message)]);
});
