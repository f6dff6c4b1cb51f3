const { execFile } = require('node:child_process');
const { promisify } = require('node:util');
const { flatten, InputError, readTable, withRowHash } = require('hashframe');
const { bigQuerySchema, LoadError, loadToBigQuery, writeBigQueryRows } = require('hashframe/bigquery');
const { startServer } = require('../support/bigquery-server.cjs');
const { MAIN, scratchFolder, until } = require('../support/files.cjs');

const folder = scratchFolder();
const RECORDS = [
  { id: 1, at: { city: 'Oslo' } },
  { id: 2, tags: ['x'] },
];
let server;

const load = (records = RECORDS, options = {}) =>
  loadToBigQuery(server.client, withRowHash(flatten(records)), {
    destination: 'raw.events',
    pollMillis: 1,
    ...options,
  });
const loadedIds = () => server.table()?.rows.map(({ id }) => id) ?? [];

afterEach(() => server.close());

test('a load sends its schema and rows, and waits for the job', async () => {
  server = await startServer();
  const { jobId, rows, schema, alreadyLoaded } = await load();
  expect([rows, alreadyLoaded, server.jobs.get(`test-project:${jobId}`).polls]).toEqual([2, false, 2]);
  expect(schema.map(({ name, type }) => `${name} ${type}`)).toEqual([
    'row_hash INTEGER',
    'ingestion_date TIMESTAMP',
    'id INTEGER',
    'at__city STRING',
    'tags STRING',
  ]);
  expect(server.uploads[0].configuration.load).toMatchObject({
    schema: { fields: schema },
    sourceFormat: 'NEWLINE_DELIMITED_JSON',
    writeDisposition: 'WRITE_APPEND',
    destinationTable: { projectId: 'test-project', datasetId: 'raw', tableId: 'events' },
  });
  expect(server.table().rows[0]).toMatchObject({ id: 1, at__city: 'Oslo', row_hash: expect.stringMatching(/^-?\d+$/) });
});

test('the same rows in any order, at any time, are loaded once', async () => {
  server = await startServer();
  const first = await load();
  expect(await load(RECORDS.toReversed())).toMatchObject({ jobId: first.jobId, alreadyLoaded: true });
  expect(server.uploads).toHaveLength(1);
  for (const options of [{ runId: 'again' }, { destination: 'raw.other' }, { mode: 'truncate' }, { mode: 'truncate' }])
    expect((await load(RECORDS, options)).alreadyLoaded).toBe(false);
  expect((await load([...RECORDS, RECORDS[0]])).alreadyLoaded).toBe(false);
});

test('a job that is done with an error fails, and can be tried again', async () => {
  server = await startServer(['fail']);
  const error = await load().catch((thrown) => thrown);
  expect([error.constructor, error.message, loadedIds()]).toEqual([
    LoadError,
    expect.stringContaining('it failed as invalid'),
    [],
  ]);
  expect((await load()).jobId).not.toBe(error.jobId);
  expect([(await load()).alreadyLoaded, loadedIds()]).toEqual([true, [1, 2]]);
});

test.each([
  ['a 409', ['conflict'], 1],
  ['a 5xx', ['error', 'error'], 3],
  ['a lost reply', ['lose'], 1],
  ['a rate limit', Array(6).fill('limit'), 7],
])('after %s the rows are there once', async (_, script, uploads) => {
  server = await startServer(script);
  await load();
  expect([loadedIds(), server.uploads.length, server.jobs.size]).toEqual([[1, 2], uploads, 1]);
});

test.each([
  [['refuse'], 403, 1],
  [Array(9).fill('limit'), 403, 8],
  [Array(9).fill('error'), 503, 5],
])('it gives up on %p', async (script, code, uploads) => {
  server = await startServer(script);
  await expect(load()).rejects.toMatchObject({ code });
  expect(server.uploads).toHaveLength(uploads);
});

