const fc = require('fast-check');
const { Column, matchRows, Table } = require('hashframe');
const { expectList, holdsEverywhere, simdLevels, withSettings } = require('../support/settings.cjs');
const { generator, seeds, tables } = require('../support/tables.cjs');

/** Each gives the next position from the one before. */
const WALKS = {
  dense: (row, next) => row + 1 + Number(next(20) === 0),
  repeating: (row, next) => row + next(2),
  sparse: (row, next) => row + next(9),
  scattered: (row, next, length) => next(length),
  gaps: (row, next, length) => (next(10) === 0 ? -1 : next(length)),
};

function walk(step, count, length, seed) {
  const next = generator(seed);
  let row = 0;
  return Int32Array.from({ length: count }, () => (row = step(row, next, length) % length));
}

test('take gives the rows at its positions', () => {
  holdsEverywhere(
    fc.tuple(tables, fc.constantFrom(...Object.values(WALKS)), seeds),
    40,
    ([{ make, length }, step, seed]) => {
      const { table } = make();
      const positions = walk(step, length && 150, length, seed);
      const columns = table.columnNames.map((name) => table.column(name));
      const wanted = columns.map((column) => Array.from(positions, (row) => (row < 0 ? null : column.get(row))));
      return () =>
        expect(columns.map((column) => column.take(positions, { allowFill: true }).toArray())).toEqual(wanted);
    },
  );
});

test.each(simdLevels)('take is right from columns smaller and larger than the cache at level %s', (simd) => {
  for (const length of [7, 70_000]) {
    const lists = [(i) => i, (i) => i + 0.5, (i) => `k${i % 999}`, (i) => `${i}`.repeat(i % 11)].map((valueAt) =>
      Array.from({ length }, (_, i) => valueAt(i)),
    );
    for (const list of lists) {
      const column = Column.from(list, list[0] === 0 ? 'int32' : undefined);
      for (const step of Object.values(WALKS)) {
        const positions = walk(step, 9000, length, 1);
        const taken = withSettings({ simd, chunkRows: 2048 }, () => column.take(positions, { allowFill: true }));
        expectList(
          taken.toArray(),
          Array.from(positions, (row) => list[row] ?? null),
        );
      }
    }
  }
});

test('filterMatching keeps the rows and labels that matchRows finds', () => {
  holdsEverywhere(
    fc.tuple(tables, fc.constantFrom(0, 1, 50, 99, 100), seeds),
    40,
    ([{ make, length }, share, seed]) => {
      const next = generator(seed);
      const table = make().table.withColumn(
        'kept',
        Int8Array.from({ length }, () => Number(next(100) < share)),
      );
      const rows = matchRows(table, [{ kept: 1 }]);
      const wanted = JSON.stringify(table.take(rows).toRecords(), asText);
      return () => {
        const filtered = table.filterMatching(Table.from({ kept: [1] }));
        expect(JSON.stringify(filtered.toRecords(), asText)).toBe(wanted);
        expectList(filtered.index.toArray(), Array.from(rows));
      };
    },
  );
});

function asText(_, value) {
  return typeof value === 'bigint' ? `${value}n` : value;
}
