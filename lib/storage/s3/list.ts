// Keys as files in folders.
import type { Access, Child, Entry, Walker } from '../store-types';
import { type Place, placeIn, placeOf } from './address';
import { failedAs, failure } from './failure';
import { readRange, versionOf } from './read';
import { ask } from './retry';
import { elements, textOf } from './xml';

interface Listed {
  readonly key: string;
  /** Nothing for the keys that start with this one, where a slash ends them. */
  readonly file?: Entry;
}

export const prefixOf = ({ key }: Place): string => (key === '' || key.endsWith('/') ? key : `${key}/`);

const folderEntry = (prefix: string): Entry => ({ kind: 'folder', size: 0, version: prefix });

/** A page at a time. */
export async function* listKeys(
  place: Place,
  query: Record<string, string | undefined>,
  { signal }: Access,
): AsyncGenerator<Listed[]> {
  const request = { method: 'GET', place: { ...place, key: '' }, signal, root: 'ListBucketResult' } as const;
  for (let token: string | undefined; ;) {
    // XML cannot hold every character that a key can.
    const page = { 'list-type': '2', 'encoding-type': 'url', 'continuation-token': token, ...query };
    const { text } = await ask('list', { ...request, query: page });
    const encoded = textOf(text, 'EncodingType') === 'url';
    const keyOf = (xml: string, name: string): string => {
      const key = textOf(xml, name) ?? '';
      return encoded ? decodeURIComponent(key.replaceAll('+', ' ')) : key;
    };
    yield [
      ...elements(text, 'Contents').map((xml): Listed => ({
        key: keyOf(xml, 'Key'),
        file: { kind: 'file', size: Number(textOf(xml, 'Size')), version: versionOf(textOf(xml, 'ETag')) },
      })),
      ...elements(text, 'CommonPrefixes').map((xml) => ({ key: keyOf(xml, 'Prefix') })),
    ];
    if (textOf(text, 'IsTruncated') !== 'true') return;
    const next = textOf(text, 'NextContinuationToken');
    if (!next || next === token)
      throw failure(`cannot list ${place.path}: the server does not say where its list goes on`);
    token = next;
  }
}

async function firstKey(place: Place, prefix: string, access: Access): Promise<string | undefined> {
  for await (const page of listKeys(place, { prefix, 'max-keys': '1' }, access))
    if (page.length > 0) return page[0].key;
  return undefined;
}

/** It asks with GET, since a refused HEAD does not say why. */
export async function findEntry(place: Place, access: Access): Promise<Entry | undefined> {
  const prefix = prefixOf(place);
  const asFolder = async (): Promise<Entry | undefined> =>
    (await firstKey(place, prefix, access)) !== undefined || prefix === '' ? folderEntry(prefix) : undefined;
  if (prefix === place.key) return asFolder();
  const ifAllowed = (error: unknown): undefined => {
    if (!failedAs(error, 'AccessDenied')) throw error;
  };
  try {
    const { size, version } = await readRange(place, 0, 1, { signal: access.signal });
    // Some tools mark a folder by an empty object of its name.
    return (size === 0 ? await asFolder().catch(ifAllowed) : undefined) ?? { kind: 'file', size, version };
  } catch (error) {
    if (failedAs(error, 'NoSuchKey')) return asFolder().catch(ifAllowed);
    ifAllowed(error);
    // A role that may list only some prefixes is denied what is not there.
    const folder = await asFolder().catch(ifAllowed);
    if (folder || (await firstKey(place, place.key, access).catch(() => place.key)) !== place.key) return folder;
    throw error;
  }
}

/** One listing serves a folder and, if it is deep, all the folders below. */
export function walker(access: Access): Walker {
  /** By prefix. Each is complete. */
  const known = new Map<string, Child[]>();
  return async (folder, { start, deep }) => {
    const place = placeOf(folder);
    const top = prefixOf(place);
    const listed = known.get(top);
    if (listed) return listed;
    const found = new Map<string, Child[]>([[top, []]]);
    const child = (prefix: string, name: string, key: string, entry: Entry): void =>
      void found.get(prefix)?.push({ name, path: placeIn(place, key).path, entry });
    for await (const page of listKeys(place, { prefix: top + start, delimiter: deep ? undefined : '/' }, access)) {
      for (const { key, file } of page) {
        const names = key.slice(top.length).split('/');
        const last = names.pop() as string;
        let prefix = top;
        for (const name of names) {
          const inner = `${prefix}${name}/`;
          if (!found.has(inner)) {
            child(prefix, name, inner, folderEntry(inner));
            found.set(inner, []);
          }
          prefix = inner;
        }
        // The console marks a folder by a key that ends in a slash, and Hadoop by a suffix.
        if (file && last !== '' && !last.endsWith('_$folder$')) child(prefix, last, key, file);
      }
    }
    if (deep) for (const [prefix, children] of found) if (prefix !== top || start === '') known.set(prefix, children);
    return found.get(top) as Child[];
  };
}
