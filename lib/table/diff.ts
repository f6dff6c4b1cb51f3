import { type Checked, names, readOptions } from '../arguments';
import { buffersOf } from '../column/data';
import { type Frame, locateColumns, takeRows } from '../column/frame';
import { discardFrame, made } from '../column/lending';
import { inColumn } from '../messages';
import { requireUnique } from '../ops/duplicates';
import { checkPairs, keyBuffers, type KeyColumns, pickKeys, type Schema } from '../ops/keys';
import { addon, allocate } from '../runtime/addon';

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

export const DIFF_OPTIONS = { key: names, columns: names };

export const NEW_REPEATS = 'the new table repeats keys';
export const OLD_REPEATS = 'the previous table repeats keys';

/** All that a diff decides before it sees a row. Plain JSON, so that it can travel to a worker. */
export interface DiffPlan {
  readonly key: readonly string[];
  readonly compared: readonly string[];
}

export function requireKey({ key }: Checked<typeof DIFF_OPTIONS>): string[] {
  if (!key) throw new TypeError('diff needs a key: the column or columns that identify a row');
  return key;
}

export function planDiff(current: Schema, previous: Schema, options: Checked<typeof DIFF_OPTIONS>): DiffPlan {
  const key = requireKey(options);
  const [newSide, oldSide] = [current.file ?? 'the new table', previous.file ?? 'the previous table'];
  const [newKeys, oldKeys] = [pickKeys(current, key, newSide), pickKeys(previous, key, oldSide)];
  const compared = new Set(options.columns ?? [...current.names, ...previous.names]);
  for (const name of key) compared.delete(name);
  locateColumns(current.names, [...compared], newSide);
  locateColumns(previous.names, [...compared], oldSide);
  checkPairs(newKeys, oldKeys);
  return { key, compared: [...compared] };
}

/** Either side's keys, as they are compared. */
export const diffKeys = (plan: DiffPlan, frame: Frame): KeyColumns => pickKeys(frame, plan.key);

/** The current rows that are added or changed, and for each a 1 if it is changed. A partner of -1 is none. */
export function differingRows(
  plan: DiffPlan,
  current: Frame,
  previous: Frame,
  partners: Int32Array,
): { rows: Int32Array; changed: Uint8Array } {
  const flags = allocate(Uint8Array, current.numRows);
  addon.setFlags(flags, addon.flaggedRows(addon.flagPresent(partners), false));
  const [now, before] = [current, previous].map((frame) => locateColumns(frame.names, plan.compared));
  plan.compared.forEach((name, i) => {
    // Gathering first, a column at a time, hides the cache misses that comparing in place would wait for.
    const column = { names: [name], columns: [previous.columns[before[i]]], numRows: previous.numRows };
    const old = made(() => takeRows(column, partners));
    inColumn(name, () => addon.flagChanged(buffersOf(current.columns[now[i]]), buffersOf(old.columns[0]), flags));
    discardFrame(old);
  });
  const rows = addon.flaggedRows(flags, true);
  return { rows, changed: addon.flagPresent(addon.mapIds(rows, partners)) };
}

export function diffRows(current: Frame, previous: Frame, options: unknown): DiffRows {
  const plan = planDiff(current, previous, readOptions('diff', options, DIFF_OPTIONS));
  const [newKeys, oldKeys] = [diffKeys(plan, current), diffKeys(plan, previous)];
  requireUnique(newKeys, NEW_REPEATS);
  requireUnique(oldKeys, OLD_REPEATS);
  const partners = addon.lookUp(keyBuffers(oldKeys), keyBuffers(newKeys), true);
  const { rows, changed } = differingRows(plan, current, previous, partners);
  return {
    added: addon.mapIds(addon.flaggedRows(changed, false), rows),
    removed: addon.flaggedRows(addon.flagPresent(addon.locateIds(partners, previous.numRows)), false),
    changed: addon.mapIds(addon.flaggedRows(changed, true), rows),
    unchanged: current.numRows - rows.length,
  };
}
