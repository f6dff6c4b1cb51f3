// What a queued job gives.
const fs = require('node:fs');
const { CategoricalDtype, dedupeFile, joinFiles, MergeError, readTable, writeTable } = require('hashframe');
const { readResult, runJob } = require('hashframe/distributed');
const { captured, contents, scratchFolder, until } = require('../support/files.cjs');
const { describeQueue, useQueue } = require('../support/queue.cjs');
const { makeSide } = require('../support/sides.cjs');

describeQueue('on a queue', () => {
  const folder = scratchFolder();
  const queue = useQueue(folder);
  const job = {
    kind: 'join',
    inputs: ['left.csv', 'right.csv'],
    options: { on: 'k', how: 'outer' },
    output: 'out',
    parts: 24,
  };
  const JOIN = ['join', 'shared/left.csv', 'shared/right.csv', '--on', 'k', '--how', 'outer'];
  const QUEUED = ['--shared', 'shared', '--parts', '3'];
  let workers;

  const submit = (changes) =>
    runJob({ ...job, ...changes }, { redis: queue.url(), folder: folder.path('shared'), onNotice: () => undefined });
  const resultText = async (name = 'manifest.json') =>
    (await captured((stream) => writeTable(readResult(folder.path('shared', 'out', name)), stream))).toString();

  async function expectOneMachineResult() {
    await joinFiles(...job.inputs.map((name) => folder.path('shared', name)), folder.path('wanted.csv'), job.options);
    expect((await resultText()) === folder.read('wanted.csv')).toBe(true);
  }

  async function succeed(args) {
    const command = queue.start(args);
    expect([await command.ended, command.log]).toEqual([0, expect.any(String)]);
    return command.log;
  }

  beforeEach(async () => {
    for (const [seed, name] of job.inputs.entries())
      await writeTable(makeSide(seed, 20_000), folder.path('shared', name));
    workers = await Promise.all([queue.startWorker(), queue.startWorker()]);
  });

  test('two workers share the cutting, give the bytes of one machine, leave nothing, and end on SIGTERM', async () => {
    for (const name of ['csv', 'jsonl.gz', 'parquet']) {
      const log = await succeed([...JOIN, ...QUEUED, '--queue', queue.url(), '--bom', '-o', `got.${name}`]);
      expect(log).toContain('of 20,000 left rows');
      await succeed([...JOIN, '--bom', '-o', `wanted.${name}`]);
      expect(fs.readFileSync(folder.path(`got.${name}`)).equals(fs.readFileSync(folder.path(`wanted.${name}`)))).toBe(
        true,
      );
    }
    expect(workers.map(({ log }) => /started \S+-cut-/.test(log))).toEqual([true, true]);
    expect([folder.list('shared'), await queue.keys()]).toEqual([job.inputs, []]);
    await queue.stop(workers[0], 'SIGTERM');
    expect(workers[0].exitCode).toBe(0);
  });

  test('-o DIR/ leaves Parquet parts in order, in place of earlier parts and of nothing else', async () => {
    await succeed([...JOIN, '-o', 'wanted.parquet']);
    await succeed([...JOIN, ...QUEUED, '-o', 'parts/']);
    expect(folder.list('parts')).toEqual([0, 1, 2, 3, 4, 5].map((i) => `part-0000${i}.parquet`));
    const read = async (name) => contents(await readTable(folder.path(name)));
    expect(await read('parts')).toEqual(await read('wanted.parquet'));

    await succeed(['diff', 'shared/left.csv', 'shared/left.csv', '--key', 'row', ...QUEUED, '-o', 'parts/']);
    const empty = await readTable(folder.path('parts'));
    expect([folder.list('parts'), empty.numRows, empty.columnNames.at(-1)]).toEqual([
      ['part-00000.parquet'],
      0,
      '_change',
    ]);

    folder.write('parts/notes.csv', 'a\n');
    const refused = queue.start([...JOIN, ...QUEUED, '-o', 'parts/']);
    expect([await refused.ended, refused.log]).toEqual([2, expect.stringContaining('notes.csv')]);
    expect([folder.list('parts').length, folder.list('shared')]).toEqual([2, job.inputs]);
  });

  test("a diff's summary and cells are those of one machine", async () => {
    const diff = ['diff', 'shared/left.csv', 'shared/right.csv', '--key', 'row', '--tolerance', 'money=50%', '-q'];
    for (const flag of ['--summary', '--cells']) {
      const [got, wanted] = await Promise.all([succeed([...diff, flag, ...QUEUED]), succeed([...diff, flag])]);
      expect([got === wanted, got]).toEqual([true, expect.stringContaining('money')]);
    }
  });

  test('types in a Map, and given categories, reach the workers', async () => {
    folder.write('shared/a.csv', 'id,size\n1,m\n01,s\n2,s\n');
    const types = new Map([
      ['id', 'int'],
      ['size', new CategoricalDtype(['s', 'm', 'l'], { ordered: true })],
    ]);
    const dedupe = { kind: 'dedupe', inputs: ['a.csv'], options: { columns: 'id' }, parts: 1 };
    expect((await submit({ ...dedupe, read: { types: new Map() } })).rows).toBe(3);
    expect((await submit({ ...dedupe, read: { types } })).rows).toBe(2);
    for await (const table of readResult(folder.path('shared', 'out', 'manifest.json')))
      expect(table.column('size').dtype.categories.toArray()).toEqual(['s', 'm', 'l']);
  });

  test('two jobs with one output folder each get their own result', async () => {
    await Promise.all(
      job.inputs.map(async (input) => {
        const report = await dedupeFile(folder.path('shared', input), folder.path(input), { columns: 'k' });
        const manifest = await submit({ kind: 'dedupe', inputs: [input], options: { columns: 'k' }, parts: 3 });
        expect([manifest.report, JSON.parse(folder.read('shared/out/manifest.json')).id]).toEqual([
          report,
          manifest.id,
        ]);
        return [input, manifest.id];
      }),
    ).then(async (done) => {
      for (const [input, id] of done)
        expect((await resultText(`manifest-${id}.json`)) === folder.read(input)).toBe(true);
    });
  });

  test('a worker that is killed in mid-task loses nothing', async () => {
    const done = submit({ parts: 2 });
    const [killed, task] = await new Promise((resolve) => {
      let first = true;
      for (const [i, worker] of workers.entries())
        worker.stderr.once('data', (text) => {
          if (first) resolve(worker.kill('SIGKILL') && [i, /started (\S+)/.exec(text)[1]]);
          first = false;
        });
    });
    await done;
    expect(workers[1 - killed].log).toContain(`started ${task}`);
    await expectOneMachineResult();
  });

  test.each([
    ['with', []],
    ['without', ['--appendonly', 'no']],
  ])('a restart of Redis %s its data loses nothing', async (_, flags) => {
    const done = submit();
    await until(() => workers.some(({ log }) => log.includes('-process-')));
    await queue.stop(queue.redis);
    expect(folder.list('shared/out')).not.toContain('manifest.json');
    await queue.startRedis(...flags);
    await done;
    await expectOneMachineResult();
  });

  test("a task's error reaches the caller as its own class, and nothing stays behind", async () => {
    await expect(submit({ options: { on: 'k', validate: 'm:1' } })).rejects.toThrow(MergeError);
    expect([folder.list('shared/out'), await queue.keys()]).toEqual([[], []]);
    await queue.stop(queue.redis);
    await expect(submit()).rejects.toThrow(/cannot reach Redis/);
  });

  test('workers serve the flows that the first release submits', async () => {
    const connection = new (require('ioredis').Redis)(queue.url(), { maxRetriesPerRequest: null });
    const task = (name, index) => ({
      name,
      queueName: 'hashframe',
      data: { job: { ...job, parts: 2 }, run: 'old', index },
      opts: { jobId: `old-${name}-${index}` },
    });
    const flow = { ...task('dispatch', 0), children: [task('partition', 0), task('partition', 1)] };
    await new (require('bullmq').FlowProducer)({ connection }).add(flow).finally(() => connection.disconnect());
    await until(() => fs.existsSync(folder.path('shared', 'out', 'manifest.json')));
    await expectOneMachineResult();
  });
});
