// Tables, file jobs and spilled jobs give the naive model's answer under the options on keys.
const fc = require('fast-check');
const { dedupeFile, duplicated, joinFiles, readTable, Table, writeTable } = require('hashframe');
const { runCount } = require('../../dist/jobs/count');
const { runFilter } = require('../../dist/jobs/filter');
const { captured, scratchFolder } = require('../support/files.cjs');
const model = require('../support/key-model.cjs');
const { expectList, runs } = require('../support/settings.cjs');
const { generator } = require('../support/tables.cjs');

const folder = scratchFolder();
const TYPES = { k: 'string', j: 'string', v: 'int', row: 'int' };
const SPELLINGS = [
  (id) => `straße ñ ${id}`,
  (id) => `STRASSE Ñ ${id}`,
  (id) => `straße n\u0303 ${id}\u00a0`,
  (id) => `${id}`,
  (id) => `00${id}`,
  (id) => ` 0${id}`,
];

/** `heavy` of every hundred rows have one of a few keys, and `missing` have none. */
function makeRows({ seed, length, heavy, missing }) {
  const next = generator(seed);
  return Array.from({ length }, (_, row) => ({
    k: next(100) < missing ? null : SPELLINGS[next(6)](next(100) < heavy ? next(3) : next(length)),
    j: [null, 'x', 'X', 'X'][next(4)],
    v: next(4) === 0 ? null : next(25) - 12,
    row,
  }));
}

const seed = fc.integer({ min: 1, max: 1e6 });
const side = (heavy, missing) => fc.record({ seed, length: fc.constant(1500), heavy, missing }).map(makeRows);
const skewed = side(fc.constantFrom(0, 40), fc.constantFrom(2, 40));
const even = side(fc.constant(0), fc.constant(1));
const steps = fc.subarray(['trim', 'case', 'unicode', 'zeros']);
const keyNames = fc.constantFrom(['k'], ['j', 'k']);
const format = fc.constantFrom('csv', 'parquet', 'jsonl');

async function save(rows, name) {
  await writeTable(Table.fromRecords(rows), folder.path(name));
  return folder.path(name);
}

/** Checks a job without a limit and with one. Tells whether it spilled. */
async function expectJob(run, options, types, check) {
  const notices = [];
  for (const extra of [{}, { memoryLimit: 100_000, tempDir: folder.root, onNotice: (text) => notices.push(text) }]) {
    const bytes = await captured((target) => run(target, { ...options, ...extra, write: { format: 'csv' } }));
    check((await readTable(bytes, { types, keepBlankRows: true })).toRecords());
  }
  return notices.join().includes('spilled');
}

const expectRows = (wanted) => (rows) => expectList(rows.map(JSON.stringify), wanted.map(JSON.stringify));

async function holds(count, arbitraries, check) {
  let spills = 0;
  await fc.assert(
    fc.asyncProperty(...arbitraries, async (...args) => void (spills += Number(await check(...args)))),
    runs(count),
  );
  return spills;
}

test('dedupes', async () => {
  const options = fc
    .record({
      columns: keyNames,
      keep: fc.constantFrom('first', 'last', 'none'),
      orderBy: fc.constantFrom('v', undefined),
      invert: fc.boolean(),
      nullsEqual: fc.boolean(),
      normalize: steps,
    })
    .filter(({ keep, orderBy }) => keep !== 'none' || !orderBy);
  const spills = await holds(24, [skewed, options, format], async (rows, given, extension) => {
    const wanted = model.dedupe(rows, given);
    const table = Table.fromRecords(rows);
    expectRows(wanted)(table.dropDuplicates(given).toRecords());
    const { columns, keep, nullsEqual, normalize } = given;
    const dropped = new Set(model.dedupe(rows, { columns, keep, nullsEqual, normalize, invert: true }));
    expectList(
      duplicated(table.select(columns), { keep, nullsEqual, normalize }),
      rows.map((row) => Number(dropped.has(row))),
    );
    const file = await save(rows, `in.${extension}`);
    const run = async (target, settings) =>
      expect(await dedupeFile(file, target, settings)).toEqual({
        rows: wanted.length,
        dropped: rows.length - wanted.length,
      });
    return expectJob(run, given, TYPES, expectRows(wanted));
  });
  expect(spills).toBeGreaterThan(12);
});

