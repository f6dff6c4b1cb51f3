const { InputError, KeyError, readBatches, readTable } = require('hashframe');
const { contents } = require('../support/files.cjs');

const read = (text, options) => readTable(Buffer.from(text), options);
const column = async (cells, options) =>
  contents(await read(`id;x\n${cells.map((cell) => `1;${cell}`).join('\n')}\n`, options))[1].slice(1);
const typed = async (cells, x, options) => (await column(cells, { types: { x }, ...options }))[1];

test.each([
  [['1', '-2', ''], 'int'],
  [['1', '9007199254740993'], 'int64'],
  [['1', '18446744073709551615'], 'uint64'],
  [['1', '1.50', '1e-7'], 'float64'],
  [['true', 'FALSE'], 'bool'],
  [['2024-02-29'], 'date'],
  [['2024-02-29', '2024-02-29 10:00'], 'datetime[ms]'],
  [['2024-02-29T10:00:00.000000001Z'], 'datetime[ns]'],
  ...[
    ['00501'],
    ['NA'],
    ['+4790'],
    ['12E3'],
    ['0.5', '9007199254740993'],
    ['0.1234567890123456789'],
    ['123456789012345678901234'],
    ['2023-02-29'],
    ['1', '""'],
    [''],
  ].map((cells) => [cells, 'string']),
])('%p is inferred as %s', async (cells, dtype) => expect((await column(cells))[0]).toBe(dtype));

test.each([
  [['1.234,5', '12,5', '1 234'], 'float64', [1234.5, 12.5, 1234]],
  [['1,234.5', '1,234', '１２'], 'float64', [1234.5, 1234, 12]],
  [['1,234', '12.0', "1'000"], 'int', [1234, 12, 1000]],
  [['1.234', '0,5'], 'decimal(9,1)', ['1234.0', '0.5']],
  [['03/04/2025', '25/04/2025'], 'date', [new Date('2025-04-03'), new Date('2025-04-25')]],
  [['03/04/2025', '4/25/2025'], 'date', [new Date('2025-03-04'), new Date('2025-04-25')]],
  [
    ['31 Jan 2024', 'January 31st, 2024', '31.01.2024', '2024/1/31', '31-Jan-2024'],
    'date',
    Array(5).fill(new Date('2024-01-31')),
  ],
  [['1/31/2024 1:05 PM', 'Wed, 31 Jan 2024 13:05:00 GMT'], 'datetime[s]', Array(2).fill(new Date('2024-01-31T13:05Z'))],
])('%p is read as %s', async (cells, dtype, wanted) => expect(await typed(cells, dtype)).toEqual(wanted));

test.each([
  [
    ['01/01/2025', '03/04/2025'],
    'date',
    /line 3.*'03\/04\/2025'.*option dateOrder/,
    { dateOrder: 'mdy' },
    new Date('2025-03-04'),
  ],
  [['1', '1,234'], 'float64', /line 3.*option decimal/, { decimal: ',' }, 1.234],
  [['1', '1.234'], 'float64', /line 3.*option decimal/, { decimal: ',' }, 1234],
  [['1', 'n/a'], 'int', /line 3: column 'x': 'n\/a' is not int.*option nullText/, { nullText: 'n/a' }, null],
])('%p as %s stops, and names the option that settles it', async (cells, dtype, message, options, wanted) => {
  await expect(typed(cells, dtype)).rejects.toThrow(message);
  expect((await typed(cells, dtype, options))[1]).toEqual(wanted);
});

test('a later batch can settle the spelling of an earlier one', async () => {
  const text = `day,pad\n${`03/04/2025,${'x'.repeat(100)}\n`.repeat(50_000)}25/04/2025,x\n`;
  const firsts = [];
  for await (const batch of readBatches(Buffer.from(text), { types: { day: 'date' }, infer: false }))
    firsts.push(batch.iat(0, 'day'));
  expect(firsts.length).toBeGreaterThan(1);
  expect(firsts).toEqual(firsts.map(() => new Date('2025-04-03')));
});

test('time text is read in the given zone', async () => {
  expect((await column(['2024-07-01 12:00', '2024-07-01T12:00Z'], { timeZone: 'Europe/Oslo' }))[1]).toEqual([
    new Date('2024-07-01T10:00Z'),
    new Date('2024-07-01T12:00Z'),
  ]);
  await expect(column(['2024-01-01 00:00', '2024-03-31 02:30'], { timeZone: 'Europe/Oslo' })).rejects.toThrow(
    /line 3.*is skipped/,
  );
});

