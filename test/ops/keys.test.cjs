const fc = require('fast-check');
const {
  argsort,
  CategoricalDtype,
  Column,
  duplicated,
  factorize,
  groupRows,
  hashValues,
  isin,
  unique,
  valueCounts,
} = require('hashframe');
const { compare, keyOf, positions } = require('../support/model.cjs');
const { expectList, holdsEverywhere, STRATEGIES, withSettings } = require('../support/settings.cjs');
const { generator, makeTable, tablePairs, tables } = require('../support/tables.cjs');

function groups(keys) {
  const rowsOf = new Map();
  keys.forEach((key, row) => key !== undefined && rowsOf.set(key, [...(rowsOf.get(key) ?? []), row]));
  const ids = new Map([...rowsOf.keys()].map((key, id) => [key, id]));
  return { rowsOf, members: [...rowsOf.values()], ids: keys.map((key) => ids.get(key) ?? -1) };
}

test('groupRows and duplicated follow the model', () => {
  holdsEverywhere(tables, 120, ({ make }) => {
    const { table, rows } = make();
    const { ids, members } = groups(rows.map(keyOf));
    const flags = (kept) => ids.map((id, row) => Number(!kept(members[id], row)));
    const wanted = {
      first: flags((all, row) => all[0] === row),
      last: flags((all, row) => all.at(-1) === row),
      none: flags((all) => all.length === 1),
    };
    return () => {
      const found = groupRows(table);
      expectList(found.ids, ids);
      expectList(
        found.firstRows,
        members.map(([first]) => first),
      );
      expectList(
        found.counts,
        members.map((all) => all.length),
      );
      for (const keep of Object.keys(wanted)) expectList(duplicated(table, { keep }), wanted[keep]);
    };
  });
});

test('factorize, unique and valueCounts follow the model', () => {
  holdsEverywhere(tables, 60, ({ make }) => {
    const { table, rows } = make();
    const column = table.column('c0');
    const hashes = hashValues(column);
    const { ids, members } = groups(rows.map(([cell]) => (cell === null ? undefined : keyOf([cell]))));
    const sorted = members.toSorted(([a], [b]) => compare(rows[a][0], rows[b][0]));
    const byCount = members.toSorted((a, b) => b.length - a.length);
    const sortedCodes = ids.map((id) => sorted.indexOf(members[id]));
    const withMissing = groups(rows.map(([cell]) => keyOf([cell]))).members;
    const expectValues = (values, lists) =>
      expectList(
        hashValues(values),
        lists.map(([first]) => hashes[first]),
      );
    return () => {
      expectList(factorize(column).codes, ids);
      expectValues(factorize(column).uniques, members);
      expectList(factorize(column, { sort: true }).codes, sortedCodes);
      expectValues(unique(column), withMissing);
      expectValues(valueCounts(column).values, byCount);
      expectList(
        valueCounts(column).counts,
        byCount.map((all) => all.length),
      );
    };
  });
});

function modelOrder(rows, descending) {
  const byColumn = (a, b, c) => (descending[c] && a[c] && b[c] ? -1 : 1) * compare(a[c], b[c]);
  return positions(rows.length).sort((a, b) =>
    descending.reduce((order, _, c) => order || byColumn(rows[a], rows[b], c), 0),
  );
}

test('argsort follows the model', () => {
  holdsEverywhere(
    fc.tuple(tables, fc.array(fc.boolean(), { minLength: 3, maxLength: 3 })),
    100,
    ([{ make, kinds }, flags]) => {
      const { table, rows } = make();
      const descending = flags.slice(0, kinds.length);
      const wanted = modelOrder(rows, descending);
      return () => expectList(argsort(table, { descending }), wanted);
    },
  );
});

test('isin follows the model', () => {
  holdsEverywhere(tablePairs, 120, ({ make }) => {
    const [keys, values] = make();
    const known = new Set(values.rows.map(keyOf));
    const wanted = keys.rows.map((row) => Number(known.has(keyOf(row))));
    return () => expectList(isin(keys.table, values.table), wanted);
  });
});

test.each([65_535, 65_536, 140_000])(
  '%i rows, around the real thresholds for threads and growth, group rightly',
  (length) => {
    const next = generator(length);
    for (const key of [(n) => n, (n) => n * 40_009, (n) => n * 2 ** 33 + n, (n) => `a key of some length ${n}`]) {
      const values = Array.from({ length }, () => key(next(50_000)));
      const ids = new Map();
      const wanted = values.map((value) => ids.get(value) ?? ids.set(value, ids.size).size - 1);
      const column = Column.from(values);
      for (const strategy of STRATEGIES)
        withSettings({ strategy, threads: 4 }, () => expectList(groupRows(column).ids, wanted));
      expectList(
        column.take(argsort(column)).toArray(),
        values.toSorted((a, b) => (a < b ? -1 : Number(a > b))),
      );
    }
  },
);

test('a table that grows while every hash collides stays right', () => {
  for (const key of [(n) => n * 40_009, (n) => n * 2 ** 33 + n, (n) => `a key of some length ${n}`]) {
    const values = positions(7000).map((row) => key(row % 6500));
    withSettings({ collide: true }, () =>
      expectList(
        groupRows(values).ids,
        positions(7000).map((row) => row % 6500),
      ),
    );
  }
});

test('keys of many wide columns sort and group', () => {
  const { table, rows } = makeTable(Array(12).fill('number'), 700, 3, false);
  expectList(argsort(table), modelOrder(rows, Array(12).fill(false)));
  expectList(groupRows(table).ids, groups(rows.map(keyOf)).ids);
});

test('an ordered category sorts by its categories, and an unordered one by value', () => {
  const sizes = (ordered) => Column.from(['l', null, 's', 'm'], new CategoricalDtype(['s', 'm', 'l'], { ordered }));
  expect([...argsort(sizes(true))]).toEqual([2, 3, 0, 1]);
  expect([...argsort(sizes(false))]).toEqual([0, 3, 2, 1]);
});

test('isin pairs columns by name, and refuses kinds that cannot meet', () => {
  expect([...isin({ a: [1, 2], b: ['x', 'y'] }, { b: ['y'], a: [2] })]).toEqual([0, 1]);
  expect(() => isin([1], ['1'])).toThrow(TypeError);
  expect(() => isin({ a: [1], b: [1] }, [1])).toThrow(RangeError);
});
