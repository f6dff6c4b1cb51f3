// A proxy on loopback that logs requests, and spoils those that a test chooses.
const { once } = require('node:events');
const http = require('node:http');

const errorBody = (code, more = '') => `<?xml version="1.0"?>\n<Error><Code>${code}</Code>${more}</Error>`;

/** Each is given the exchange: `{ method, url, headers, response, forward }`. */
const faults = {
  answer:
    (status, code, { more, headers } = {}) =>
    ({ response }) =>
      response.writeHead(status, headers).end(errorBody(code, more)),
  reset: ({ response }) => response.destroy(),
  stall: () => undefined,
  /** Passes on only the first bytes of the answer. */
  cutAfter:
    (count, { stall = false } = {}) =>
    async ({ response, forward }) => {
      const { status, headers, body } = await forward();
      response.writeHead(status, headers);
      if (body.length <= count) response.end(body);
      else response.write(body.subarray(0, count), () => stall || response.destroy());
    },
  /** The server does it, but the client never hears. */
  loseAnswer: async ({ response, forward }) => {
    await forward();
    response.destroy();
  },
  /** Lets it through once `work` is done. */
  after: (work) => async (exchange) => {
    await work(exchange);
    await pass(exchange);
  },
};

async function pass({ response, forward }) {
  const { status, headers, body } = await forward();
  response.writeHead(status, headers).end(body);
}

/** `proxy.rule` is asked about each request, and may return a fault. */
async function startProxy(target) {
  const proxy = { log: [], rule: undefined, mostAtOnce: 0 };
  let active = 0;
  const serve = async (request, response) => {
    const { method, url, headers } = request;
    proxy.mostAtOnce = Math.max(proxy.mostAtOnce, ++active);
    response.on('close', () => active--);
    const body = Buffer.concat(await request.toArray());
    const entry = { method, url, headers, sent: body.length, received: 0 };
    const forward = async (bytes = body) => {
      const [answer] = await once(http.request(target, { method, path: url, headers }).end(bytes), 'response');
      const whole = Buffer.concat(await answer.toArray());
      entry.received = whole.length;
      return { status: answer.statusCode, headers: answer.headers, body: whole };
    };
    proxy.log.push(entry);
    await (proxy.rule?.(entry) || pass)({ ...entry, body, response, forward });
  };
  const server = http.createServer((request, response) => serve(request, response).catch(() => response.destroy()));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  proxy.endpoint = `http://127.0.0.1:${server.address().port}`;
  proxy.close = () => server.close().closeAllConnections();
  return proxy;
}

/** A rule: the requests that `matches` get these faults in turn, and later ones none. */
function inTurn(matches, ...list) {
  return (request) => matches(request) && list.shift();
}

module.exports = { errorBody, faults, inTurn, startProxy };
