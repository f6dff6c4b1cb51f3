import { type Checked, names, oneOf, readOptions } from '../arguments';
import type { Frame } from '../column/frame';
import { type Keep, KEEPS, keptRows } from '../ops/duplicates';
import { pickKeys, type Schema } from '../ops/keys';
import { addon, allocate } from '../runtime/addon';

export interface DedupeOptions {
  /** The key. By default, the whole row. */
  columns?: string | readonly string[];
  keep?: Keep;
}

export const DEDUPE_OPTIONS = { columns: names, keep: oneOf(KEEPS) };

/** All that a dedupe decides before it sees a row. Plain JSON, so that it can travel to a worker. */
export interface DedupePlan {
  /** None for a table without columns, which keeps its rows, as in pandas. */
  readonly keys: readonly string[];
  readonly keep: Keep;
}

export function planDedupe(schema: Schema, { columns, keep = 'first' }: Checked<typeof DEDUPE_OPTIONS>): DedupePlan {
  return { keys: !columns && schema.names.length === 0 ? [] : [...new Set(pickKeys(schema, columns).names)], keep };
}

/** The rows that stay, in order. The frame needs only the plan's columns. */
export function survivingRows({ keys, keep }: DedupePlan, frame: Frame): Int32Array {
  return keys.length === 0 ? addon.countUp(0, frame.numRows) : keptRows(pickKeys(frame, keys), keep);
}

/** The rows that still count when more may follow. For `none`, a key's first and last stay to tell that it repeats. */
export function contendingRows(plan: DedupePlan, frame: Frame): Int32Array {
  if (plan.keep !== 'none') return survivingRows(plan, frame);
  const flags = allocate(Uint8Array, frame.numRows);
  for (const keep of ['first', 'last'] as const) addon.setFlags(flags, survivingRows({ ...plan, keep }, frame));
  return addon.flaggedRows(flags, true);
}

export function distinctRows(frame: Frame, options: unknown): Int32Array {
  return survivingRows(planDedupe(frame, readOptions('dropDuplicates', options, DEDUPE_OPTIONS)), frame);
}
