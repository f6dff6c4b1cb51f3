// A stand-in for BigQuery's job API on loopback, and a real client that can reach nothing else.
const { once } = require('node:events');
const http = require('node:http');
const { BigQuery } = require('@google-cloud/bigquery');

function clientOptions(apiEndpoint) {
  const authClient = { getRequestHeaders: async () => new Headers({ authorization: 'Bearer stub' }) };
  return { apiEndpoint, projectId: 'test-project', authClient, autoRetry: false };
}

/** `script` says what happens to each upload in turn: ok, fail, conflict, refuse, error, or lose. */
async function startServer(script = []) {
  const state = { jobs: new Map(), uploads: [], loaded: [] };
  const server = http.createServer(async (request, response) => {
    const url = new URL(request.url, 'http://127.0.0.1');
    const reply = (code, body = { error: { code, message: `status ${code}` } }) =>
      response.writeHead(code, { 'content-type': 'application/json' }).end(JSON.stringify(body));
    if (url.pathname.includes('/datasets/')) return reply(200, { location: 'europe-north1' });
    if (request.method === 'GET') {
      const job =
        url.searchParams.get('location') === 'europe-north1' && state.jobs.get(url.pathname.split('/').at(-1));
      return job ? reply(200, { ...job, status: job.polls++ > 0 ? job.outcome : { state: 'RUNNING' } }) : reply(404);
    }
    const boundary = /boundary=(.*)/.exec(request.headers['content-type'])[1];
    const [metadata, rows] = Buffer.concat(await request.toArray())
      .toString()
      .split(`--${boundary}`)
      .slice(1, 3)
      .map((part) => part.slice(part.indexOf('\r\n\r\n')).trim());
    const job = JSON.parse(metadata);
    const fate = script.shift() ?? 'ok';
    state.uploads.push(job);
    if (fate === 'error' || fate === 'refuse') return reply(fate === 'error' ? 503 : 403);
    if (state.jobs.has(job.jobReference.jobId)) return reply(409);
    const problem = { reason: 'invalid', message: 'a field changed its type' };
    state.jobs.set(job.jobReference.jobId, {
      ...job,
      polls: 0,
      outcome: fate === 'fail' ? { state: 'DONE', errorResult: problem, errors: [problem] } : { state: 'DONE' },
    });
    if (fate !== 'fail')
      state.loaded.push(
        ...rows
          .split('\n')
          .filter(Boolean)
          .map((line) => JSON.parse(line)),
      );
    if (fate === 'lose') return request.socket.destroy();
    return fate === 'conflict' ? reply(409) : reply(200, { ...job, status: { state: 'PENDING' } });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const endpoint = `http://127.0.0.1:${server.address().port}`;
  const close = () => once(server.close(), 'close', server.closeAllConnections());
  return { ...state, endpoint, close, client: new BigQuery(clientOptions(endpoint)) };
}

module.exports = { clientOptions, startServer };
