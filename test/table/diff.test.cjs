const { Column, KeyError, MergeError, Table } = require('hashframe');
const { runScript } = require('../support/files.cjs');
const { generator } = require('../support/tables.cjs');

const previous = Table.from({ id: [1, 2, 3], name: ['pen', 'ink', 'pad'], price: [1, 2, 3.5], seen: ['a', 'a', 'a'] });
const current = Table.from({
  id: [2, 1, 4],
  name: ['Ink', 'pen', 'nib'],
  price: [2.5, null, 4],
  seen: ['b', 'b', 'b'],
});
const ids = (table) => table.column('id').toArray();

describe.each(['diff', 'diffAsync'])('%s', (call) => {
  test('gives the rows before, the cells and a summary', async () => {
    const diff = await current[call](previous, { key: 'id', ignore: 'seen' });
    expect([diff.added, diff.changed, diff.before, diff.removed].map(ids)).toEqual([[4], [2, 1], [2, 1], [3]]);
    expect(diff.before.index.toArray()).toEqual([1, 0]);
    expect(diff.cells.toRecords()).toEqual([
      { id: 2, column: 'name', old: 'ink', new: 'Ink' },
      { id: 2, column: 'price', old: 2, new: 2.5 },
      { id: 1, column: 'price', old: 1, new: null },
    ]);
    expect(diff.summary).toEqual({
      ...{ added: 1, removed: 1, changed: 2, unchanged: 0, columns: { name: 1, price: 2 } },
      ...{ addedColumns: [], removedColumns: [], retypedColumns: [] },
    });
    expect(diff.cells).toBe(diff.cells);
    expect(Object.keys(diff)).toEqual(['added', 'removed', 'changed', 'unchanged']);
  });

  test('takes one row of a repeated key, and keeps its label', async () => {
    const twice = Table.from({ id: ['a', 'b', 'A'], v: [1, 2, 3] });
    const old = { id: ['A', 'c', 'a', 'c'], v: [1, 0, 4, 9] };
    const options = { key: 'id', normalize: 'case' };
    await expect(async () => twice[call](old, options)).rejects.toThrow(MergeError);
    const first = await twice[call](old, { ...options, duplicates: 'first' });
    expect([first.unchanged, first.removed.toRecords()]).toEqual([1, [{ id: 'c', v: 0 }]]);
    const last = await twice[call](old, { ...options, duplicates: 'last', tolerance: new Map([['v', 0.5]]) });
    expect(last.cells.toRecords()).toEqual([{ id: 'A', column: 'v', old: 4, new: 3 }]);
    expect([last.changed.index.toArray(), last.removed.toRecords()]).toEqual([[2], [{ id: 'c', v: 9 }]]);
  });

  test('without a key, the surplus repeats are taken from the end', async () => {
    const diff = await Table.from({ v: ['x', 'y', 'y', 'z', 'y'] })[call]({ v: ['x', 'y', 'x', 'x'] });
    expect([diff.added.index.toArray(), diff.removed.index.toArray(), diff.unchanged]).toEqual([[2, 3, 4], [2, 3], 2]);
    expect([diff.changed.numRows, diff.cells.columnNames]).toEqual([0, ['column', 'old', 'new']]);
  });
});

test('old and new keep the type that all compared columns have, and every digit otherwise', () => {
  const { cells } = current.diff(previous, { key: 'id', columns: ['name', 'seen'] });
  expect(cells.columnNames.map((name) => cells.column(name).dtype)).toEqual(['int', 'string', 'string', 'string']);
  const side = (n) => ({
    id: [1],
    at: Column.from([`2024-01-01T00:00:00.00000${n}Z`], 'datetime[us]'),
    cost: Column.from([`${n}.10`], 'decimal(5,2)'),
    big: [2n ** 60n + BigInt(n)],
    tags: [[n]],
  });
  const news = Table.from(side(2)).diff(side(1), { key: 'id' }).cells.column('new').toArray();
  expect(news).toEqual(['2024-01-01T00:00:00.000002Z', '2.10', 2n ** 60n + 2n, [2]]);
});

