// How the columns of two files meet.
const { Column, Table, diffFiles, fingerprint, hashRows, joinFiles, readTable, writeTable } = require('hashframe');
const { captured, scratchFolder } = require('../support/files.cjs');
const { positions } = require('../support/model.cjs');
const { byDuckDb } = require('../support/parquet-files.cjs');

const folder = scratchFolder();
// Many of these pairs are retyped columns, each with a warning.
beforeAll(() => void jest.spyOn(process, 'emitWarning').mockImplementation());

const ticks = (unit) => [0n, 86400n * 10n ** BigInt(3 * ['s', 'ms', 'us', 'ns'].indexOf(unit))];
/** Two values that each kind's dtypes share, and one that is hard for the others. */
const VALUES = {
  int: [0, 1, -(2 ** 53 - 1)],
  int8: [0, 1, -128],
  int32: [0, 1, 2 ** 31 - 1],
  uint32: [0, 1, 2 ** 32 - 1],
  int64: [0n, 1n, -(2n ** 63n) + 1n],
  uint64: [0n, 1n, 2n ** 64n - 1n],
  float32: [0, 1, 0.5],
  float64: [0, 1, 0.1],
  'decimal(9,2)': ['0', '1', '0.25'],
  'decimal(38,30)': ['0', '1', '0.1'],
  'decimal(38,0)': ['0', '1', '9'.repeat(38)],
  date: [new Date(0), new Date(864e5), new Date('9999-12-31')],
  'datetime[s]': [...ticks('s'), 10n ** 11n],
  'datetime[us]': [...ticks('us'), 1n],
  'datetime[ns]': [...ticks('ns'), 1n],
  'timedelta[s]': [...ticks('s'), 10n ** 11n],
  'timedelta[ns]': [...ticks('ns'), 1n],
  bool: [false, true],
  string: ['0', 'a'],
  category: ['a', 'b'],
  binary: [Buffer.of(0), Buffer.of(1)],
  any: [0, 'a', [1]],
};
const COLUMNS = [
  ...Object.entries(VALUES).map(([dtype, values]) => [dtype, Column.from([...values, null], dtype)]),
  ['missing', Column.from([null], 'bool')],
  ['empty', Column.from([], 'string')],
];

async function bytesOf(column, name) {
  const table = Table.from({ k: column, [name]: Column.from(positions(column.length), 'int') });
  return [table, await captured((stream) => writeTable(table, stream, { format: 'arrow' }))];
}

const resultOf = async (run) => readTable(await captured(run));
const write = { format: 'arrow' };

function attempt(call) {
  try {
    return call();
  } catch (error) {
    return error;
  }
}

test.each(COLUMNS)('%s meets in files whatever it meets in a Table', async (_, column) => {
  const [left, a] = await bytesOf(column, 'a');
  for (const [dtype, other] of COLUMNS) {
    const [right, b] = await bytesOf(other, 'b');
    const join = (how) => resultOf((out) => joinFiles(a, b, out, { on: 'k', how, write }));
    const inner = attempt(() => left.merge(right, { on: 'k' }));
    if (inner instanceof Table) {
      expect([dtype, fingerprint(await join('inner'))]).toEqual([dtype, fingerprint(inner)]);
      const [outer, wanted] = [await join('outer'), attempt(() => left.merge(right, { on: 'k', how: 'outer' }))];
      // A file holds cells of mixed kinds as JSON, so the table is compared as it would be stored.
      const stored = wanted instanceof Table && (await resultOf((out) => writeTable(wanted, out, write)));
      if (stored) expect([dtype, fingerprint(outer)]).toEqual([dtype, fingerprint(stored)]);
    } else await expect(join('inner')).rejects.toThrow(/can never equal/);

    const [now, before] = [await bytesOf(column, 'row'), await bytesOf(other, 'row')];
    for (const key of inner instanceof Table ? ['row', 'k'] : ['row']) {
      const { added, changed, removed, unchanged } = now[0].diff(before[0], { key });
      expect([dtype, await diffFiles(before[1], now[1], folder.path('out.arrow'), { key })]).toEqual([
        dtype,
        { added: added.numRows, changed: changed.numRows, removed: removed.numRows, unchanged },
      ]);
    }
  }
});

