// A real S3 server for the tests of one file, with a fresh bucket for each test.
const { spawn, spawnSync } = require('node:child_process');
const { randomUUID } = require('node:crypto');
const { once } = require('node:events');
const path = require('node:path');
const { createInterface } = require('node:readline');
const { AwsClient } = require('aws4fetch');
const { configure } = require('hashframe');
const { ROOT } = require('./files.cjs');

const NAMES = ['AWS_ACCESS_KEY_ID', 'AWS_SECRET_ACCESS_KEY', 'AWS_SESSION_TOKEN', 'AWS_REGION'];
const isShared = Boolean(process.env.TEST_S3_ENDPOINT);
const isInstalled = isShared || !spawnSync('radosgw', ['--version']).error;

function describeS3(name, body) {
  if (isInstalled || process.env.TEST_REQUIRE_S3 === '1') describe(name, body);
  else describe.skip(`${name} (skipped, as radosgw is not installed)`, body);
}

/** The one that the suite runs under, or else a new one, which ends with this process at the latest. */
async function startServer() {
  if (isShared) return { variables: process.env, stop: () => undefined };
  const server = spawn(path.join(ROOT, 'scripts', 's3-server.sh'), { stdio: ['pipe', 'pipe', 'inherit'] });
  const ended = once(server, 'exit');
  for await (const line of createInterface(server.stdout))
    return {
      variables: Object.fromEntries(line.split(' ').map((pair) => pair.split('='))),
      stop: () => server.stdin.end() && ended,
    };
  throw new Error('the S3 server did not start');
}

/** Call it once in a file. `env` is for child processes; this process is configured. */
function useS3() {
  let server, client;
  const request = async (method, rest, body) => {
    const answer = await client.fetch(`${s3.endpoint}/${s3.bucket}${rest}`, { method, body });
    const bytes = Buffer.from(await answer.arrayBuffer());
    if (!answer.ok && answer.status !== 404) throw new Error(`${method} ${rest}: ${answer.status} ${bytes}`);
    return answer.ok ? bytes : undefined;
  };
  const at = (key) => `/${key.split('/').map(encodeURIComponent).join('/')}`;
  const keysIn = async (query) =>
    Array.from(String(await request('GET', query)).matchAll(/<Key>(.*?)<\/Key>/g), ([, key]) =>
      key.replaceAll('&apos;', "'"),
    );
  const s3 = {
    put: (key, bytes) => request('PUT', at(key), bytes),
    /** Nothing if there is no such object. */
    get: (key) => request('GET', at(key)),
    /** The first thousand. */
    keys: async () => (await keysIn('?list-type=2&encoding-type=url')).map(decodeURIComponent),
    /** The keys of the uploads that were neither completed nor aborted. */
    uploads: () => keysIn('?uploads'),
    /** Points this process and `env` at the server, or at a proxy before it. */
    connect(endpoint = s3.endpoint, settings = {}) {
      const own = Object.fromEntries(NAMES.map((name) => [name, server.variables[name]]));
      s3.env = { ...own, AWS_ENDPOINT_URL: endpoint, AWS_ENDPOINT_URL_S3: endpoint, AWS_EC2_METADATA_DISABLED: 'true' };
      configure({ s3: { endpoint, region: own.AWS_REGION, credentials: s3.credentials, ...settings } });
    },
  };
  beforeAll(async () => {
    server = await startServer();
    const { TEST_S3_ENDPOINT, AWS_ACCESS_KEY_ID, AWS_SECRET_ACCESS_KEY } = server.variables;
    s3.endpoint = TEST_S3_ENDPOINT;
    s3.credentials = { accessKeyId: AWS_ACCESS_KEY_ID, secretAccessKey: AWS_SECRET_ACCESS_KEY };
    client = new AwsClient({ ...s3.credentials, service: 's3', region: 'us-east-1' });
  });
  beforeEach(async () => {
    s3.bucket = `test-${randomUUID()}`;
    s3.url = `s3://${s3.bucket}`;
    s3.connect();
    await request('PUT', '');
  });
  afterAll(() => server?.stop());
  return s3;
}

module.exports = { describeS3, useS3 };
