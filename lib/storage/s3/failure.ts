// What went wrong with a request, in words that name the remedy and never a secret.
import type { IncomingMessage } from 'node:http';
import type { Connection } from './address';
import { textOf } from './xml';

/** The codes of a disk's errors are used, so that callers need not know where a file is. */
export class S3Error extends Error {
  readonly syscall = 's3';
  code = 'EIO';
  /** S3's own code, or that of the network. */
  reason = '';
  status: number | undefined;
  /** Whether the same request may succeed later. */
  passing = false;
  /** The bucket's, where that is not the one that was asked. */
  region: string | undefined;
  path: string | undefined;
}

export const failure = (message: string, facts: Partial<S3Error> = {}): S3Error =>
  Object.assign(new S3Error(message), facts);

export const failedAs = (error: unknown, ...reasons: string[]): boolean =>
  error instanceof S3Error && reasons.includes(error.reason);

const PASSING =
  /^(InternalError|ServiceUnavailable|SlowDown|Throttling\w*|RequestTimeout|IncompleteBody|BadDigest|OperationAborted|ConditionalRequestConflict|TemporaryRedirect)$/;
export const EXPIRED = ['ExpiredToken', 'TokenRefreshRequired'];

/** For an answer without a body, as every answer to HEAD is. */
const BY_STATUS: Record<number, string | undefined> = {
  403: 'AccessDenied',
  404: 'NoSuchKey',
  412: 'PreconditionFailed',
  416: 'InvalidRange',
};

const NO_KEYS = 'no credentials are set; set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or call configure({ s3 })';

export const noCredentials = (): S3Error => failure(NO_KEYS, { code: 'EACCES' });

function meaningOf(
  reason: string,
  bucket: string,
  { credentials }: Connection,
): [code: string, text: string] | undefined {
  switch (reason) {
    case 'NoSuchKey':
      return ['ENOENT', 'there is no such object'];
    case 'NoSuchBucket':
      return ['ENOTDIR', `there is no bucket ${bucket}`];
    case 'InvalidAccessKeyId':
      return ['EACCES', 'the server does not know the access key; check the credentials'];
    case 'SignatureDoesNotMatch':
      return ['EACCES', 'the secret key does not fit the access key; check the credentials'];
    case 'InvalidToken':
      return ['EACCES', 'the session token is not valid; check the credentials'];
    case 'ExpiredToken':
    case 'TokenRefreshRequired':
      return ['EACCES', 'the credentials have expired'];
    case 'RequestTimeTooSkewed':
      return ['EACCES', "this machine's clock is too far from the server's"];
    case 'AccessDenied':
      return ['EACCES', credentials ? 'access is denied' : `access is denied, and ${NO_KEYS}`];
    case 'InvalidObjectState':
      return ['EIO', 'the object is archived; restore it first'];
    default:
      return undefined;
  }
}

/** Only the code and the message are taken from the body, as the rest may repeat the request with its token. */
export function refusal(
  { statusCode: status = 0, headers }: IncomingMessage,
  body: string,
  bucket: string,
  connection: Connection,
): S3Error {
  const { accessKeyId, secretAccessKey, sessionToken } = connection.credentials ?? {};
  const safe = (text = ''): string =>
    [sessionToken, secretAccessKey, accessKeyId]
      .reduce<string>((rest, secret) => (secret ? rest.replaceAll(secret, '…') : rest), text)
      .slice(0, 400);
  const reason = /^\w+$/.exec(textOf(body, 'Code') ?? '')?.[0] ?? BY_STATUS[status] ?? '';
  const named = /^[\w-]+$/.exec(String(headers['x-amz-bucket-region'] ?? textOf(body, 'Region') ?? ''))?.[0];
  const region = status < 500 && named !== connection.region ? named : undefined;
  if (region || status === 301 || reason === 'IllegalLocationConstraintException') {
    const where = region
      ? `in the region ${region}, not in ${connection.region}`
      : `not in the region ${connection.region}`;
    return failure(`the bucket ${bucket} is ${where}; set AWS_REGION, or the region in configure({ s3 })`, {
      reason,
      status,
      region,
    });
  }
  const [code, meaning] = meaningOf(reason, bucket, connection) ?? ['EIO', `the server answered ${status}`];
  const said = code === 'EIO' || reason === 'AccessDenied' ? safe(textOf(body, 'Message')) : '';
  const detail = [safe(reason), said].filter(Boolean).join(': ');
  const passing = PASSING.test(reason) || status === 408 || status === 429 || (status >= 500 && status !== 501);
  return failure(detail ? `${meaning} (${detail})` : meaning, { code, reason, status, passing });
}

const NETWORK: Record<string, string | undefined> = {
  ECONNREFUSED: 'refuses the connection',
  ENOTFOUND: 'is not a known host',
  ECONNRESET: 'cut the connection',
  EPROTO: 'does not speak TLS as expected; check whether the endpoint is http:// or https://',
  EPIPE: 'cut the connection',
  ETIMEDOUT: 'does not answer',
};

/** A certificate or a protocol that is wrong stays so. */
export function networkFailure({ code = '', message }: NodeJS.ErrnoException, origin: string): S3Error {
  const passing = /^(E(?!RR_|PROTO)|HPE_|ERR_STREAM_|ERR_SOCKET_)/.test(code);
  return failure(`${origin} ${NETWORK[code] ?? `cannot be reached: ${message.trim() || code}`}`, {
    reason: code,
    passing,
  });
}
