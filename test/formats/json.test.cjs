const fc = require('fast-check');
const { flatten, hashRows, InputError, readBatches, readTable, Table, unflatten, writeTable } = require('hashframe');
const { writeBigQueryRows } = require('hashframe/bigquery');
const { captured, scratchFolder } = require('../support/files.cjs');
const { runs } = require('../support/settings.cjs');

const folder = scratchFolder();
const lines = (records) => records.map((record) => `${JSON.stringify(record)}\n`).join('');
const read = (text, options) => readTable(Buffer.from(text), { format: 'json', ...options });
const written = async (table, format = 'jsonl') =>
  (await captured((stream) => writeTable(table, stream, { format }))).toString();
const typesOf = (table) => table.columnNames.map((name) => table.column(name).type);
const plain = (value) => JSON.parse(JSON.stringify(value));

test('cells read, hash and print as the JavaScript values that they spell', async () => {
  const { value } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 3 },
      fc.oneof(fc.constant(null), fc.boolean(), fc.integer(), fc.string({ unit: 'binary' })),
      fc.double({ min: 1e-9, max: 1e15, noNaN: true }),
      fc.array(tie('value')),
      fc.dictionary(fc.constantFrom('b', 'a', '2', '10', 'é', 'a long name'), tie('value')),
    ),
  }));
  const property = fc.asyncProperty(fc.array(value, { minLength: 1 }), fc.nat(2), async (values, indent) => {
    const records = plain(values.map((one) => ({ x: [one] })));
    const table = await read(JSON.stringify(records, undefined, indent));
    expect(plain(table.toRecords())).toEqual(records);
    expect(hashRows(table)).toEqual(hashRows(Table.fromRecords(records)));
    expect(await written(table)).toBe(lines(records));
  });
  await fc.assert(property, runs(150));
});

test('a cell is printed as JavaScript would hold it, with every digit', async () => {
  const table = await read('{"x": {"b": 1, "a": [1.50, 1e3, 9007199254740993], "b": "\\u00e9", "7": NaN}}');
  expect(await written(table)).toBe('{"x":{"7":null,"b":"é","a":[1.5,1000,9007199254740993]}}\n');
});

test.each([
  ['lines', lines],
  ['one line', (records) => JSON.stringify(records)],
  ['indented', (records) => JSON.stringify(records, undefined, 1)],
])('text that looks like the start of a record misleads no thread: %s', async (_, print) => {
  const records = Array.from({ length: 20000 }, (_, id) => ({ id, text: '},{"id":', items: [{ id }, { id: -1 }] }));
  expect(await written(await read(print(records)))).toBe(lines(records));
});

test('a large file reads right when its later rows are unlike the first', async () => {
  const rows = 150_000;
  const late = (row) => row > 0.7 * rows;
  const columns = {
    steady: (row) => (row % 7 === 0 ? null : `text ${row}`),
    whole: (row) => (row % 5 === 0 ? null : row),
    turnsFloat: (row) => (late(row) ? row + 0.5 : row),
    turnsMixed: (row) => (row === rows - 9 ? [row] : String(row)),
    grows: (row) => 'x'.repeat(late(row) ? 40 : 1),
    pauses: (row) => (row > 0.2 * rows && !late(row) ? undefined : row),
  };
  const record = (_, row) => Object.fromEntries(Object.entries(columns).map(([name, make]) => [name, make(row)]));
  const records = Array.from({ length: rows }, record);
  const table = await readTable(folder.write('large.jsonl', lines(records)));
  expect(Buffer.compare(...[table, Table.fromRecords(records)].map((one) => Buffer.from(hashRows(one).buffer)))).toBe(
    0,
  );
});

