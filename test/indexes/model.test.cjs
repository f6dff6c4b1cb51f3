// Holds every kind of index to one model: a plain list of rows of cells.
const fc = require('fast-check');
const {
  between,
  byLevel,
  all,
  Column,
  DuplicateLabelError,
  Index,
  KeyError,
  MultiIndex,
  NotSortedError,
  periodRange,
  RangeIndex,
} = require('hashframe');
const { compareRows, joinRows, keyOf, positions, toCell } = require('../support/model.cjs');
const { runs, withSettings } = require('../support/settings.cjs');
const { generator, seeds } = require('../support/tables.cjs');

const MONTHS = periodRange({ start: '2023-06', periods: 30, freq: 'M' });
const flat = (label, dtype) => ({ label, dtype, make: (labels) => Index.from(Column.from(labels, dtype)) });

/** `label` rises with its number. */
const KINDS = {
  int: flat((n) => 3 * n - 20, 'int'),
  float: flat((n) => n / 2, 'float64'),
  string: flat((n) => `a label of some length ${100 + n}`, 'string'),
  decimal: flat((n) => `${n}.10`, 'decimal(5,2)'),
  category: { label: (n) => `c${100 + n}`, make: (labels) => Index.from(labels, { dtype: 'category' }) },
  datetime: flat((n) => new Date(n * 3_600_000), 'datetime[us]'),
  timedelta: flat((n) => BigInt(n) * 1000n, 'timedelta[ms]'),
  period: { label: (n) => MONTHS.get(n), make: (labels) => MONTHS.slice(0, 0).append(labels) },
  range: { label: (n) => n - 7 },
  multi: {
    label: (n) => [`k${Math.floor(n / 10)}`, Math.floor(n / 3) % 4, 2 ** 40 * (n % 3)],
    make: (labels) => MultiIndex.fromTuples(labels, { names: ['a', 'b', 'c'] }),
  },
};

function makeSide(name, next) {
  const { label, make, dtype } = KINDS[name];
  const cellsOf = (value) => (name === 'multi' ? value : [value]).map((item) => toCell(item, dtype));
  let index, labels;
  if (name === 'range') {
    const [start, stop, step] = [next(30) - 7, next(30) - 7, [1, 2, 3, -1, -4][next(5)]];
    labels = positions(40)
      .map((i) => start + i * step)
      .filter((value) => (step > 0 ? value < stop : value > stop));
    index = new RangeIndex(start, stop, step);
  } else {
    labels = positions(next(4) ? next(14) : next(60)).map(() => label(next(30)));
    if (next(2)) labels = [...new Map(labels.map((value) => [keyOf(cellsOf(value)), value])).values()];
    if (next(3)) labels.sort((a, b) => compareRows(cellsOf(a), cellsOf(b)));
    if (next(4) === 0) labels.reverse();
    if (next(6) === 0) labels.splice(next(labels.length + 1), 0, name === 'multi' ? ['k0', null, 0] : null);
    index = make(labels);
  }
  const rows = labels.map(cellsOf);
  const ordered = (sign) =>
    rows.every((row, i) => !row.includes(null) && (i === 0 || sign * compareRows(rows[i - 1], row) <= 0));
  const rowsOf = (value) => positions(rows.length).filter((i) => keyOf(rows[i]) === keyOf(cellsOf(value)));
  return {
    index,
    labels,
    rows,
    cellsOf,
    rowsOf,
    increasing: ordered(1),
    decreasing: ordered(-1),
    unique: new Set(rows.map(keyOf)).size === rows.length,
  };
}

function forEveryKind(title, check) {
  test.each(Object.keys(KINDS))(`${title}: %s`, (name) => {
    const settings = fc.record({
      strategy: fc.constantFrom('auto', 'hash', 'bytes', 'merge'),
      collide: fc.boolean(),
      threads: fc.constant(3),
      chunkRows: fc.constantFrom(8, 32768),
    });
    const property = fc.property(seeds, settings, (seed, given) => {
      const next = generator(seed);
      withSettings(given, () =>
        check(makeSide(name, next), {
          name,
          next,
          other: makeSide(name, next),
          any: () => KINDS[name].label(next(30)),
        }),
      );
    });
    fc.assert(property, runs(40));
  });
}

forEveryKind('lookups', ({ index, labels, rowsOf, increasing, decreasing, unique }, { other, any }) => {
  expect(index.toArray()).toEqual(labels);
  expect([index.isMonotonicIncreasing, index.isMonotonicDecreasing, index.isUnique]).toEqual([
    increasing,
    decreasing,
    unique,
  ]);
  for (const label of [any(), any(), ...labels.slice(0, 3)]) {
    const rows = rowsOf(label);
    expect([index.has(label), [...index.getLocs(label, { missing: 'ignore' })]]).toEqual([rows.length > 0, rows]);
    if (rows.length === 1) expect(index.getLoc(label)).toBe(rows[0]);
    else expect(() => index.getLoc(label)).toThrow(rows.length === 0 ? KeyError : DuplicateLabelError);
  }
  const found = other.labels.map(rowsOf);
  expect([...index.getLocs(other.labels, { missing: 'ignore' })]).toEqual(found.flat());
  for (const target of [other.index, other.labels]) {
    const { indexer, missing } = index.getIndexerNonUnique(target);
    expect([[...indexer], [...missing]]).toEqual([
      found.flatMap((rows) => (rows.length > 0 ? rows : -1)),
      positions(found.length).filter((i) => found[i].length === 0),
    ]);
    if (unique) expect([...index.getIndexer(target)]).toEqual(found.map(([row = -1]) => row));
    else expect(() => index.getIndexer(target)).toThrow(DuplicateLabelError);
  }
});

