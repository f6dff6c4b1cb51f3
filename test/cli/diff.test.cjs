const { Column, diffFiles, readTable, writeTable } = require('hashframe');
const { captured, runScript, scratchFolder } = require('../support/files.cjs');
const { describeQueue, useQueue } = require('../support/queue.cjs');

const folder = scratchFolder();

beforeEach(() => {
  folder.write('a.csv', 'id,name,price,seen\n1,pen,1.00,mon\n2,ink,2.00,mon\n3,pad,3.00,mon\n');
  folder.write('b.csv', 'id,name,price,seen\n2,Ink,2.01,tue\n1,pen,1.02,tue\n4,nib,4.00,tue\n');
});

const run = (flags, options) => folder.run(['diff', 'a.csv', 'b.csv', ...flags.split(' ')], options);

/** The output of diffFiles for two texts. */
async function diffOf(previous, current, options) {
  const files = [previous, current].map((text, i) => folder.write(`${i}.${text[0] === '{' ? 'jsonl' : 'csv'}`, text));
  return String(await captured((out) => diffFiles(...files, out, { key: 'id', cells: true, ...options })));
}

test('--cells lists what is neither ignored nor within its tolerance, as it came', () => {
  expect(run('--key ID --ignore Seen --tolerance PRICE=0.01 --cells --changed-status 7')).toEqual({
    status: 7,
    stdout: 'id,column,old,new\n2,name,ink,Ink\n1,price,1.00,1.02\n',
    stderr: 'hashframe: 1 added, 2 changed, 1 removed, 0 unchanged\n',
  });
});

test('--summary writes JSON, and the status tells only of differences', () => {
  const { status, stdout } = run('--key id --columns price --tolerance price=2% --partial --summary');
  expect([status, JSON.parse(stdout)]).toMatchObject([
    0,
    { added: 1, removed: 0, unchanged: 2, columns: { price: 0 } },
  ]);
  expect(folder.run(['diff', 'a.csv', 'a.csv', '--changed-status', '3']).status).toBe(0);
});

test('the new file may be a pipe', () => {
  const flags = ['--key', 'id', '--columns', 'price', '--tolerance', 'price=1', '--duplicates', 'last', '--cells'];
  const { stdout } = folder.run(['diff', 'a.csv', '-', ...flags], { input: 'id,price\n1,9\n2,9\n1,2\n' });
  expect(stdout).toBe('id,column,old,new\n2,price,2.00,9\n');
});

test.each([
  ['--cells', /cells needs a key/],
  ['--key id --cells --summary', /either .*cells or .*summary/],
  ['--key id --summary -o out.csv', /must be JSON/],
  ['--key id --cells -o out.html', /leave out .*cells/],
  ['--key id -o out.html --queue redis://127.0.0.1:1 --shared .', /queued job writes no HTML/],
  ['--key id --tolerance price', /NAME=AMOUNT/],
  ['--key id --tolerance price=-1', /at least 0/],
  ['--key id --tolerance name=1', /'name' is for numbers/],
  ['--key id --tolerance price=5s', /'price' is for times/],
  ['--key id --ignore sen', /did you mean 'seen'/],
  ['--key id --changed-status 256', /0 to 255/],
])('%s is bad usage', (flags, message) => {
  expect(run(flags)).toEqual({ status: 2, stdout: '', stderr: expect.stringMatching(message) });
  expect(folder.list()).toEqual(['a.csv', 'b.csv']);
});