test('__proto__ is data at every depth', async () => {
  const text = '{"__proto__":{"__proto__":{"polluted":true},"list":[{"__proto__":{"polluted":"yes"}}]}}\n';
  await writeTable(await read(text), folder.path('typed.parquet'), { nested: 'typed' });
  const tables = [
    await read(text),
    await read(text, { nested: 'typed' }),
    await readTable(folder.path('typed.parquet')),
    Table.fromRecords([JSON.parse(text)]),
  ];
  for (const table of tables) {
    const records = table.toRecords();
    expect([lines(records), lines(unflatten(flatten(records)))]).toEqual([text, text]);
    expect([await written(table), hashRows(table)]).toEqual([text, hashRows(tables[0])]);
    expect((await captured((stream) => writeBigQueryRows(table, stream))).toString()).toBe(text);
  }
  expect({}.polluted).toBeUndefined();
});

test('rare names make short batches, not large ones', async () => {
  const records = Array.from({ length: 6000 }, (_, id) => ({ id, [`key${id % 1000}`]: 1 }));
  const sizes = [];
  for await (const batch of readBatches(Buffer.from(lines(records)), { format: 'jsonl' })) sizes.push(batch.numRows);
  expect(sizes.reduce((a, b) => a + b)).toBe(6000);
  expect(Math.max(...sizes) * 8 * 1001).toBeLessThan(16 << 20);
});

describe("nested: 'typed'", () => {
  const RECORDS = [
    { at: { x: 1 }, tags: [], items: null },
    { at: { y: 'b', x: 0.5 }, tags: ['a', null], items: [{ n: 1 }, { ok: true }] },
  ];
  const TYPES = ['struct<x: float64, y: string>', 'list<string>', 'list<struct<n: int, ok: bool>>'];

  test('gives the type of every row, and keeps the hashes', async () => {
    const table = await read(lines(RECORDS), { nested: 'typed' });
    expect(typesOf(table)).toEqual(TYPES);
    expect(table.toRecords()[0]).toEqual({ at: { x: 1, y: null }, tags: [], items: null });
    expect(hashRows(table)).toEqual(hashRows(Table.fromRecords(RECORDS)));
  });

  test.each(['parquet', 'arrow'])('holds for %s when later batches tell more', async (format) => {
    const batches = () => RECORDS.map((record) => Table.fromRecords([record])).values();
    await writeTable(batches(), folder.path(`out.${format}`), { nested: 'typed' });
    const table = await readTable(folder.path(`out.${format}`));
    expect(typesOf(table).join().replaceAll('int64', 'int')).toBe(TYPES.join());
    expect(hashRows(table)).toEqual(hashRows(Table.fromRecords(RECORDS)));
  });

  test.each([
    ['[1, 9007199254740993]', 'list<int64>'],
    ['[-1, 18446744073709551615]', 'list<decimal(20,0)>'],
    ['[0.5, 9007199254740993]', 'list<decimal(38,1)>'],
    ['[null]', 'list<null>'],
  ])('%s is a %s', async (cell, type) => {
    expect(typesOf(await read(`{"x":${cell}}`, { nested: 'typed' }))).toEqual([type]);
  });

  test('names the path that fits no one type, and its advice works', async () => {
    const records = [{ a: { b: [{ c: 1 }] } }, { a: { b: [{ c: 'one' }] } }];
    const problem = /'a\.b\[\]\.c' holds both text and numbers/;
    await expect(read(lines(records), { nested: 'typed' })).rejects.toThrow(problem);
    await expect(writeTable(Table.fromRecords(records), folder.path('x.parquet'), { nested: 'typed' })).rejects.toThrow(
      problem,
    );
    folder.write('in.jsonl', lines(records));
    expect(folder.run(['convert', 'in.jsonl', '--nested', 'typed', '-o', 'x.parquet']).status).toBe(1);
    expect(folder.run(['convert', 'in.jsonl', '--nested', 'typed', '--types', 'a=any', '-o', 'x.parquet']).status).toBe(
      0,
    );
    expect((await readTable(folder.path('x.parquet'))).toRecords()).toEqual(records);
  });
});

