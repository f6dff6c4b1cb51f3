const fc = require('fast-check');
const hashframe = require('hashframe');
const { normalized } = require('../support/key-model.cjs');
const { expectList, holdsEverywhere } = require('../support/settings.cjs');

const { Column, duplicated, groupRows, Index, isin, joinIndexers, matchRows, readTable, Table, unique, valueCounts } =
  hashframe;
const STEPS = ['trim', 'case', 'unicode', 'zeros'];

const meet = (a, b, normalize) => isin([a], [b], { normalize })[0] === 1;

test.each([
  ['trim', ' \ta b\r\n', 'a b'],
  ['trim', '\u00a0\u202f\ufeffa\u0085\u3000', 'a'],
  ['trim', '  ', ''],
  ['case', 'Straße', 'STRASSE'],
  ['case', 'ẞ', 'ss'],
  ['case', 'ΟΔΟΣ ΟΔΟΣΑ', 'οδοσ οδοςα'],
  ['case', 'İ', 'i\u0307'],
  ['case', '\u212aﬁ', 'KFI'],
  ['case', 'A\ud800É', 'a\ud800é'],
  ['unicode', 'n\u0303', 'ñ'],
  ['zeros', '000', '0'],
  ['zeros', `00${'9'.repeat(40)}`, '9'.repeat(40)],
  [['zeros', 'trim'], '\u00a0007 ', '7'],
  [['case', 'unicode'], 'α\u0345\u0301', 'ᾴ'],
  [['case', 'unicode'], 'J\u030c', 'ǰ'],
])('with %p, %p meets %p', (normalize, a, b) => {
  expect([meet(a, b, normalize), meet(a, b, [])]).toEqual([true, false]);
});

test.each([
  ['a b', 'ab'],
  ['ı', 'i'],
  ['ı', 'I'],
  ['İ', 'i'],
  ['é', 'e'],
  ['²', '2'],
  ['0', ''],
  ['007a', '7a'],
  ['-07', '-7'],
  ['01.5', '1.5'],
  ['\0a', 'a'],
  ['[', '{'],
  [' ', null],
])('no step makes %p meet %p', (a, b) => expect(meet(a, b, STEPS)).toBe(false));

test('text, slices of it, categories and mixed cells group as the model says', () => {
  const text = (units) => fc.array(fc.constantFrom(...units), { maxLength: 4 }).map((parts) => parts.join(''));
  const ascii = [' ', '\t', '0', '7', 'k', 'K', 's', 'x'.repeat(33)];
  const cells = fc.oneof(
    ...[['k', 'K'], ['0', '7'], ascii, [...ascii, ...'ßẞΣςİıÑñn\u0303\u212a\u00a0\u0085ᾳ\u0345']].map((units) =>
      fc.array(fc.option(text(units)), { minLength: 2, maxLength: 60, size: 'max' }),
    ),
  );
  holdsEverywhere(fc.tuple(cells, fc.subarray(STEPS, { minLength: 1 })), 40, ([values, normalize]) => {
    const keys = values.map((value) => normalized(value, normalize));
    const distinct = [...new Set(keys)];
    const ids = keys.map((key) => distinct.indexOf(key));
    const slice = Table.from({ k: ['Ab', ...values] }).slice(1, values.length + 1);
    const columns = [Column.from(values, 'string'), slice, Column.from(values, 'category'), Column.from(values, 'any')];
    return () => columns.forEach((column) => expectList(groupRows(column, { normalize }).ids, ids));
  });
});

test('among JSON cells of mixed kinds, only text is normalized, and the others stay exact', async () => {
  const cells = [
    '" A"',
    '"\\u0061"',
    '["A"]',
    '["a"]',
    '9007199254740993',
    '9007199254740992',
    '"07"',
    '7',
    '"7"',
    'null',
  ];
  const table = await readTable(Buffer.from(cells.map((cell) => `{"k":${cell}}\n`).join('')));
  expectList(groupRows(table, { normalize: STEPS }).ids, [0, 0, 1, 2, 3, 4, 5, 6, 5, 7]);
  expect(
    table
      .merge({ k: ['a '] }, { normalize: STEPS })
      .column('k')
      .toArray(),
  ).toEqual([' A', 'a']);
});

test('one dictionary serves calls with different steps', () => {
  const column = Column.from(['a', 'A', ' a'], 'category');
  const distinct = (normalize) => unique(column, { normalize }).toArray();
  expect(['case', 'trim', 'case'].map(distinct)).toEqual([
    ['a', ' a'],
    ['a', 'A'],
    ['a', ' a'],
  ]);
});

test('every call compares by it, and gives the text as it came', async () => {
  const options = { normalize: 'case' };
  const table = Table.from({ k: ['Ab', 'c', 'aB'] });
  const keysOf = (result) => result.column('k').toArray();
  expect(valueCounts(table.column('k'), options).values.toArray()).toEqual(['Ab', 'c']);
  expectList(duplicated(table, options), [0, 0, 1]);
  expectList(await hashframe.duplicatedAsync(table, options), [0, 0, 1]);
  expectList(matchRows(table, [{ k: 'AB' }], options), [0, 2]);
  expectList(await hashframe.matchRowsAsync(table, { k: ['AB'] }, options), [0, 2]);
  expectList(joinIndexers(table, { k: ['AB'] }, options).left, [0, 2]);
  expectList(Index.from(['Ab', 'c']).join(['C'], options).right, [-1, 0]);
  expect(keysOf(table.filterMatching([{ k: 'AB' }], options))).toEqual(['Ab', 'aB']);
  expect(keysOf(await table.filterMatchingAsync([{ k: 'AB' }], options))).toEqual(['Ab', 'aB']);
  expect(keysOf(await table.dropDuplicatesAsync({ ...options, invert: true }))).toEqual(['aB']);
  const outer = { ...options, how: 'outer', sort: true };
  expect(keysOf(await table.mergeAsync({ k: ['C', 'B'] }, outer))).toEqual(['Ab', 'aB', 'B', 'c']);
  const indexed = Table.from({ k: ['AB'], v: [1] }).setIndex('k');
  expect(
    table
      .join(indexed, { ...options, on: 'k' })
      .column('v')
      .toArray(),
  ).toEqual([1, null, 1]);
  expect(() => table.merge(table, { ...options, validate: 'm:1' })).toThrow("repeats keys: 'ab' in 2 rows");
});

test('the calls of one column can still be passed to map', () => {
  expect([['a', 'a']].map(unique)[0].length).toBe(1);
  expectList([['a', 'a']].map(valueCounts)[0].counts, [2]);
});

test.each([
  ['lower', RangeError],
  [['trim', 1], TypeError],
  [true, TypeError],
])('normalize %p is refused with the choices', (normalize, Class) => {
  expect(() => unique(['a'], { normalize })).toThrow(Class);
  expect(() => unique(['a'], { normalize })).toThrow(/normalize must be one of .*zeros/);
});
