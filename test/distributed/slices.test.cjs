// However an input is cut, the rows, their order, their types and the errors are those of one machine.
const fs = require('node:fs');
const zlib = require('node:zlib');
const { dedupeFile, diffFiles, joinFiles, readTable, Table, writeTable } = require('hashframe');
const steps = require('hashframe/distributed');
const { scratchFolder } = require('../support/files.cjs');

const folder = scratchFolder();
const ON_ONE_MACHINE = { dedupe: dedupeFile, join: joinFiles, diff: diffFiles };
const PARTS = 4;

const lines = (count, line, end = '\n') => Array.from({ length: count }, (_, i) => line(i) + end).join('');
const PAD = 'x'.repeat(60);
const ROWS = 5000;

async function sliced(job) {
  const { slices } = await steps.planJob(folder.root, job);
  for (let slice = slices - 1; slice >= 0; slice--) await steps.partitionSlice(folder.root, job, slice);
  for (const input of job.inputs.keys()) await steps.partitionInput(folder.root, job, input);
  const work = fs.readdirSync(folder.path(job.output), { recursive: true });
  for (let part = 0; part < job.parts; part++) await steps.processPartition(folder.root, job, part);
  const manifest = await steps.writeManifest(folder.root, job);
  return { slices, again: work.filter((name) => name.includes('again-')).length, manifest };
}

const described = (table) => table.columnNames.map((name) => `${name}: ${table.column(name).type}`);

/** Gives the number of slices, and of those that were cut again. */
async function expectSame(inputs, { kind = 'dedupe', read, ...options } = {}) {
  const job = { kind, inputs, options, read, output: 'out', parts: PARTS };
  const paths = inputs.map((input) => folder.path(input));
  const report = await ON_ONE_MACHINE[kind](...paths, folder.path('wanted.arrow'), { ...options, read });
  const { manifest, ...counts } = await sliced(job);
  await writeTable(steps.readResult(folder.path('out', 'manifest.json')), folder.path('got.arrow'));
  const [got, wanted] = await Promise.all(['got', 'wanted'].map((name) => readTable(folder.path(`${name}.arrow`))));
  expect([manifest.report, described(got)]).toEqual([report, described(wanted)]);
  for (const [name, table] of Object.entries({ got, wanted })) await writeTable(table, folder.path(`${name}.jsonl`));
  expect(folder.read('got.jsonl') === folder.read('wanted.jsonl')).toBe(true);
  expect(wanted.numRows).toBeGreaterThan(0);
  return counts;
}

async function expectSameError(input, read) {
  const error = await dedupeFile(folder.path(input), folder.path('wanted.csv'), { read }).catch((thrown) => thrown);
  expect(error.line).toBeGreaterThan(1);
  const job = { kind: 'dedupe', inputs: [input], read, output: 'out', parts: PARTS };
  await expect(sliced(job)).rejects.toThrow(error.message);
}

