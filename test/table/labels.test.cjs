const { all, between, byLevel, DuplicateLabelError, RangeIndex, Table } = require('hashframe');

const sales = Table.from({ shop: ['b', 'a', 'b', 'a'], day: [1, 1, 2, 2], sold: [10, 20, 30, 40] }).setIndex([
  'shop',
  'day',
]);
const rows = (table) => table.resetIndex().toRecords().map(Object.values);

test('loc and iloc give tables with every level', () => {
  expect(rows(sales.loc('b'))).toEqual([
    ['b', 1, 10],
    ['b', 2, 30],
  ]);
  expect(rows(sales.loc(byLevel(all, 2)))).toEqual([
    ['b', 2, 30],
    ['a', 2, 40],
  ]);
  expect(rows(sales.sortIndex().loc(between(['a', 2], 'b'), []))).toEqual([
    ['a', 2],
    ['b', 1],
    ['b', 2],
  ]);
  expect(rows(sales.iloc(-1))).toEqual([['a', 2, 40]]);
  expect(rows(sales.sortIndex({ descending: [true, false] }).iloc([0]))).toEqual([['b', 1, 10]]);
});

test('at and iat give one value', () => {
  expect([sales.at(['a', 2], 'sold'), sales.iat(0, 'sold')]).toEqual([40, 10]);
  expect(() => sales.at('a', 'sold')).toThrow(DuplicateLabelError);
});

test('the default index is a range, and gets the name that pandas gives', () => {
  const table = Table.from({ v: ['x', 'y'] });
  expect(table.index).toBeInstanceOf(RangeIndex);
  expect(table.take([1]).resetIndex().toRecords()).toEqual([{ index: 1, v: 'y' }]);
  expect(table.resetIndex().resetIndex().columnNames).toEqual(['level_0', 'index', 'v']);
  expect(() => table.setIndex('v', { drop: false }).resetIndex()).toThrow(RangeError);
});

test('reindex fills, also by level', () => {
  const prices = Table.from({ t: [10, 20], price: Int8Array.of(1, 2) }).setIndex('t');
  expect(rows(prices.reindex([5, 10, 25], { method: 'pad' }))).toEqual([
    [5, null],
    [10, 1],
    [25, 2],
  ]);
  expect(rows(sales.reindex(['a', 'c'], { level: 'shop' }))).toEqual([
    ['a', 1, 20],
    ['a', 2, 40],
  ]);
  const owners = Table.from({ shop: ['a'], owner: ['Ana'] }).setIndex('shop');
  expect(owners.reindex(sales.index, { level: 0 }).column('owner').toArray()).toEqual([null, 'Ana', null, 'Ana']);
});

test('join goes by the indexes, or by the level that they share', () => {
  const owners = Table.from({ shop: ['a', 'c'], owner: ['Ana', 'Cy'] }).setIndex('shop');
  expect(rows(sales.join(owners, { how: 'inner' }))).toEqual([
    ['a', 1, 20, 'Ana'],
    ['a', 2, 40, 'Ana'],
  ]);
  expect(rows(sales.iloc([0, 1]).join(owners, { how: 'outer' }))).toEqual([
    ['b', 1, 10, null],
    ['a', 1, 20, 'Ana'],
    ['c', null, null, 'Cy'],
  ]);
  expect(sales.resetIndex().join(owners, { on: 'shop' }).column('owner').toArray()).toEqual([null, 'Ana', null, 'Ana']);
  expect(rows(Table.from({ v: [1, 2] }).join({ v: [3] }))).toEqual([
    [0, 1, 3],
    [1, 2, null],
  ]);
});

test('concat keeps indexes that were set', () => {
  expect(rows(Table.concat([sales.iloc(0), sales.iloc(3)]))).toEqual([
    ['b', 1, 10],
    ['a', 2, 40],
  ]);
  expect(Table.concat([{ v: [1] }, { v: [2] }]).index.toArray()).toEqual([0, 1]);
});
