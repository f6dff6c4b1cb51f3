const { createHash } = require('node:crypto');
const fc = require('fast-check');
const { XXHash128, XXHash3 } = require('xxhash-addon');
const { digestRows, digestRowsAsync, hashRows, hashRowsAsync, hashValues, Table, withRowHash } = require('hashframe');
const { encodeRow } = require('../support/model.cjs');
const { expectList, holdsEverywhere } = require('../support/settings.cjs');
const { tables } = require('../support/tables.cjs');

const byName = true;

/** Tag 11, for names in ASCII. */
function encodeObject(names, row) {
  const fields = names
    .map((name, c) => [name, encodeRow([row[c]])])
    .filter(([, cell]) => cell[0] !== 0)
    .sort(([a], [b]) => (a < b ? -1 : 1));
  const text = (name) => Buffer.concat([Buffer.of(5, name.length, 0, 0, 0), Buffer.from(name)]);
  return Buffer.concat([
    Buffer.of(11, fields.length, 0, 0, 0),
    ...fields.flatMap(([name, cell]) => [text(name), cell]),
  ]);
}

test('a row is hashed as the object of its present cells', () => {
  holdsEverywhere(fc.tuple(tables), 20, ([{ make }]) => {
    const { table, rows } = make();
    const objects = rows.map((row) => encodeObject(Table.from(table).columnNames, row));
    return () => {
      expectList(
        hashRows(table, { byName }),
        objects.map((bytes) => XXHash3.hash(bytes).readBigUInt64BE()),
      );
      expectList(
        digestRows(table, { byName, algorithm: 'xxh128' }).toArray(),
        objects.map((bytes) => XXHash128.hash(bytes).toString('hex')),
      );
      expectList(
        digestRows(table, { byName }).toArray(),
        objects.map((bytes) => createHash('sha256').update(bytes).digest('hex')),
      );
    };
  });
});

test('order and empty columns play no part, but names and the seed do', async () => {
  const table = { b: [1, null], '😀': ['x', null], '\uffff': [[1], null] };
  const hashes = hashRows(table, { byName });
  expect(hashes).toEqual(hashValues([{ '\uffff': [1], b: 1, '😀': 'x' }, {}]));
  expect(withRowHash(table).column('row_hash').toArray()).toEqual([...new BigInt64Array(hashes.buffer)]);
  expect(hashRows({ none: [null, null], ...table }, { byName })).toEqual(hashes);
  expect(hashRows({ c: [5, 6], ...table }, { byName, columns: ['\uffff', 'b', '😀', 'b'] })).toEqual(hashes);
  expect(hashRows({ a: [1] }, { byName })).not.toEqual(hashRows({ b: [1] }, { byName }));
  expect(hashRows({ a: [1] }, { byName, seed: 7 })).toEqual(hashValues([{ a: 1 }], { seed: 7 }));
  expect(hashRows(Table.fromRecords([{}]), { byName })).toEqual(hashValues([{}]));
  expect(await hashRowsAsync(table, { byName })).toEqual(hashes);
  expect((await digestRowsAsync(table, { byName })).toArray()).toEqual(digestRows(table, { byName }).toArray());
});

test.each([
  [() => hashRows([1], { byName }), /single column has no name/],
  [() => hashRows({ a: [1] }, { byName, algorithm: 'pandas' }), /pandas hashes by position/],
  [() => hashRows({ a: [1] }, { byName, index: true }), /resetIndex/],
  [() => hashRows({ a: [1] }, { byName, hashKey: 'x' }), /hashKey belongs/],
  [() => digestRows({ a: [1] }, { byName, preset: 'dbt' }), /no separator or preset/],
])('what has no names is refused: %#', (call, message) => expect(call).toThrow(message));
