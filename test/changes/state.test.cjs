const fs = require('node:fs');
const { DuckDBInstance } = require('@duckdb/node-api');
const fc = require('fast-check');
const { changesSince, Column, digestRows, InputError, MergeError, readTable, Table, writeTable } = require('hashframe');
const { scratchFolder } = require('../support/files.cjs');
const { byDuckDb } = require('../support/parquet-files.cjs');
const { runs } = require('../support/settings.cjs');

const folder = scratchFolder();
const state = () => folder.path('state');
const notices = [];
beforeEach(() => notices.splice(0));

/** Commits a run. Gives the first key column of the added, changed and removed rows, and the unchanged count. */
async function step(rows, options) {
  const { key } = (options = { key: 'id', onNotice: (message) => notices.push(message), ...options });
  const changes = await changesSince(Array.isArray(rows) ? Table.fromRecords(rows) : rows, state(), options);
  await changes.commit();
  const keys = (table) => table.column(table.columnNames.find((name) => name.toLowerCase() === [key].flat()[0]));
  return [...['added', 'changed', 'removed'].map((kind) => keys(changes[kind]).toArray()), changes.unchanged];
}

const same = (rows) => [[], [], [], rows];
const parquet = (query) => byDuckDb(folder.path('in.parquet'), query);
const csv = (text) => folder.write('in.csv', text);
const jsonl = (...records) => folder.write('in.jsonl', records.map((one) => JSON.stringify(one)).join('\n'));

describe('against a model', () => {
  const row = fc.record({
    id: fc.integer({ min: 0, max: 12 }),
    part: fc.constantFrom('a', 'A ', 'b', null),
    n: fc.constantFrom(1, 2.5, null),
    text: fc.constantFrom('x', '', null),
    seen: fc.nat(3),
  });
  const keyOf = ({ id, part }) => JSON.stringify([id, part?.trim().toLowerCase()]);
  const day = fc.record({
    rows: fc.uniqueArray(row, { selector: keyOf, maxLength: 30, size: 'max' }),
    partial: fc.boolean(),
    form: fc.constantFrom('table', 'jsonl', 'parquet'),
    memoryLimit: fc.constantFrom(undefined, 1500),
  });

  test('tables, files and spills give its rows in its order', () =>
    fc.assert(
      fc.asyncProperty(fc.array(day, { minLength: 2, maxLength: 4 }), async (days) => {
        fs.rmSync(state(), { force: true });
        let known = new Map();
        for (const { rows, partial, form, memoryLimit } of days) {
          const table = Table.fromRecords(rows);
          const source = form === 'table' || rows.length === 0 ? table : folder.path(`in.${form}`);
          if (source !== table) await writeTable(table, source);
          const options = { key: ['id', 'part'], ignore: 'seen', normalize: ['case', 'trim'], partial, memoryLimit };
          const changes = await changesSince(source, state(), options);
          await changes.commit();

          const today = new Map(rows.map((one) => [keyOf(one), one]));
          const old = (one) => known.get(keyOf(one));
          const added = rows.filter((one) => !old(one));
          const changed = rows.filter((one) => old(one) && (old(one).n !== one.n || old(one).text !== one.text));
          const absent = [...known].filter(([key]) => !today.has(key));
          expect(changes.added.toRecords()).toEqual(added);
          expect(changes.changed.toRecords()).toEqual(changed);
          expect(changes.removed.toRecords()).toEqual(partial ? [] : absent.map(([, { id, part }]) => ({ id, part })));
          expect(changes.unchanged).toBe(rows.length - added.length - changed.length);
          known = new Map([...today, ...(partial ? absent : [])]);
        }
      }),
      runs(40),
    ));
});

test('the command gives the rows of a diff, within memory and past it', () => {
  const lines = (keep, price) =>
    `id,price\n${Array.from({ length: 30_000 }, (_, i) => (keep(i) ? `k${(i * 7919) % 30_000},${price(i)}\n` : '')).join('')}`;
  folder.write(
    'a.csv',
    lines((i) => i % 50 !== 1, String),
  );
  folder.write('b.csv', lines((i) => i % 70 !== 2, (i) => (i % 30 ? i : -1))); // prettier-ignore
  const diff = folder.run(['diff', 'a.csv', 'b.csv', '--key', 'id']).stdout;
  expect(diff).toMatch(/changed\n[^]*added\n[^]*removed\n/);
  for (const limit of ['1GB', '256KB']) {
    const run = (file, ...more) =>
      folder.run(['changes', file, '--key', 'id', '--state', limit, '--memory-limit', limit, ...more]);
    run('a.csv');
    const dry = run('b.csv', '--dry-run');
    expect(dry.stdout).toBe(diff.replace(/,\d+,removed/g, ',,removed'));
    expect(dry.stderr.includes('spilled')).toBe(limit === '256KB');
    expect(run('b.csv').stdout).toBe(dry.stdout);
    expect(run('b.csv').stdout).toBe('id,price,_change\n');
  }
});

