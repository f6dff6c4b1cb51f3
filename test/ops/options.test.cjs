const hashframe = require('hashframe');
const distributed = require('hashframe/distributed');

const { Column, Index, MultiIndex, RangeIndex, Table, dateRange } = hashframe;
const ODD = { bogus: true };
const isClass = (value) => /^class\b/.test(String(value));

test.each([
  ['groupRows', [[1]]],
  ['valueCounts', [[1]]],
  ['unique', [[1]]],
  ['isin', [[1], [1]]],
  ['matchRows', [{ a: [1] }, []]],
  ['runtimeInfo', []],
  ['factorize', [[1]]],
  ['duplicated', [[1]]],
  ['argsort', [[1]]],
  ['fingerprint', [[1]]],
  ['hashRows', [[1]]],
  ['hashValues', [[1]]],
  ['digestRows', [[1]]],
  ['joinIndexers', [[1], [1]]],
  ['between', [1, 2]],
  ['flatten', [[]]],
  ['unflatten', [{}]],
  ['withRowHash', [{ a: [1] }]],
])('%s refuses an option that it does not have', (name, args) => {
  expect(() => hashframe[name](...args)).not.toThrow();
  expect(() => hashframe[name](...args, ODD)).toThrow(/bogus/);
});

test('so do the steps of a job, and a RangeIndex', () => {
  for (const step of ['partitionInput', 'processPartition', 'writeManifest', 'readResult'])
    expect(() => distributed[step](...Array(distributed[step].length), ODD)).toThrow(/bogus/);
  expect(() => new RangeIndex(0, 2, 1, ODD)).toThrow(/bogus/);
});

test('every method refuses an options object after its last parameter', () => {
  const days = dateRange({ start: '2024-01-01', periods: 2 });
  const objects = [Table.from({ a: [1] }), Column.from([1]), Index.from([1]), MultiIndex.fromArrays([[1], [2]]), days];
  const ignored = [];
  for (const object of [...objects, ...objects.map(({ constructor }) => constructor)]) {
    const owner = isClass(object) ? object : Object.getPrototypeOf(object);
    for (const [name, { value }] of Object.entries(Object.getOwnPropertyDescriptors(owner))) {
      if (typeof value !== 'function' || name === 'constructor') continue;
      try {
        value.call(object, ...Array(value.length), ODD);
        ignored.push(name);
      } catch (error) {
        if (!/bogus/.test(error.message)) ignored.push(name);
      }
    }
  }
  expect(ignored).toEqual([]);
});

test('a call still serves as the callback of map', () => {
  expect([[1, 1], [2]].map(hashframe.unique).map((column) => column.toArray())).toEqual([[1], [2]]);
  expect([{ a: [1] }].map(Table.from)[0].numRows).toBe(1);
});
