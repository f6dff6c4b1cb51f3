// convert, head, tables for a terminal, the flags for one input of two, and outputs that are not plain files.
const fs = require('node:fs');
const { spawnSync } = require('node:child_process');
const { once } = require('node:events');
const { inspect } = require('node:util');
const { Table } = require('hashframe');
const { MAIN, scratchFolder } = require('../support/files.cjs');

const folder = scratchFolder();
const out = (...args) => folder.run(args).stdout;

test('convert carries the chosen columns of several files, and head shows the first rows', () => {
  folder.write('a.csv', 'id,n\n1,2\n1,2\n');
  folder.write('b.csv', 'id,n\n3,4\n');
  const converted = folder.run(['convert', 'a.csv', 'b.csv', '--infer', '--columns', 'n', '-o', 'c.parquet']);
  expect(converted).toEqual({ status: 0, stdout: '', stderr: 'hashframe: wrote 3 rows\n' });
  expect(['0', '2', '10'].map((n) => out('head', 'c.parquet', '-n', n))).toEqual(['n\n', 'n\n2\n2\n', 'n\n2\n2\n4\n']);
  expect(out('schema', 'c.parquet')).toBe('column,dtype,missing,type\nn,int,0,int\n');
});

test('head leaves later rows and later files unread', async () => {
  folder.write('a.csv', 'id\n1\n');
  folder.write('b.csv', 'id\n2\nx\n');
  folder.write('c.parquet', 'PAR1\x15broken');
  expect(out('head', '.', '-n', '2', '--infer', '--format', 'jsonl')).toBe('{"id":1}\n{"id":2}\n');
  const child = folder.start(['head', '-', '-n', '1']);
  child.stdin.on('error', () => undefined).write('{"id":1}\n'.repeat(1e6));
  const [[status], chunks] = await Promise.all([once(child, 'exit'), child.stdout.toArray()]);
  expect([status, String(chunks.join(''))]).toEqual([0, 'id\n1\n']);
});

test('a table aligns wide characters and spells out control characters', () => {
  const rows = [
    { name: '東京、', n: 1, tags: ['a'] },
    { name: 'e\u0301ｶ👩‍👩‍👧🇯🇵', n: 200, tags: { k: [1] } },
    { name: '\x1b[2J\n\u202e', n: null, tags: ['\x9b'] },
  ];
  expect(out('convert', folder.write('a.json', JSON.stringify(rows)), '--format', 'table').split('\n')).toEqual([
    'name                n  tags',
    '───────────────  ────  ─────────',
    '東京、              1  ["a"]',
    'e\u0301ｶ👩‍👩‍👧🇯🇵            200  {"k":[1]}',
    '\\x1B[2J\\n\\u202E  null  ["\\x9B"]',
    '',
  ]);
  expect(inspect(Table.from({ 'a\u2066': ['\u202eb'] }))).toMatch(/a\\u2066[^]*\\u202Eb/);
});

test('a long table prints its header again where it must widen', () => {
  folder.write('a.csv', `k,v\n${'a,1\n'.repeat(2000)}long,2\n`);
  expect(out('convert', 'a.csv', '--format', 'table')).toBe(
    `k  v\n─  ─\n${'a  1\n'.repeat(2000)}\nk     v\n────  ─\nlong  2\n`,
  );
});

test('--first and --second overrule the flags for both', () => {
  folder.write('a.csv', 'k;x\nŁódź;01\n');
  folder.write('b.csv', Buffer.from('\xa3\xf3d\x9f~02\n', 'latin1'));
  const join = [
    'join',
    'a.csv',
    'b.csv',
    '--left-on',
    'k',
    '--right-on',
    'column_1',
    '--delimiter',
    '~',
    '--types',
    'x=int',
  ];
  const own = ['--first', 'delimiter=;', '--second', 'encoding=windows-1250', '--second', 'no-header'];
  expect(out(...join, ...own)).toBe('k,x,column_1,column_2\nŁódź,1,Łódź,02\n');
  expect(folder.run([...join, '--second', 'encodng=x'])).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/did you mean 'encoding'/),
  });
});

test.each([
  ['b.parqet', [], 0, /did you mean \.parquet\?/],
  ['b.cvs.gz', [], 0, /did you mean \.csv\?/],
  ['b.txt', [], 0, /^hashframe: wrote 1 row\n$/],
  ['b.xlsx', [], 2, /--bom.*--format/],
  ['b.xlsx', ['--format', 'csv'], 0, /^hashframe: wrote 1 row\n$/],
])('the output %s with %p ends with status %i', (name, flags, status, message) => {
  const result = folder.run(['convert', folder.write('a.csv', 'id\n1\n'), '-o', name, ...flags]);
  expect(result).toMatchObject({ status, stderr: expect.stringMatching(message) });
  expect(folder.list().includes(name)).toBe(status === 0);
});

(process.platform === 'linux' ? describe : describe.skip)('on Linux', () => {
  const shell = (script) =>
    spawnSync('bash', ['-c', `hashframe() { "${process.execPath}" "${MAIN}" "$@"; }; ${script}`], {
      cwd: folder.root,
      encoding: 'utf8',
    });

  test.each([
    ['/dev/stdout', '>> log'],
    ['/dev/stderr', '2>> log'],
    ['/dev/fd/5', '5>> log'],
    ['/proc/self/fd/1', '>> log'],
    ['link', '>> log'],
    ['/dev/stdout', '| cat >> log'],
  ])('-o %s %s keeps what the log had', (name, redirection) => {
    folder.write('a.csv', 'id\n1\n');
    folder.write('log', 'old\n');
    fs.symlinkSync('/dev/stdout', folder.path('link'));
    expect(shell(`hashframe convert a.csv -q -o ${name} ${redirection}`).status).toBe(0);
    expect(folder.read('log')).toBe('old\nid\n1\n');
  });

  test('/dev/stdout goes on where the shell stands, and reaches a parent in Node', () => {
    folder.write('a.csv', 'id\n1\n');
    shell('{ echo a; hashframe convert a.csv -o /dev/stdout; echo z; } > log');
    expect([folder.read('log'), out('convert', 'a.csv', '-o', '/dev/stdout')]).toEqual(['a\nid\n1\nz\n', 'id\n1\n']);
  });

  test('on a terminal, head gives a table that fits', () => {
    folder.write('a.csv', `id,text,more\n1,${'x'.repeat(50)},${'y'.repeat(50)}\n`);
    const { stdout } = shell(`script -qec "stty cols 30; '${process.execPath}' '${MAIN}' head a.csv" /dev/null`);
    expect(stdout.split('\r\n').slice(2)).toEqual([
      `1   ${'x'.repeat(25)}…`,
      '… and 1 more column, which a pipe shows: more',
      '',
    ]);
  });

  test('hundreds of files and pipes need only a few descriptors', () => {
    for (let i = 0; i < 200; i++) folder.write(`${i}.csv`, `id,c${i % 2}\n${i},x\n`);
    expect(shell('ulimit -n 40; hashframe convert . <(echo id; echo 7) --columns id | wc -l').stdout.trim()).toBe(
      '202',
    );
  });
});

test('the rarer flags have a help topic of their own', () => {
  expect(out('join', '--help')).toMatch(/--second[^]*hashframe help files/);
  expect(out('join', '--help')).not.toContain('--skip-footer');
  expect(out('help', 'files')).toMatch(/--skip-footer[^]*--bom/);
  expect(folder.run(['head', 'a.csv', '--skip-foter', '1']).stderr).toContain('Did you mean --skip-footer');
});