test('the tables of a file past memory are whole', async () => {
  const day = (step) =>
    parquet(
      `SELECT 'k' || i id, 'text ' || i % ${step} AS text, [i, i % 2] list FROM range(${step}000, 60000 + ${step}000) t(i)`,
    );
  const old = await readTable(await day(2));
  await step(old);
  const changes = await changesSince(await day(3), state(), { key: 'id', memoryLimit: 2 << 20 });
  const diff = (await readTable(folder.path('in.parquet'))).diff(old, { key: 'id' });
  for (const kind of ['added', 'changed']) expect(JSON.stringify(changes[kind])).toBe(JSON.stringify(diff[kind]));
  expect(changes.removed.toRecords()).toEqual(diff.removed.select('id').toRecords());
});

describe('day two', () => {
  test('the order of columns, empty columns and the case of a header play no part', async () => {
    await step(csv('id,a,b\n1,x,y\n2,x,\n'));
    expect(await step(csv('B,new,ID,a\n,,2,x\ny,,1,x\n'))).toEqual(same(2));
    expect(await step(csv('id,a\n1,x\n2,x\n'))).toEqual([[], ['1'], [], 1]);
  });

  test('values do not pass for those of another column', async () => {
    await step([{ id: 1, a: 'x', b: null }]);
    expect(await step([{ id: 1, a: null, b: 'x' }])).toEqual([[], [1], [], 0]);
  });

  test('keys and values may widen and narrow', async () => {
    await step(await parquet('SELECT i::TINYINT id, 1.5::FLOAT v FROM range(3) t(i)'));
    const wide = await parquet('SELECT * FROM (VALUES (1, 1.5::DOUBLE), (5000000000, 2)) t(id, v)');
    expect(await step(wide, { partial: true })).toEqual([[5000000000n], [], [], 1]);
    const [, , removed, unchanged] = await step(await parquet('SELECT 2::TINYINT id, 1.50::DECIMAL(4,2) v'));
    expect([removed, unchanged]).toEqual([[1n, 5000000000n, 0n], 1]);
  });

  const TYPED = `SELECT i::INT id, 1.10::DECIMAL(5,2) price, DATE '2025-01-02' AS day, i = 1 AS flag, NULL::INT n,
    {a: [1, 2]} AS nest FROM range(1, 4) t(i)`;

  test('text is read as the types of the last run', async () => {
    await step(await parquet(TYPED));
    const rows = ['01,1.1,2025-01-02,true,', '2,1.100,2025-01-02,false,N/A', '3,1.11,2025-01-02,false,'];
    const text = `id,price,day,flag,n,nest\n${rows.map((row) => `${row},"{""a"": [1,2]}"\n`).join('')}`;
    expect(await step(csv(text))).toEqual([[], [2, 3], [], 1]);
    expect(notices).toEqual([]);
    // From then on, text meets text.
    expect(await step(csv(text.replace('1.100', '1.1')))).toEqual([[], ['2'], [], 2]);
  });

  test.each(['csv', 'jsonl', 'arrow'])('a file equals its own copy as %s, in both directions', async (format) => {
    const [typed, copy] = [
      await parquet(`SELECT *, TIME '03:04:05' AS t, 'a\\x00'::BLOB b FROM (${TYPED})`),
      folder.path(`copy.${format}`),
    ];
    await writeTable(await readTable(typed), copy);
    await step(copy);
    for (const source of [typed, copy, await readTable(typed)]) expect(await step(source)).toEqual(same(3));
  });

  test('another spelling of a typed value is a change once, with a notice', async () => {
    await step(csv('id,v\n1,1.50\n2,2\n'));
    expect(await step(Table.from({ id: [1, 2], v: [1.5, 2] }))).toEqual([[], [1], [], 1]);
    expect(notices).toEqual([expect.stringMatching(/'v' was string and is float64/)]);
    expect(await step(Table.from({ id: [1, 2], v: [1.5, 2] }))).toEqual(same(2));
  });

  test('an extract in another format keeps to the old types', async () => {
    await step(await parquet('SELECT i id, i * 10 v FROM range(1, 4) t(i)'));
    expect(await step(csv('id,v\n2,020\n3,31\n'), { partial: true })).toEqual([[], [3n], [], 1]);
    expect(await step(Table.from({ id: [1, 2, 3], v: [10, 20, 31] }))).toEqual(same(3));
  });

  test('numeric keys go on as text once other text joins them, and back', async () => {
    await step([{ id: 1 }, { id: 2 }]);
    expect(await step(csv('id\n1\nA1\n'))).toEqual([['A1'], [], ['2'], 1]);
    expect(await step([{ id: 1 }])).toEqual([[], [], ['A1'], 1]);
  });

  test('and so in extracts', async () => {
    await step(csv('id\n1\nA1\n'));
    expect(await step([{ id: 2 }], { partial: true })).toEqual([[2], [], [], 0]);
    expect(await step([{ id: 1 }, { id: 2 }], { partial: true })).toEqual(same(2));
  });

  test('a change that inference would hide is still one', async () => {
    const read = { infer: true };
    await step(csv('id,zip\n1,2134\n2,10001\n'), { read });
    expect(await step(csv('id,zip\n1,02134\n2,10001\n'), { read })).toEqual([[], [1], [], 1]);
  });

  test('another kind in one format is a change, and in a key an error', async () => {
    await step(jsonl({ id: 1, v: 1 }));
    expect(await step(jsonl({ id: 1, v: '1' }))).toEqual([[], [1], [], 0]);
    expect(notices).toEqual([expect.stringMatching(/'v' was int and is string, so all its values differ/)]);
    await expect(step(jsonl({ id: '1' }))).rejects.toThrow(/can never equal/);
  });

  test('an input without rows removes all, and meets any later one', async () => {
    const options = { ignore: 'seen' };
    expect(await step([], options)).toEqual(same(0));
    expect(await step([{ id: new Date(5), seen: 1 }], options)).toEqual([[new Date(5)], [], [], 0]);
    expect(await step(jsonl(), options)).toEqual([[], [], [new Date(5)], 0]);
    expect(await step([{ id: 7 }], options)).toEqual([[7], [], [], 0]);
    expect(await step(csv('id,seen\n'), options)).toEqual([[], [], [7], 0]);
  });

  test.each([
    ['mixed kinds', [1, 'a', [2], { b: true }, null]],
    ['bytes', [Uint8Array.of(0, 255), new Uint8Array()]],
    ['odd text', ['', '\ud800', '\0']],
    ['floats', [0.1, -0, Infinity, NaN]],
    ['categories', Column.from(['b', 'a'], 'category')],
    ['seconds', Column.from([1n, 2n], 'datetime[s]')],
    ['spans', Column.from([1n, 2n], 'timedelta[s]')],
    ['large integers', BigUint64Array.of(2n ** 64n - 1n, 1n)],
  ])('keys of %s come back as they were', async (_, id) => {
    await step({ id });
    expect(await step({ id }, { partial: true })).toEqual(same(id.length));
    expect(await step({ id })).toEqual(same(id.length));
  });

  test('keys that a file would change are refused', async () => {
    await expect(step({ id: [1, new Date(0)] })).rejects.toThrow(/'id'/);
    expect(folder.list()).toEqual([]);
  });

  test('columns may have the names that a state and a diff use', async () => {
    const options = { key: ['_digest', '_change'] };
    for (const source of [
      (v) => ({ _digest: ['a'], _change: ['b'], position: [v] }),
      (v) => csv(`_digest,_change,position\na,b,${v}\n`),
    ]) {
      await step(source('x'), options);
      const { changed, removed } = await changesSince(source('y'), state(), options);
      expect(changed.toRecords()).toEqual([{ _digest: 'a', _change: 'b', position: 'y' }]);
      expect(removed.columnNames).toEqual(options.key);
    }
  });
});

