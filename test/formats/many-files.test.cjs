// Lists, folders, globs and Hive partitions, read as one table.
const fs = require('node:fs');
const path = require('node:path');
const { gzipSync } = require('node:zlib');
const { DuckDBInstance } = require('@duckdb/node-api');
const { dedupeFile, InputError, readBatches, readTable } = require('hashframe');
const { captured, contents, scratchFolder } = require('../support/files.cjs');

const folder = scratchFolder();
let duckdb;
beforeAll(
  async () =>
    (duckdb = await (await DuckDBInstance.create(':memory:', { autoinstall_known_extensions: 'false' })).connect()),
);

/** A Parquet file is given as its query. */
async function lay(files) {
  for (const [name, content] of Object.entries(files)) {
    fs.mkdirSync(path.dirname(folder.path(name)), { recursive: true });
    if (name.endsWith('.parquet') && /^select/.test(content))
      await duckdb.run(`copy (${content}) to '${folder.path(name)}'`);
    else folder.write(name, content);
  }
}

/** Also checks that batches agree with the whole. */
async function read(source, options) {
  const paths = Array.isArray(source) ? source.map((name) => folder.path(name)) : folder.path(source);
  const notices = [];
  const table = await readTable(paths, { ...options, onNotice: (notice) => notices.push(notice) });
  const typesOf = (part) => part.columnNames.map((name) => `${name}: ${part.column(name).type}`);
  const rows = [];
  for await (const batch of readBatches(paths, options)) {
    expect(typesOf(batch)).toEqual(typesOf(table));
    rows.push(...batch.toRecords());
  }
  expect(rows).toEqual(table.toRecords());
  return { table, rows, types: typesOf(table), notices: notices.join('\n').replaceAll(`${folder.root}/`, '') };
}

describe('which files', () => {
  const NAMES = ['B.csv', 'a.csv', 'a/1.csv', 'a/b/2.csv', 'a/b/notes.txt', 'ab.csv', '\uff5e.csv', '😀.csv'];
  const HIDDEN = ['_SUCCESS', '.a.csv.crc', '_temporary/0.csv', 'a/.hidden/1.csv', '_own.csv'];
  beforeEach(() => lay(Object.fromEntries([...NAMES, ...HIDDEN].map((name) => [`d/${name}`, `name\n${name}\n`]))));

  test.each([
    ['d', NAMES],
    ['d/', NAMES],
    ['d/**', NAMES],
    ['d/*.csv', ['B.csv', 'a.csv', 'ab.csv', '\uff5e.csv', '😀.csv']],
    ['d/?.csv', ['B.csv', 'a.csv', '\uff5e.csv', '😀.csv']],
    ['d/a/**/*.csv', ['a/1.csv', 'a/b/2.csv']],
    ['d/*/b', ['a/b/2.csv', 'a/b/notes.txt']],
    ['d/{a*,a,{B,absent}}.csv', ['B.csv', 'a.csv', 'ab.csv']],
    ['d/{a/1,ab}.csv', ['a/1.csv', 'ab.csv']],
    ['d/_*.csv', ['_own.csv']],
    [
      ['d/ab.csv', 'd/a/b', 'd/B.*'],
      ['B.csv', 'a/b/2.csv', 'a/b/notes.txt', 'ab.csv'],
    ],
  ])('%p, in code point order', async (source, names) => {
    expect((await read(source)).rows.map(({ name }) => name)).toEqual(names);
  });

  test('a name that exists is no glob, and brackets are never one', async () => {
    await lay({ 'd/{a,B}.csv': 'name\nbraces\n', 'd/[a]1.csv': 'name\nbrackets\n' });
    expect((await read('d/{a,B}.csv')).rows).toEqual([{ name: 'braces' }]);
    expect((await read('d/[a]*.csv')).rows).toEqual([{ name: 'brackets' }]);
  });

  test('a link back up is not followed, and a broken one is an error', async () => {
    fs.symlinkSync(folder.path('d'), folder.path('d/a/up'));
    expect((await read('d')).rows).toHaveLength(NAMES.length);
    fs.symlinkSync('gone', folder.path('d/lost.csv'));
    await expect(read('d')).rejects.toThrow(/lost\.csv: there is no such file/);
  });

  test('nothing to read is an error', async () => {
    await expect(read('d/*.tsv')).rejects.toMatchObject({
      code: 'ENOENT',
      message: expect.stringMatching(/no file matches/),
    });
    await expect(read(['d/a.csv', 'd/absent.csv'])).rejects.toThrow(/absent\.csv: there is no such file/);
    await expect(readTable([])).rejects.toThrow(RangeError);
    await expect(readTable([Buffer.from('a\n1\n')])).rejects.toThrow(TypeError);
  });
});

