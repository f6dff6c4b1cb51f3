const flechette = require('@uwdata/flechette');
const arrow = require('apache-arrow');
const { Column, hashRows, Table } = require('hashframe');
const { contents } = require('../support/files.cjs');

const cycle = (...values) => Array.from({ length: 21 }, (_, row) => values[row % values.length]);
const VALUES = {
  int: cycle(1, null, -3),
  big: cycle(2n ** 62n, null),
  flag: cycle(true, false, null, true),
  text: cycle('a', '', null, 'ünïcode'),
  coded: cycle('x', null, 'y'),
  day: cycle(new Date('2024-02-29'), null),
  list: cycle([1, 2], null, []),
  struct: cycle({ a: 1, b: 'x' }, null),
};

const { Bool, DateDay, Dictionary, Field, Int16, Int32, Int64, Int8, List, Struct, Utf8 } = arrow;
const APACHE_TYPES = {
  int: new Int16(),
  big: new Int64(),
  flag: new Bool(),
  text: new Utf8(),
  coded: new Dictionary(new Utf8(), new Int8()),
  day: new DateDay(),
  list: new List(new Field('item', new Int32(), true)),
  struct: new Struct([new Field('a', new Int32(), true), new Field('b', new Utf8(), true)]),
};

const apache = new arrow.Table(
  Object.fromEntries(
    Object.entries(VALUES).map(([name, values]) => [name, arrow.vectorFromArray(values, APACHE_TYPES[name])]),
  ),
);
const valuesOf = (table) => Object.fromEntries(contents(Table.from(table)).map(([name, , values]) => [name, values]));
const expected = (change) => Object.fromEntries(Object.entries(VALUES).map(([name, values]) => [name, change(values)]));

test('apache-arrow tables are read whole, sliced and chunked', () => {
  expect(valuesOf(apache)).toEqual(VALUES);
  expect(valuesOf(apache.slice(3, 14))).toEqual(expected((values) => values.slice(3, 14)));
  expect(valuesOf(apache.slice(9, 11).concat(apache.slice(1, 20)))).toEqual(
    expected((values) => [...values.slice(9, 11), ...values.slice(1, 20)]),
  );
  expect(String(Table.from(apache).column('coded').dtype)).toBe('category');
});

test('flechette tables are read, in one batch or several', () => {
  expect(valuesOf(flechette.tableFromIPC(arrow.tableToIPC(apache)))).toEqual(VALUES);
  expect(valuesOf(flechette.tableFromArrays(VALUES, { maxBatchRows: 8 }))).toEqual(VALUES);
});

test('buffers cross both ways without a copy', () => {
  const values = Float64Array.of(1, 2);
  const text = arrow.vectorFromArray(['abc'], new Utf8());
  const table = Table.from({ x: arrow.makeVector(values) });
  const column = Column.from(text);
  values[1] = 7;
  text.data[0].values[0] = 'z'.charCodeAt(0);
  expect([table.iat(1, 'x'), column.get(0)]).toEqual([7, 'zbc']);
  expect(table.toArrow().getChild('x').data[0].values.buffer).toBe(values.buffer);
});

test('toArrow keeps every value', () => {
  const table = Table.from(VALUES)
    .withColumn('nanos', Column.from(cycle(1n, null), 'datetime[ns]'))
    .withColumn('money', Column.from(cycle('-0.10', null), 'decimal(9,2)'))
    .withColumn('nan', Float64Array.from(cycle(NaN, 1)))
    .withColumn('coded', Column.from(VALUES.coded, 'category'));
  const reread = arrow.tableFromIPC(flechette.tableToIPC(table.toArrow()));
  expect(hashRows(reread)).toEqual(hashRows(table));
  expect(reread.getChild('nan').nullCount).toBe(11);
});

test('a dictionary may repeat a value or hold a null', () => {
  const dictionary = arrow.vectorFromArray(['a', null, 'a'], new Utf8());
  const data = arrow.makeData({ type: APACHE_TYPES.coded, length: 3, data: Int8Array.of(2, 1, 0), dictionary });
  const column = Column.from(new arrow.Vector([data]));
  expect([column.toArray(), column.dtype.categories.toArray()]).toEqual([['a', null, 'a'], ['a']]);
});

test.each([
  ['offsets', { type: new Utf8(), length: 2, data: new Uint8Array(4), valueOffsets: Int32Array.of(0, 3, 900) }],
  ['offsets', { type: new Utf8(), length: 2, data: new Uint8Array(4), valueOffsets: Int32Array.of(0, 3, 1) }],
  ['offsets', { type: new Utf8(), length: 5, data: new Uint8Array(4), valueOffsets: Int32Array.of(0, 1) }],
  ['values', { type: new Int32(), length: 5, data: Int32Array.of(1) }],
  [
    'code',
    {
      type: APACHE_TYPES.coded,
      length: 1,
      data: Int8Array.of(5),
      dictionary: arrow.vectorFromArray(['a'], new Utf8()),
    },
  ],
])('wrong %s are a RangeError', (word, parts) => {
  const read = () => Column.from(new arrow.Vector([arrow.makeData(parts)]));
  expect(read).toThrow(RangeError);
  expect(read).toThrow(word);
});
