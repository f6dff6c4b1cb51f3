const fc = require('fast-check');
const {
  Column,
  joinIndexers,
  KeyError,
  LimitError,
  matchRows,
  MergeError,
  NotSortedError,
  Table,
} = require('hashframe');
const { addon } = require('../../dist/runtime/addon');
const { joinRows, keyOf, positions, toCell } = require('../support/model.cjs');
const { expectList, holdsEverywhere, STRATEGIES, withSettings } = require('../support/settings.cjs');
const { generator, seeds, tablePairs } = require('../support/tables.cjs');

const options = fc.record({
  how: fc.constantFrom('inner', 'left', 'right', 'outer', 'semi', 'anti'),
  nullsEqual: fc.boolean(),
  sort: fc.boolean(),
});

test('every join follows the model', () => {
  holdsEverywhere(fc.tuple(tablePairs, options), 250, ([{ make }, given]) => {
    const [left, right] = make();
    const pairs = joinRows(left.rows, right.rows, given);
    const wanted = { left: pairs.map(([l]) => l), right: pairs.flatMap(([, r]) => r ?? []) };
    return () => {
      const found = joinIndexers(left.table, right.table, given);
      expectList(found.left, wanted.left);
      expectList(found.right, wanted.right);
    };
  });
});

test('forcing a strategy does run it, and sorted keys are merged unasked', () => {
  const used = (keys, settings) =>
    STRATEGIES[withSettings(settings, () => addon.join([keys], [keys], 0, true, 1e9).strategy)];
  const keysOf = (values) => Column.from(values).data.buffers;
  for (const strategy of STRATEGIES.slice(1)) expect(used(keysOf([1, 5, 9000]), { strategy })).toBe(strategy);
  const sparse = positions(40_000).map((row) => row * 1001);
  expect(
    [sparse, sparse.toReversed(), positions(100), sparse.map((key) => `key ${key + 1e9}`)].map((values) =>
      used(keysOf(values), {}),
    ),
  ).toEqual(['merge', 'hash', 'direct', 'merge']);
});

test('a merge join stays right where the probe side is only nearly sorted', () => {
  const right = positions(9000).map((row) => 3 * (row >> 1));
  const left = positions(9000).map((row) => (row % 1125 === 1000 ? 3 : row));
  const wanted = withSettings({ strategy: 'hash' }, () => joinIndexers(left, right));
  expect(withSettings({ strategy: 'merge' }, () => joinIndexers(left, right))).toEqual(wanted);
  expect(wanted.left).toHaveLength(2 * left.filter((key) => key % 3 === 0).length);
});

test('matchRows follows the model, for conditions on any of the columns', () => {
  const POOLS = { a: [1, 2, 2.5, null], b: ['x', '', 'a rather long text', null], c: [true, 1, '1', [1], null] };
  holdsEverywhere(fc.tuple(seeds, fc.nat(600), fc.nat(12)), 40, ([seed, length, count]) => {
    const next = generator(seed);
    const record = (names) => Object.fromEntries(names.map((name) => [name, POOLS[name][next(POOLS[name].length)]]));
    const rows = [{ a: 1, b: 'x', c: [] }, ...positions(length).map(() => record(['a', 'b', 'c']))];
    const conditions = positions(count).map(() => record(['c', 'a', 'b'].filter(() => next(4) > 0)));
    const same = (a, b) => keyOf([toCell(a)]) === keyOf([toCell(b)]);
    const wanted = positions(rows.length).filter((row) =>
      conditions.some((one) => Object.keys(one).every((name) => same(one[name], rows[row][name]))),
    );
    const table = Table.fromRecords(rows);
    return () => expectList(matchRows(table, conditions), wanted);
  });
});

test('conditions may give times and decimals as they read back, or as text', () => {
  const table = {
    t: Column.from(['2024-01-01', '2024-01-02'], 'date'),
    d: Column.from(['0.10', '2.00'], 'decimal(5,2)'),
  };
  expect([...matchRows(table, [{ t: '2024-01-02' }])]).toEqual([1]);
  expect([...matchRows(table, [{ t: '2024-01-02T05:00' }, { d: '0.1' }, { d: '0.105' }])]).toEqual([0]);
  expect([...matchRows(table, { d: [2] })]).toEqual([1]);
  expect(() => matchRows(table, [{ t: 'soon' }])).toThrow(/column 't' \(date\) cannot hold 'soon'/);
  expect(() => matchRows(table, [{ t: 5 }])).toThrow(TypeError);
});

