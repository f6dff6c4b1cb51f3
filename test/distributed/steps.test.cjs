const fs = require('node:fs');
const path = require('node:path');
const { dedupeFile, diffFiles, InputError, joinFiles, readTable, writeTable } = require('hashframe');
const { partitionInput, processPartition, readResult, writeManifest } = require('hashframe/distributed');
const { captured, scratchFolder } = require('../support/files.cjs');
const { makeSide } = require('../support/sides.cjs');

const folder = scratchFolder();
const resultText = async (manifest) =>
  (await captured((stream) => writeTable(readResult(manifest), stream))).toString();

beforeEach(async () => {
  await writeTable(makeSide(1, 1500), folder.path('left.csv'));
  await writeTable(makeSide(2, 1400), folder.path('right.parquet'));
  await writeTable(
    makeSide(1, 1400, { keys: 1500 }).withColumn('j', makeSide(3, 1400).column('j')),
    folder.path('later.csv'),
  );
});

async function runSteps(description) {
  const job = JSON.parse(JSON.stringify({ output: 'out', ...description }));
  for (const input of job.inputs.keys()) await partitionInput(folder.root, job, input);
  for (let part = 0; part < job.parts; part++) await processPartition(folder.root, job, part);
  return writeManifest(folder.root, job);
}

const JOIN = { kind: 'join', inputs: ['left.csv', 'right.parquet'], options: { on: ['k', 'j'], how: 'outer' } };

test.each([
  [1, JOIN, joinFiles],
  [129, { ...JOIN, options: { on: 'k', how: 'right' } }, joinFiles],
  [257, { kind: 'dedupe', inputs: ['left.csv'], options: { columns: 'k', keep: 'last' } }, dedupeFile],
  [5, { kind: 'diff', inputs: ['left.csv', 'later.csv'], options: { key: 'row' } }, diffFiles],
])('%i parts give the rows, order and report of one machine', async (parts, job, onOneMachine) => {
  const report = await onOneMachine(
    ...job.inputs.map((input) => folder.path(input)),
    folder.path('wanted.csv'),
    job.options,
  );
  const manifest = await runSteps({ ...job, parts });
  expect([manifest.report, manifest.parts.length]).toEqual([report, parts]);
  expect(await resultText(folder.path('out', 'manifest.json'))).toBe(folder.read('wanted.csv'));
});

test('every step may run again, even at once, and the manifest waits for all', async () => {
  const job = { ...JOIN, output: 'out', parts: 2 };
  await expect(processPartition(folder.root, job, 0)).rejects.toThrow(/input 0 has not been partitioned/);
  await Promise.all([0, 0, 1, 1].map((input) => partitionInput(folder.root, job, input)));
  const [first, second] = await Promise.all([0, 0].map((part) => processPartition(folder.root, job, part)));
  expect(second).toEqual(first);
  await expect(writeManifest(folder.root, job)).rejects.toThrow(/part 1 has not been processed/);
  expect(folder.list('out')).not.toContain('manifest.json');
  const manifest = await runSteps(job);
  expect(await runSteps(job)).toEqual(manifest);
  expect(folder.list(`out/${manifest.id}`)).toEqual([
    'part-00000.arrows',
    'part-00000.json',
    'part-00001.arrows',
    'part-00001.json',
  ]);
});

test('a job goes on where an earlier release has cut its input and processed a part', async () => {
  await writeTable(makeSide(1, 20_000), folder.path('left.csv'));
  const job = { kind: 'dedupe', inputs: ['left.csv'], options: { columns: 'k' }, output: 'out', parts: 2 };
  await partitionInput(folder.root, job, 0);
  const work = folder.path('out', folder.list('out')[0], 'work');
  fs.rmSync(work, { recursive: true });
  fs.mkdirSync(path.join(work, 'input-0'), { recursive: true });
  fs.writeFileSync(path.join(work, 'input-0', 'split.json'), '{"keys":["k"],"held":false}');
  const { file } = await processPartition(folder.root, job, 0);
  // That release numbers the rows from first to last, and so must the parts that join its own.
  const part = await readTable(folder.path('out', file));
  expect(part.column('hashframe.row').toArray().map(Number)).toEqual(part.column('row').toArray().map(Number));
});

const rowsFile = () =>
  folder.path(
    'out',
    fs.readdirSync(folder.path('out'), { recursive: true }).find((name) => name.endsWith('.rows')),
  );

test('a part that was cut short is an error, and one that is not shown yet is waited for', async () => {
  const job = { kind: 'dedupe', inputs: ['left.csv'], output: 'out', parts: 2 };
  await partitionInput(folder.root, job, 0);
  const rows = rowsFile();
  fs.renameSync(rows, folder.path('hidden'));
  setTimeout(() => fs.renameSync(folder.path('hidden'), rows), 300);
  expect((await processPartition(folder.root, job, 0)).rows).toBeGreaterThan(0);
  fs.truncateSync(rows, 100);
  await expect(processPartition(folder.root, job, 1)).rejects.toThrow(InputError);
});

