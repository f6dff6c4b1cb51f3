// The built command, on files as people have them.
const fs = require('node:fs');
const { gzipSync } = require('node:zlib');
const { once } = require('node:events');
const { spawnSync } = require('node:child_process');
const { hashRows, writeTable } = require('hashframe');
const { MAIN, scratchFolder, until } = require('../support/files.cjs');
const { tricky, trickyTypes } = require('../support/sample.cjs');

const folder = scratchFolder();

const CLEAN = 'id,name,price\n001,Zoë €,1.5\n002,Bo,20\n';
const withDelimiter = (delimiter) => CLEAN.replaceAll(',', delimiter);
const utf16 = (text) => Buffer.from(`\ufeff${text}`, 'utf16le');
const hex = (hash) => hash.toString(16).padStart(16, '0');
const HASHES = hashRows({ id: ['001', '002'], name: ['Zoë €', 'Bo'], price: ['1.5', '20'] });
const HASHED = `id,name,price,row_hash\n001,Zoë €,1.5,${hex(HASHES[0])}\n002,Bo,20,${hex(HASHES[1])}\n`;

test.each([
  ['nothing odd', CLEAN, /^$/],
  ['a byte-order mark', `\ufeff${CLEAN}`, /byte-order mark/],
  ['UTF-16', utf16(CLEAN), /UTF-16LE/],
  ['big-endian UTF-16 with tabs', utf16(withDelimiter('\t')).swap16(), /UTF-16BE[^]*tabs/],
  ['Windows-1252', Buffer.from(CLEAN.replace('€', '\x80'), 'latin1'), /Windows-1252/],
  ['Windows line ends', CLEAN.replaceAll('\n', '\r\n'), /^$/],
  ['old Mac line ends, and no last one', CLEAN.trim().replaceAll('\n', '\r'), /^$/],
  ['semicolons', withDelimiter(';'), /semicolons/],
  ['pipes', withDelimiter('|'), /pipes/],
  ['a space after each comma', withDelimiter(', '), /space after/],
  ['a sep= line', `sep=~\n${withDelimiter('~')}`, /sep=/],
  ['blank rows', CLEAN.replace('002', '\n  \n,,\n002') + '\n', /4 blank rows/],
  ['a title', `Prices\n${CLEAN}`, /1 line above the header, starting with 'Prices'/],
  ['a padded title and details', `Price list;;\nExported:;2024-01-01;\n;;\n${withDelimiter(';')}`, /3 lines above/],
  ['a trailing delimiter', CLEAN.replaceAll('\n', ',\n'), /end of each row/],
  ['every cell quoted', CLEAN.replace(/[^,\n]+/g, '"$&"'), /^$/],
  ['gzip', gzipSync(CLEAN), /^$/],
])('a file with %s gives the same result, and says so', (_, content, notice) => {
  const { status, stdout, stderr } = folder.run(['hash', folder.write('in.csv', content)]);
  expect([status, stdout]).toEqual([0, HASHED]);
  expect(stderr).toMatch(notice);
});

test.each([
  ['csv', 'Pacific/Chatham', 'C'],
  ['tsv', 'UTC', 'en_US.UTF-8'],
  ['jsonl', 'America/St_Johns', 'de_DE.UTF-8'],
  ['json', 'Asia/Tokyo', 'C'],
  ['parquet', 'Asia/Kolkata', 'tr_TR.UTF-8'],
  ['arrow', 'Europe/Oslo', 'ar_EG.UTF-8'],
])('%s hashes alike through pipes, in zone %s and locale %s', async (format, TZ, LC_ALL) => {
  await writeTable(tricky, folder.path(`in.${format}`));
  const types =
    format === 'parquet' || format === 'arrow'
      ? []
      : ['--types', [...trickyTypes].map((pair) => pair.join('=')).join()];
  const options = { env: { TZ, LC_ALL }, input: fs.readFileSync(folder.path(`in.${format}`)), encoding: null };
  const first = folder.run(['hash', '-', ...types, '--format', format], options);
  const second = folder.run(['hash', '-', '--as', 'again', '--format', 'jsonl'], { input: first.stdout });
  expect(
    second.stdout
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line).row_hash),
  ).toEqual(Array.from(hashRows(tricky), hex));
});