describe('CSV is cut by bytes', () => {
  const row = (i) => `${i % 4000},${PAD}`;
  test.each([
    ['plain', `k,v\n${lines(ROWS, row)}`],
    ['with a mark, a title and CRLF', `\ufeffReport\r\n\r\nk,v\r\n${lines(ROWS, row, '\r\n')}`],
    ['with line ends in quotes', `v,k\n${lines(ROWS, (i) => `"é\n\n""${PAD}"",\n${i % 9}",${i % 4000}`)}`],
    ['of one column with empty lines', `k\n${lines(2 * ROWS, (i) => (i % 3 ? `${i}${PAD}` : ''))}\n\n`],
    ['without a header or a last line end', lines(ROWS, row).trimEnd(), { header: false }],
    ['of joined exports', lines(ROWS, (i) => `\ufeffk,v\n${row(i)}`)],
    ['with escaped line ends', `k\tv\n${lines(ROWS, (i) => `${i}\ta\\\nb${PAD}`)}`, { escape: 'backslash' }],
    ['with comments', `k,v\n${lines(ROWS, (i) => `# it's "open\n${row(i)}`)}`, { comment: '#' }],
  ])('%s', async (_, text, read = {}) => {
    folder.write('a.csv', text);
    const { slices } = await expectSame(['a.csv'], { read, keep: 'last' });
    expect(slices).toBe(PARTS);
    await expectSame(['a.csv', 'a.csv'], {
      kind: 'join',
      how: 'semi',
      on: read?.header === false ? 'column_1' : 'k',
      read,
    });
  });

  test('where a quoted cell holds thousands of lines that look like rows', async () => {
    folder.write(
      'a.csv',
      `k,v\n${lines(200, row)}${lines(3, (i) => `${i},"${lines(2200, row)}"\n${lines(50, row)}`, '')}`,
    );
    const { slices, again } = await expectSame(['a.csv'], { read: { quote: '"' } });
    expect([slices, again > 0]).toEqual([PARTS, true]);
  });

  test('where another encoding shows only late', async () => {
    folder.write('a.csv', Buffer.from(`k,v\n${lines(2 * ROWS, row)}1,caf\xe9\n`, 'latin1'));
    expect((await expectSame(['a.csv'])).slices).toBe(PARTS);
    expect(folder.read('got.jsonl')).toContain('café');
  });

  test('and a bad row is told with its line in the file', async () => {
    const quoted = (i) => `${i},"a\n${PAD}"`;
    folder.write('a.csv', `k,v\n${lines(4000, quoted)}1,2,3\n${lines(1000, quoted)}`);
    await expectSameError('a.csv');
  });
});

describe('types are those of the whole input', () => {
  test('inferred, where the last rows decide', async () => {
    folder.write('a.csv', `n,t,late,v\n${lines(ROWS, (i) => `${i},${i},,${PAD}`)}0.5,text,2024-01-02,\n`);
    expect(await expectSame(['a.csv'], { read: { infer: true } })).toEqual({ slices: PARTS, again: 0 });
  });

  test.each([undefined, 'typed'])('of JSON Lines, with nested: %s', async (nested) => {
    const record = (i) =>
      JSON.stringify({ k: i, v: PAD, o: { [`f${i >> 11}`]: i }, ...(i > 4900 && { k: 0.5, z: true }) });
    folder.write('a.jsonl', lines(ROWS, record));
    expect(await expectSame(['a.jsonl'], { read: { nested } })).toEqual({ slices: PARTS, again: 0 });
  });

  test('of a folder of JSON, whose files are surveyed side by side', async () => {
    fs.mkdirSync(folder.path('many'));
    const record = (file) => (i) => JSON.stringify({ [`own${file % 3}`]: i, k: file < 9 ? i : i / 2, v: PAD, d: '1' });
    for (let file = 0; file < 10; file++)
      folder.write(`many/${file}.jsonl`, lines(file === 4 ? ROWS : 300, record(file)));
    folder.write('many/empty.jsonl', '');
    const read = { types: { d: 'int' } };
    await steps.planJob(folder.root, { kind: 'dedupe', inputs: ['many'], read, output: 'planned', parts: PARTS });
    const surveys = fs.readdirSync(folder.path('planned'), { recursive: true }).filter((name) => /survey-/.test(name));
    expect(surveys.filter((name) => folder.read(`planned/${name}`).includes('own1')).length).toBeGreaterThan(2);
    await expectSame(['many'], { read, columns: 'k', keep: 'last' });
  });

  test('of JSON objects that span lines', async () => {
    folder.write(
      'a.jsonl',
      lines(1000, (i) => `{"k":${i},"l":[\n{"v":"${PAD}"}\n,{"v":"${PAD.repeat(4)}"}]}`),
    );
    expect((await expectSame(['a.jsonl'])).slices).toBe(PARTS);
  });

  const dated = (date) => `d,v\n${lines(20 * ROWS, (i) => `${date(i) ?? ''},${i % 999}${PAD.slice(45)}`)}`;
  const read = { types: { d: 'date' } };

  test('with a spelling that one slice settles for those after it', async () => {
    folder.write(
      'a.csv',
      dated((i) => (i === 30_000 ? '01/13/2020' : i > 30_000 ? '02/03/2020' : undefined)),
    );
    expect((await expectSame(['a.csv'], { read })).again).toBeGreaterThan(0);
    expect(folder.read('got.jsonl')).toContain('2020-02-03');
  });

  test('with a spelling that a later slice settles', async () => {
    folder.write(
      'a.csv',
      dated((i) => ({ 49_000: '02/03/2020', 51_000: '01/13/2020' })[i]),
    );
    await expectSame(['a.csv'], { read });
  });

  test('and two slices may not each have their own spelling', async () => {
    folder.write(
      'a.csv',
      dated((i) => ({ 40_000: '13/01/2020', 90_000: '01/13/2020' })[i]),
    );
    await expectSameError('a.csv', read);
  });

  test('where text meets the row groups of Parquet', async () => {
    const k = Int32Array.from({ length: 140_000 }, (_, i) => i * 7919);
    await writeTable(Table.from({ k, at: Float64Array.from(k) }), folder.path('a.parquet'));
    folder.write('b.csv', `k,v\n${lines(ROWS, (i) => `${i * 7919 * 29},${PAD}`)}0.5,late\n`);
    const { slices } = await expectSame(['a.parquet', 'b.csv'], { kind: 'join', on: 'k', how: 'outer' });
    expect(slices).toBe(2 + PARTS);
  });

  test('of a folder, with its paths, gaps, packed files and one large file', async () => {
    const write = (name, content) => {
      fs.mkdirSync(folder.path('many', name, '..'), { recursive: true });
      folder.write(`many/${name}`, content);
    };
    for (let i = 0; i < 30; i++) write(`day=1/${i}.csv`, `k,v\n${lines(80, (j) => `${i * j},${PAD}`)}`);
    write('day=2/large.csv', `v,k,more\n${lines(ROWS, (i) => `${PAD},${i},${i}`)}`);
    write('day=2/empty.csv', '');
    write('day=x/packed.jsonl.gz', zlib.gzipSync(lines(9, (i) => `{"k":${i + 0.5}}`)));
    const options = { read: { infer: true, fileColumn: 'file' }, columns: 'k', keep: 'last' };
    expect((await expectSame(['many'], options)).slices).toBeGreaterThanOrEqual(PARTS);
    await expectSame(['many/day=2/large.csv', 'many'], { kind: 'join', on: 'k', how: 'semi' });
  });
});

test.each([
  ['a.csv.gz', (text) => zlib.gzipSync(text, { level: 0 })],
  ['a.csv', (text) => Buffer.from(`\ufeff${text}`, 'utf16le')],
  ['footer.csv', (text) => `${text}the end\n`, { skipFooter: 1 }],
  ['a.json', (text) => JSON.stringify(text.split('\n').map((v) => ({ v }))).replaceAll('},', '}\n,')],
])('%s is read from its start, by one task', async (name, make, read = {}) => {
  folder.write(name, make(`k,v\n${lines(ROWS, (i) => `${i},${PAD}`)}`));
  expect((await expectSame([name], { read })).slices).toBe(1);
});

describe('every option works on slices', () => {
  const name = (i) => [` Ann${i % 900}`, `ANN${i % 900}`, '', `00${i % 700}`, `${i % 700}`][i % 5];
  const table = (shift) =>
    `id,name,price,seen,v\n${lines(ROWS, (i) => `${(i + shift) % 4900},${name(i)},${(i % 50) + (i % 7 ? 0 : shift / 1000)},${i * shift},${PAD}`)}`;
  const normalize = ['trim', 'case', 'zeros'];
  const diff = { kind: 'diff', key: 'id', duplicates: 'last' };
  test.each([
    { columns: 'name', normalize, orderBy: 'price', keep: 'last' },
    { columns: 'name', normalize, orderBy: 'price', invert: true, nullsEqual: false },
    { kind: 'join', on: ['name', 'price'], how: 'anti', normalize, nullsEqual: false },
    { ...diff, ignore: 'seen', tolerance: { price: 0.05 }, partial: true },
    { ...diff, key: 'name', duplicates: 'first', normalize, cells: true },
    { kind: 'diff', columns: ['name', 'price'] },
  ])('%j', async (options) => {
    const inputs = [folder.write('a.csv', table(0)) && 'a.csv', folder.write('b.csv', table(35)) && 'b.csv'];
    await expectSame(inputs.slice(0, options.kind ? 2 : 1), options);
  });
});
