import { boolean, readOptions } from '../arguments';
import { addon } from '../runtime/addon';
import { keyBuffers, type Keys, toKeys } from './keys';

/** One hash of a whole table, as 32 hex digits. Row order counts unless `ordered` is false. */
export function fingerprint(keys: Keys, options?: { ordered?: boolean }): string {
  const { ordered = true } = readOptions('fingerprint', options, { ordered: boolean });
  return addon.fingerprint(keyBuffers(toKeys(keys)), ordered);
}