async function diffText(files, options) {
  const paths = [];
  for (const [name, content] of Object.entries(files)) {
    if (typeof content === 'string') folder.write(name, content);
    else await writeTable(content, folder.path(name));
    paths.push(folder.path(name));
  }
  return String(await captured((out) => diffFiles(...paths, out, { key: 'id', ...options })));
}

test.each([
  ['int8', [1], '300', '300'],
  ['int', [1], '1.5', '1.5'],
  ['int', [1], '"1,5"', '1.5'],
  ['int32', [1], '18446744073709551615', '18446744073709551615'],
  ['int32', [1], '0.12345678901234567891', '0.12345678901234567891'],
  ['float64', [1], '9007199254740993', '9007199254740993'],
  ['decimal(4,1)', ['1'], '12345.678', '12345.678'],
  ['date', [new Date(0)], '1970-01-01T00:00:01Z', '1970-01-01T00:00:01'],
  ['datetime[ms]', [new Date(0)], '1970-01-01T00:00:00.000001Z', '1970-01-01T00:00:00.000001'],
])('text that %s cannot hold widens it', async (dtype, values, cell, wanted) => {
  const files = { 'a.parquet': { id: [1], v: Column.from(values, dtype) }, 'b.csv': `id,v\n1,${cell}\n` };
  expect(await diffText(files)).toContain(`id,v,_change\n1,${wanted}`);
});

test('text that is no such value at all is an error that names its line', async () => {
  const files = { 'a.parquet': { id: [1], v: [1] }, 'b.csv': 'id,v\n1,1\n2,many\n' };
  await expect(diffText(files)).rejects.toThrow(/line 3.*'many'/);
});

test.each([
  [{ 'a.jsonl': '{"id":1,"n":null}\n', 'b.jsonl': '{"id":1,"n":5}\n' }, {}, 'id,n,_change\n1,5,changed\n'],
  [
    { 'a.parquet': { id: [1], n: Column.from([null], 'int') }, 'b.csv': 'id,n\n1,x\n' },
    {},
    'id,n,_change\n1,x,changed\n',
  ],
  [{ 'a.csv': 'id,n\n', 'b.csv': 'id,n\n1,2\n' }, { read: { infer: true } }, 'id,n,_change\n1,2,added\n'],
  [{ 'a.jsonl': '{"id":1,"n":[2]}\n', 'b.json': '[]' }, {}, 'id,n,_change\n1,[2],removed\n'],
  [{ 'a.csv': 'id,z\n1,5\n', 'b.csv': 'id,z\n1,5\n2,05\n' }, { read: { infer: true } }, 'id,z,_change\n2,05,added\n'],
  [{ 'a.jsonl': '{"id":1,"n":"1"}\n', 'b.jsonl': '{"id":1,"n":1}\n' }, {}, 'id,n,_change\n1,1,changed\n'],
  [
    { 'a.parquet': { id: [1], p: Column.from(['19.99'], 'decimal(9,2)') }, 'b.jsonl': '{"id":1,"p":19.99}\n' },
    {},
    'id,p,_change\n',
  ],
  [{ 'a.parquet': { id: [1], p: Float32Array.of(0.1) }, 'b.jsonl': '{"id":1,"p":0.1}\n' }, {}, 'id,p,_change\n'],
  [{ 'a.jsonl': '{"id":1,"n":{"a":[1]}}\n', 'b.csv': 'id,n\n1,"{""a"": [1]}"\n' }, {}, 'id,n,_change\n'],
  [
    { 'a.csv': 'id,n,x\n1,1,x\n2,2,x\n', 'b.csv': 'id,y,n\n1,y,3\n' },
    { columns: 'n' },
    'id,y,n,x,_change\n1,y,3,,changed\n2,,2,x,removed\n',
  ],
  [
    { 'a.csv': 'id;n\n1;2,5\n', 'b.csv': 'id,n\n1,2.5\n' },
    { read: [{ decimal: ',', types: { n: 'float64' } }, {}] },
    'id,n,_change\n',
  ],
])('a diff of %j with %j', async (files, options, wanted) => {
  expect(await diffText(files, options)).toBe(wanted);
});

