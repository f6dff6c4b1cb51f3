const fs = require('node:fs');
const fc = require('fast-check');
const { readTable, Table, updateHistory, writeTable } = require('hashframe');
const { runHistory } = require('../../dist/changes/history-file');
const { scratchFolder } = require('../support/files.cjs');
const { byDuckDb } = require('../support/parquet-files.cjs');
const { runs } = require('../support/settings.cjs');

const folder = scratchFolder();
const day = (number) => new Date(Date.UTC(2025, 0, number));

const row = fc.record(
  {
    id: fc.option(fc.nat(12)),
    n: fc.constantFrom(1, 2, 2.5, null),
    text: fc.constantFrom('x', '', null),
    optional: fc.constant(true),
  },
  { requiredKeys: ['id', 'n', 'text'] },
);
const snapshots = fc.array(
  fc.record({
    rows: fc.uniqueArray(row, { selector: ({ id }) => id, maxLength: 13, size: 'max' }),
    partial: fc.boolean(),
    wait: fc.nat(2),
  }),
  { minLength: 1, maxLength: 6 },
);

const spelled = (rows) => rows.map(({ id, n, text, optional }) => JSON.stringify([id, n, text, optional])).sort();
const asOf = (history, time) =>
  history.toRecords().filter(({ valid_from: from, valid_to: to }) => from <= time && (to === null || time < to));

test('as of any earlier time, the history is the snapshot of that time', () =>
  fc.assert(
    fc.property(snapshots, (all) => {
      const truth = new Map();
      let [history, known, today] = [null, new Map(), 1];
      for (const { rows, partial, wait } of all) {
        const options = { key: 'id', at: day((today += wait)), partial };
        history = updateHistory(history, Table.fromRecords(rows), options);
        known = new Map([...(partial ? known : []), ...rows.map((one) => [one.id, one])]);
        truth.set(today, [...known.values()]);
        const again = updateHistory(history, Table.fromRecords(rows), { ...options, at: day(today + 1) });
        expect(again.toRecords()).toEqual(history.toRecords());
      }
      for (let time = 0, rows = []; time <= today + 1; time++)
        expect(spelled(asOf(history, day(time)))).toEqual(spelled((rows = truth.get(time) ?? rows)));
    }),
    runs(150),
  ));

test('files and spills give the history that tables do', () =>
  fc.assert(
    fc.asyncProperty(snapshots, fc.constantFrom('parquet', 'arrow', 'jsonl'), async (all, format) => {
      const [source, path] = [folder.path('in.jsonl'), folder.path(`history.${format}`)];
      fs.rmSync(path, { force: true });
      let [history, today] = [null, 1];
      for (const { rows, partial, wait } of all) {
        const at = day((today += wait));
        history = updateHistory(history, Table.fromRecords(rows), { key: 'id', at, partial });
        await writeTable(Table.fromRecords(rows), source);
        const settings = { memoryLimit: wait === 1 ? 900 : undefined };
        await runHistory(source, settings, { path, at, options: { key: ['id'], partial } });
        expect(JSON.stringify((await readTable(path)).toRecords())).toBe(JSON.stringify(history.toRecords()));
      }
    }),
    runs(30),
  ));

test('versions end where they stand, and new ones follow in the order of the snapshot', () => {
  const options = { key: 'id', ignore: 'seen', normalize: 'case' };
  const first = updateHistory(null, { id: ['a', 'b', 'c'], v: [1, 2, 3], seen: [1, 1, 1] }, { ...options, at: day(1) });
  const snapshot = { more: [true, null, null], id: ['d', 'C', 'A'], v: [4, 3, 1.5], seen: [2, 2, 2] };
  const history = updateHistory(first, snapshot, { ...options, at: '2025-01-02T01:00+01:00' });
  expect(history.columnNames).toEqual(['id', 'v', 'seen', 'more', 'valid_from', 'valid_to']);
  expect(history.toRecords().map(Object.values)).toEqual([
    ['a', 1, 1, null, day(1), day(2)],
    ['b', 2, 1, null, day(1), day(2)],
    ['c', 3, 1, null, day(1), null],
    ['d', 4, 2, true, day(2), null],
    ['A', 1.5, 2, null, day(2), null],
  ]);
  for (const name of ['valid_from', 'valid_to']) expect(String(first.column(name).dtype)).toBe('datetime[ms]');
});

test('a history that went through CSV goes on', async () => {
  await writeTable(updateHistory(null, { id: [1] }, { key: 'id', at: day(1) }), folder.path('h.csv'));
  for (const infer of [true, false]) {
    const stored = await readTable(folder.path('h.csv'), { infer, types: { id: 'int' } });
    expect(updateHistory(stored, { id: [2] }, { key: 'id', at: day(2) }).toRecords()).toEqual([
      { id: 1, valid_from: day(1), valid_to: day(2) },
      { id: 2, valid_from: day(2), valid_to: null },
    ]);
  }
});

