// Exports as programs write them, each with the rows that it holds and what a user must be told.
const { readTable, writeTable } = require('hashframe');
const { PassThrough } = require('node:stream');
const { buffer } = require('node:stream/consumers');
const { scratchFolder } = require('../support/files.cjs');

async function read(text, options) {
  const notices = [];
  const table = await readTable(Buffer.from(text), {
    infer: false,
    onNotice: (notice) => notices.push(notice),
    ...options,
  });
  const records = table.toRecords();
  return {
    rows: [table.columnNames, ...records.map((record) => table.columnNames.map((name) => record[name]))],
    said: notices.join('\n'),
  };
}

/** Rows as 'a|b / 1|~', with ~ for a missing cell. */
const rowsOf = (sketch) => sketch.split(' / ').map((row) => row.split('|').map((cell) => (cell === '~' ? null : cell)));
const QUIET = /^$/;
const TSV = { format: 'tsv' };
const DUMP = { format: 'tsv', escape: 'backslash' };

test.each([
  ['a header that starts with #', '#tag,user\nnews,ann\nsport,bo\n', {}, '#tag|user / news|ann / sport|bo', QUIET],
  ['a header that starts with "# "', '# Order,Item\nA1,pen\nA2,ink\n', {}, '# Order|Item / A1|pen / A2|ink', QUIET],
  ['a # header over a gap', '# sold,Item\nn/a,pen\n3,ink\n', {}, '# sold|Item / n/a|pen / 3|ink', QUIET],
  ['a # header under comments', '##format=4\n##by me\n#POS\tID\nx\ty\n', {}, '#POS|ID / x|y', /skipped 2 lines/],
  [
    'a header that ends with a colon',
    'Name:,City:\nann,Oslo\nbo,Rome\n',
    {},
    'Name:|City: / ann|Oslo / bo|Rome',
    QUIET,
  ],
  ['a comment as wide as the table', '# made nightly, by ann\nid,n\n1,2\n', {}, 'id|n / 1|2', /skipLines/],
  ['a title with a date', 'Exported Jan 5, 2025\nid,n\n1,2\n3,4\n', {}, 'id|n / 1|2 / 3|4', /skipLines/],
  ['a title with quotes', '"Sales" by day\nid,n\n1,2\n', {}, 'id|n / 1|2', /skipLines/],
  [
    'the details of a bank',
    'Account,Main,Currency,EUR\nPeriod,January,Owner,Shop\n\nDate,Payee,Amount,Sum\n2025-01-02,A,-9.50,1\n2025-01-03,B,-3,2\n',
    {},
    'Date|Payee|Amount|Sum / 2025-01-02|A|-9.50|1 / 2025-01-03|B|-3|2',
    /skipped 3 lines/,
  ],
  [
    'details above two columns',
    'Account:,12\nOwner:,Ann\n\nname,city\nx,y\n',
    {},
    'name|city / x|y',
    /skipped 3 lines/,
  ],
  ['two comments', '# a note\n# more, and more\nid,n\n1,2\n', {}, 'id|n / 1|2', /skipped 2 lines/],
  [
    'a title above a short row',
    'Stock\nid,n\n1,2\n3\n4,5\n6,7\n',
    {},
    'id|n / 1|2 / 3|~ / 4|5 / 6|7',
    /skipped 1 line/,
  ],
  ['a doubtful header', 'a,b\n\nname,n\nx,1\ny,2\n', {}, 'a|b / name|n / x|1 / y|2', /option skipLines to 2/],
  ['a second table', 'a,n\nx,1\n\nb,m\ny,2\nz,3\n', {}, 'a|n / x|1 / b|m / y|2 / z|3', /blank row/],
  ['no header', '1,ann\n2,bo\n', {}, '1|ann / 2|bo', /option header/],
  ['years as names', 'land,2020,2021\nx,1,2\n', {}, 'land|2020|2021 / x|1|2', QUIET],
  [
    'an ads report',
    'Campaign report\n"Jan 1, 2025 - Jan 31, 2025"\nName,Clicks\nA,1\nTotal: Account,1\n',
    {},
    'Name|Clicks / A|1 / Total: Account|1',
    /skipLines[^]*skipFooter/,
  ],
  ['repeated names', 'a,a,a_2,a\n1,2,3,4\n', {}, 'a|a_3|a_2|a_4 / 1|2|3|4', /'a_3'/],
  ['empty names', ',column_1,,x\n1,2,3,4\n', {}, 'column_1_2|column_1|column_3|x / 1|2|3|4', /'column_3'/],
  ["R's write.csv", '"","x"\n"1",NA\n', { nullText: 'NA' }, 'column_1|x / 1|~', /column_1/],
  ["R's write.table", '"x"\t"y"\n"1"\t5\t6\n"2"\t7\t8\n', TSV, 'column_1|x|y / 1|5|6 / 2|7|8', /column_1/],
  ['decimal commas', 'weight, kg;price, EUR\n1,5;2,25\n', {}, 'weight, kg|price, EUR / 1,5|2,25', /option delimiter/],
  [
    'decimal commas without a header',
    '1,5;2,25\n3,5;4,75\n',
    { header: false },
    'column_1|column_2 / 1,5|2,25 / 3,5|4,75',
    /option delimiter/,
  ],
  ['lists within cells', 'id,tags\n1,a;b;c\n2,d;e;f\n', {}, 'id|tags / 1|a;b;c / 2|d;e;f', QUIET],
  ['an unusual delimiter', 'a^b\n1^2\n', {}, 'a^b / 1^2', /'\^'.*option delimiter/],
  ['doubled pipes', 'a||b\n1||2\n', {}, 'a|column_2|b / 1|~|2', /'\|\|'.*option delimiter/],
  ['a long delimiter', 'id::v\n1::a:b\n"2::"::"c"\n3:::\n', { delimiter: '::' }, 'id|v / 1|a:b / 2::|c / 3|:', QUIET],
  ['a delimiter outside ASCII', 'a¦b\n£1¦§\n', { delimiter: '¦' }, 'a|b / £1|§', QUIET],
  [
    'joined exports',
    '\ufeffid,v\n1,a\n\ufeff"id","v"\n2,b\n\ufeff3,c\n',
    {},
    'id|v / 1|a / 2|b / 3|c',
    /skipped 1 header/,
  ],
  [
    'joined exports without line ends',
    '\ufeffid,v\n1,"a"\ufeffid,v\n2,b\ufeffid,v\n3,c',
    {},
    'id|v / 1|a / 2|b / 3|c',
    /skipped 2 headers/,
  ],
  ['a row like the header', 'id,v\n1,a\nid,v\n', {}, 'id|v / 1|a / id|v', /equal to the header, on line 3/],
  ['a footer', 'id,n\r\n1,2\r\n\r\n"2 rows, a, b\r\n\r\n', { skipFooter: 2 }, 'id|n / 1|2', /last 2 lines/],
  ['comments', '// a "b\nid,n\n1,"x\n// y"\n// z,,\n3,//\n//', { comment: '//' }, 'id|n / 1|x\n// y / 3|//', QUIET],
  ['the end mark of DOS', 'a,b\r\n1,2\r\n\x1a', {}, 'a|b / 1|2', QUIET],
  ['stray quotes', 'id\tt\n1\t"Heroes\n2\tPlain\n3\t12"\n', TSV, 'id|t / 1|"Heroes / 2|Plain / 3|12"', /option quote/],
  ['a quote that never closes', 'id\tt\n1\t"a" b\n2\t"c\n3\td\n', TSV, 'id|t / 1|"a" b / 2|"c / 3|d', /2 rows as text/],
  ['a line break in TSV', 'id\tt\n1\t"a\nb"\n', TSV, 'id|t / 1|a\nb', QUIET],
  ['quotes that are meant', 'id\tt\n1\t"a\n2\tb"\n', { ...TSV, quote: '"' }, 'id|t / 1|a\n2\tb', QUIET],
  ['rows within a cell', 'id,t\n1,"a\n2,b"\n', {}, 'id|t / 1|a\n2,b', /option quote/],
  ['no quoting', 'id,t\n1,"a\n2,""\n', { quote: 'none' }, 'id|t / 1|"a / 2|""', QUIET],
  ['single quotes', `id,t\n"1,'a,''b'\n`, { quote: "'" }, `id|t / "1|a,'b`, QUIET],
  [
    'PostgreSQL',
    'id\tt\n1\ta\\tb\\\\N\\n\n\\N\t\\N\n3\t\n4\t"q"\n\\.\n',
    DUMP,
    'id|t / 1|a\tb\\N\n / ~|~ / 3| / 4|"q"',
    QUIET,
  ],
  ['MySQL', 'id\tt\n1\ta\\\tb\r\\\nc\\0\n', DUMP, 'id|t / 1|a\tb\r\nc\0', QUIET],
  [
    'MySQL with quotes',
    'id,t\n1,"a\\",b"\n2,c\\,d\n3,\\N\n4,\n',
    { escape: 'backslash' },
    'id|t / 1|a",b / 2|c,d / 3|~ / 4|~',
    QUIET,
  ],
  ['a dump without the option', 'id\tt\n1\t\\N\n', TSV, 'id|t / 1|\\N', /option escape/],
  [
    'protected digits',
    'a,b\n="001","=""002"""\n="x,y",="a"&B1\n',
    { excelText: true },
    'a|b / 001|002 / x,y|="a"&B1',
    QUIET,
  ],
  ['protected digits without the option', 'a\n="001"\n', {}, 'a / ="001"', /option excelText/],
  ['every cell quoted', '"a","b"\n"1",""\n', { nullText: '' }, 'a|b / 1|~', QUIET],
])('%s', async (_, text, options, sketch, said) => {
  const found = await read(text, options);
  expect(found.rows).toEqual(rowsOf(sketch));
  expect(found.said).toMatch(said);
});

