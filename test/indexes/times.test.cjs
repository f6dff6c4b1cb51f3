const { between, byLevel, dateRange, Index, KeyError, MultiIndex, periodRange, timedeltaRange } = require('hashframe');

const iso = (index) => index.toArray().map((date) => date.toISOString().slice(0, 16));
const days = (options) => iso(dateRange(options)).map((text) => text.slice(0, 10));

test.each([
  ['BME', ['2024-01-31', '2024-02-29', '2024-03-29']],
  ['BQS-FEB', ['2024-02-01', '2024-05-01', '2024-08-01']],
  ['SMS', ['2024-01-15', '2024-02-01', '2024-02-15']],
  ['SME', ['2024-01-15', '2024-01-31', '2024-02-15']],
  ['WOM-3FRI', ['2024-01-19', '2024-02-16', '2024-03-15']],
  ['LWOM-MON', ['2024-01-29', '2024-02-26', '2024-03-25']],
  ['2YE-JUN', ['2024-06-30', '2026-06-30', '2028-06-30']],
  ['-2B', ['2024-01-10', '2024-01-08', '2024-01-04']],
])('freq %s', (freq, wanted) => expect(days({ start: '2024-01-10', periods: 3, freq })).toEqual(wanted));

test('days follow the clocks, and hours follow elapsed time', () => {
  const spring = { start: '2024-03-09 12:00', periods: 2, timeZone: 'America/New_York' };
  expect(iso(dateRange(spring))).toEqual(['2024-03-09T17:00', '2024-03-10T16:00']);
  expect(iso(dateRange({ ...spring, freq: '24h' }))).toEqual(['2024-03-09T17:00', '2024-03-10T17:00']);
  expect(iso(dateRange({ start: '2024-01-01', end: '2024-01-02', periods: 3 }))).toEqual([
    '2024-01-01T00:00',
    '2024-01-01T12:00',
    '2024-01-02T00:00',
  ]);
});

test('a skipped or repeated clock time is refused, but its day works', () => {
  const hours = dateRange({ start: '2024-03-01', end: '2024-11-30', freq: 'h', timeZone: 'America/New_York' });
  expect([hours.getLocs('2024-03-10').length, hours.getLocs('2024-11-03').length]).toEqual([23, 25]);
  expect(() => hours.getLoc('2024-03-10 02:30')).toThrow(/is skipped in America\/New_York/);
  expect(() => hours.getLocs('2024-11-03 01:00')).toThrow(/occurs twice/);
  expect(hours.get(hours.getLoc('2024-11-03T01:00-05:00'))).toEqual(new Date('2024-11-03T06:00Z'));
  // São Paulo had no midnight on this day.
  expect(iso(dateRange({ start: '2018-11-04', periods: 2, timeZone: 'America/Sao_Paulo' }))).toEqual([
    '2018-11-04T03:00',
    '2018-11-05T02:00',
  ]);
});

test('partial text is a whole period, sorted or not, and its first instant for one row', () => {
  const index = Index.from(['2024-03-05', '2023-12-31T23:59:59.999999999', '2024-01-01', null], {
    timeZone: 'Asia/Tokyo',
  });
  expect([index.dtype, index.timeZone]).toEqual(['datetime[ns]', 'Asia/Tokyo']);
  expect([
    [...index.getLocs('2024')],
    [...index.getLocs(['2023Q4', '2024-03'])],
    index.getLoc('2024'),
    index.has('2024-03'),
  ]).toEqual([[0, 2], [1, 0], 2, false]);
  expect(index.drop('2024').length).toBe(2);
  expect(() => index.getLocs('2024-02')).toThrow(KeyError);
  expect([
    ...dateRange({ start: '2024-03-02', periods: 40, freq: '-1D' }).getLocs(between('2024-02', '2024-02-28')),
  ]).toEqual([2, 3]);
});

test('partial text works in a level', () => {
  const index = MultiIndex.fromProduct([dateRange({ start: '2024-01-30', periods: 3 }), ['a', 'b']]);
  expect([
    [...index.getLocs('2024-01')],
    [...index.getLocs(byLevel('2024-02', 'b'))],
    index.sliceLocs('2024-01-31', '2024-02'),
  ]).toEqual([[0, 1, 2, 3], [5], [2, 6]]);
});

test('durations are ticks or text', () => {
  const index = timedeltaRange({ start: '0s', end: '1 day', freq: '6h', unit: 's' });
  expect([index.get(1), index.getLoc('12h'), index.getLoc(64_800n), index.has(64_800)]).toEqual([21_600n, 2, 3, false]);
  expect([...index.getIndexer(['5h', '3h'], { method: 'nearest', tolerance: '90min' })]).toEqual([1, -1]);
});

test('a period is found by any time within it', () => {
  const quarters = periodRange({ start: '2024-02-10', end: '2025Q3', freq: 'Q-MAR' });
  expect(quarters.toArray()).toEqual(['2024Q4', '2025Q1', '2025Q2', '2025Q3']);
  expect([quarters.getLoc(new Date('2024-05-05')), [...quarters.getLocs('2024')]]).toEqual([1, [0, 1, 2, 3]]);
  const weeks = dateRange({ start: '2024-01-07 23:00', periods: 2, timeZone: 'Europe/Oslo' }).toPeriod('W');
  expect([weeks.toArray(), weeks.getLoc('2024-01-08/2024-01-14')]).toEqual([
    ['2024-01-01/2024-01-07', '2024-01-08/2024-01-14'],
    1,
  ]);
});

test.each([
  [() => dateRange({ start: '2024' }), RangeError],
  [() => dateRange({ start: '2024', periods: 1, freq: 'fortnight' }), RangeError],
  [() => dateRange({ start: '2024', periods: 1, timeZone: 'Mars/Olympus' }), RangeError],
  [() => dateRange({ start: '3000', periods: 1 }), RangeError],
  [() => dateRange({ start: 5, periods: 1 }), TypeError],
  [() => timedeltaRange({ start: '1h', periods: 2, freq: 'MS' }), RangeError],
  [() => dateRange({ start: '2024', periods: 3 }).sliceLocs('soon'), TypeError],
])('bad call %# is refused', (call, kind) => expect(call).toThrow(kind));
