const { CategoricalDtype, Column, KeyError, MergeError, hashRows, Table } = require('hashframe');
const { contents, runScript } = require('../support/files.cjs');

const people = Table.from({ id: Int8Array.of(1, 2, 3), name: ['Ana', 'Bo', 'Cy'] });
const scores = Table.from({ id: Int8Array.of(3, 1, 4, 1), score: [30, 10, 40, 11] });
const rows = (table) => table.toRecords().map(Object.values);

test.each([
  [
    'inner',
    [
      [1, 'Ana', 10],
      [1, 'Ana', 11],
      [3, 'Cy', 30],
    ],
  ],
  [
    'left',
    [
      [1, 'Ana', 10],
      [1, 'Ana', 11],
      [2, 'Bo', null],
      [3, 'Cy', 30],
    ],
  ],
  [
    'right',
    [
      [3, 'Cy', 30],
      [1, 'Ana', 10],
      [4, null, 40],
      [1, 'Ana', 11],
    ],
  ],
  [
    'outer',
    [
      [1, 'Ana', 10],
      [1, 'Ana', 11],
      [2, 'Bo', null],
      [3, 'Cy', 30],
      [4, null, 40],
    ],
  ],
  [
    'semi',
    [
      [1, 'Ana'],
      [3, 'Cy'],
    ],
  ],
  ['anti', [[2, 'Bo']]],
])('a %s merge keeps every dtype', (how, wanted) => {
  const merged = people.merge(scores, { how });
  expect(rows(merged)).toEqual(wanted);
  expect(contents(merged).map(([, dtype]) => dtype)).toEqual(['int8', 'string', 'int'].slice(0, wanted[0].length));
});

test('an outer merge gives keys of two dtypes one that holds both', () => {
  const key = (left, right) =>
    contents(Table.from({ k: left }).merge({ k: right }, { how: 'outer', sort: true }))[0].slice(1);
  expect(key(Int8Array.of(5), Uint16Array.of(300, 1))).toEqual(['int32', [1, 5, 300]]);
  expect(key([2n ** 53n + 1n], [0.5])).toEqual(['any', [0.5, 2n ** 53n + 1n]]);
  const sizes = new CategoricalDtype(['s', 'm', 'l'], { ordered: true });
  expect(key(Column.from(['l'], sizes), Column.from(['s'], sizes))).toEqual(['category', ['s', 'l']]);
  expect(key(Column.from(['s'], sizes), ['l'])).toEqual(['string', ['l', 's']]);
});

test('merge names its columns as pandas does', () => {
  expect(people.merge(people, { on: 'id', suffixes: [null, '_old'], indicator: 'from' }).columnNames).toEqual([
    'id',
    'name',
    'name_old',
    'from',
  ]);
  expect(people.merge(people, { how: 'cross' }).columnNames).toEqual(['id_x', 'name_x', 'id_y', 'name_y']);
  expect(() => people.merge(people, { on: 'id', indicator: 'id' })).toThrow(MergeError);
});

test('the column verbs leave the table as it was', () => {
  expect(people.rename({ id: 'name', name: 'id' }).columnNames).toEqual(['name', 'id']);
  expect(people.withColumn('id', [7, 8, 9]).drop('name').toRecords()).toEqual([{ id: 7 }, { id: 8 }, { id: 9 }]);
  expect(people.select([]).numRows).toBe(3);
  expect(rows(people)).toEqual([
    [1, 'Ana'],
    [2, 'Bo'],
    [3, 'Cy'],
  ]);
  expect(() => people.select(['nam'])).toThrow(KeyError);
  expect(() => people.rename({ id: 'name' })).toThrow(RangeError);
  expect(() => people.withColumn('x', [1])).toThrow(/column 'x' has 1 row/);
});

test('labels follow their rows through every selection', () => {
  const picked = scores
    .sortBy('score', { descending: true })
    .filter([true, null, true, true])
    .dropDuplicates({ columns: 'id', keep: 'last' });
  expect([picked.index.toArray(), rows(picked)]).toEqual([
    [2, 1],
    [
      [4, 40],
      [1, 10],
    ],
  ]);
  expect(scores.take([-1]).index.toArray()).toEqual([3]);
  expect(() => scores.filter([0, 2, 1, 3])).toThrow(TypeError);
  expect(() => scores.filter([true])).toThrow(RangeError);
});

