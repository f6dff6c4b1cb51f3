const {
  all,
  between,
  byLevel,
  CategoricalDtype,
  CategoricalIndex,
  DatetimeIndex,
  Index,
  KeyError,
  MultiIndex,
  RangeIndex,
  TimedeltaIndex,
} = require('hashframe');
const { positions } = require('../support/model.cjs');

const caught = (call) => {
  try {
    return call();
  } catch (error) {
    return error;
  }
};

test('the class follows the dtype', () => {
  const made = [
    Index.from([1]),
    Index.from([new Date(0)]),
    Index.from(['1h'], { dtype: 'timedelta[s]' }),
    Index.from(['a'], { dtype: 'category' }),
  ];
  expect(made.map((index) => index.constructor)).toEqual([Index, DatetimeIndex, TimedeltaIndex, CategoricalIndex]);
});

test('a table is built on first need and kept, and never for a sorted index', () => {
  const sorted = Index.from(positions(5000));
  const shuffled = sorted.take(positions(5000).map((i) => (i * 7) % 5000));
  const before = sorted.memoryUsage();
  expect([sorted.getLoc(7), shuffled.getLoc(7), sorted.getIndexer(shuffled)[1]]).toEqual([7, 1, 7]);
  expect(sorted.memoryUsage()).toBe(before);
  expect(shuffled.memoryUsage()).toBeGreaterThan(before);
  shuffled.dispose();
  expect([shuffled.memoryUsage(), shuffled.getLoc(7)]).toEqual([before, 1]);
});

test('a label of the wrong kind is absent, and never a position', () => {
  const index = Index.from([1, 0, 5]);
  expect(['1', true, new Date(0), [1], null, 1n, 1.5].map((label) => index.has(label))).toEqual([
    false,
    false,
    false,
    false,
    false,
    true,
    false,
  ]);
  expect(Index.from(['\ufffd', '\ud800', 'a']).getLoc('\ud800')).toBe(1);
});

test('a KeyError lists what was absent, and the level', () => {
  const error = caught(() => Index.from([0]).getLocs(positions(9)));
  expect(error).toBeInstanceOf(KeyError);
  expect([error.message, error.labels]).toEqual([
    'the index has no label 1, 2, 3, 4, 5 and 3 more',
    [1, 2, 3, 4, 5, 6, 7, 8],
  ]);
  const multi = MultiIndex.fromProduct([['a'], [1]], { names: ['shop', 'day'] });
  expect(caught(() => multi.getLocs(byLevel(all, [1, 2])))).toMatchObject({
    labels: [2],
    level: 'day',
    message: expect.stringContaining("level 'day'"),
  });
  expect(caught(() => multi.getLoc(['z', 1]))).toMatchObject({ labels: [['z', 1]], level: 'shop' });
});

test('a range of any length takes no memory', () => {
  const [a, b] = [new RangeIndex(0, 1e15, 6), new RangeIndex(1e15, 0, -10)];
  const shared = a.intersection(b).slice(1);
  expect([shared.constructor, shared.start, shared.step, shared.memoryUsage()]).toEqual([
    RangeIndex,
    60,
    30,
    a.memoryUsage(),
  ]);
  expect([
    a.getLoc(6e14),
    a.sliceLocs(7, 6e12),
    [...a.getIndexer([7, 12, -9], { method: 'nearest', tolerance: 2 })],
  ]).toEqual([1e14, [2, 1e12 + 1], [1, 2, -1]]);
  const { index, left, right } = a.join(new RangeIndex(0, 20, 4), { how: 'inner' });
  expect([index.constructor, index.toArray(), [...left], [...right]]).toEqual([RangeIndex, [0, 12], [0, 2], [0, 3]]);
  expect(() => Object.assign(a, { start: 1 })).toThrow(TypeError);
});

test('limit and nearest follow pandas', () => {
  const index = Index.from([0, 10]);
  expect([...index.getIndexer([0, 1, 2, 3, 11], { method: 'pad', limit: 2 })]).toEqual([0, 0, 0, -1, 1]);
  expect([...index.getIndexer([4, 5], { method: 'nearest' })]).toEqual([0, 1]);
  expect([...index.take([1, 0]).getIndexer([5], { method: 'nearest' })]).toEqual([0]);
  expect(() => index.getIndexer([1], { limit: 1 })).toThrow(RangeError);
  expect(() => Index.from(['a']).getIndexer(['b'], { method: 'nearest' })).toThrow(TypeError);
});

test('an ordered category is sliced in its own order', () => {
  const index = Index.from(['s', 'm', 'xl'], { dtype: new CategoricalDtype(['s', 'm', 'l', 'xl'], { ordered: true }) });
  expect([
    index.isMonotonicIncreasing,
    [...index.getLocs(between('m', 'l'))],
    [...index.getLocs(byLevel('l'))],
  ]).toEqual([true, [1], []]);
  expect(MultiIndex.fromProduct([index, [1]]).isMonotonicIncreasing).toBe(true);
  expect(() => index.getLocs(between('tiny', 'l'))).toThrow(TypeError);
});

describe('MultiIndex', () => {
  test('keys wider than 64 bits are found', () => {
    const columns = positions(9).map((level) => positions(600).map((row) => (row * (2 * level + 7) * 13) % 601));
    const index = MultiIndex.fromArrays(columns);
    expect([index.isUnique, index.getLoc(index.get(123)), [...index.getIndexer(index.take([5, 599]))]]).toEqual([
      true,
      123,
      [5, 599],
    ]);
    expect(index.has(index.get(123).with(8, index.get(124)[8]))).toBe(false);
  });

  test('order follows the values, however the levels were given', () => {
    const index = MultiIndex.fromCodes(
      [
        ['b', 'a', 'z'],
        [2, 1],
      ],
      [
        [1, 0, 0],
        [0, 1, 0],
      ],
    );
    expect([index.toArray(), index.isMonotonicIncreasing]).toEqual([
      [
        ['a', 2],
        ['b', 1],
        ['b', 2],
      ],
      true,
    ]);
    expect(index.removeUnusedLevels().levels[0].toArray()).toEqual(['a', 'b']);
    expect(() => MultiIndex.fromCodes([['a']], [[1]])).toThrow(RangeError);
  });

  test('codes are narrow, and a looked-up product takes at most 12 bytes a row', () => {
    const index = MultiIndex.fromProduct([positions(200), positions(20), [...'zyxabc']]);
    expect(index.getLoc([199, 19, 'c'])).toBe(index.length - 1);
    expect(index.codes.map((codes) => codes.BYTES_PER_ELEMENT)).toEqual([2, 1, 1]);
    expect(index.memoryUsage() / index.length).toBeLessThan(12);
  });

  test('levels can be picked by name or position', () => {
    const index = MultiIndex.fromTuples(
      [
        ['a', 1, true],
        ['b', null, false],
      ],
      { names: ['x', 'y', 'z'] },
    );
    expect(index.getLevelValues('y').toArray()).toEqual([1, null]);
    expect(index.dropLevel(['x', -1])).toMatchObject({ name: 'y', constructor: Index });
    expect(index.reorderLevels([2, 'x', 1]).get(0)).toEqual([true, 'a', 1]);
    expect([...index.getLocs(byLevel(all, null))]).toEqual([1]);
    expect(() => index.getLevelValues('w')).toThrow(KeyError);
    expect(() => index.getLocs(['a', all])).toThrow(/byLevel/);
    expect(() => index.insert(0, ['a'])).toThrow(RangeError);
  });
});
