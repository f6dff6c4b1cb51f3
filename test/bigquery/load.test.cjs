const { execFile } = require('node:child_process');
const { promisify } = require('node:util');
const { flatten, InputError, withRowHash } = require('hashframe');
const { LoadError, loadToBigQuery } = require('hashframe/bigquery');
const { startServer } = require('../support/bigquery-server.cjs');
const { MAIN, scratchFolder } = require('../support/files.cjs');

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
const loadedIds = () => server.loaded.map(({ id }) => id);

afterEach(() => server.close());

test('a load sends its schema and rows, and waits for the job', async () => {
  server = await startServer();
  const { jobId, rows, schema, alreadyLoaded } = await load();
  expect([rows, alreadyLoaded, server.jobs.get(jobId).polls]).toEqual([2, false, 2]);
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
  expect(server.loaded[0]).toMatchObject({ id: 1, at__city: 'Oslo', row_hash: expect.stringMatching(/^-?\d+$/) });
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
    expect.stringContaining('a field changed its type'),
    [],
  ]);
  expect((await load()).jobId).not.toBe(error.jobId);
  expect([(await load()).alreadyLoaded, loadedIds()]).toEqual([true, [1, 2]]);
});

test.each([
  ['a 409', ['conflict'], 1],
  ['a 5xx', ['error', 'error'], 3],
  ['a lost reply', ['lose'], 1],
])('after %s the rows are there once', async (_, script, uploads) => {
  server = await startServer(script);
  await load();
  expect([loadedIds(), server.uploads.length, server.jobs.size]).toEqual([[1, 2], uploads, 1]);
});

test.each([
  [['refuse'], 403, 1],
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

test('the command loads a file once', async () => {
  server = await startServer();
  const file = folder.write('in.jsonl', RECORDS.map((record) => JSON.stringify(record)).join('\n'));
  const args = ['--require', require.resolve('../support/stub-bigquery.cjs'), MAIN, 'load', file, 'raw.events'];
  const env = { ...process.env, STAND_IN: server.endpoint };
  const run = (...flags) => promisify(execFile)(process.execPath, [...args, ...flags], { env });
  await expect(run('-o', 'out.csv')).rejects.toMatchObject({ code: 2, stderr: expect.stringContaining("'-o'") });
  expect((await run()).stderr).toContain('loaded 2 rows in job');
  expect((await run()).stderr).toContain('nothing was sent');
  expect(server.loaded).toEqual(RECORDS);
});
