const { createHash } = require('node:crypto');
const fc = require('fast-check');
const { XXHash128, XXHash3 } = require('xxhash-addon');
const { Column, digestRows, fingerprint, hashRows, hashValues, MultiIndex, Table } = require('hashframe');
const { encodeRow, toCell } = require('../support/model.cjs');
const { expectList, holdsEverywhere, runs, simdLevels, withSettings } = require('../support/settings.cjs');
const { tables } = require('../support/tables.cjs');

const digest = (algorithm, bytes) =>
  (algorithm === 'xxh128' ? XXHash128.hash(bytes) : createHash(algorithm).update(bytes).digest()).toString('hex');
const joined = (columns, options) => digestRows(columns, { separator: '|', algorithm: 'md5', ...options }).toArray();
const md5 = (...texts) => texts.map((text) => digest('md5', Buffer.from(text)));

test('every hash is that of the row encoding', () => {
  holdsEverywhere(
    fc.tuple(tables, fc.constantFrom('sha256', 'sha256', 'sha1', 'md5', 'xxh128')),
    60,
    ([{ make }, algorithm]) => {
      const { table, rows } = make();
      const encoded = rows.map(encodeRow);
      const hashes = encoded.map((bytes) => XXHash3.hash(bytes).readBigUInt64BE());
      const digests = encoded.map((bytes) => digest(algorithm, bytes));
      const unordered = digest(
        'xxh128',
        Buffer.concat(encoded.map((bytes) => XXHash128.hash(bytes)).sort(Buffer.compare)),
      );
      return () => {
        expectList(hashRows(table), hashes);
        expectList(digestRows(table, { algorithm }).toArray(), digests);
        expect(fingerprint(table, { ordered: false })).toBe(unordered);
      };
    },
  );
});

test.each(simdLevels)('digests are right across every block boundary at level %s', (simd) => {
  const texts = Array.from({ length: 261 }, (_, i) => 'x'.repeat((i * 7) % 261));
  for (const algorithm of ['sha256', 'sha1', 'md5']) {
    expect(withSettings({ simd }, () => joined(texts, { algorithm }))).toEqual(
      texts.map((text) => digest(algorithm, text)),
    );
  }
});

test.each(simdLevels)('rows of every length hash right, with any seed, at level %s', (simd) => {
  const alphabet = 'abcdefghijklmnopqrstuvwxyz0123456789'.repeat(9);
  for (const seed of [0n, 1n, 2n ** 64n - 12345n]) {
    for (const longest of [8, 9, 32, 33, 64, 65, 260]) {
      const texts = Array.from({ length: 700 }, (_, i) => alphabet.substr(i % 36, (i * 17) % (longest + 1)));
      const wanted = texts.map((text) => {
        const hasher = new XXHash3(Buffer.from(seed.toString(16).padStart(16, '0'), 'hex'));
        hasher.update(encodeRow([toCell(text, 'string')]));
        return hasher.digest().readBigUInt64BE();
      });
      expectList(
        withSettings({ simd }, () => hashValues(texts, { seed })),
        wanted,
      );
    }
  }
});

test('floats on both sides of whole hash by their value', () => {
  const near = fc.tuple(fc.integer({ min: -3, max: 66 }), fc.integer({ min: -9, max: 9 }), fc.constantFrom(1, -1));
  const floats = fc.oneof(
    near.map(([power, step, sign]) => sign * (2 ** power + step / 4)),
    fc.double({ min: -1e15, max: 1e15 }),
  );
  holdsEverywhere(fc.array(floats, { maxLength: 20, size: 'max' }), 200, (values) => {
    const wanted = values.map((value) =>
      XXHash3.hash(encodeRow([toCell(Number.isNaN(value) ? null : value, 'float64')])).readBigUInt64BE(),
    );
    return () => expectList(hashValues(Float64Array.from(values)), wanted);
  });
});

test('plain text prints doubles and dates as JavaScript does', () => {
  fc.assert(
    fc.property(
      fc.array(fc.tuple(fc.double({ noNaN: true }), fc.date({ noInvalidDate: true })), { minLength: 1 }),
      (rows) => {
        const columns = { x: Float64Array.from(rows, ([x]) => x), t: rows.map(([, t]) => t) };
        expect(joined(columns)).toEqual(md5(...rows.map(([x, t]) => `${x}|${t.toISOString()}`)));
      },
    ),
    runs(200),
  );
});

test.each([
  [Float64Array.of(1, -0, 1e16, 1e-5, 123456.789, -Infinity), ['1.0', '-0.0', '1e+16', '1e-05', '123456.789', '-inf']],
  [Float32Array.of(0.1), ['0.1']],
  [Column.from(['7.00', '0.00000010', '0'], 'decimal(12,8)'), ['7.00000000', '1.0E-7', '0E-8']],
  [Column.from([1_500_000_000n, 1n], 'datetime[ns]'), ['1970-01-01 00:00:01.500000', '1970-01-01 00:00:00.000000001']],
  [Column.from([-1500n, 90_000_000n], 'timedelta[ms]'), ['-1 days +23:59:58.500000', '1 days 01:00:00']],
  [
    [Uint8Array.of(97, 0, 39, 10), null],
    [`b"a\\x00'\\n"`, 'None'],
  ],
])('python text case %#', (column, texts) => expect(joined(column, { style: 'python' })).toEqual(md5(...texts)));

test('the pandas algorithm takes the index as pandas does', () => {
  const table = Table.from({ v: [1.5, 2.5] });
  const multi = table.withIndex(
    MultiIndex.fromArrays([
      ['a', 'b'],
      [1, 2],
    ]),
  );
  expect([...hashRows(table, { algorithm: 'pandas', index: true })]).toEqual([
    11898678568202326219n,
    18223489382133070909n,
  ]);
  expect([...hashRows(multi, { algorithm: 'pandas', index: true })]).toEqual([
    12704632507498967021n,
    14758520969469752276n,
  ]);
});

test.each([
  [() => hashValues([[1]], { algorithm: 'pandas' }), TypeError, /cast/],
  [() => hashValues([1], { algorithm: 'pandas', hashKey: 'short' }), RangeError, /16 bytes/],
  [() => hashValues([1], { algorithm: 'pandas', seed: 1n }), TypeError, /seed/],
  [() => hashValues([1], { seed: -1n }), RangeError, /seed/],
  [() => hashRows({ a: [1] }, { colums: ['a'] }), TypeError, /did you mean 'columns'/],
  [() => hashRows({ a: [new Set()] }), TypeError, /column 'a': row 0/],
  [() => hashRows({}), RangeError, /at least one/],
  [() => digestRows([1], { style: 'python' }), TypeError, /separator/],
  [() => digestRows([true], { preset: 'dbt' }), TypeError, /warehouses/],
])('bad call %# is refused', (call, kind, message) => {
  expect(call).toThrow(kind);
  expect(call).toThrow(message);
});

test('a cell that contains itself is refused', () => {
  const cycle = [];
  cycle.push(cycle);
  expect(() => hashValues([cycle])).toThrow(/contains itself/);
});