test('the reply for the most parts fits Step Functions, and the file lists them all', async () => {
  const job = { kind: 'dedupe', inputs: ['left.csv'], output: 'out', parts: 4096 };
  await partitionInput(folder.root, job, 0);
  const first = await processPartition(folder.root, job, 0);
  for (let part = 1; part < job.parts; part++) {
    const name = first.file.replace('-00000', `-${String(part).padStart(5, '0')}`);
    folder.write(`out/${name.replace('.arrows', '.json')}`, JSON.stringify({ ...first, file: name, rows: 1e7 }));
  }
  const reply = await writeManifest(folder.root, job);
  expect(JSON.stringify(reply).length).toBeLessThan(256_000);
  expect([reply.parts.length, JSON.parse(folder.read('out/manifest.json')).parts]).toEqual([4096, reply.parts]);
});

test('types in a Map tell two jobs apart', async () => {
  folder.write('a.csv', 'id\n1\n01\n');
  const rows = [];
  for (const type of ['string', 'int']) {
    const job = {
      kind: 'dedupe',
      inputs: ['a.csv'],
      read: { types: new Map([['id', type]]) },
      output: 'out',
      parts: 1,
    };
    await partitionInput(folder.root, job, 0);
    await processPartition(folder.root, job, 0);
    rows.push((await writeManifest(folder.root, job)).rows);
  }
  expect(rows).toEqual([2, 1]);
});

test('each input has its own options, a folder is one input, and rejects is refused', async () => {
  fs.mkdirSync(folder.path('many'));
  for (const k of [1, 2]) folder.write(`many/${k}.csv`, `k\n${k}\n`);
  folder.write('bare.csv', '2,x\n');
  const options = { leftOn: 'k', rightOn: 'column_1' };
  const job = { kind: 'join', inputs: ['many', 'bare.csv'], options, read: [{}, { header: false }], parts: 2 };
  await runSteps(job);
  expect(await resultText(folder.path('out', 'manifest.json'))).toBe('k,column_1,column_2\n2,2,x\n');
  folder.write('many/3.csv', 'k\n2\n');
  expect((await runSteps(job)).rows).toBe(2);
  await expect(runSteps({ ...job, read: { rejects: 'bad.csv' } })).rejects.toThrow(/option rejects/);
});

test('a changed input is never answered from an earlier run', async () => {
  const job = { kind: 'dedupe', inputs: ['left.csv'], parts: 2 };
  await runSteps(job);
  folder.write('left.csv', 'a\n1\n1\n');
  expect((await runSteps(job)).report).toEqual({ rows: 1, dropped: 1 });
});

test('no path leads out of the shared folder', async () => {
  fs.mkdirSync(folder.path('shared'));
  fs.copyFileSync(folder.path('left.csv'), folder.path('shared', 'in.csv'));
  fs.symlinkSync(folder.root, folder.path('shared', 'link'));
  const before = folder.list();
  const ways = [
    { inputs: ['../left.csv'] },
    { inputs: [folder.path('left.csv')] },
    { inputs: ['link/left.csv'] },
    { output: '../out' },
    { output: 'link/out' },
  ];
  for (const way of ways) {
    await expect(
      partitionInput(folder.path('shared'), { kind: 'dedupe', inputs: ['in.csv'], output: 'out', parts: 1, ...way }, 0),
    ).rejects.toThrow(/outside the shared folder/);
  }
  expect(folder.list()).toEqual(before);
});

test('a result stored in format 1 opens whole, and a cut-off one does not', async () => {
  for (const [name, base64] of Object.entries(
    JSON.parse(fs.readFileSync(path.join(__dirname, 'stored-v1.json'), 'utf8')),
  )) {
    fs.mkdirSync(path.dirname(folder.path('old', name)), { recursive: true });
    folder.write(`old/${name}`, Buffer.from(base64, 'base64'));
  }
  expect(await resultText(folder.path('old', 'manifest.json'))).toBe('k,n,tags\na,1,"[1,2]"\nb,2,\nc,3,{}\n');
  const manifest = JSON.parse(folder.read('old/manifest.json'));
  manifest.parts[0].rows++;
  await expect(resultText(folder.write('old/manifest.json', JSON.stringify(manifest)))).rejects.toThrow(InputError);
  await expect(
    resultText(folder.write('old/manifest.json', JSON.stringify({ ...manifest, version: 2 }))),
  ).rejects.toThrow(/later hashframe/);
});
