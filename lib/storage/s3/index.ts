// S3 as a store.
import { asBuffer } from '../../column/wtf8';
import { eachAtOnce } from '../at-once';
import type { Reading, Store } from '../store-types';
import { type Place, placeIn, placeOf } from './address';
import { failedAs, failure } from './failure';
import { findEntry, listKeys, prefixOf, walker } from './list';
import { openObject, type Range, readRange } from './read';
import { ask } from './retry';
import { writeObject } from './write';

function objectAt(path: string): Place {
  const place = placeOf(path);
  if (prefixOf(place) === place.key) throw failure(`cannot read ${path}: it is a folder`, { code: 'EISDIR' });
  return place;
}

async function bytesAt(path: string, from: number, to: number, reading: Reading = {}): Promise<Range['bytes']> {
  try {
    return from < to ? (await readRange(objectAt(path), from, to, reading)).bytes : new Uint8Array();
  } catch (error) {
    if (!failedAs(error, 'InvalidRange')) throw error;
    return new Uint8Array();
  }
}

async function removeObject(place: Place): Promise<void> {
  await ask('remove', { method: 'DELETE', place }).catch((error: unknown) => {
    if (!failedAs(error, 'NoSuchKey')) throw error;
  });
}

async function remove(path: string): Promise<void> {
  const place = placeOf(path);
  if (place.key === '') throw new RangeError(`${path} is a whole bucket, which hashframe never empties`);
  await removeObject(place);
  for await (const page of listKeys(place, { prefix: prefixOf(place) }, {}))
    await eachAtOnce(page, ({ key }) => removeObject(placeIn(place, key)));
}

export const s3: Store = {
  find: async (path, access = {}) => findEntry(placeOf(path), access),
  async list(folder, access = {}) {
    const children = await walker(access)(folder, { start: '', deep: false });
    return [...new Set(children.map(({ name }) => name))].filter(Boolean);
  },
  walker,
  open: async (path, reading = {}) => openObject(objectAt(path), reading),
  readSmall: async (path, _, reading) => asBuffer(await bytesAt(path, 0, Infinity, reading)),
  readRange: bytesAt,
  write: async (path, send, options = {}) => writeObject(placeOf(path), send, options),
  remove,
  makeFolder: () => Promise.resolve(),
};