test('options pick columns, and shape the header', async () => {
  expect((await read('a,B ,c\n1,2,3\n', { columns: ['c', 'b'] })).toRecords()).toEqual([{ c: 3, 'B ': 2 }]);
  expect((await read('x\n1~2\n,\n', { skipLines: 1, header: false, delimiter: '~' })).toRecords()).toEqual([
    { column_1: '1', column_2: 2 },
    { column_1: ',', column_2: null },
  ]);
  expect([(await read('a,b\n,\n')).numRows, (await read('a,b\n,\n', { keepBlankRows: true })).numRows]).toEqual([0, 1]);
  expect((await read('a\n1\n\n2\n\n\n')).column('a').toArray()).toEqual([1, null, 2]);
  expect((await read(Buffer.from('e8ecff0ac8e2e0ed0a', 'hex'), { encoding: 'windows-1251' })).toRecords()).toEqual([
    { имя: 'Иван' },
  ]);
  await expect(read('name\n1\n', { types: { nmae: 'int' } })).rejects.toThrow(KeyError);
  await expect(read('a,A \n1,2\n', { columns: ['A'] })).rejects.toThrow(/could mean/);
});

test('JSON keeps every digit, and the order of its names', async () => {
  const table = await read(
    '{"b":18446744073709551615,"2024":0.1234567890123456789,"m":1}\n{"m":"1","n":{"x":-9007199254740993,"s":"1234567890123456789"},"b":1,"q":"\\ud83d\\ude00\\ud800"}',
  );
  expect(contents(table)).toEqual([
    ['b', 'uint64', [2n ** 64n - 1n, 1n]],
    ['2024', 'any', ['0.1234567890123456789', null]],
    ['m', 'any', [1, '1']],
    ['n', 'any', [null, { x: -9007199254740993n, s: '1234567890123456789' }]],
    ['q', 'string', [null, '😀\ud800']],
  ]);
  expect((await read('[{"x":0.1234567890123456789}]', { types: { x: 'decimal(20,19)' } })).iat(0, 'x')).toBe(
    '0.1234567890123456789',
  );
});

test.each([
  ['a,b\n1,2\n"open,3\n4,5\n', 3, /never closes/],
  ['a,b\n"x\ny",2\n1,2,3\n', 4, /3 cells, but the header has 2/],
  ['a,b\n1,2,3\n', 2, /3 cells/],
  ['a,b\n"5" nails,2\n', 2, /closing quote/],
  ['a,b,c\r\n1,2,3\r\n4,5', 3, /cut off/],
  [Buffer.from('a,b\né,1\né,1\n\xff'.replaceAll('é', '\xc3\xa9') + ',2\n', 'latin1'), 4, /not UTF-8/],
  [Buffer.from('a\n\xc8\xe2\xe0\xed\n', 'latin1'), 2, /option encoding/],
  [`${'c,'.repeat(20_001)}c\n`, 1, /20,000 columns/],
  ['{"a":1}\n{"a":2\n{"a":3}\n', 2, /broken JSON/],
  ['[\n{"a":1},\n]', 3, /expected a record/],
  ['{"a":1}\n{"a":"x', 2, /cut off/],
  ['{"a":01}', 1, /broken JSON/],
  ['{"a":1,"a":2}', 1, /twice/],
  [`{"a":${'['.repeat(100_000)}`, 1, /nested more than 200/],
])('bad input %# is an InputError with its line', async (text, line, message) => {
  const error = await read(text).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  expect(error).toMatchObject({ line, file: 'the input', message: expect.stringMatching(message) });
});

test('an endless cell is refused at its limit', async () => {
  async function* endless() {
    yield 'a,b\n1,"';
    for (const block = Buffer.alloc(1 << 20, 'x'); ;) yield block;
  }
  await expect(readTable(endless())).rejects.toThrow(/line 2: a cell is larger than 128 MiB/);
});

test('nullText holds in JSON too, and leaves the other cells their type', async () => {
  const column = (await readTable(Buffer.from('{"x":"n/a"}\n{"x":1.5}\n{}\n'), { nullText: 'n/a' })).column('x');
  expect([column.dtype, column.toArray()]).toEqual(['float64', [null, 1.5, null]]);
});
