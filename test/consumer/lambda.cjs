// Invokes a bundled function: directly, or through the runtime client against a stand-in for the Runtime API.
//   node lambda.cjs FUNCTION_DIR [CLIENT]
const assert = require('node:assert/strict');
const { spawn } = require('node:child_process');
const { once } = require('node:events');
const http = require('node:http');
const { json } = require('node:stream/consumers');

const [folder, client] = process.argv.slice(2);
process.env.AWS_LAMBDA_FUNCTION_MEMORY_SIZE = '128';

const rows = (...pairs) => pairs.map(([id, price]) => ({ id, price }));
const event = { key: 'id', previous: rows([1, 5], [2, 6], [3, 7]), current: rows([2, 6], [3, 8], [4, 9]) };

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

(client ? throughClient() : require(folder).handler(event)).then(({ added, changed, removed, unchanged, threads }) => {
  const ids = [added, changed, removed].map((records) => records.map(({ id }) => id));
  assert.deepEqual([ids, unchanged, threads], [[[4], [3], [1]], 1, 1]);
  assert.match(added[0].row_key, /^[0-9a-f]{64}$/);
  console.log(`the bundled handler answers${client ? ' through the runtime client' : ''}`);
});
