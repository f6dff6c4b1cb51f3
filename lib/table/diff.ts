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

/** The current rows that have a partner, and differ from it. */
export function changedRows(
  current: Frame,
  previous: Frame,
  partners: Int32Array,
  compared: readonly string[],
): Int32Array {
  if (compared.length === 0) return new Int32Array();
  const both = addon.flaggedRows(addon.flagPresent(partners), true);
  const [now, before] = [current, previous].map((frame) => keyBuffers(pickKeys(frame, compared)));
  return addon.mapIds(
    addon.flaggedRows(addon.flagDifferent(now, both, before, addon.mapIds(both, partners)), true),
    both,
  );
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
  const added = addon.flaggedRows(addon.flagPresent(partners), false);
  const changed = changedRows(current, previous, partners, compared);
  return {
    added,
    removed: addon.flaggedRows(addon.flagPresent(addon.locateIds(partners, previous.numRows)), false),
    changed,
    unchanged: current.numRows - added.length - changed.length,
  };
}