test('concat pairs columns by name, and widens without loss', () => {
  expect(contents(Table.concat([{ a: [1], b: [null] }, { b: [true], c: ['x'] }, { a: [0.5] }]))).toEqual([
    ['a', 'float64', [1, null, 0.5]],
    ['b', 'bool', [null, true, null]],
    ['c', 'string', [null, 'x', null]],
  ]);
});

test('diff compares by value, and refuses a repeated key', () => {
  const before = { id: [1n, 2n, 3n], v: [1, NaN, 3], note: ['a', 'b', 'c'] };
  const now = Table.from({ id: [3, 2, 1], v: [4n, null, 1n], note: ['c', 'b', 'x'] });
  expect(now.diff(before, { key: 'id' }).changed.column('id').toArray()).toEqual([3, 1]);
  expect(now.diff(before, { key: 'id', columns: ['v'] }).unchanged).toBe(2);
  expect(() => scores.diff(scores, { key: 'id' })).toThrow(MergeError);
  expect(() => now.drop('id').diff(before, { key: 'id' })).toThrow(KeyError);
});

test.each([3, 3000])('%i records keep odd names as mere text', (length) => {
  const text = '{"2024":1,"__proto__":{"x":1},"a\\"};throw 1;//":null,"constructor":"c"}';
  const records = Table.fromRecords(Array.from({ length }, () => JSON.parse(text))).toRecords();
  expect([records.length, JSON.stringify(records.at(-1)), records[0].x]).toEqual([length, text, undefined]);
});

test('records may differ in their names', () => {
  expect(Table.fromRecords([{ a: 1 }, { b: 2, a: 3 }, {}]).toRecords()).toEqual([
    { a: 1, b: null },
    { a: 3, b: 2 },
    { a: null, b: null },
  ]);
  expect(() => Table.fromRecords([{ a: 1 }, null])).toThrow(/record 1/);
  expect(() => Table.from([{ a: 1 }])).toThrow(/fromRecords/);
});

test('toRecords works where code may not be generated', () => {
  const code = 'console.log(hashframe.Table.from({ a: new Int8Array(999).fill(4) }).toRecords()[998].a)';
  expect(runScript(code, { flags: ['--disallow-code-generation-from-strings'] }).stdout).toBe('4\n');
});

describe('many records give the columns that their values give alone', () => {
  const ROWS = 20_000;
  const SAMPLES = [undefined, -0, 1.5, 7n, 2n ** 63n, 'é', true, new Date(5), Uint8Array.of(1), { a: 1 }];

  test.each(SAMPLES.map((value) => [value]))('%p early, and each other value late', (early) => {
    for (const late of SAMPLES) {
      const values = Array.from({ length: ROWS }, (_, row) => (row < 3 ? early : row === ROWS - 2 ? late : undefined));
      values[ROWS / 2] = early;
      const table = Table.fromRecords(values.map((v, id) => (v === undefined ? { id } : { id, v })));
      if (early === undefined && late === undefined) continue;
      const [got, expected] = [table.column('v'), Column.from(values)];
      expect([table.numRows, got.dtype, got.nullCount]).toEqual([ROWS, expected.dtype, expected.nullCount]);
      for (const row of [0, 3, ROWS / 2, ROWS - 2]) expect(got.get(row)).toEqual(expected.get(row));
    }
  });

  test('errors count rows from the first record', () => {
    const records = Array.from({ length: ROWS }, () => ({ n: 1n }));
    expect(() => Table.fromRecords([...records, { n: 2n ** 70n }])).toThrow(/row 20000/);
    expect(() => Table.fromRecords([...records, 5])).toThrow(/record 20000/);
    expect(Table.fromRecords(Array(ROWS).fill({})).numRows).toBe(ROWS);
  });
});

test('a text key that repeats reads, hashes and joins on like plain text', () => {
  const keys = Array.from({ length: 60 }, (_, row) => ['b', 'a', 'gone', 'c', null][row % 5]);
  const right = { k: ['a', 'b', 'c', 'unused'], y: [1, 2, 3, 4] };
  const joined = Table.from({ k: keys }).merge(right, { on: 'k' });
  const kept = keys.filter((key) => right.k.includes(key));
  const plain = Table.from({ k: kept, y: kept.map((key) => right.y[right.k.indexOf(key)]) });
  expect([joined.toRecords(), joined.column('k').type]).toEqual([plain.toRecords(), 'string']);
  expect(hashRows(joined)).toEqual(hashRows(plain));
  expect(joined.countBy('k').toRecords()).toEqual(plain.countBy('k').toRecords());
  expect(joined.merge({ k: ['c', 'unused'] }).numRows).toBe(12);
});
