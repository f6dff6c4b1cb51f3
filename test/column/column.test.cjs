const { inspect } = require('node:util');
const fc = require('fast-check');
const { CategoricalDtype, Column, hashValues, MultiIndex, Table } = require('hashframe');
const { positions } = require('../support/model.cjs');
const { expectList, holdsEverywhere, runs } = require('../support/settings.cjs');
const { generator, KINDS, seeds, tables } = require('../support/tables.cjs');

test.each(
  Object.values(KINDS)
    .flat()
    .filter(([dtype]) => !dtype.startsWith('datetime')),
)('%s reads back as given', (dtype, edges) => {
  const column = Column.from([...edges, null, undefined, NaN], dtype);
  const wanted = [...edges.map((value) => (Object.is(value, -0) ? expect.closeTo(0) : value)), null, null, null];
  expect([column.dtype, column.nullCount, column.toArray()]).toEqual([dtype, 3, wanted]);
  expect(positions(column.length).map((row) => column.get(row))).toEqual(wanted);
});

test('any string survives, wherever runs of them are cut', () => {
  const units = fc.constantFrom('a', '\0', 'é', '€', '\ud83d', '\ude00', '\ufffd', '\ufeff');
  fc.assert(
    fc.property(fc.array(fc.option(fc.string({ unit: units })), { minLength: 1 }), fc.nat(300), (texts, copies) => {
      const values = Array.from({ length: copies + 1 }, () => texts).flat();
      expectList(Column.from(values).toArray(), values);
    }),
    runs(100),
  );
});

test('take and concat keep every value', () => {
  holdsEverywhere(fc.tuple(tables, seeds), 40, ([{ make }, seed]) => {
    const column = make().table.column('c0');
    const next = generator(seed);
    const rows = positions(next(700)).map(() => next(column.length + 1) - 1);
    const [hashes, [missing]] = [hashValues(column), hashValues([null])];
    const wanted = rows.map((row) => hashes[row] ?? missing);
    return () => {
      const taken = column.take(rows, { allowFill: true });
      expectList(hashValues(Table.concat([{ column }, { column: taken }]).column('column')), [...hashes, ...wanted]);
    };
  });
});

test('a typed array is borrowed', () => {
  const values = Int32Array.of(1, 2);
  const column = Column.from(values);
  values[0] = 9;
  expect(column.get(0)).toBe(9);
});

test.each([
  [['1', ' 2 ', ''], 'int8', [1, 2, null]],
  [[true, false], 'int', [1, 0]],
  [[0.5, 2 ** 60], 'decimal(30,1)', ['0.5', '1152921504606846976.0']],
  [['1e2', '-0.250'], 'decimal(5,2)', ['100.00', '-0.25']],
  [['2024-03-05T10:00+01:00'], 'datetime[s]', [new Date('2024-03-05T09:00Z')]],
  [['5min', 'PT1.5S', '-1 days +23:59:59', '1h 30min'], 'timedelta[ms]', [300_000n, 1500n, -1000n, 5_400_000n]],
  [[new Date(5), 2.5, true], 'string', ['1970-01-01T00:00:00.005Z', '2.5', 'true']],
])('%p casts to %s', (values, dtype, wanted) => expect(Column.from(values).cast(dtype).toArray()).toEqual(wanted));

test.each([
  [[1, 1.5], 'int'],
  [[1n, 2n ** 53n + 1n], 'float64'],
  [[1n, 2n ** 53n], 'int'],
  [[1, -1], 'uint64'],
  [[0.5, 0.1], 'float32'],
  [[0.5, 0.1], 'decimal(9,2)'],
  [['1', '1000'], 'decimal(4,2)'],
  [[new Date(0), new Date(1)], 'datetime[s]'],
  [[new Date(0), new Date('3000-01-01')], 'datetime[ns]'],
  [['2024-02-29', '2023-02-29'], 'date'],
  [[0, 2], 'bool'],
  [[Uint8Array.of(97), Uint8Array.of(255)], 'string'],
])('casting %p to %s names the row that would change', (values, dtype) => {
  expect(() => Column.from(values).cast(dtype)).toThrow(RangeError);
  expect(() => Column.from(values).cast(dtype)).toThrow(/^row 1 /);
});

test('a category keeps its dtype, and finds sorted categories', () => {
  const column = Column.from(['b', 'a', null, 'b'], 'category');
  expect(column.dtype.categories.toArray()).toEqual(['a', 'b']);
  expect(column.take([0]).dtype.equals(new CategoricalDtype(['b', 'a']))).toBe(true);
  expect(() => Column.from(['z'], column.dtype)).toThrow(/'z'/);
});

test.each([
  [() => Column.from('abc'), TypeError],
  [() => Column.from([1], 'integer'), TypeError],
  [() => Column.from([2n ** 64n]), RangeError],
  [() => Column.from([1], 'decimal(40,2)'), RangeError],
  [() => Column.from([1]).get(1), RangeError],
  [() => Column.from([1]).get('0'), TypeError],
  [() => Column.from([1]).take([0.5]), RangeError],
  [() => Column.from([1]).take(Int32Array.of(1)), RangeError],
  [() => Column.from([1]).take([-2], { allowFill: true }), RangeError],
  [() => new Column([1]), TypeError],
])('bad call %# is refused', (call, kind) => expect(call).toThrow(kind));

test('console.log shows a short aligned preview with dtypes', () => {
  const table = Table.from({ city: ['Oslo', '東京', 'a\nb'], n: [1, 200, null] });
  expect(inspect(table).split('\n')).toEqual([
    'Table: 3 rows × 2 columns',
    '    │ city       n',
    'int │ string   int',
    '  0 │ Oslo       1',
    '  1 │ 東京     200',
    '  2 │ a\\nb    null',
  ]);
  expect(inspect(Column.from(new Int8Array(1000))).split('\n')).toHaveLength(13);
  expect(inspect(MultiIndex.fromTuples([['a', 1]], { names: ['x', 'y'] }))).toBe(
    'MultiIndex: 1 label\nx         y\nstring  int\na         1',
  );
});