test.each([
  ['price\n1,5\n', 'if the file has one column', { delimiter: ';' }, 'price / 1,5'],
  ["id,t\n1,'a,b'\n", `the option quote to "'"`, { quote: "'" }, 'id|t / 1|a,b'],
])('the advice on %j leads to its rows', async (text, advice, advised, sketch) => {
  await expect(read(text)).rejects.toThrow(advice);
  expect((await read(text, advised)).rows).toEqual(rowsOf(sketch));
});

test('what a spreadsheet left in a typed column is named', async () => {
  await expect(read('d\n45688\n', { types: { d: 'date' } })).rejects.toThrow('count of days');
  await expect(read('x\n#DIV/0!\n', { types: { x: 'float64' } })).rejects.toThrow('in place of the value');
});

describe('the command', () => {
  const folder = scratchFolder();
  test('names its own flag for a first row that looks like data', () => {
    const said = (...flags) => folder.run(['convert', '-', ...flags], { input: '1,ann\n2,bo\n' }).stderr;
    expect(said()).toContain('if it is data, add --no-header');
    expect(said('--no-header')).not.toContain('header');
  });
});

test('typed columns read flags and money', async () => {
  const { rows } = await read('p,x\nt,"$1,200.50"\nf,(12.50)\nT,-€3\nF,4.25 £\nt,($5)\nt,$(6)\nt,7.50-\nt,R$ 8\n', {
    types: { p: 'bool', x: 'decimal(9,2)' },
  });
  expect(rows.slice(1, 5).map(([flag]) => flag)).toEqual([true, false, true, false]);
  expect(rows.slice(1).map(([, x]) => x)).toEqual([
    '1200.50',
    '-12.50',
    '-3.00',
    '4.25',
    '-5.00',
    '-6.00',
    '-7.50',
    '8.00',
  ]);
  for (const cell of ['(-1)', '$$1', '(1', '$', '-1-'])
    await expect(read(`x\n${cell}\n`, { types: { x: 'int' } })).rejects.toThrow(/is not int$/);
});