test('a column that one side lacks is missing there', () => {
  const diff = Table.from({ id: [1, 2, 3], fresh: [null, 5, null] }).diff(
    { id: [1, 2, 3], gone: [null, null, 'x'] },
    { key: 'id' },
  );
  expect(diff.cells.toRecords()).toEqual([
    { id: 2, column: 'fresh', old: null, new: 5 },
    { id: 3, column: 'gone', old: 'x', new: null },
  ]);
  expect(diff.summary).toMatchObject({ unchanged: 1, addedColumns: ['fresh'], removedColumns: ['gone'] });
  expect(
    Table.from({ a: [1, 2], b: [null, 7] })
      .diff({ a: [1, 2] })
      .added.toRecords(),
  ).toEqual([{ a: 2, b: 7 }]);
});

test('no records stand for any columns', () => {
  const none = Table.fromRecords([]);
  expect(current.diff(none, { key: 'id' }).summary).toMatchObject({ added: 3, addedColumns: [] });
  expect(none.diff(current, { key: 'id' }).summary).toMatchObject({ removed: 3, removedColumns: [] });
  expect(none.diff(none, { key: 'id', ignore: 'seen' }).cells.columnNames).toEqual(['id', 'column', 'old', 'new']);
});

test('a retyped column differs, is listed, and is warned of on the main thread', () => {
  const { stdout } = runScript(`process.on('warning', ({ message }) => console.log(message));
    const now = hashframe.Table.from({ id: [1], zip: ['98101'], blank: [null], tags: ['x'] });
    const old = { id: [1], zip: [98101], blank: [1], tags: ['x'] };
    console.log(JSON.stringify(now.diff(old, { key: 'id' }).summary.retypedColumns));
    now.diff(old, { key: 'id', ignore: 'zip' });
    now.diffAsync(old).then(({ added }) => console.log(added.numRows));`);
  const lines = stdout.trim().split('\n');
  expect(lines.filter((line) => /^column 'zip' was int and is string.*cast/.test(line))).toHaveLength(2);
  expect(lines.filter((line) => !line.startsWith('column'))).toEqual(['["zip"]', '1']);
});

const isWithin = (old, now, tolerance, dtype) =>
  Table.from({ id: [1], v: Column.from([now], dtype) }).diff(
    { id: [1], v: Column.from([old], dtype) },
    { key: 'id', tolerance: { v: tolerance } },
  ).unchanged === 1;

test.each([
  [1, 1.01, 1.0100000000000002, 0.01, 'float64'],
  [0.3, 0.2, 0.19, '0.1', 'float64'],
  ['1.1', '1.2', '1.21', 0.1, 'float32'],
  [1e300, 1.01e300, 1.011e300, '1%', 'float64'],
  [-200, -198, -197, '1%', 'int'],
  [100, 101, 102, '1 %', 'uint8'],
  [2n ** 63n - 1n, -(2n ** 63n) + 1n, -(2n ** 63n), 2n ** 64n - 2n, 'int64'],
  ['-0.005', '0.005', '0.006', 1e-2, 'decimal(38,3)'],
  [`${'9'.repeat(50)}.99`, '1e50', `1${'0'.repeat(50)}.001`, 0.01, 'string'],
  ['1.0', ' +1.00 ', 'one', 0, 'string'],
  [1, 2, null, 5, 'int'],
  [1, 2, Infinity, 5, 'float64'],
  [1, 2n, true, 5, 'any'],
  ['1969-12-31T23:59:59.75Z', '1970-01-01T00:00:00.25Z', '1970-01-01T00:00:00.250000001Z', '500ms', 'datetime[ns]'],
  ['2024-03-01 10:00:00', '2024-03-01T11:00:05+01:00', '2024-03-01 10:00:05.001', '5s', 'string'],
  ['2024-02-28', '2024-03-01', '2024-03-02', '2 days', 'date'],
  [1000n, 1500n, 1501n, '0.5s', 'timedelta[ms]'],
  [1000n, 900n, 899n, '10%', 'timedelta[ms]'],
])('from %p, %p is within and %p beyond %p, as %s', (old, within, beyond, tolerance, dtype) => {
  expect([isWithin(old, within, tolerance, dtype), isWithin(old, beyond, tolerance, dtype)]).toEqual([true, false]);
});

