const fs = require('node:fs');
const { Table, writeTable } = require('hashframe');
const { runScript, scratchFolder } = require('../support/files.cjs');

const folder = scratchFolder();

/** Runs a command on standard input. */
function piped(input, line) {
  const [command, ...flags] = line.split(' ');
  return folder.run([command, '-', ...flags], { input });
}

test.each([
  ['numbers', '', ['9', '10.50', '1e-7'], '10.50'],
  ['times with offsets', '', ['2025-01-01T12:00:00+09:00', '2025-01-01T05:00:00Z'], '2025-01-01T05:00:00Z'],
  [
    'times in a zone',
    ' --time-zone Asia/Tokyo',
    ['2025-01-01T12:00:00', '2025-01-01T05:00:00Z'],
    '2025-01-01T05:00:00Z',
  ],
  ['decimal commas', ' --decimal ,', ['"9,5"', '"10,1"'], '"10,1"'],
  ['numbers beside a null text', ' --null-text NA', ['10', 'NA', '9'], '10'],
  ['text that is declared so', ' --types v=string', ['10', '9'], '9'],
])('--order-by goes by %s', (_, flags, cells, greatest) => {
  const input = `k,v\n${cells.map((cell) => `a,${cell}\n`).join('')}`;
  const { stdout, stderr } = piped(input, `dedupe --key k --order-by v --keep last${flags}`);
  expect(stdout).toBe(`k,v\na,${greatest}\n`);
  expect(stderr).not.toContain('as text');
});

test('--order-by takes its type from every row, and tells when that is text', () => {
  const input = `k,v\na,10\na,9\n${'b,1\n'.repeat(50_000)}b,soon\n`;
  const { stdout, stderr } = piped(input, 'dedupe --key k --order-by v --keep last --memory-limit 1MB');
  expect(stdout).toBe('k,v\na,9\nb,soon\n');
  expect(stderr).toMatch(/column 'v' is ordered as text.*--types/);
});

test.each([
  ['k,a,b\nx,1,9\nx,,99\nx,1,10\n', 'dedupe --key k --order-by a,b --keep last', 'k,a,b\nx,1,10\n'],
  ['k,v\n1.0,a\n1.00,b\n1.0,c\n', 'dedupe --key k --order-by k', 'k,v\n1.0,a\n1.00,b\n'],
  ['k,v\na,1\nb,2\nA,3\n', 'dedupe --columns k --keep none --invert --normalize case', 'k,v\na,1\nA,3\n'],
  ['k,v\n,1\n,2\na,3\na,4\n', 'dedupe --key k --no-nulls-equal', 'k,v\n,1\n,2\na,3\n'],
  ['k,v\n', 'dedupe --key k --order-by v --invert', 'k,v\n'],
  ['k,v\nb,1\n,2\nA,3\na ,4\n,5\n', 'count --key k --normalize case --normalize trim', 'k,count\n,2\nA,2\nb,1\n'],
  ['count\n1\n1\n', 'count --key count --as rows', 'count,rows\n1,2\n'],
  ['k,v\n', 'count --key k', 'k,count\n'],
  ['k,v\n 12 ,a\n13,b\n', 'filter --match [{"k":12}] --normalize trim', 'k,v\n" 12 ",a\n'],
  ['k,v\na,1\nb,2\n', 'filter --match [{"k":"a","v":"9"},{"other":1}] --key k', 'k,v\na,1\n'],
])('on %p, %s', (input, line, stdout) => expect(piped(input, line)).toMatchObject({ status: 0, stdout }));

test.each([
  ['dedupe --key k --columns k', 'cannot be used with'],
  ['dedupe --order-by v --keep none', "--keep must be 'first' or 'last'"],
  ['dedupe --order-by nothing', "no column 'nothing'"],
  ['dedupe --normalize trim,cases', "did you mean 'case'"],
  ['count', '--key'],
  ['count --key k --as k', 'another name with --as'],
  ['filter --match [{"k":"a"}] --key v', "no column 'v'"],
])('%s is bad usage', (line, message) => {
  expect(piped('k,v\na,1\n', line)).toEqual({ status: 2, stdout: '', stderr: expect.stringContaining(message) });
});

test.each([
  ['a ', [], 'trim'],
  ['STRASSE', [], 'case'],
  ['n\u0303', [], 'unicode'],
  ['007', [], 'zeros'],
  ['\u00a0N\u0303', [], 'trim,case,unicode'],
  [' A', ['--normalize', 'trim'], 'trim,case'],
])("a poor join's hint for %p %p names the flag that mends it", (key, flags, steps) => {
  const files = [folder.write('l.csv', `k\n${key}\n`), folder.write('r.csv', 'k\na\nStraße\nñ\n7\n')];
  const join = (...more) => folder.run(['join', ...files, '--key', 'k', ...more]).stderr;
  expect(join(...flags)).toContain(`use --normalize ${steps}\n`);
  expect(join('--normalize', steps)).toMatch(/^[^\n]*1 of 1 left row [^\n]*\n$/);
});

test("a filter skips no rows by their stored bounds that normalize would keep, and still skips others' folders", async () => {
  const filter = (source) => folder.run(['filter', source, '--match', '{"k":"b"}', '--normalize', 'case']);
  await writeTable(Table.from({ k: ['A', 'B', 'C'] }), folder.path('upper.parquet'));
  expect(filter('upper.parquet').stdout).toBe('k\nB\n');
  for (const key of ['B', 'c']) fs.mkdirSync(folder.path('lake', `k=${key}`), { recursive: true });
  await writeTable(Table.from({ v: [1] }), folder.path('lake', 'k=B', 'part.parquet'));
  folder.write('lake/k=c/part.parquet', 'PAR1 damaged');
  expect(filter('lake')).toMatchObject({ status: 0, stdout: 'v,k\n1,B\n' });
});

test('join with `on` warns only where the right table has no index', () => {
  const join = (right) =>
    runScript(`const right = hashframe.Table.from({ id: [1, 0], v: ['a', 'b'] });
      console.log(hashframe.Table.from({ k: [1] }).join(${right}, { on: 'k' }).column('v').get(0))`);
  expect(join('right')).toMatchObject({
    stdout: 'b\n',
    stderr: expect.stringMatching(/Warning: .*positions.*use merge/),
  });
  expect(join("right.setIndex('id')")).toMatchObject({ stdout: 'a\n', stderr: '' });
});