test('inference obeys the decimal mark', async () => {
  const text = 'a;b;c;d;e\n1.100;1,5;1.5;007;2024-01-02 03:04:05.678\n-2.250.000;1.234,25;2;1;\n';
  expect((await read(text, { infer: true, decimal: ',' })).rows.slice(1)).toEqual([
    [1100, 1.5, '1.5', '007', new Date('2024-01-02T03:04:05.678Z')],
    [-2250000, 1234.25, '2', '1', null],
  ]);
  expect((await read('a;b\n1.100;x\n', { infer: true })).said).toMatch(/'1.100'.*option decimal/);
});

test('inference tells when it merges two keys, and only then', async () => {
  const said = async (cells) => (await read(`v\n${cells}\n`, { infer: true })).said;
  expect(await said('1.1\n2\n1.10')).toMatch(/'1.1' and '1.10'.*option types/);
  expect(await said(`1.1\n${'2.5\n'.repeat(200_000)}1.10`)).toMatch(/'1.1' and '1.10'/);
  expect([await said('1.10\n1.2\n1.10'), await said('1.1\n1.10\nx')]).toEqual(['', '']);
});

test.each([
  ['x\nyes\n', { types: { x: 'int' } }, /'yes' is not int$/],
  ['x\nN/A\n', { types: { x: 'int' } }, /option nullText$/],
  ['a,b\n1,"x\\"y"\n', {}, /option escape/],
  ['a,b\n1,2\nmade by x, y, z\n', {}, /line 3.*option skipFooter.*option rejects/],
  ['a,b\n', { skipFooter: 1 }, /no more lines/],
  ['a,b\n', { delimiter: "'", quote: "'" }, /delimiter cannot hold the quote/],
])('%j gets advice that is safe', (text, options, message) => expect(read(text, options)).rejects.toThrow(message));

test('a mark and a long delimiter are written so that they read back', async () => {
  const text = '\ufeffk::v\nx:y::"a:"\n"\ufeffz"::"b::c"\n';
  const out = new PassThrough();
  const written = buffer(out);
  await writeTable(await readTable(Buffer.from(text), { delimiter: '::' }), out, { delimiter: '::', bom: true });
  out.end();
  expect((await written).toString()).toBe(text);
});
