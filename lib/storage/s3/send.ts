// One signed request over Node's own HTTP, and its answer.
import { once, setMaxListeners } from 'node:events';
import type { Agent, ClientRequest, IncomingHttpHeaders, IncomingMessage } from 'node:http';
import { addressOf, type Connection, escaped, type Place } from './address';
import { failure, networkFailure, noCredentials, refusal } from './failure';

export interface Payload {
  readonly size: number;
  /** In base64. The server refuses bytes that were damaged on their way. */
  readonly md5: string;
  chunks(): AsyncIterable<Uint8Array> | Iterable<Uint8Array>;
}

export interface Request {
  readonly method: 'GET' | 'HEAD' | 'PUT' | 'POST' | 'DELETE';
  readonly place: Place;
  readonly query?: Readonly<Record<string, string | undefined>>;
  readonly headers?: Readonly<Record<string, string>>;
  readonly body?: Payload;
  readonly signal?: AbortSignal;
  /** Sees the head of a good answer, and returns what takes its bytes. Without it, they are text. */
  readonly receive?: (headers: IncomingHttpHeaders) => (chunk: Buffer) => void;
  /** The element that the text must close, or it was cut short. */
  readonly root?: string;
}

export interface Answer {
  readonly headers: IncomingHttpHeaders;
  readonly text: string;
}

/** How long a connection may be silent. A server may think for a while before it confirms a write. */
export const patience = { readMillis: 10_000, writeMillis: 30_000 };

const MOST_CONNECTIONS = 32;
const MOST_TEXT = 16 << 20;

const agents = new Map<string, Agent>();
const signingKeys = new Map<string, ArrayBuffer>();

async function signed(
  connection: Connection,
  url: string,
  path: string,
  request: Request,
): Promise<Record<string, string>> {
  const { method, body } = request;
  const headers = { ...request.headers, ...(body && { 'content-md5': body.md5 }) };
  const { credentials, region } = connection;
  if (!credentials && method !== 'GET' && method !== 'HEAD') throw noCredentials();
  if (!credentials) return headers;
  const { AwsV4Signer } = require('aws4fetch') as typeof import('aws4fetch');
  if (signingKeys.size > 64) signingKeys.clear();
  const signer = new AwsV4Signer({ ...credentials, region, service: 's3', cache: signingKeys, method, url, headers });
  signer.encodedPath = path;
  return Object.fromEntries((await signer.sign()).headers);
}

async function sendBody(outgoing: ClientRequest, body: Payload | undefined, signal: AbortSignal): Promise<void> {
  for await (const chunk of body?.chunks() ?? []) if (!outgoing.write(chunk)) await once(outgoing, 'drain', { signal });
  outgoing.end();
}

async function readAnswer(incoming: IncomingMessage, request: Request, connection: Connection): Promise<Answer> {
  const { statusCode: status = 0, headers } = incoming;
  const take = status < 300 ? request.receive?.(headers) : undefined;
  const pieces: Buffer[] = [];
  let size = 0;
  for await (const chunk of incoming as AsyncIterable<Buffer>) {
    if (take) take(chunk);
    else if ((size += chunk.length) <= MOST_TEXT) pieces.push(chunk);
    else break;
  }
  const text = Buffer.concat(pieces).toString();
  // S3 says 200 as soon as it starts on a long task, and may then fail at it.
  if (status >= 300 || /^\s*(<\?xml[^>]*>\s*)?<Error[\s>]/.test(text))
    throw refusal(incoming, text, request.place.bucket, connection);
  if (request.root && !text.includes(`</${request.root}>`))
    throw failure("the answer is cut off, or is not S3's", { passing: true });
  return { headers, text };
}

/** Redirects are not followed, so that the keys go nowhere else. */
export async function send(request: Request, connection: Connection): Promise<Answer> {
  const { method, place, body, signal } = request;
  const { origin, path } = addressOf(place, connection.region, connection.endpoint);
  const pairs = Object.entries(request.query ?? {}).flatMap(([name, value]) =>
    value === undefined ? [] : `${name}=${escaped(value)}`,
  );
  const query = pairs.length > 0 ? `?${pairs.join('&')}` : '';
  const headers = await signed(connection, `${origin}/${query}`, path, request);
  const reads = method === 'GET' || method === 'HEAD';
  if (!reads) headers['content-length'] = String(body?.size ?? 0);
  signal?.throwIfAborted();
  if (signal) setMaxListeners(0, signal);
  const protocol = origin.startsWith('https:') ? 'node:https' : 'node:http';
  const http = require(protocol) as typeof import('node:http');
  if (!agents.has(protocol)) agents.set(protocol, new http.Agent({ keepAlive: true, maxSockets: MOST_CONNECTIONS }));
  const timeout = reads ? patience.readMillis : patience.writeMillis;
  const outgoing = http.request(origin, {
    method,
    path: path + query,
    headers,
    agent: agents.get(protocol),
    timeout,
    signal,
  });
  const over = new AbortController();
  let trouble: Error | undefined;
  outgoing.on('timeout', () =>
    outgoing.destroy((trouble = networkFailure({ name: '', message: '', code: 'ETIMEDOUT' }, origin))),
  );
  const answered = new Promise<IncomingMessage>((resolve, reject) =>
    outgoing.on('response', resolve).on('error', reject),
  );
  const sending = sendBody(outgoing, body, over.signal).catch((error: NodeJS.ErrnoException) => {
    // Only a failure to read the body is news. Any other also reaches the answer.
    if (error.syscall === 'read' && !outgoing.destroyed && !outgoing.socket?.destroyed)
      outgoing.destroy((trouble = failure(error.message)));
  });
  try {
    return await readAnswer(await answered, request, connection);
  } catch (error) {
    signal?.throwIfAborted();
    const { code, syscall } = error as NodeJS.ErrnoException;
    throw trouble ?? (code === undefined || syscall === 's3' ? error : networkFailure(error as Error, origin));
  } finally {
    // A connection that has done its work is back in the pool by now, and is not touched by this.
    if (!outgoing.writableFinished || !(await answered.catch(() => undefined))?.complete) outgoing.destroy();
    over.abort();
    await sending;
  }
}