test('counts', async () => {
  const options = fc.record({ normalize: steps, min: fc.constantFrom(0, 0, 2, 60, 5000) });
  const spills = await holds(14, [skewed, keyNames, options, format], async (rows, keys, given, extension) => {
    const check = expectRows(model.countBy(rows, keys, given));
    check(Table.fromRecords(rows).countBy(keys, given).toRecords());
    const file = await save(rows, `in.${extension}`);
    return expectJob((target, settings) => runCount(file, target, keys, settings), given, { k: 'string' }, check);
  });
  expect(spills).toBeGreaterThan(7);
});

test('joins', async () => {
  const how = fc.constantFrom('inner', 'left', 'right', 'outer', 'semi', 'anti');
  const options = fc.record({ on: keyNames, how, nullsEqual: fc.boolean(), normalize: steps });
  const spills = await holds(14, [even, even, options, format], async (left, others, given, extension) => {
    const right = others.map(({ row, ...rest }) => ({ ...rest, partner: row }));
    const wanted = model
      .pairs(left, right, given)
      .map(([a, b]) => [(given.how === 'right' ? b : (a ?? b)).k, a?.row ?? null, b?.partner ?? null]);
    const check = (rows) => expectRows(wanted)(rows.map(({ k, row, partner = null }) => [k, row, partner]));
    check(Table.fromRecords(left).merge(Table.fromRecords(right), given).toRecords());
    const files = [await save(left, `left.${extension}`), await save(right, 'right.csv')];
    return expectJob((target, settings) => joinFiles(...files, target, settings), given, { k: 'string' }, check);
  });
  expect(spills).toBeGreaterThan(7);
});

test('filters', async () => {
  const options = fc.record({ key: keyNames, invert: fc.boolean(), normalize: steps });
  await holds(
    8,
    [even, even, fc.constantFrom(30, 1500), options, format],
    async (rows, others, size, given, extension) => {
      const { key, invert, normalize } = given;
      const conditions = others.slice(0, size);
      const rowsOf = (how) => model.pairs(rows, conditions, { on: key, how, normalize }).map(([row]) => row);
      const table = Table.fromRecords(rows).filterMatching(Table.fromRecords(conditions).select(key), { normalize });
      expectRows(rowsOf('semi'))(table.toRecords());
      const files = [await save(rows, `in.${extension}`), await save(conditions, 'conditions.csv')];
      const check = expectRows(rowsOf(invert ? 'anti' : 'semi'));
      return expectJob((target, settings) => runFilter(files, target, settings), given, TYPES, check);
    },
  );
});

test.each([
  ['one key', 'a', { invert: true }, 4999],
  ['missing keys', null, { nullsEqual: false }, 5000],
])('rows of %s that are all written need not fit in memory', async (_, k, options, rows) => {
  const file = await save(
    Array.from({ length: 5000 }, (__, row) => ({ k, row })),
    'in.csv',
  );
  const given = { ...options, columns: 'k', memoryLimit: 100_000, tempDir: folder.root };
  expect(await dedupeFile(file, folder.path('out.csv'), given)).toEqual({ rows, dropped: 5000 - rows });
});

test.each(['1:m', 'm:1'])('validate %s goes by the normalized keys', async (validate) => {
  const file = folder.write('in.csv', 'k\na\nA\n');
  const join = (options) => joinFiles(file, file, folder.path('out.csv'), { on: 'k', validate, ...options });
  await expect(join({})).resolves.toMatchObject({ rows: 2 });
  await expect(join({ normalize: 'case' })).rejects.toThrow("repeats keys: 'a'");
});
