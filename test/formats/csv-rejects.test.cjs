const fs = require('node:fs');
const { readBatches, readTable } = require('hashframe');
const { scratchFolder } = require('../support/files.cjs');

const folder = scratchFolder();

async function read(content, options) {
  const notices = [];
  const rejects = folder.path('rejects.jsonl');
  const table = await readTable(folder.write('a.csv', content), {
    rejects,
    onNotice: (notice) => notices.push(notice),
    ...options,
  });
  const rejected = folder
    .read('rejects.jsonl')
    .split('\n')
    .filter(Boolean)
    .map((line) => JSON.parse(line));
  return { rows: table.toRecords(), rejected, said: notices.join('\n') };
}

test('each row is in the result or among the rejects', async () => {
  const lines = [
    'id,n,t',
    '1,1,é',
    '2,2,b,c',
    '3,3,"x" y',
    '4,x,d',
    '5,5,"two\nlines"',
    '6,6,\0',
    '7,7,"open',
    '8,8,e',
    '9',
  ];
  const bytes = Buffer.from(lines.join('\r\n')).map((byte) => byte || 0xff);
  const { rows, rejected, said } = await read(bytes, { types: { n: 'int' } });
  expect(rows).toEqual([
    { id: 1, n: 1, t: 'é' },
    { id: 5, n: 5, t: 'two\nlines' },
    { id: 8, n: 8, t: 'e' },
  ]);
  const reject = (line, reason, text) => ({
    file: folder.path('a.csv'),
    line,
    reason: expect.stringMatching(reason),
    text,
  });
  expect(rejected).toEqual([
    reject(3, /4 cells/, '2,2,b,c'),
    reject(4, /closing quote/, '3,3,"x" y'),
    reject(5, /column 'n': 'x' is not int/, '4,x,d'),
    reject(8, /not UTF-8/, '6,6,\\xff'),
    reject(9, /never closes/, '7,7,"open'),
    reject(11, /cut off/, '9'),
  ]);
  expect(said).toMatch(/rejected 6 rows/);
});

test('a rejected row has no say in the dtypes', async () => {
  const { rows } = await read('id,n\n1,2\nTotal,all\n', { types: { n: 'int' } });
  expect(rows).toEqual([{ id: 1, n: 2 }]);
});

test('a cell against its spelling is rejected, but a doubt about all of them still stops', async () => {
  const types = { d: 'date' };
  const { rows, rejected } = await read('d\n25/04/2025\n04/25/2025\n2025-13-01\n', { types });
  expect([rows, rejected.map(({ line }) => line)]).toEqual([[{ d: new Date('2025-04-25') }], [3, 4]]);
  await expect(read('d\n03/04/2025\n', { types })).rejects.toThrow(/option dateOrder/);
});

test('a row that is not in the named encoding is rejected', async () => {
  const { rows, rejected } = await read(Buffer.from('a\n\x82\xa0\nx\xff\ny\n', 'latin1'), { encoding: 'shift_jis' });
  expect([rows, rejected.map(({ text }) => text)]).toEqual([[{ a: 'あ' }, { a: 'y' }], ['x\ufffd']]);
});

test('many bad rows are written once and in order, though the file is read twice', async () => {
  const rows = Array.from({ length: 60_000 }, (_, i) => [`${i},1`, `${i},1,2`, `${i},x`][i % 3]);
  const rejects = folder.path('r.csv');
  let kept = 0;
  for await (const batch of readBatches(folder.write('a.csv', `id,n\n${rows.join('\n')}\n`), {
    rejects,
    types: { n: 'int' },
  }))
    kept += batch.numRows;
  const table = await readTable(rejects);
  expect(kept).toBe(20_000);
  expect(table.column('text').toArray().join()).toBe(rows.filter((_, i) => i % 3).join());
});

test('the file is replaced on success, and only then', async () => {
  folder.write('rejects.jsonl', 'old');
  await expect(read('d\n1,2\n03/04/2025\n', { types: { d: 'date' } })).rejects.toThrow(/two ways/);
  expect(folder.read('rejects.jsonl')).toBe('old');
  expect((await read('a\n1\n')).rejected).toEqual([]);
});

test('a file that cannot take the rejects is refused before any reading', async () => {
  await expect(read('a\n1\n', { rejects: folder.path('a.csv') })).rejects.toThrow(/which is an input/);
  await expect(read('a\n1\n', { rejects: folder.path('no', 'r.csv') })).rejects.toThrow(/r\.csv/);
  expect(fs.readFileSync(folder.path('a.csv'), 'utf8')).toBe('a\n1\n');
});

test('both inputs of a job share one file', () => {
  folder.write('a.csv', 'k,x\n1,5\n2,no\n3,6,7\n');
  folder.write('b.csv', 'k,y\n1,a\n2,b\n4,c,d\n');
  const { stdout } = folder.run(['join', 'a.csv', 'b.csv', '--on', 'k', '--types', 'x=int', '--rejects', 'r.csv']);
  expect(stdout).toBe('k,x,y\n1,5,a\n');
  expect(
    folder
      .read('r.csv')
      .match(/^\w\.csv,\d/gm)
      .sort(),
  ).toEqual(['a.csv,3', 'a.csv,4', 'b.csv,4']);
});