test('mergeAsof follows the model', () => {
  const settings = fc.record({
    direction: fc.constantFrom('backward', 'forward', 'nearest'),
    tolerance: fc.option(fc.nat(4), { nil: undefined }),
    allowExactMatches: fc.boolean(),
  });
  holdsEverywhere(fc.tuple(seeds, settings, fc.boolean()), 60, ([seed, given, grouped]) => {
    const next = generator(seed);
    const side = (step) =>
      positions(next(90))
        .map(() => ({ t: next(60) * step, g: ['p', 'q', null][next(3)] }))
        .sort((a, b) => a.t - b.t);
    const [left, right] = [side(next(2) ? 1 : 0.5), side(1)];
    const wanted = left.map(({ t, g }) => {
      const usable = positions(right.length).filter(
        (r) => (!grouped || right[r].g === g) && (given.allowExactMatches || right[r].t !== t),
      );
      const before = given.direction === 'forward' ? undefined : usable.findLast((r) => right[r].t <= t);
      const after = given.direction === 'backward' ? undefined : usable.find((r) => right[r].t >= t);
      const gap = (r) => (r === undefined ? Infinity : Math.abs(right[r].t - t));
      const best = gap(before) <= gap(after) ? before : after;
      return gap(best) <= (given.tolerance ?? 1e9) ? best : null;
    });
    const columns = (rows) => Table.from({ t: rows.map(({ t }) => t), g: rows.map(({ g }) => g) });
    const [a, b] = [columns(left), columns(right).withColumn('r', positions(right.length))];
    return () =>
      expectList(
        a
          .mergeAsof(b, { on: 't', by: grouped ? 'g' : undefined, ...given })
          .column('r')
          .toArray(),
        wanted,
      );
  });
});

test('mergeAsof measures times and decimals, and needs order', () => {
  const quotes = { t: Column.from(['2024-01-01T10:00:00'], 'datetime[s]'), price: [7] };
  const trades = Table.from({ t: ['2024-01-01T10:05:00Z', '2024-01-01T10:05:00.001Z'].map((text) => new Date(text)) });
  expect(trades.mergeAsof(quotes, { on: 't', tolerance: '5min' }).column('price').toArray()).toEqual([7, null]);
  const amounts = (...texts) => Column.from(texts, 'decimal(6,2)');
  expect(
    Table.from({ x: amounts('1.29', '1.30') })
      .mergeAsof({ x: amounts('1.00'), y: [1] }, { on: 'x', tolerance: 0.29 })
      .column('y')
      .toArray(),
  ).toEqual([1, null]);
  expect(() => trades.take([1, 0]).mergeAsof(quotes, { on: 't' })).toThrow(NotSortedError);
  expect(() => trades.mergeAsof(quotes, { on: 't', tolerance: 5 })).toThrow(TypeError);
});

test.each([
  [
    () => joinIndexers({ k: [7, 7, 8] }, { k: [7] }, { validate: '1:1' }),
    MergeError,
    /left side repeats keys: 7 in 2 rows/,
  ],
  [
    () => joinIndexers({ k: ['a', 'a', 'b'] }, { k: ['a', 'a', 'b'] }, { maxRows: 4 }),
    LimitError,
    /5 rows.*'a' \(2 × 2 rows\)/,
  ],
  [
    () => withSettings({ memoryLimit: 1e9 }, () => joinIndexers(new Int8Array(4e4), new Int8Array(4e4))),
    LimitError,
    /1,600,000,000 rows, and memory allows/,
  ],
  [() => joinIndexers(new Int8Array(1e5), new Int8Array(1e5), { how: 'cross' }), LimitError, /10,000,000,000 rows/],
  [
    () => joinIndexers({ id: [1] }, { code: ['1'] }, { leftOn: 'id', rightOn: 'code' }),
    TypeError,
    /'id' \(int\).*'code' \(string\)/,
  ],
  [() => joinIndexers({ key: [1] }, { key: [1] }, { on: 'kye' }), KeyError, /did you mean 'key'/],
  [() => joinIndexers({ a: [1] }, { b: [1] }), MergeError, /share no column/],
  [() => joinIndexers({ a: [1] }, { a: [1] }, { leftOn: 'a' }), MergeError, /both leftOn and rightOn/],
  [() => joinIndexers([1], [1], { how: 'full' }), RangeError, /how must be one of/],
])('bad join %# is refused', (call, kind, message) => {
  expect(call).toThrow(kind);
  expect(call).toThrow(message);
});

test('missing keys do not count as repeats where they match nothing', () => {
  expect([...joinIndexers([1], [null, null, 1], { validate: '1:1', nullsEqual: false }).right]).toEqual([2]);
});