test.each([
  [['hash', 'bad.csv'], 1, /^hashframe: bad\.csv, line 3: the row has 3 cells.*--skip-footer; --rejects .*\n$/],
  [['hash', 'ok.csv', '--types', 'day=date'], 1, /line 2.*--date-order/],
  [['hash', 'book.xlsx'], 1, /zip archive is damaged/],
  [['hash', 'ok.csv', '--columns', 'dya'], 2, /did you mean 'day'/],
  [['hash', 'ok.csv', '--types', 'day=dat'], 2, /no dtype 'dat'/],
  [['hash', 'ok.csv', '--as', 'id'], 2, /already has a column/],
  [['hash', 'absent.csv'], 2, /cannot read absent\.csv: there is no such file/],
  [['hash', '*.tsv'], 2, /no file matches/],
  [['hash', 'ok.csv', '--colums', 'id'], 2, /Did you mean --columns/],
  [['join', 'ok.csv', 'ok.csv'], 2, /--on.*--left-on and --right-on/],
  [['join', '-', '-', '--on', 'id'], 2, /only one input/],
])('%p fails with status %i and leaves the old output', (args, status, message) => {
  folder.write('bad.csv', 'a,b\n1,2\n1,2,3\n');
  folder.write('ok.csv', 'id,day\n1,03/04/2025\n');
  folder.write('book.xlsx', 'PK\x03\x04');
  folder.write('out.csv', 'old');
  expect(folder.run([...args, '-o', 'out.csv'])).toMatchObject({
    status,
    stdout: '',
    stderr: expect.stringMatching(message),
  });
  expect([folder.read('out.csv'), folder.list()]).toEqual(['old', ['bad.csv', 'book.xlsx', 'ok.csv', 'out.csv']]);
});

const LARGE = `id,text\n${'1,some text to fill the batches\n'.repeat(400_000)}`;
const shell = (script) =>
  spawnSync('bash', ['-c', `hashframe() { "${process.execPath}" "${MAIN}" "$@"; }; ${script}`], {
    cwd: folder.root,
    encoding: 'utf8',
  });
const onUnix = process.platform === 'win32' ? test.skip : test;

onUnix.each(['SIGINT', 'SIGTERM'])('%s leaves the old output and no temporary file', async (signal) => {
  folder.write('out.csv', 'old');
  const child = folder.start(['hash', '-', '-o', 'out.csv']);
  child.stdin.on('error', () => undefined).write(LARGE);
  await until(() => folder.list().length > 1);
  child.kill(signal);
  expect(await once(child, 'exit')).toEqual([null, signal]);
  expect([folder.read('out.csv'), folder.list()]).toEqual(['old', ['out.csv']]);
});

onUnix('a disk that takes no more leaves the old output', () => {
  folder.write('in.csv', LARGE);
  folder.write('out.csv', 'old');
  expect(shell('ulimit -f 1000; hashframe hash in.csv -o out.csv')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('cannot write out.csv'),
  });
  expect([folder.read('out.csv'), folder.list()]).toEqual(['old', ['in.csv', 'out.csv']]);
});

onUnix('a slow pipe gets every byte, and head ends it quietly', () => {
  folder.write('in.csv', LARGE);
  expect(shell('hashframe hash in.csv | (sleep 1; wc -l)').stdout.trim()).toBe('400001');
  expect(shell('set -o pipefail; hashframe hash <(cat in.csv) | head -1')).toMatchObject({
    status: 0,
    stdout: 'id,text,row_hash\n',
    stderr: '',
  });
});

(process.platform === 'linux' ? test : test.skip)('a terminal shows progress, and a full device is an error', () => {
  folder.write('in.csv', LARGE);
  expect(shell('hashframe hash in.csv > /dev/full')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('the disk is full'),
  });
  const slow = `(cat in.csv; sleep 3) | '${process.execPath}' '${MAIN}' hash - -o out.csv`;
  expect(shell(`script -qec "${slow}" /dev/null`).stdout).toMatch(/\d+ MB read/);
});

test('every command has help with examples', () => {
  const commands = folder.run(['--help']).stdout.match(/(?<=^ {2})(?!help)[a-z]+(?= \[options\])/gm);
  expect(commands).toEqual([
    'hash',
    'join',
    'filter',
    'dedupe',
    'count',
    'diff',
    'changes',
    'history',
    'partition',
    'convert',
    'head',
    'schema',
    'load',
    'worker',
  ]);
  for (const command of commands)
    expect(folder.run([command, '--help'])).toMatchObject({
      status: 0,
      stdout: expect.stringContaining(`Examples:\n  hashframe ${command} `),
    });
});