forEveryKind('slices', ({ index, rows, rowsOf, cellsOf, increasing, decreasing }, { name, any }) => {
  const [start, stop] = [any(), any()];
  const select = () => [...index.getLocs(between(start, stop))];
  const together = (found) => found.length > 0 && found.at(-1) - found[0] === found.length - 1;
  if (name === 'multi' && !increasing) return expect(select).toThrow(NotSortedError);
  if (increasing || decreasing) {
    const sign = increasing ? 1 : -1;
    return expect(select()).toEqual(
      positions(rows.length).filter(
        (i) => sign * compareRows(rows[i], cellsOf(start)) >= 0 && sign * compareRows(rows[i], cellsOf(stop)) <= 0,
      ),
    );
  }
  if (!together(rowsOf(start)) || !together(rowsOf(stop))) return expect(select).toThrow(KeyError);
  return expect(select()).toEqual(positions(rows.length).slice(rowsOf(start)[0], rowsOf(stop).at(-1) + 1));
});

forEveryKind('fills', ({ index, rows, increasing, decreasing, unique }, { other }) => {
  if (!unique || other.rows.length === 0 || index.equals(other.index)) return;
  const fill = (method) => [...index.getIndexer(other.index, { method })];
  if (!increasing && !decreasing) return expect(() => fill('pad')).toThrow(NotSortedError);
  const order = (row, target) => (target.includes(null) ? NaN : (increasing ? 1 : -1) * compareRows(row, target));
  expect(fill('pad')).toEqual(other.rows.map((target) => rows.findLastIndex((row) => order(row, target) <= 0)));
  expect(fill('backfill')).toEqual(other.rows.map((target) => rows.findIndex((row) => order(row, target) >= 0)));
});

forEveryKind('sets and joins', ({ index, labels, rows, rowsOf, cellsOf }, { other, next }) => {
  const distinct = (values) => [...new Map(values.map((value) => [keyOf(cellsOf(value)), value])).values()];
  const sorted = (values) => distinct(values).sort((a, b) => compareRows(cellsOf(a), cellsOf(b)));
  const onlyLeft = labels.filter((label) => other.rowsOf(label).length === 0);
  expect(index.union(other.index).toArray()).toEqual(sorted([...labels, ...other.labels]));
  expect(index.union(other.labels, { sort: false }).toArray()).toEqual(distinct([...labels, ...other.labels]));
  expect(index.intersection(other.index).toArray()).toEqual(
    distinct(labels.filter((label) => other.rowsOf(label).length > 0)),
  );
  expect(index.difference(other.index).toArray()).toEqual(sorted(onlyLeft));
  expect(index.symmetricDifference(other.index).toArray()).toEqual(
    sorted([...onlyLeft, ...other.labels.filter((label) => rowsOf(label).length === 0)]),
  );
  const how = ['inner', 'left', 'right', 'outer'][next(4)];
  const pairs = joinRows(rows, other.rows, { how });
  const joined = index.join(other.index, { how });
  expect([[...joined.left], [...joined.right]]).toEqual([pairs.map(([l]) => l), pairs.map(([, r]) => r)]);
  expect(joined.index.toArray()).toEqual(pairs.map(([l, r]) => (l < 0 ? other.labels[r] : labels[l])));
});

forEveryKind('edits', ({ index, labels, cellsOf, rowsOf }, { any, next }) => {
  const [at, label] = [next(labels.length + 1), any()];
  expect(index.insert(at, label).toArray()).toEqual(labels.toSpliced(at, 0, label));
  expect(index.slice(at, -1).toArray()).toEqual(labels.slice(at, -1));
  expect(index.drop([label], { missing: 'ignore' }).toArray()).toEqual(
    labels.filter((_, i) => !rowsOf(label).includes(i)),
  );
  expect(index.sortValues().toArray()).toEqual(labels.toSorted((a, b) => compareRows(cellsOf(a), cellsOf(b))));
  expect(index.unique().toArray()).toEqual(labels.filter((value, i) => rowsOf(value)[0] === i));
  if (at < labels.length)
    expect([index.delete([at]).toArray(), index.take([at, -1]).toArray()]).toEqual([
      labels.toSpliced(at, 1),
      [labels[at], labels.at(-1)],
    ]);
});

test('prefixes and byLevel select what a filter would', () => {
  const property = fc.property(seeds, (seed) => {
    const { index, labels } = makeSide('multi', generator(seed));
    const where = (holds) => positions(labels.length).filter((i) => holds(labels[i]));
    const [a, b] = labels[0] ?? ['k0', 0];
    expect([...index.getLocs([a, b], { missing: 'ignore' })]).toEqual(where((key) => key[0] === a && key[1] === b));
    expect([...index.getLocs(byLevel(all, between(0.5, 2), [0, 2 ** 41]), { missing: 'ignore' })]).toEqual(
      where((key) => key[1] >= 1 && key[1] <= 2 && key[2] !== 2 ** 40),
    );
  });
  fc.assert(property, runs(200));
});
