import { names, readOptions } from '../arguments';
import { type Frame, locateColumns } from '../column/frame';
import { requireUnique } from '../ops/duplicates';
import { checkPairs, keyBuffers, pickKeys } from '../ops/keys';
import { addon } from '../runtime/addon';

export interface DiffOptions {
  /** The columns that identify a row. */
  key: string | readonly string[];
  /** The columns to compare. The default is all the others, which both tables must then have. */
  columns?: string | readonly string[];
}

/** Positions: `removed` in the previous table, the others in the current one. */
export interface DiffRows {
  added: Int32Array;
  removed: Int32Array;
  changed: Int32Array;
  unchanged: number;
}

export function diffRows(current: Frame, previous: Frame, options: unknown): DiffRows {
  const { key, columns } = readOptions('diff', options, { key: names, columns: names });
  if (!key) throw new TypeError('diff needs a key: the column or columns that identify a row');
  const [newSide, oldSide] = ['the new table', 'the previous table'];
  const [newKeys, oldKeys] = [pickKeys(current, key, newSide), pickKeys(previous, key, oldSide)];
  const compared = columns ?? [...new Set([...current.names, ...previous.names])].filter((name) => !key.includes(name));
  locateColumns(current.names, compared, newSide);
  locateColumns(previous.names, compared, oldSide);
  checkPairs(newKeys, oldKeys);
  requireUnique(newKeys, `${newSide} repeats keys`);
  requireUnique(oldKeys, `${oldSide} repeats keys`);

  const partners = addon.lookUp(keyBuffers(oldKeys), keyBuffers(newKeys), true);
  const matched = addon.flagPresent(partners);
  const both = addon.flaggedRows(matched, true);
  let changed: Int32Array = new Int32Array();
  if (compared.length > 0) {
    const [now, before] = [keyBuffers(pickKeys(current, compared)), keyBuffers(pickKeys(previous, compared))];
    changed = addon.mapIds(
      addon.flaggedRows(addon.flagDifferent(now, both, before, addon.mapIds(both, partners)), true),
      both,
    );
  }
  return {
    added: addon.flaggedRows(matched, false),
    removed: addon.flaggedRows(addon.flagPresent(addon.locateIds(partners, previous.numRows)), false),
    changed,
    unchanged: both.length - changed.length,
  };
}
