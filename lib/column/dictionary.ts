// Repeated text as codes, so that it is hashed, matched and written once for each entry.
import type { Buffers } from '../../typings/addon';
import { addon } from '../runtime/addon';
import { buffersOf, coded, type Data, fromArray, withTraits } from './data';
import { take } from './take';

/** Entries fit to be a dictionary, and the new code of each old one unless they were fit already. */
export function distinctEntries(entries: Data): { values: Data; recoding: Int32Array | undefined } {
  const { ids, firstRows } = addon.groupRows([buffersOf(entries)], false);
  return firstRows.length === entries.length
    ? { values: entries, recoding: undefined }
    : { values: take(entries, firstRows), recoding: ids };
}

/** For `values` that are distinct and present. */
export function hiddenCodes(codes: Buffers, values: Data): Data {
  return coded(codes, { values, ordered: false, unknown: 'error', hidden: true });
}

/** Text that users see as plain. `entries` may repeat or be missing, and a code outside them is missing. */
export function withDictionary(codes: Buffers, entries: Data): Data {
  const { values, recoding } = distinctEntries(entries);
  return hiddenCodes(recoding ? fromArray(addon.joinCodes([codes], [recoding])) : codes, values);
}

/** Text or bytes as a hidden dictionary. Any other column stays as it is. */
export function asDictionary(data: Data): Data {
  if (data.categories || (data.dtype.kind !== 'string' && data.dtype.kind !== 'binary')) return data;
  return withTraits(withDictionary(fromArray(addon.countUp(0, data.length)), data), data.traits);
}
