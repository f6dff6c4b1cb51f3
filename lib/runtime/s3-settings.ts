// The settings for S3. No message here shows a value, as any of them may be a secret in the wrong place.
import { type Check, isObject, readOptions } from '../arguments';

export interface S3Credentials {
  readonly accessKeyId: string;
  readonly secretAccessKey: string;
  readonly sessionToken?: string;
  /** A provider is asked again shortly before this. */
  readonly expiration?: Date;
}

export interface S3Configuration {
  /** Keys, or a function that gives them, such as a provider of the AWS SDK. */
  credentials?: S3Credentials | (() => S3Credentials | Promise<S3Credentials>);
  region?: string;
  /** Of a server other than AWS, which is addressed path-style. */
  endpoint?: string | URL;
}

const isKey = (value: unknown): boolean => typeof value === 'string' && /^[ -~]+$/.test(value);

export function s3Credentials(value: unknown, name: string): S3Credentials {
  const { accessKeyId, secretAccessKey, sessionToken, expiration } = (
    isObject(value) ? value : {}
  ) as Partial<S3Credentials>;
  if (!isKey(accessKeyId) || !isKey(secretAccessKey) || (sessionToken && !isKey(sessionToken)))
    throw new TypeError(
      `${name} must have an access key and a secret key, and a session token if any, as ASCII text on one line`,
    );
  return { accessKeyId, secretAccessKey, sessionToken, expiration } as S3Credentials;
}

export const s3Region: Check<string> = (value, name) => {
  if (typeof value !== 'string') throw new TypeError(`${name} must be a string`);
  if (!/^[\w-]{1,63}$/.test(value)) throw new RangeError(`${name} must be the name of a region, such as eu-west-1`);
  return value;
};

export const s3Endpoint: Check<URL> = (value, name) => {
  if (typeof value !== 'string' && !(value instanceof URL)) throw new TypeError(`${name} must be a string or a URL`);
  const url = URL.canParse(String(value)) ? new URL(value) : undefined;
  if (!url || !/^https?:$/.test(url.protocol) || url.username || url.password || url.search)
    throw new RangeError(`${name} must be an http:// or https:// address, without a user, a password or a query`);
  return url;
};

const credentials: Check<S3Configuration['credentials']> = (value, name) =>
  typeof value === 'function' ? (value as () => S3Credentials) : s3Credentials(value, name);

export const s3Configuration: Check<S3Configuration> = (value, name) => {
  if (!isObject(value)) throw new TypeError(`${name} must be an object of credentials, region and endpoint`);
  return readOptions(name, value, { credentials, region: s3Region, endpoint: s3Endpoint });
};
