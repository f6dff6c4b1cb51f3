const { Column, Table, fingerprint, readTable, writeTable } = require('hashframe');
const { captured } = require('../support/files.cjs');
const { positions } = require('../support/model.cjs');

const rows = positions(10_000).map((n) => ({ n, text: n % 7 ? `t${n}` : null, even: n % 2 === 0, list: [n] }));
const table = Table.fromRecords(rows);

test.each(
  [[], [3], [-3], [5, 21], [9, 2], [-9, -2], [9990, 20_000], [-20_000, 1], [9997, Infinity]].map((one) => [one]),
)('slice(...%j) is that of an array, and the labels follow', (bounds) => {
  const sliced = table.slice(...bounds);
  expect(JSON.stringify(sliced)).toBe(JSON.stringify(rows.slice(...bounds)));
  expect(sliced.index.toArray()).toEqual(positions(rows.length).slice(...bounds));
});

test('a slice is a table like any other', async () => {
  const [sliced, taken] = [table.slice(3, 20), table.take(positions(20).slice(3))];
  expect(fingerprint(sliced)).toBe(fingerprint(taken));
  expect(fingerprint(sliced.drop('list').toArrow())).toBe(fingerprint(taken.drop('list')));
  expect((await sliced.diffAsync(taken, { key: 'n' })).unchanged).toBe(17);
  for (const format of ['csv', 'parquet', 'arrow']) {
    const bytes = await captured((out) => writeTable(sliced, out, { format }));
    expect(fingerprint((await readTable(bytes, { format })).drop('list'))).toBe(fingerprint(taken.drop('list')));
  }
});

test('head gives the first rows', () => {
  expect([undefined, 0, 2, -1, 1e6].map((count) => table.head(count).numRows)).toEqual([10, 0, 2, 9999, 10_000]);
  expect(table.setIndex('text').head(2).index.toArray()).toEqual([null, 't1']);
  expect(() => table.head(1.5)).toThrow(/count must be a whole number/);
  expect(() => table.slice('1')).toThrow(/from must be a number/);
});

test('a table iterates over its rows', () => {
  expect(JSON.stringify([...table])).toBe(JSON.stringify(rows));
  expect([...table.head(0)]).toEqual([]);
});

test('JSON.stringify takes every dtype, and loses no digit', () => {
  const odd = Table.from({
    big: [5n, 2n ** 53n + 1n],
    bytes: [Buffer.from('hi'), null],
    at: [new Date(0), null],
    wait: Column.from([7n, null], 'timedelta[s]'),
    deep: [{ a: [1n] }, 'x'],
  });
  expect(JSON.parse(JSON.stringify(odd))).toEqual([
    { big: 5, bytes: 'aGk=', at: '1970-01-01T00:00:00.000Z', wait: 7, deep: { a: [1] } },
    { big: '9007199254740993', bytes: null, at: null, wait: null, deep: 'x' },
  ]);
});

test('filter and withColumn take a function of a row and its position', () => {
  const some = table.filter((row, position) => position > 9990 && row.text);
  expect(some.index.toArray()).toEqual([9991, 9992, 9993, 9994, 9995, 9997, 9998, 9999]);
  const made = some.head(2).withColumn('n', (row, position) => (position ? undefined : row.n / 2));
  expect([made.column('n').toArray(), made.index.toArray()]).toEqual([
    [4995.5, null],
    [9991, 9992],
  ]);
  expect(() => table.filter(async () => false)).toThrow(/must not be async/);
});

test.each([['api'], [''], [0], [1.5], [2n], [false], [null], [new Date(5)], [{ a: 1 }]])(
  'withColumn gives %p to every row',
  (value) => {
    expect(table.head(3).withColumn('x', value).column('x').toArray()).toEqual([value, value, value]);
    expect(table.head(0).withColumn('x', value).column('x').dtype).toBe(Column.from([value]).dtype);
  },
);

test('withColumn still refuses what is neither a column nor a value', () => {
  for (const odd of [undefined, table, new Map()]) expect(() => table.withColumn('x', odd)).toThrow(/column 'x'/);
  expect(() => table.withColumn('x', [1])).toThrow(/has 1 row/);
});