test.each(['jsonl', 'csv'])('a typed file equals its %s copy at any depth, until a cell changes', async (format) => {
  const record = (id) => ({ id, at: { seen: new Date(id), raw: Uint8Array.of(id), list: [{ big: 2n ** 60n }] } });
  await writeTable(Table.fromRecords([1, 2, 3].map(record)), folder.path('a.parquet'), { nested: 'typed' });
  const copy = await written(await readTable(folder.path('a.parquet')), format);
  const changed = (text) => {
    const args = ['diff', 'a.parquet', folder.write(`b.${format}`, text), '--key', 'id', '--format', 'jsonl'];
    const { status, stdout } = folder.run(args);
    return [status, ...Array.from(stdout.matchAll(/"id":(\d)/g), ([, id]) => id)];
  };
  expect(changed(copy)).toEqual([0]);
  expect(changed(copy.replace('1970-01-01T00:00:00.002Z', 'never').replace(/list(?!.*list)/s, 'other'))).toEqual([
    0,
    '2',
    '3',
  ]);
});

describe('recordsAt', () => {
  const page = (...ids) => ({ note: '[{', data: { count: 2, items: ids.map((id) => ({ id })) }, items: [{ id: 0 }] });
  const ids = async (text, recordsAt) => (await read(text, { recordsAt })).column('id').toArray();

  test('finds the array in a document, in each line, and through lists', async () => {
    expect(await ids(JSON.stringify(page(1, 2), undefined, 2), 'data.items')).toEqual([1, 2]);
    expect(await ids(lines([page(1), page(), page(2, 3)]), 'data.items')).toEqual([1, 2, 3]);
    expect(await ids(JSON.stringify({ 'a.b': [page(1), page(2)] }), 'a\\.b.data.items')).toEqual([1, 2]);
  });

  test('is named in a notice, for a lone object only', async () => {
    const notices = [];
    const onNotice = (message) => notices.push(message);
    expect((await read(lines([page(1, 2)]), { onNotice })).numRows).toBe(1);
    await read(lines([page(1, 2), page(3)]), { onNotice });
    expect(notices).toEqual([expect.stringMatching(/recordsAt.*'data\.items'/)]);
  });

  test.each([
    ['data.item', /no array at 'data\.item'/],
    ['data.count', /expected an array where recordsAt leads/],
  ])('refuses %s', async (recordsAt, message) => {
    await expect(read(lines([page(1)]), { recordsAt })).rejects.toThrow(message);
  });
});

describe('rejects', () => {
  async function sift(text, options) {
    const rejects = folder.path('rejects.jsonl');
    const table = await read(text, { rejects, encoding: 'utf-8', ...options });
    return [table.toRecords(), (await readTable(rejects)).toRecords().map(({ line, text }) => [line, text])];
  }

  test('takes each line that cannot be read, and none of its names or kinds', async () => {
    const bad = ['{"id":"x","other":', '[INFO] started', '{"id":2} and more', '17', '{"id":1,"id":2}', '{"id":"cut'];
    const text = bad.map((line, id) => `{"id":${id}}\r\n${line}`).join('\r\n');
    expect(await sift(text)).toEqual([bad.map((_, id) => ({ id })), bad.map((line, i) => [2 * i + 2, line])]);
  });

  test('takes items of an array, and rows that miss a declared type', async () => {
    expect(await sift('[{"n":"1"},\n7,\n{"n":"x"},\n{"n":2}]', { types: { n: 'int' } })).toEqual([
      [{ n: 1 }, { n: 2 }],
      [
        [2, '7'],
        [3, '{"n":"x"}'],
      ],
    ]);
  });

  test('keeps the bytes of a line that is not UTF-8', async () => {
    expect(await sift(Buffer.from('{"n":"caf\xe9"}\n{"n":"tea"}', 'latin1'))).toEqual([
      [{ n: 'tea' }],
      [[1, '{"n":"caf\\xe9"}']],
    ]);
  });

  test('does not guess where a broken array goes on', async () => {
    await expect(sift('[{"n":1},{"n":,{"n":2}]')).rejects.toThrow(InputError);
  });
});