test.each([
  [0.01, {}, ['$1.00', '$1.01', '$1.02']],
  [0.01, {}, ['"1,000.50"', '1000.51', 'n/a']],
  [0.01, { decimal: ',' }, ['1.000', '"1000,01"', '"1,0"']],
  ['5s', {}, ['5 Mar 2024 10:00:00', '2024-03-05T10:00:05Z', '5 Mar 2024 10:00:06']],
  ['1d', { dateOrder: 'dmy' }, ['03/04/2024', '04/04/2024', '03/05/2024']],
])('a tolerance of %p reads text with %j as people spell it', async (v, read, [old, within, beyond]) => {
  const options = { tolerance: { v }, read: { delimiter: ',', ...read } };
  const cells = await diffOf(`id,v\n1,${old}\n2,${old}\n`, `id,v\n1,${within}\n2,${beyond}\n`, options);
  expect(cells).toBe(`id,column,old,new\n2,v,${old},${beyond}\n`);
});

test.each([
  ['98101', '02134'],
  ['9007199254740993', '1.50'],
  ['-1', '18446744073709551615'],
])('inferred files with %s and %s get one dtype', async (first, second) => {
  const files = [`id,v\n1,${first}\n`, `id,v\n1,${second}\n`].map((text, i) => folder.write(`${i}.csv`, text));
  const out = folder.path('out.arrow');
  const { summary } = await diffFiles(...files, out, { key: 'id', read: { infer: true } });
  const column = (await readTable(out)).column('v');
  expect([column.dtype, column.toArray(), summary.retypedColumns]).toEqual(['string', [second], []]);
});

test('cells of several types keep every digit, and their kind in JSON', async () => {
  for (const n of [1, 2]) {
    const table = {
      id: [1],
      big: [2n ** 60n + BigInt(n)],
      cost: Column.from([`${n}.10`], 'decimal(5,2)'),
      t: [`a${n}`],
    };
    await writeTable(table, folder.path(`${n}.parquet`));
  }
  const cells = (format) =>
    folder.run(['diff', '1.parquet', '2.parquet', '--key', 'id', '--cells', '--format', format]);
  expect(cells('csv').stdout).toBe(
    'id,column,old,new\n1,big,1152921504606846977,1152921504606846978\n1,cost,1.10,2.10\n1,t,a1,a2\n',
  );
  expect(cells('jsonl').stdout).toMatch(/"old":1152921504606846977,[^]*"old":"a1"/);
});

test('an ignored column need not fit the type of the other file', async () => {
  const text = await diffOf('{"id":1,"v":1,"w":1}\n', 'id,v,w\n1,many,2\n2,3,3\n', { ignore: 'v', cells: false });
  expect(text).toBe('id,v,w,_change\n1,many,2,changed\n2,3,3,added\n');
});

test('a retyped column is a warning for a program, and a notice on the command line', () => {
  const files = [folder.write('a.jsonl', '{"id":1,"zip":1}\n'), folder.write('b.jsonl', '{"id":1,"zip":"1"}\n')];
  const { stderr } = runScript(
    `hashframe.diffFiles(...${JSON.stringify([...files, folder.path('o.csv')])}, { key: 'id' })`,
  );
  expect(stderr).toMatch(/HashframeWarning: column 'zip' was int and is string.*types/);
  const told = (...flags) => folder.run(['diff', ...files, '--key', 'id', '--summary', ...flags]);
  expect(told()).toMatchObject({
    stdout: expect.stringContaining('"retypedColumns":["zip"]'),
    stderr: expect.stringMatching(/^hashframe: column 'zip'/),
  });
  expect(told('--quiet').stderr).toBe('');
});

describeQueue('on a queue', () => {
  const queue = useQueue(folder);

  test('--cells and --summary give what they do here', async () => {
    await queue.startWorker();
    const files = ['a.csv', 'b.csv'].map((name) => folder.write(`shared/${name}`, folder.read(name)));
    for (const form of ['--cells', '--summary']) {
      const args = ['diff', ...files, '--key', 'id', '--tolerance', 'price=0.01', form, '--changed-status', '4'];
      const queued = queue.start([...args, '--shared', 'shared', '--parts', '3', '-o', 'out']);
      expect([await queued.ended, folder.read('out')]).toEqual([4, folder.run(args).stdout]);
    }
  });
});
