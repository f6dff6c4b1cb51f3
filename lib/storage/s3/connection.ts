// Whom to ask and as whom, from configure() or else the standard variables. Nothing else is ever looked at.
import {
  type S3Configuration,
  type S3Credentials,
  s3Credentials,
  s3Endpoint,
  s3Region,
} from '../../runtime/s3-settings';
import { s3Settings } from '../../runtime/settings';
import type { Connection } from './address';
import { failure } from './failure';

type Provider = Extract<S3Configuration['credentials'], () => unknown>;

/** How long before they expire keys are replaced, and how often a provider that still gives the old ones is asked. */
const EARLY_MILLIS = 5 * 60_000;
const ASK_AGAIN_MILLIS = 10_000;

const provided = new WeakMap<Provider, { keys: Promise<S3Credentials>; until: number }>();
/** Where no region is set: those that buckets have named as theirs. */
const regions = new Map<string, string>();

function variable<T>(names: readonly string[], check: (value: string, name: string) => T): T | undefined {
  const name = names.find((one) => process.env[one]);
  return name === undefined ? undefined : check(process.env[name] as string, name);
}

function fromProvider(provider: Provider): Promise<S3Credentials> {
  const known = provided.get(provider);
  if (known && Date.now() < known.until) return known.keys;
  const ask = async (): Promise<S3Credentials> => {
    const given = await Promise.resolve()
      .then(provider)
      .catch((cause: unknown) => {
        throw failure(`the provider of credentials failed: ${(cause as Error | undefined)?.message}`, {
          code: 'EACCES',
          cause,
        });
      });
    const keys = s3Credentials(given, 'what the provider of credentials gives');
    const end = keys.expiration ? new Date(keys.expiration).getTime() : Infinity;
    fresh.until = Math.min(end, Math.max(end - EARLY_MILLIS, Date.now() + ASK_AGAIN_MILLIS));
    return keys;
  };
  const fresh = { keys: ask(), until: Infinity };
  provided.set(provider, fresh);
  fresh.keys.catch(() => provided.delete(provider));
  return fresh.keys;
}

function fromVariables(): S3Credentials | undefined {
  const [accessKeyId, secretAccessKey, sessionToken] = ['ACCESS_KEY_ID', 'SECRET_ACCESS_KEY', 'SESSION_TOKEN'].map(
    (name) => process.env[`AWS_${name}`]?.trim(),
  );
  if (!accessKeyId && !secretAccessKey) return undefined;
  return s3Credentials({ accessKeyId, secretAccessKey, sessionToken }, 'AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY');
}

const givenRegion = (): string | undefined =>
  s3Settings().region ?? variable(['AWS_REGION', 'AWS_DEFAULT_REGION'], s3Region);

export async function connectionTo(bucket: string): Promise<Connection> {
  const { credentials, endpoint = variable(['AWS_ENDPOINT_URL_S3', 'AWS_ENDPOINT_URL'], s3Endpoint) } = s3Settings();
  return {
    credentials: typeof credentials === 'function' ? await fromProvider(credentials) : (credentials ?? fromVariables()),
    region: givenRegion() ?? regions.get(bucket) ?? 'us-east-1',
    endpoint: endpoint?.toString(),
  };
}

/** After keys were refused as expired. Returns whether there may be others. */
export function dropCredentials(): boolean {
  const { credentials } = s3Settings();
  if (typeof credentials !== 'function') return false;
  provided.delete(credentials);
  return true;
}

/** Returns whether the bucket's region is used from now on, which it is only where the user named none. */
export function learnRegion(bucket: string, region: string): boolean {
  if (givenRegion() !== undefined) return false;
  regions.set(bucket, region);
  return true;
}
