// From s3://bucket/key to the place that a request goes.
import type { S3Credentials } from '../../runtime/s3-settings';

export interface Place {
  /** As the user gave it. */
  readonly path: string;
  readonly bucket: string;
  readonly key: string;
}

export interface Connection {
  /** Without any, only what is public can be read. */
  readonly credentials: S3Credentials | undefined;
  readonly region: string;
  readonly endpoint: string | undefined;
}

export interface Address {
  readonly origin: string;
  /** As it is sent and signed. It is never part of a URL, which would fold the `.` and `..` of a key. */
  readonly path: string;
}

const MOST_KEY_BYTES = 1024;

/** The key is taken as it stands: a % in it is a %. */
export function placeOf(path: string): Place {
  const [, bucket, key] = /^.{5}([^/]*)\/?(.*)$/s.exec(path) as RegExpExecArray;
  if (/^[^/]*[:@]/.test(bucket))
    throw new RangeError('an s3:// address takes no keys, host or port before its bucket; set the AWS_ variables');
  if (!/^[a-z\d][\w.-]{1,253}[a-z\d]$/i.test(bucket))
    throw new RangeError(`${path} does not start with the name of a bucket, as s3://bucket/key does`);
  if (Buffer.byteLength(key) > MOST_KEY_BYTES || /\p{Surrogate}/u.test(key))
    throw new RangeError(`the key of ${path} must be Unicode text of at most 1,024 bytes`);
  return { path, bucket, key };
}

export const placeIn = ({ bucket }: Place, key: string): Place => ({ path: `s3://${bucket}/${key}`, bucket, key });

/** All but letters, digits and `-._~`, as the signature wants it. */
export const escaped = (text: string): string =>
  encodeURIComponent(text).replace(/[!'()*]/g, (mark) => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`);

export function addressOf({ bucket, key }: Omit<Place, 'path'>, region: string, endpoint: string | undefined): Address {
  const object = key && `/${key.split('/').map(escaped).join('/')}`;
  if (endpoint !== undefined) {
    const { origin, pathname } = new URL(endpoint);
    return { origin, path: `${pathname.replace(/\/+$/, '')}/${bucket}${object}` };
  }
  const host = `s3.${region}.amazonaws.com${region.startsWith('cn-') ? '.cn' : ''}`;
  // AWS's certificate does not cover a name with a dot, and the oldest buckets' names are no host names at all.
  return /^[a-z\d-]{3,63}$/.test(bucket)
    ? { origin: `https://${bucket}.${host}`, path: object || '/' }
    : { origin: `https://${host}`, path: `/${bucket}${object}` };
}