test('a bad row stops the load before any upload, and no rows need none', async () => {
  server = await startServer();
  await expect(load(RECORDS, { required: ['at.city'] })).rejects.toThrow(InputError);
  expect([(await load([])).jobId, server.uploads]).toEqual([null, []]);
  expect((await load([], { mode: 'truncate' })).jobId).toMatch(/^hashframe_/);
});

test.each([
  [['failLimit', 'failLimit'], 3, [1, 2]],
  [Array(9).fill('failLimit'), 8, []],
  [['failDenied'], 1, []],
  [['failQuota'], 1, []],
])('jobs that end as %p take %i uploads', async (script, uploads, ids) => {
  server = await startServer(script);
  const failed = await load().then(
    () => false,
    (error) => error instanceof LoadError,
  );
  expect([failed, server.uploads.length, loadedIds()]).toEqual([ids.length === 0, uploads, ids]);
});

test('a limited look at the table is repeated, and a denied one is done without', async () => {
  server = await startServer();
  const reasons = ['rateLimitExceeded', 'accessDenied', 'never asked for'];
  server.intercept = ({ url }, reply) => url.includes('/tables/') && reply(403, reasons.shift());
  const notices = [];
  await load(RECORDS, { onNotice: (message) => notices.push(message) });
  expect([reasons.length, loadedIds(), notices]).toEqual([1, [1, 2], [expect.stringContaining('bigquery.tables.get')]]);
});

test('a truncate always runs, also under one runId', async () => {
  server = await startServer();
  for (const id of [1, 2, 1]) await load([{ id }], { mode: 'truncate', runId: 'night' });
  expect(loadedIds()).toEqual([1]);
});

test("the job runs in the client's project", async () => {
  server = await startServer();
  const options = { destination: 'other.raw.events' };
  const { jobId } = await load(RECORDS, options);
  expect((await load([{ id: 0.5 }], options)).widened).toHaveLength(1);
  expect([...server.jobs.keys()].map((key) => key.split(':')[0])).toEqual(Array(4).fill('test-project'));
  expect([...server.tables.keys()]).toEqual(['other.raw.events']);
  expect(await load(RECORDS, options)).toMatchObject({ jobId, alreadyLoaded: true });
});

test.each([
  ['the location is asked for', ({ url }) => /datasets\/raw\W/.test(`${url}?`), 0],
  ['the table is read', ({ url }) => url.includes('/tables/'), 0],
  ['the rows go up', ({ url }) => url.includes('/upload/'), 1],
  ['the job runs', ({ method }) => method === 'GET' && server.jobs.size > 0, 1],
])('a signal ends the call while %s, though no answer comes', async (_, hangs, cancels) => {
  server = await startServer();
  const controller = new AbortController();
  const reason = new Error('enough');
  server.intercept = (request) => hangs(request) && !controller.abort(reason);
  await expect(load(RECORDS, { signal: controller.signal })).rejects.toBe(reason);
  await until(() => server.cancelled.length === cancels);
});

/** As if the first release had begun this job, which is still running. */
const begun = (project, id, outcome = { state: 'DONE' }) =>
  server.jobs.set(`${project}:hashframe_${id}`, { polls: 0, outcome });

test.each([
  ['raw.events', 'test-project', 'f92ef6df2c4d8cba0045e0f7005bf3ef6fbc460b'],
  ['other.raw.events', 'other', '9ccb4adda439ebcbcd34b114279b39c5a735ad62'],
])('a load into %s that the first release began is not sent again', async (destination, project, id) => {
  server = await startServer();
  begun(project, `${id}_0`, { state: 'DONE', errorResult: { reason: 'backendError' } });
  begun(project, `${id}_1`);
  server.tables.set(`${project}.raw.events`, { fields: [{ name: 'ID', type: 'NUMERIC' }], rows: [] });
  const records = [
    { id: 1, at: { city: 'Oslo' }, note: null },
    { id: 2, tags: ['x'], items: [{ n: 0.5, none: null }] },
  ];
  expect(await load(records, { destination })).toMatchObject({ jobId: `hashframe_${id}_1`, alreadyLoaded: true });
  expect(server.uploads).toEqual([]);
});