describe('columns', () => {
  test.each([
    ['csv', 'id,n\n1,2\n', 'n,id,note\n4,3,x\n'],
    ['jsonl', '{"id":1,"n":2}\n', '{"n":4,"id":3,"note":"x"}'],
    ['parquet', 'select 1 id, 2 n', `select 4 n, 3 id, 'x' note`],
  ])('of %s meet by name, with a notice', async (format, first, second) => {
    await lay({ [`d/0.${format}`]: first, [`d/1.${format}`]: second, [`d/2.${format}`]: '' });
    const { table, rows, notices } = await read('d');
    expect(table.columnNames).toEqual(['id', 'n', 'note']);
    expect(rows).toEqual([
      { id: 1, n: 2, note: null },
      { id: 3, n: 4, note: 'x' },
    ]);
    expect(notices).toContain(`d/0.${format} has no column 'note'`);
    expect(notices).toContain(`skipped the empty file d/2.${format}`);
    const picked = await read('d', { columns: ['NOTE', 'id'], types: { note: 'category', id: 'int8' } });
    expect(picked.types).toEqual(['note: category<string>', 'id: int8']);
    expect((await read('d', { columns: 'note' })).rows).toEqual([{ note: null }, { note: 'x' }]);
    await expect(read('d', { types: { absent: 'int' } })).rejects.toThrow(/no column 'absent'/);
  });

  test('text files get one dtype for each column, from all their rows', async () => {
    await lay({
      'a.csv': 'n,zip,day\n1,12,\n',
      'b.tsv': 'n\tzip\tday\n2.5\t007\t2025-01-02\n',
      'c.csv': 'n,zip,day\n',
    });
    expect(contents((await read(['a.csv', 'b.tsv', 'c.csv'])).table)).toEqual([
      ['n', 'float64', [1, 2.5]],
      ['zip', 'string', ['12', '007']],
      ['day', 'date', [null, new Date('2025-01-02')]],
    ]);
  });

  test.each([
    ['1::tinyint', '70000', 'int32', [1, 70000]],
    ['1::bigint', '2.5::double', 'float64', [1, 2.5]],
    ['1::bigint', '18446744073709551615::ubigint', 'uint64', [1n, 18446744073709551615n]],
    ['-1::bigint', '18446744073709551615::ubigint', 'decimal(20,0)', ['-1', '18446744073709551615']],
    ['9007199254740993', '2.5::double', 'any', [9007199254740993n, 2.5]],
    ['1.5::decimal(4,1)', '0.25::decimal(3,2)', 'decimal(5,2)', ['1.50', '0.25']],
    ['null', `'a'`, 'string', [null, 'a']],
    ['[1]', '[2.5::double]', 'list<float64>', [[1], [2.5]]],
    ['[null]', `['a']`, 'list<string>', [[null], ['a']]],
    [
      '{a: 1}',
      `{b: 'x', a: 2.5::double}`,
      'struct<a: float64, b: string>',
      [
        { a: 1, b: null },
        { a: 2.5, b: 'x' },
      ],
    ],
    [`map {'k': 1::tinyint}`, `map {'k': 300}`, 'map<string, int32>', [{ k: 1 }, { k: 300 }]],
    [
      `timestamp '2025-01-02'`,
      `timestamp '2025-01-03'`,
      'datetime[us, naive]',
      [new Date('2025-01-02'), new Date('2025-01-03')],
    ],
  ])('%s and %s meet as %s', async (first, second, type, values) => {
    await lay({ 'd/a.parquet': `select ${first} x`, 'd/b.parquet': `select ${second} x` });
    const { rows, types } = await read('d');
    expect([types, rows.map(({ x }) => x)]).toEqual([[`x: ${type}`], values]);
  });

  test.each([
    ['1', `date '2025-01-01'`],
    [`'1'`, '1'],
    ['[1]', '1'],
    ['{a: [1]}', '{a: [true]}'],
  ])('%s and %s cannot meet, unless the column is left out', async (first, second) => {
    await lay({ 'd/a.parquet': `select ${first} x, 1 id`, 'd/b.parquet': `select ${second} x, 2 id` });
    await expect(read('d')).rejects.toMatchObject({
      name: 'InputError',
      message: expect.stringMatching(/'x'.*a\.parquet.*b\.parquet/),
    });
    expect((await read('d', { columns: 'id' })).rows).toEqual([{ id: 1 }, { id: 2 }]);
  });

  test.each([true, false])('text is read as the type that it meets, with infer %p', async (infer) => {
    await lay({
      'd/a.csv': 'n,price,zip,day\n2.5,0.10,12,2025-01-02\n',
      'd/b.jsonl': '{"n":3,"price":0.3,"zip":"5","day":"2025-01-03"}\n',
      'd/c.parquet': `select 1 n, 0.2::decimal(9,2) price, '007' zip, date '2025-01-04' as day`,
    });
    expect(contents((await read('d', { infer })).table)).toEqual([
      ['n', 'float64', [2.5, 3, 1]],
      ['price', 'decimal(9,2)', ['0.10', '0.30', '0.20']],
      ['zip', 'string', ['12', '5', '007']],
      ['day', 'date', ['2025-01-02', '2025-01-03', '2025-01-04'].map((day) => new Date(day))],
    ]);
    await lay({ 'd/a.csv': 'n\nmany\n' });
    await expect(read('d', { infer })).rejects.toThrow(/a\.csv, line 2.*'many'.*(b\.jsonl|c\.parquet)/);
  });

  test('nested JSON is read as the type that it meets, if all its cells fit', async () => {
    await lay({
      'd/a.jsonl': '{"x":{"on":["2025-01-02"]},"y":["a"]}\n',
      'd/b.parquet': `select {"on": [date '2025-01-03']} x, [1] y`,
    });
    expect(await read('d')).toMatchObject({
      types: ['x: struct<on: list<date>>', 'y: any'],
      rows: [
        { x: { on: [new Date('2025-01-02')] }, y: ['a'] },
        { x: { on: [new Date('2025-01-03')] }, y: [1] },
      ],
    });
  });

  test("pandas' index stays, with a notice", async () => {
    await lay({ 'a.parquet': 'select 1 id, 7 __index_level_0__' });
    expect(await read('a.parquet')).toMatchObject({
      rows: [{ id: 1, __index_level_0__: 7 }],
      notices: expect.stringMatching(/pandas' index.*--columns/),
    });
    expect((await read('a.parquet', { columns: 'id' })).notices).toBe('');
  });
});

describe('paths', () => {
  const HIVE = {
    'k=0/d/year=2024/city=New%20York/p.csv': 'id\n1\n2\n',
    'k=0/d/year=2024/city=__HIVE_DEFAULT_PARTITION__/p.csv': 'id\n3\n',
    'k=0/d/year=2025/city=a+b%2F100%/p.csv.gz': gzipSync('id\n4\n'),
  };

  test('folders below the root become last columns, typed as CSV cells are', async () => {
    await lay(HIVE);
    expect(contents((await read('k=0/d')).table)).toEqual([
      ['id', 'int', [1, 2, 3, 4]],
      ['year', 'int', [2024, 2024, 2024, 2025]],
      ['city', 'string', ['New York', 'New York', null, 'a+b/100%']],
    ]);
    expect((await read('k=0/d', { infer: false, types: { id: 'int8' } })).types[1]).toBe('year: string');
    expect((await read('k=0/d/*/*', { columns: 'year', types: { year: 'int16' } })).types).toEqual(['year: int16']);
    expect((await read('k=0/d/year=2024/*/p.csv')).table.columnNames).toEqual(['id', 'city']);
    await expect(read('k=0/d', { types: { city: 'int' } })).rejects.toThrow(
      /New%20York\/p\.csv: in the name of its folder/,
    );
  });

  test("a file's own column stands in place of its folder's", async () => {
    await lay({ 'd/k=7/p.parquet': `select '007' k, 1 id`, 'd/k=8/p.parquet': `select '7' k, 2 id` });
    expect(folder.run(['filter', 'd', '--match', '{"k":"7"}']).stdout).toBe('k,id\n7,2\n');
  });

  test('fileColumn tells the file, also of one alone or a stream', async () => {
    await lay(HIVE);
    const [first, second, third] = Object.keys(HIVE).map((name) => folder.path(name));
    expect((await read('k=0/d', { fileColumn: 'f' })).rows.map(({ f }) => f)).toEqual([first, first, second, third]);
    expect((await readTable(second, { fileColumn: 'f' })).toRecords()).toEqual([{ id: 3, f: second }]);
    expect((await readTable(fs.createReadStream(third), { fileColumn: 'f' })).toRecords()).toEqual([
      { id: 4, f: third },
    ]);
    for (const fileColumn of ['id', 'year'])
      await expect(read('k=0/d', { fileColumn })).rejects.toThrow(/already has a column/);
  });

  test('a filter opens only the parts that can match', async () => {
    await lay({
      'd/y=1/p.parquet': 'PAR1\x15broken',
      'd/y=2/p.parquet': 'select 5 id',
      'd/y=3/p.parquet': 'PAR1\x15broken',
    });
    for (const flags of [[], ['--infer']])
      expect(folder.run(['filter', 'd', '--match', '{"y":2}', ...flags])).toMatchObject({
        status: 0,
        stdout: 'id,y\n5,2\n',
      });
    expect(folder.run(['filter', 'd', '--match', '{"y":9}'])).toMatchObject({ status: 0, stdout: 'id,y\n' });
    expect(folder.run(['filter', 'd', '--match', '{"id":5}']).status).toBe(1);
  });
});

describe('small parts', () => {
  const partsOf = (text, count = 40) =>
    Object.fromEntries(Array.from({ length: count }, (_, i) => [`d/${String(i).padStart(4, '0')}.csv`, text(i)]));

  test.each([
    ['no last line end', 'id,v\n7,x'],
    ['a quoted line end', 'id,v\n7,"x\ny"\n'],
    ['only a header', 'id,v\n'],
    ['blank and short rows', 'id,v\n\n7\n\n'],
    ['old Mac line ends', 'id,v\n7,x\r8,y\r'],
    ['Windows-1252', Buffer.from('id,v\n7,Zo\xeb\n', 'latin1')],
    ['UTF-16', Buffer.from('\ufeffid,v\n7,x\n', 'utf16le')],
    ['a title', 'Export of the day\n\nid,v\n7,x\n'],
  ])('one with %s reads as it does alone', async (_, odd) => {
    const files = partsOf((i) => (i === 17 ? odd : `id,v\n${i},é\n`));
    await lay(files);
    const alone = [];
    for (const name of Object.keys(files)) {
      const rows = (await readTable(folder.path(name))).toRecords();
      alone.push(...rows.map((row) => ({ ...row, file: folder.path(name) })));
    }
    expect((await read('d', { fileColumn: 'file' })).rows).toEqual(alone);
  });

  test.each([
    ['an open quote', 'id,v\n1,a\n2,"b\n', {}],
    ['too many cells', 'id,v\n1,a\n2,b,c\n', {}],
    ['a cell of another type', 'id,v\n1,a\nx,b\n', { types: { id: 'int' } }],
  ])('%s is told by its own file and line', async (_, odd, options) => {
    await lay(partsOf((i) => (i === 17 ? odd : `id,v\n${i},z${i === 18 ? '"' : ''}\n`)));
    const error = await read('d', options).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(InputError);
    expect([error.file, error.line]).toEqual([folder.path('d/0017.csv'), 3]);
  });

  test('the rejects of all go to one file, once', async () => {
    await lay(partsOf((i) => `id,v\n${i},a\n1,2,3\n`, 2));
    const output = await captured((to) =>
      dedupeFile(folder.path('d'), to, { columns: 'id', read: { rejects: folder.path('r.csv') } }),
    );
    expect(String(output)).toBe('id,v\n0,a\n1,a\n');
    expect((await read('r.csv')).rows.map(({ file, line }) => [path.basename(file), line])).toEqual([
      ['0000.csv', 3],
      ['0001.csv', 3],
    ]);
  });

  test('many come as few batches and few notices, whatever the memory limit', async () => {
    await lay(partsOf((i) => `id,v\n${i},a\n${i % 100 ? '' : '\n'}`, 1200));
    const sizes = [];
    for await (const batch of readBatches(folder.path('d'))) sizes.push(batch.numRows);
    expect(sizes).toEqual([1200]);
    expect((await read('d')).notices.split('\n')).toHaveLength(6);
    const output = await captured((to) => dedupeFile(folder.path('d'), to, { memoryLimit: 1 << 16 }));
    expect(String(output)).toBe(`id,v\n${Array.from({ length: 1200 }, (_, i) => `${i},a\n`).join('')}`);
  });
});
