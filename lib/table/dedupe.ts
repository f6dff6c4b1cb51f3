import { boolean, type Checked, names, readOptions } from '../arguments';
import { fromArray, fromTypedArray } from '../column/data';
import type { Frame } from '../column/frame';
import { orderOf } from '../ops/argsort';
import { DUPLICATE_OPTIONS, type DuplicateOptions, type Keep, keptRows } from '../ops/duplicates';
import { keyBuffers, type KeyColumns, pickKeys, type Schema, sortBuffers, unnamed } from '../ops/keys';
import { normalizeKeys, type Steps } from '../ops/normalize';
import { addon, allocate, free } from '../runtime/addon';

export interface DedupeOptions extends DuplicateOptions {
  /** The key. By default, the whole row. */
  columns?: string | readonly string[];
  /** Makes `last` keep each key's row with the greatest value here, and `first` the least. A missing value loses. */
  orderBy?: string | readonly string[];
  /** Gives the rows that would be dropped. */
  invert?: boolean;
}

export const DEDUPE_OPTIONS = { columns: names, ...DUPLICATE_OPTIONS, orderBy: names, invert: boolean };

/** All that a dedupe decides before it sees a row. Plain JSON, so that it can travel to a worker. */
export interface DedupePlan {
  /** None for a table without columns, which keeps its rows, as in pandas. */
  readonly keys: readonly string[];
  readonly keep: Keep;
  readonly nullsEqual?: boolean;
  readonly normalize?: Steps;
  readonly orderBy?: readonly string[];
  readonly invert?: boolean;
}

export function planDedupe(schema: Schema, options: Checked<typeof DEDUPE_OPTIONS>): DedupePlan {
  const { columns, keep = 'first', nullsEqual, normalize, orderBy, invert } = options;
  const keys = !columns && schema.names.length === 0 ? [] : [...new Set(pickKeys(schema, columns).names)];
  if (orderBy) {
    if (keep === 'none')
      throw new TypeError("the option orderBy picks a row to keep, so the option keep must be 'first' or 'last'");
    if (orderBy.length === 0) throw new RangeError('the option orderBy needs at least one column');
    pickKeys(schema, orderBy);
  }
  return { keys, keep, nullsEqual, normalize, orderBy: orderBy && [...new Set(orderBy)], invert };
}

/** The columns that decide which rows stay. */
export const decidingColumns = ({ keys, orderBy = [] }: DedupePlan): string[] => [...new Set([...keys, ...orderBy])];

/** The keys as they are compared. */
export const comparedKeys = (plan: DedupePlan, frame: Frame): KeyColumns =>
  normalizeKeys(pickKeys(frame, plan.keys), plan.normalize);

/** Each key's first row, once the rows are sorted from best to worst. Missing sorts last in either direction. */
function bestRows(keys: KeyColumns, order: KeyColumns, { keep, nullsEqual = true }: DedupePlan): Int32Array {
  const { ids, firstRows } = addon.groupRows(keyBuffers(keys), nullsEqual);
  const last = keep === 'last';
  const ties = last ? [fromArray(addon.countUp(0, keys.numRows))] : [];
  const ranking = orderOf([...sortBuffers(order), ...ties], last);
  const rankedIds = addon.mapIds(ranking, ids);
  const flags = allocate(Uint8Array, keys.numRows);
  addon.setFlags(flags, addon.mapIds(keptRows(unnamed(fromTypedArray(rankedIds))), ranking));
  if (!nullsEqual) addon.setFlags(flags, addon.flaggedRows(addon.flagPresent(ids), false));
  free(ids, firstRows, ranking, rankedIds);
  return addon.flaggedRows(flags, true);
}

/** The rows that stay, in order. `ordering` has the columns of `orderBy`, where they sort as another type. */
export function survivingRows(plan: DedupePlan, frame: Frame, ordering: Frame = frame): Int32Array {
  if (plan.keys.length === 0) return addon.countUp(0, frame.numRows);
  const keys = comparedKeys(plan, frame);
  return plan.orderBy
    ? bestRows(keys, pickKeys(ordering, plan.orderBy), plan)
    : keptRows(keys, plan.keep, plan.nullsEqual);
}

/** The rows that still count when more may follow. For `none`, a key's first and last stay to tell that it repeats. */
export function contendingRows(plan: DedupePlan, frame: Frame, ordering?: Frame): Int32Array {
  if (plan.keep !== 'none') return survivingRows(plan, frame, ordering);
  const flags = allocate(Uint8Array, frame.numRows);
  for (const keep of ['first', 'last'] as const) addon.setFlags(flags, survivingRows({ ...plan, keep }, frame));
  return addon.flaggedRows(flags, true);
}

export function distinctRows(frame: Frame, options: unknown): Int32Array {
  const plan = planDedupe(frame, readOptions('dropDuplicates', options, DEDUPE_OPTIONS));
  const kept = survivingRows(plan, frame);
  if (!plan.invert) return kept;
  const flags = allocate(Uint8Array, frame.numRows);
  addon.setFlags(flags, kept);
  return addon.flaggedRows(flags, false);
}