describe('the command', () => {
  const CSV = 'id,price,day,note\n1,1.50,2024-01-31,\n2,2,2024-02-01,\n';
  const types = (fields) => fields.map(({ name, type }) => `${name} ${type}`);

  function run(args, input = '') {
    const stub = require.resolve('../support/stub-bigquery.cjs');
    const env = { ...process.env, STAND_IN: server.endpoint };
    const running = promisify(execFile)(process.execPath, ['--require', stub, MAIN, 'load', ...args], { env });
    running.child.stdin.end(input);
    return running.then(({ stderr }) => stderr);
  }

  test('loads a file once', async () => {
    server = await startServer();
    const args = [folder.write('in.jsonl', RECORDS.map((record) => JSON.stringify(record)).join('\n')), 'raw.events'];
    await expect(run([...args, '-o', 'out.csv'])).rejects.toMatchObject({
      code: 2,
      stderr: expect.stringContaining("'-o'"),
    });
    expect(await run(args)).toContain('loaded 2 rows in job');
    expect(await run(args)).toContain('nothing was sent');
    expect(server.table().rows).toEqual(RECORDS);
  });

  test('gives CSV the types that the library does, and takes its options', async () => {
    server = await startServer();
    const file = folder.write('in.csv', CSV);
    const schema = bigQuerySchema(await readTable(file));
    expect(JSON.parse(folder.run(['schema', file, '--bigquery']).stdout)).toEqual(schema);
    const layout = ['--partition-by', 'day', '--partition-unit', 'month', '--cluster-by', 'id'];
    expect(await run([file, 'raw.events', ...layout])).toContain("left out 'note'");
    expect(types(server.table().fields)).toEqual(['id INTEGER', 'price FLOAT', 'day DATE']);
    expect(server.table()).toMatchObject({
      fields: schema.slice(0, 3),
      timePartitioning: { type: 'MONTH', field: 'day' },
      clustering: { fields: ['id'] },
    });
    await expect(run(['-', 'raw.events', '--no-widen'], 'id,price\n0.5,1\n')).rejects.toMatchObject({ code: 1 });
    expect(await run(['-', 'raw.events'], 'id,price\n0.5,1\n')).toContain("widened 'id' from INTEGER to FLOAT");
  });

  test.each(['in.csv', '*.csv'])('gives a STRING column the text of %s as it is written', async (name) => {
    server = await startServer();
    server.create([{ name: 'price', type: 'STRING' }]);
    folder.write('in.csv', CSV);
    await run([folder.path(name), 'raw.events']);
    expect(server.table().rows[0]).toEqual({ id: 1, price: '1.50', day: '2024-01-31' });
  });

  test.each([
    [['raw.text'], 'cdf6a1d3cdc9e07016298550fdae0a4b0afc732a'],
    [['raw.text', '--no-infer'], 'cdf6a1d3cdc9e07016298550fdae0a4b0afc732a'],
    [['raw.typed', '--infer'], 'b0a34d2e3af767dc35b01d07d0aaba96f220d36f'],
  ])('knows a load of CSV that the first release began with %p', async (args, id) => {
    server = await startServer();
    begun('test-project', `${id}_0`);
    expect(await run([folder.write('in.csv', CSV), ...args])).toContain('nothing was sent');
  });
});

test.each(['signed', 'hex'])('a %s row hash and its time keep their types through a file of rows', async (format) => {
  server = await startServer();
  const table = withRowHash({ id: Array.from({ length: 5000 }, (_, id) => id) }, { format });
  const schema = await writeBigQueryRows(table, folder.path('rows.jsonl'));
  const options = { destination: 'raw.events', pollMillis: 1 };
  expect((await loadToBigQuery(server.client, await readTable(folder.path('rows.jsonl')), options)).schema).toEqual(
    schema,
  );
  expect(
    server
      .table()
      .rows.map((row) => `${JSON.stringify(row)}\n`)
      .join(''),
  ).toBe(folder.read('rows.jsonl'));
});