describe('errors leave the state as it was', () => {
  const rows = [{ id: 1, a: 1, b: 1 }];
  const stored = { key: 'id', columns: ['a', 'b'], ignore: ['b'], normalize: ['trim'] };

  test.each([
    [{ key: 'a' }, /the option key was \['id'\], but now it is \['a'\]/],
    [{ columns: undefined }, /the option columns was \['a', 'b'\], but now it is not given/],
    [{ ignore: [] }, /the option ignore/],
    [{ normalize: 'case' }, /the option normalize/],
    [{ key: [] }, /needs a key/],
    [{ tolerance: {} }, /has no option 'tolerance'/],
    [{ read: {} }, /read is for a file/],
  ])('%j', async (options, message) => {
    await step(rows, stored);
    const before = fs.readFileSync(state());
    await expect(step(rows, { ...stored, ...options })).rejects.toThrow(message);
    expect(fs.readFileSync(state())).toEqual(before);
    expect(await step(rows, { ...stored, columns: ['b', 'a'] })).toEqual(same(1));
  });

  test('a misspelled name on the first run', async () => {
    await expect(step(rows, { ignore: 'c' })).rejects.toThrow(/no column 'c'/);
    await expect(step(rows, { key: 'di' })).rejects.toThrow(/no column 'di'/);
  });

  test('repeated keys, old or new', async () => {
    await step(rows);
    for (const id of [1, 2]) await expect(step([{ id }, { id }])).rejects.toThrow(MergeError);
    expect(await step(rows)).toEqual(same(1));
  });

  test('a file that is no state', async () => {
    await step(rows);
    const good = fs.readFileSync(state(), 'latin1');
    const files = [
      ['', /no state.*empty/],
      ['id\n1\n', /no state.*not Parquet/],
      [fs.readFileSync(await parquet('SELECT 1 id'), 'latin1'), /no state.*metadata/],
      [good.slice(0, -9), /cut off/],
      [good.replace('"version":1', '"version":2'), /format version 2.*upgrade/],
      [good.replace('"key":["id"]', '"key":"[id]"'), /metadata is damaged/],
      [good.replace('"key":["id"]', '"key":["ix"]'), /state is damaged/],
    ];
    for (const [content, message] of files) {
      fs.writeFileSync(state(), content, 'latin1');
      await expect(step(rows)).rejects.toThrow(message);
      await expect(step(rows)).rejects.toThrow(InputError);
      expect(fs.readFileSync(state(), 'latin1')).toBe(content);
    }
    await expect(changesSince({ id: [1] }, folder.root, { key: 'id' })).rejects.toThrow(/is a folder/);
  });

  test('the command refuses to write over the state, or a second _change', () => {
    csv('id,_change\n1,x\n');
    const run = (...more) => folder.run(['changes', 'in.csv', '--key', 'id', '--state', 'state', ...more]);
    expect(run('-o', './state')).toMatchObject({ status: 2, stderr: expect.stringMatching(/two files/) });
    expect(run()).toMatchObject({ status: 1, stderr: expect.stringMatching(/already has a column '_change'/) });
    expect(folder.list()).toEqual(['in.csv']);
  });
});