test.each([
  ['both match an old row', 'id\n1\n2\n1\n'],
  ['both are added', 'id\n7\n1\n7\n'],
])('a diff refuses two new rows of one key that %s, and puts nothing out', async (_, rows) => {
  folder.write('old.csv', 'id\n1\n2\n');
  for (const limit of ['1GB', '64KB']) {
    expect(folder.run(['diff', 'old.csv', '-', '--key', 'id', '--memory-limit', limit], { input: rows })).toMatchObject(
      {
        status: 1,
        stdout: '',
        stderr: expect.stringMatching(/the new table repeats keys: '[17]'/),
      },
    );
  }
});

test.each([
  ['jsonl', undefined],
  ['jsonl', 50_000],
  ['csv', 50_000],
])(
  'nested Parquet equals its %s copy but for the cells that changed, with a limit of %s',
  async (format, memoryLimit) => {
    const query = `select i as id, {'at': [timestamp '2024-01-01' + to_seconds(i)], 'd': (i / 4)::decimal(9,2)} as v from range(3000) t(i)`;
    const [typed, copy] = [await byDuckDb(folder.path('a.parquet'), query), folder.path(`b.${format}`)];
    await writeTable(await readTable(typed), copy);
    const diff = (...files) => resultOf((out) => diffFiles(...files, out, { key: 'id', memoryLimit, write }));
    const same = await diff(typed, copy);
    expect([same.numRows, same.column('v').type]).toEqual([0, (await readTable(typed)).column('v').type]);
    expect((await joinFiles(typed, copy, folder.path('out.csv'), { on: 'v', memoryLimit })).rows).toBe(3000);

    folder.write(
      `b.${format}`,
      folder.read(`b.${format}`) + (format === 'csv' ? '3000,"[1,""odd""]"\n' : '{"id":3000,"v":[1,"odd"]}\n'),
    );
    expect((await diff(typed, copy)).toRecords()).toEqual([{ id: 3000n, v: [1, 'odd'], _change: 'added' }]);
    expect((await diff(copy, typed)).toRecords()).toEqual([{ id: 3000n, v: [1, 'odd'], _change: 'removed' }]);
  },
);

test('conditions of mixed kinds each meet the column in their own way', async () => {
  folder.write('a.csv', 'zip,n\n98101,1\n00501,2\nnone,3\n,4\n');
  const kept = (file, match) => folder.run(['filter', file, '--match', JSON.stringify(match), '-q']);
  expect(kept('a.csv', [{ zip: 98101 }, { zip: '00501' }]).stdout).toBe('zip,n\n98101,1\n00501,2\n');
  expect(kept('a.csv', [{ zip: 98101 }, { zip: null }, { zip: true }]).stdout).toBe('zip,n\n98101,1\n,4\n');
  expect(kept('a.csv', [{ zip: ['98101'] }])).toMatchObject({ status: 2, stderr: expect.stringContaining("'zip'") });
  folder.write('a.jsonl', '{"m":1,"n":1}\n{"m":"1","n":2}\n{"m":[1],"n":3}\n');
  expect(kept('a.jsonl', [{ m: '1' }]).stdout).toBe('m,n\n1,2\n');
  expect(kept('a.jsonl', [{ m: 1 }, { m: [1] }]).stdout).toBe('m,n\n1,1\n[1],3\n');
  await writeTable(
    { n: Int8Array.of(1, 2, 3), none: Column.from([null, null, null], 'int') },
    folder.path('a.parquet'),
  );
  expect(kept('a.parquet', [{ n: 1 }, { n: '3' }, { n: 300 }, { none: 'x' }]).stdout).toBe('n,none\n1,\n3,\n');
  expect(kept('a.parquet', [{ n: true }])).toMatchObject({ status: 2, stderr: expect.stringContaining('never equal') });
});

test('a hidden dictionary is plain text to an index', async () => {
  await writeTable({ k: positions(100).map((row) => `key ${row % 2}`), n: positions(100) }, folder.path('a.parquet'));
  const table = await readTable(folder.path('a.parquet'));
  expect([table.setIndex('k').index.constructor.name, table.setIndex('k').loc('key 1').numRows]).toEqual(['Index', 50]);
  expect(table.setIndex(['k', 'n']).index.levels.map(({ dtype }) => dtype)).toEqual(['string', 'int']);
  expect(table.setIndex(['k', 'n']).resetIndex().column('k').dtype).toBe('string');
  expect(hashRows(table.setIndex('k').resetIndex())).toEqual(hashRows(table));
});