test('tolerances agree with whole-number arithmetic', () => {
  const next = generator(7);
  const number = () => BigInt(next(4001) - 2000) * 10n ** BigInt(next(3));
  const size = (n) => (n < 0n ? -n : n);
  const olds = Array.from({ length: 3000 }, number);
  const news = olds.map((n) => (next(4) === 0 ? number() : n + BigInt(next(61) - 30)));
  const side = (values) => Table.from({ id: values.map((_, row) => row), v: values.map((n) => `${n}e-2`) });
  for (const [tolerance, allows] of [
    [0.25, (gap) => gap <= 25n],
    ['12.5%', (gap, old) => 8n * gap <= size(old)],
  ]) {
    const beyond = [...olds.keys()].filter((row) => !allows(size(news[row] - olds[row]), olds[row]));
    expect(ids(side(news).diff(side(olds), { key: 'id', tolerance: { v: tolerance } }).changed)).toEqual(beyond);
  }
});

test.each([
  [{ ignore: 'sen' }, KeyError, /did you mean 'seen'/],
  [{ columns: 'cost' }, KeyError, /'cost'/],
  [{ tolerance: { cost: 1 } }, KeyError, /'cost'/],
  [{ tolerance: { id: 1 } }, TypeError, /key 'id'/],
  [{ tolerance: { name: 1 } }, TypeError, /'name' is for numbers/],
  [{ tolerance: { price: '5s' } }, TypeError, /is for times, but the column holds float64/],
  ...[-1, NaN, Infinity, '', 'some', '-5s', '-1%'].map((price) => [{ tolerance: { price } }, RangeError, /at least 0/]),
  [{ tolerance: 0.1 }, TypeError, /an object or a Map/],
  [{ duplicates: 'none' }, RangeError, /duplicates/],
  [{ key: [] }, RangeError, /at least one key/],
  [{ key: undefined, tolerance: { price: 1 } }, TypeError, /tolerance needs a key/],
  [{ key: undefined, duplicates: 'last' }, TypeError, /duplicates needs a key/],
])('%j is refused', (options, Class, message) => {
  const diff = () => current.diff(previous, { key: 'id', ...options });
  expect(diff).toThrow(message);
  expect(diff).toThrow(expect.objectContaining({ name: Class.name }));
});

test('a time needs a unit, and a key may be named like a column of the cells until they are asked for', () => {
  expect(() => isWithin(new Date(0), new Date(1), 5)).toThrow(/give a duration/);
  expect(isWithin(new Date(0), new Date(1), 0)).toBe(false);
  const diff = Table.from({ old: [1] }).diff({ old: [1] }, { key: 'old' });
  expect(diff.unchanged).toBe(1);
  expect(() => diff.cells).toThrow(/rename that key column/);
});

test.each(['bool', 'int8', 'int16', 'float32', 'int64', 'decimal(20,2)', 'string', 'category', 'any'])(
  'scattered rows of %s are compared with their partners',
  (dtype) => {
    const next = generator(11);
    const value = (n) => (dtype === 'bool' ? n > 4 : /string|category/.test(dtype) ? `${'x'.repeat(n >> 1)}${n}` : n);
    const cell = () => (next(8) === 0 ? null : value(next(20)));
    const olds = Array.from({ length: 70_001 }, cell);
    const keys = olds.map((_, row) => (row * 7919) % 70_009);
    const news = keys.map((key) => (next(3) === 0 ? cell() : (olds[key] ?? null)));
    const side = (id, values) => Table.from({ id, v: Column.from(values, dtype) });
    const { changed } = side(keys, news).diff(side([...olds.keys()], olds), { key: 'id' });
    expect(ids(changed).join()).toBe(keys.filter((key, row) => key < olds.length && news[row] !== olds[key]).join());
  },
);