describe('the format', () => {
  test('is as documented, and takes about the key and 16 bytes a row', async () => {
    const id = BigInt64Array.from({ length: 50_000 }, (_, i) => BigInt.asIntN(64, BigInt(i) * 0x9e3779b97f4a7c15n));
    const table = Table.from({ id, n: Int32Array.from(id, (_, i) => i), seen: id });
    await step(table, { ignore: 'seen' });
    const db = await (await DuckDBInstance.create(':memory:')).connect();
    const query = async (sql) => (await db.runAndReadAll(sql)).getRows();
    expect(await query(`SELECT id, lower(hex(_digest)) FROM read_parquet('${state()}') LIMIT 1 OFFSET 7`)).toEqual([
      [id[7], digestRows(table, { columns: 'n', byName: true, algorithm: 'xxh128' }).get(7)],
    ]);
    const [[note]] = await query(
      `SELECT decode(value) FROM parquet_kv_metadata('${state()}') WHERE key = 'hashframe.state'`,
    );
    expect(JSON.parse(note)).toEqual({
      ...{ version: 1, id: expect.any(String), key: ['id'], columns: null, ignore: ['seen'], normalize: [] },
      ...{ source: 'table', dtypes: { n: 'int32' } },
    });
    expect(fs.statSync(state()).size).toBeLessThan(50_000 * (8 + 16) * 1.02);
  });

  test('a state of version 1 keeps its meaning', async () => {
    fs.writeFileSync(state(), fs.readFileSync(`${__dirname}/state-v1.base64`, 'utf8'), 'base64');
    const options = { key: ['id', 'shop'], ignore: 'seen', normalize: 'case' };
    const rows = [
      { shop: 'ZÜRICH', id: 1, price: 1.5, sold: new Date('2025-01-02T03:04:05.678Z'), tags: ['a', { b: true }] },
      { shop: 'Oslo', id: 2, price: 3 },
      { shop: 'Oslo', id: 4, price: 1 },
    ];
    expect(await step(rows, options)).toEqual([[4], [2], [3], 1]);
  });
});
