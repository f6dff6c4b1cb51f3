// A stand-in for BigQuery's API on loopback, and a real client that can reach nothing else.
const { once } = require('node:events');
const http = require('node:http');
const { BigQuery } = require('@google-cloud/bigquery');
const { JobFailure, runLoad, runQuery } = require('./bigquery-tables.cjs');

const LOCATION = 'europe-north1';
const REFUSALS = { error: [503, 'backendError'], refuse: [403, 'accessDenied'], limit: [403, 'rateLimitExceeded'] };
const FAILURES = {
  fail: 'invalid',
  failLimit: 'rateLimitExceeded',
  failDenied: 'accessDenied',
  failQuota: 'quotaExceeded',
};

function clientOptions(apiEndpoint) {
  const authClient = { getRequestHeaders: async () => new Headers({ authorization: 'Bearer stub' }) };
  return { apiEndpoint, projectId: 'test-project', authClient, autoRetry: false };
}

async function bodyOf(request) {
  const text = Buffer.concat(await request.toArray()).toString();
  const boundary = /boundary=(.*)/.exec(request.headers['content-type'])?.[1];
  if (!boundary) return [text];
  return text
    .split(`--${boundary}`)
    .slice(1, 3)
    .map((part) => part.slice(part.indexOf('\r\n\r\n')).trim());
}

function outcomeOf(work) {
  try {
    work();
    return { state: 'DONE' };
  } catch (error) {
    if (!(error instanceof JobFailure)) throw error;
    return { state: 'DONE', errorResult: error.problem, errors: [error.problem] };
  }
}

/**
 * `script` says what happens to each new job in turn: ok, conflict, lose, or one of the refusals and failures above.
 * `intercept(request, reply)` may be set, and gives true for a request that is to go no further.
 */
async function startServer(script = []) {
  const state = { jobs: new Map(), tables: new Map(), uploads: [], queries: [], cancelled: [], script };

  function insert(projectId, [metadata, rows], request, reply) {
    const job = JSON.parse(metadata);
    const { load, query } = job.configuration;
    const fate = script.shift() ?? 'ok';
    if (load) state.uploads.push(job);
    else state.queries.push(query.query);
    if (REFUSALS[fate]) return reply(...REFUSALS[fate]);
    const key = `${projectId}:${job.jobReference.jobId}`;
    if (state.jobs.has(key)) return reply(409, 'duplicate');
    const outcome = outcomeOf(() => {
      if (FAILURES[fate]) throw new JobFailure(`it failed as ${FAILURES[fate]}`, FAILURES[fate]);
      return load ? runLoad(state.tables, load, rows) : runQuery(state.tables, query.query, projectId);
    });
    state.jobs.set(key, { ...job, polls: 0, outcome });
    if (fate === 'lose') return request.socket.destroy();
    return fate === 'conflict' ? reply(409, 'duplicate') : reply(200, { ...job, status: { state: 'PENDING' } });
  }

  const server = http.createServer(async (request, response) => {
    const reply = (code, body = 'notFound') =>
      response
        .writeHead(code, { 'content-type': 'application/json' })
        .end(JSON.stringify(code === 200 ? body : { error: { code, message: body, errors: [{ reason: body }] } }));
    if (state.intercept?.(request, reply)) return;
    const url = new URL(request.url, 'http://127.0.0.1');
    const [projectId, kind, id, part, tableId] = url.pathname.split('/projects/')[1].split('/');
    if (kind === 'datasets' && !part) return reply(200, { location: LOCATION });
    if (kind === 'datasets') {
      const { fields, rows, ...rest } = state.tables.get(`${projectId}.${id}.${tableId}`) ?? {};
      return fields ? reply(200, { ...rest, schema: { fields }, numRows: String(rows.length) }) : reply(404);
    }
    if (part === 'cancel') return reply(200, { cancelled: state.cancelled.push(id) });
    if (request.method === 'POST') return insert(projectId, await bodyOf(request), request, reply);
    const job = url.searchParams.get('location') === LOCATION && state.jobs.get(`${projectId}:${id}`);
    return job ? reply(200, { ...job, status: job.polls++ > 0 ? job.outcome : { state: 'RUNNING' } }) : reply(404);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const endpoint = `http://127.0.0.1:${server.address().port}`;
  return Object.assign(state, {
    endpoint,
    client: new BigQuery(clientOptions(endpoint)),
    table: (name = 'raw.events') => state.tables.get(`test-project.${name}`),
    create: (fields, rest) => state.tables.set('test-project.raw.events', { fields, rows: [], ...rest }),
    close: () => once(server.close(), 'close', server.closeAllConnections()),
  });
}

module.exports = { clientOptions, startServer };