test('bad arguments name their cause', () => {
  const first = updateHistory(null, { id: [1, 2] }, { key: 'id', at: day(1) });
  const history = updateHistory(first, { id: [1] }, { key: 'id', at: day(3) });
  const update = (snapshot, options, old = history) => () => updateHistory(old, snapshot, { key: 'id', at: day(4), ...options }); // prettier-ignore
  expect(update({ id: [1] }, { at: day(2) })).toThrow(/2025-01-03.*earlier 2025-01-02/);
  expect(update({ id: [1] }, { at: undefined })).toThrow(/needs at/);
  for (const at of ['soon', '', 5, new Date(NaN), '2025-02-01T00:00:00.0001Z'])
    expect(update({ id: [1] }, { at })).toThrow(/at must be/);
  expect(update({ id: [3, 3] })).toThrow(/repeats keys/);
  expect(update({ id: [3, 3] }, {}, null)).toThrow(/repeats keys/);
  expect(update({ id: ['1'] })).toThrow(/can never equal/);
  expect(update({ id: [1], valid_to: [1] })).toThrow(/has a column 'valid_to'/);
  expect(update({ id: [1] }, {}, { id: [1] })).toThrow(/no history/);
});

describe('the command', () => {
  const add = (input, into, at, ...more) =>
    folder.run(['history', input, '--key', 'id', '--into', into, '--at', at, ...more]);

  test('keeps text as it came, and the history as it was unless there is a change', () => {
    add(folder.write('a.csv', 'id;price\n007;1.50\n8;2\n'), 'h.csv', '2025-01-01');
    expect(add(folder.write('b.csv', 'id,price\n007,1.5\n'), 'h.csv', '2025-01-02').stderr).toMatch(
      /0 added, 1 changed, 1 removed/,
    );
    const [one, two] = [day(1).toISOString(), day(2).toISOString()];
    const text = `id,price,valid_from,valid_to\n007,1.50,${one},${two}\n8,2,${one},${two}\n007,1.5,${two},\n`;
    expect(folder.read('h.csv')).toBe(text);
    const { ino } = fs.statSync(folder.path('h.csv'));
    expect(add('b.csv', 'h.csv', '2025-01-03').status).toBe(0);
    expect(add('a.csv', 'h.csv', '2025-01-01')).toMatchObject({ status: 2, stderr: expect.stringMatching(/--at is/) });
    expect(add(folder.write('c.csv', 'id\n1\n1\n'), 'h.csv', '2025-01-04').status).toBe(1);
    expect([folder.read('h.csv'), fs.statSync(folder.path('h.csv')).ino]).toEqual([text, ino]);
    expect(add('a.csv', 'b.csv', '2025-01-04').stderr).toMatch(/b\.csv is no history/);
    expect(folder.list()).toEqual(['a.csv', 'b.csv', 'c.csv', 'h.csv']);
  });

  test('keeps the types of a Parquet history, which CSV then meets', async () => {
    await byDuckDb(folder.path('a.parquet'), 'SELECT 1::INT id, 1.50::DECIMAL(4,2) price, [1, 2] tags');
    add('a.parquet', 'history', '2025-01-01');
    const { stderr } = add(folder.write('b.csv', 'id,price,tags\n1,1.5,"[1,2]"\n2,3,[]\n'), 'history', '2025-01-02');
    expect(stderr).toMatch(/1 added, 0 changed, 0 removed, 1 unchanged/);
    const history = await readTable(folder.path('history'));
    expect(history.columnNames.map((name) => history.column(name).type).slice(0, 3)).toEqual([
      'int32',
      'decimal(4,2)',
      'list<int32>',
    ]);
  });

  test('gives the same file past memory', () => {
    const lines = (step) =>
      `id,v\n${Array.from({ length: 20_000 }, (_, i) => `${i + 500 * step},${i % (step + 2)}\n`).join('')}`;
    for (const step of [1, 2, 3]) {
      const input = folder.write('in.csv', lines(step));
      add(input, 'held.csv', `2025-01-0${step}`);
      expect(add(input, 'spilled.csv', `2025-01-0${step}`, '--memory-limit', '256KB').stderr).toMatch(/spilled/);
    }
    expect(folder.read('spilled.csv')).toBe(folder.read('held.csv'));
  });

  test('lets only one of two runs replace the file', async () => {
    const job = { path: folder.path('h.parquet'), at: day(1), options: { key: ['id'] } };
    const results = await Promise.allSettled(['1', '2'].map((id) => runHistory(Buffer.from(`id\n${id}\n`), {}, job)));
    expect(results.map(({ reason }) => reason?.code).sort()).toEqual(['ECONFLICT', undefined]);
  });
});
