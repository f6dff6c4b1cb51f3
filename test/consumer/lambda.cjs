// Invokes a bundled function: directly, or through the runtime client against a stand-in for the Runtime API.
//   s3-server.sh node lambda.cjs FUNCTION_DIR [CLIENT]
const assert = require('node:assert/strict');
const { spawn } = require('node:child_process');
const { once } = require('node:events');
const http = require('node:http');
const { json } = require('node:stream/consumers');
const { AwsClient } = require('aws4fetch');

const [folder, client] = process.argv.slice(2);
const { TEST_S3_ENDPOINT, AWS_ACCESS_KEY_ID: accessKeyId, AWS_SECRET_ACCESS_KEY: secretAccessKey } = process.env;
assert.ok(TEST_S3_ENDPOINT, 'run this under scripts/s3-server.sh');
const bucket = `lambda-${process.pid}`;
Object.assign(process.env, {
  AWS_LAMBDA_FUNCTION_MEMORY_SIZE: '128',
  KEY: 'id',
  STATE: `s3://${bucket}/orders.state`,
  OUTPUT: `s3://${bucket}/changes`,
});

const s3 = new AwsClient({ accessKeyId, secretAccessKey, service: 's3', region: 'us-east-1' });
const event = {
  Records: [{ eventName: 'ObjectCreated:Put', s3: { bucket: { name: bucket }, object: { key: 'orders.csv' } } }],
};

async function request(method, path, body) {
  const answer = await s3.fetch(`${TEST_S3_ENDPOINT}/${path}`, { method, body });
  assert.ok(answer.ok, `${method} ${path}: ${answer.status}`);
  return answer.text();
}

async function throughClient() {
  const server = http.createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const env = { ...process.env, AWS_LAMBDA_RUNTIME_API: `127.0.0.1:${server.address().port}`, no_proxy: '127.0.0.1' };
  const child = spawn(client, ['index.handler'], { cwd: folder, env, stdio: 'inherit' });
  const signal = AbortSignal.timeout(30_000);
  try {
    const [, next] = await once(server, 'request', { signal });
    next.writeHead(200, {
      'Content-Type': 'application/json',
      'Lambda-Runtime-Aws-Request-Id': 'one',
      'Lambda-Runtime-Deadline-Ms': Date.now() + 30_000,
    });
    next.end(JSON.stringify(event));
    const [answer] = await once(server, 'request', { signal });
    assert.equal(answer.url, '/2018-06-01/runtime/invocation/one/response');
    return await json(answer);
  } finally {
    child.kill();
    server.close().closeAllConnections();
  }
}

async function upload(text) {
  await request('PUT', `${bucket}/orders.csv`, text);
  const [report] = await (client ? throughClient() : require(folder).handler(event));
  return report;
}

async function main() {
  await request('PUT', bucket);
  assert.equal((await upload('id,price\n1,5\n2,6\n3,7\n')).added, 3);
  const { output, unchanged } = await upload('id,price\n2,6\n3,8\n4,9\n');
  assert.equal(unchanged, 1);
  assert.deepEqual((await request('GET', output.slice('s3://'.length))).trim().split('\n').map(JSON.parse), [
    { id: '4', price: '9', _change: 'added' },
    { id: '3', price: '8', _change: 'changed' },
    { id: '1', price: null, _change: 'removed' },
  ]);
  console.log(`the bundled handler reports its changes${client ? ' through the runtime client' : ''}`);
}

main();
