// Paths on the disk and s3:// addresses. Node's own functions would fold the two slashes of an address.
import { dirname, join, sep } from 'node:path';
import { fileURLToPath } from 'node:url';

export const isRemote = (path: string): boolean => /^s3:\/\//i.test(path);

export function toPath(value: unknown): string | undefined {
  if (!(value instanceof URL)) return typeof value === 'string' ? value : undefined;
  return value.protocol === 's3:' ? `s3://${value.host}${decodeURIComponent(value.pathname)}` : fileURLToPath(value);
}

/** With the folder spelled as it was given. */
export const inside = (folder: string, name: string): string =>
  folder === '' || folder.endsWith('/') || folder.endsWith(sep) ? folder + name : `${folder}/${name}`;

/** In an address, `.` and `..` are names like any other. */
export function joinPath(folder: string, ...names: string[]): string {
  return isRemote(folder) ? names.filter(Boolean).reduce(inside, folder) : join(folder, ...names);
}

/** A bucket is its own folder, as the root of a disk is. */
export function folderOf(path: string): string {
  return isRemote(path) ? path.replace(/(?<=^.{5}[^/]*(?:\/.*)?)\/[^/]*$/s, '') : dirname(path);
}
