const fc = require('fast-check');
const { Column, flatten, hashRows, hashValues, Table, unflatten, withRowHash } = require('hashframe');
const { runs } = require('../support/settings.cjs');

const name = fc.oneof(
  fc.string({ unit: fc.constantFrom('a', '.', '_', '\\', '/'), maxLength: 4 }),
  fc.constantFrom('__proto__', '2024'),
);
const leaf = fc.oneof(fc.integer(), fc.string(), fc.boolean(), fc.constant(0.5), fc.array(fc.option(fc.nat())));
const { record } = fc.letrec((tie) => ({
  record: fc
    .array(fc.tuple(name, fc.oneof({ maxDepth: 3 }, leaf, tie('record'))), { maxLength: 4 })
    .map(Object.fromEntries),
}));

test('unflatten undoes flatten, whatever the names and the separator', () => {
  fc.assert(
    fc.property(fc.array(record), fc.constantFrom('.', '__', '/', '._.'), (records, separator) => {
      expect(unflatten(flatten(records, { separator }), { separator })).toEqual(records);
    }),
    runs(300),
  );
});

test('flatten escapes names, and unflatten leaves out missing cells', () => {
  const table = flatten([{ 'a.b': { 'c\\': 1 }, gone: null, empty: {} }]);
  expect(table.columnNames).toEqual(['a\\.b.c\\\\', 'gone', 'empty']);
  expect(unflatten(table)).toEqual([{ 'a.b': { 'c\\': 1 }, empty: {} }]);
  expect(() => unflatten({ a: [{}], 'a.b': [1] })).toThrow(/row 0.*'a\.b'/);
  expect(() => flatten([{}], { separator: '' })).toThrow(RangeError);
});

test('the row hash is that of the row as an object, and leaves out the time', () => {
  const records = [
    { id: 1, tags: ['x'], é: 'v' },
    { id: 2, tags: null, é: null },
  ];
  const hashed = withRowHash(Table.fromRecords(records), { ingestionDate: '2024-01-01' });
  expect(hashed.columnNames).toEqual(['row_hash', 'ingestion_date', 'id', 'tags', 'é']);
  expect(hashed.column('row_hash').toArray()).toEqual([...new BigInt64Array(hashValues(records).buffer)]);
  expect(hashed.iat(1, 'ingestion_date')).toEqual(new Date('2024-01-01'));
  const again = withRowHash(
    hashed.select(['é', 'ingestion_date', 'tags', 'id', 'row_hash']).withColumn('unused', [null, null]),
  );
  expect(again.column('row_hash').toArray()).toEqual(hashed.column('row_hash').toArray());
});

test('the hash comes signed, numeric or hex', () => {
  const table = { a: [1, 2, 3, 4, 5, 6], b: Column.from([1, 1, 1, 1, 1, 1]) };
  const hashes = [...hashRows(table, { columns: ['a'] })];
  const as = (format) =>
    withRowHash(table, { columns: ['a'], format })
      .column('row_hash')
      .toArray();
  expect(hashes.some((hash) => hash >= 2n ** 63n)).toBe(true);
  expect(as(undefined)).toEqual(hashes.map((hash) => BigInt.asIntN(64, hash)));
  expect(as('numeric')).toEqual(hashes.map(String));
  expect(as('hex')).toEqual(hashes.map((hash) => hash.toString(16).padStart(16, '0')));
});
