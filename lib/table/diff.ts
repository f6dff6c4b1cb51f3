import { Shape } from '../../typings/nested';
import { boolean, type Checked, names, oneOf, readOptions } from '../arguments';
import { type Data, isAllMissing, nulls } from '../column/data';
import { type Frame, locateColumns, takeRows } from '../column/frame';
import { typeText } from '../column/type-text';
import { show } from '../messages';
import { keptRows, requireUnique } from '../ops/duplicates';
import { checkPairs, type KeyColumns, kindsMeet, pickKeys, type Schema, unnamed } from '../ops/keys';
import { NORMALIZE_OPTIONS, normalizeKeys, type NormalizeOptions, type Steps } from '../ops/normalize';
import { addon, allocate } from '../runtime/addon';
import { byName, type CellRules, type ChangedCells, changedCells, where } from './diff-cells';
import { NEW_REPEATS, Partners, type Repeats } from './diff-partners';
import type { DiffCounts, DiffSummary } from './diff-summary';
import { fitTolerance, type Tolerance, tolerances } from './tolerance';

export { NEW_REPEATS, OLD_REPEATS } from './diff-partners';

export interface DiffOptions extends NormalizeOptions {
  /** The columns that identify a row. Without them, whole rows are compared and their repeats count. */
  key?: string | readonly string[];
  /** The columns to compare. The default is all the others. One that a side lacks is missing there. */
  columns?: string | readonly string[];
  /** Columns not to compare. */
  ignore?: string | readonly string[];
  /** The greatest difference that is none, by column: `{ price: 0.01, share: '1%', seen: '5s' }`. */
  tolerance?: Readonly<Record<string, number | bigint | string>> | ReadonlyMap<string, number | bigint | string>;
  /** Which row of a repeated key counts, on both sides. By default a repeat is a MergeError. */
  duplicates?: 'error' | 'first' | 'last';
  /** The new side is an extract: a row that it lacks is not removed. */
  partial?: boolean;
}

export const DIFF_OPTIONS = {
  key: names,
  columns: names,
  ignore: names,
  tolerance: tolerances,
  duplicates: oneOf(['error', 'first', 'last']),
  partial: boolean,
  ...NORMALIZE_OPTIONS,
};

export type DiffSettings = Checked<typeof DIFF_OPTIONS>;

/** All that a diff decides before it sees a row. Plain JSON, so that it can travel to a worker. */
export interface DiffPlan extends CellRules {
  /** Where whole rows are compared, their columns are the key and no cell is compared. */
  readonly key: readonly string[];
  readonly repeats: Repeats;
  readonly partial: boolean;
  readonly normalize: Steps;
  readonly addedColumns: readonly string[];
  readonly removedColumns: readonly string[];
  readonly retyped: readonly { readonly name: string; readonly was: string; readonly is: string }[];
}

/** The key that was given. */
export const givenKey = ({ key, repeats }: DiffPlan): readonly string[] => (repeats === 'count' ? [] : key);

/** Refuses what is wrong whatever the two sides hold. */
export function checkDiff({ key, tolerance, duplicates = 'error' }: DiffSettings): void {
  if (key?.length === 0) throw new RangeError('at least one key column is needed; to compare whole rows, give no key');
  if (!key && (tolerance?.length || duplicates !== 'error'))
    throw new TypeError(
      `the option ${tolerance?.length ? 'tolerance' : 'duplicates'} needs a key: the column or columns that identify a row`,
    );
}

/** No rows from JSON or from records tell no columns, so such a side lacks none. */
const isHollow = ({ names, numRows }: Frame): boolean => names.length === 0 && numRows === 0;

const isContainer = ({ nested }: Data): boolean => nested !== undefined && nested.shape <= Shape.Struct;

function neverEqual(a: Data, b: Data, hasRows: boolean): boolean {
  const apart = !kindsMeet(a, b) || (a.dtype !== b.dtype && (isContainer(a) || isContainer(b)));
  return apart && !(hasRows && (isAllMissing(a) || isAllMissing(b)));
}

export function planDiff(current: Schema, previous: Schema, options: DiffSettings): DiffPlan {
  checkDiff(options);
  const { key, columns, ignore = [], tolerance = [], duplicates = 'error', partial = false, normalize } = options;
  const sides = [current, previous].filter((side) => !isHollow(side));
  const title = (side: Schema): string => side.file ?? (side === current ? 'the new table' : 'the previous table');
  const keys = key && sides.map((side) => pickKeys(side, key, title(side)));
  if (keys?.length === 2) checkPairs(keys[0], keys[1]);

  const [now, before] = [byName(current), byName(previous)];
  const all = [...new Set([...current.names, ...previous.names])];
  const named = [...(columns ?? []), ...ignore, ...tolerance.map(({ column }) => column)];
  if (sides.length > 0) locateColumns(all, named, title(sides[0]));
  const left = new Set([...(key ?? []), ...ignore]);
  const chosen = new Set(columns ?? all);
  const compared = all.filter((name) => chosen.has(name) && !left.has(name));

  const hasRows = current.file === undefined;
  const bothOf = (name: string): Data[] => [now, before].flatMap((side) => side.get(name) ?? []);
  const fitted = tolerance.flatMap((one): Tolerance[] => {
    if (key?.includes(one.column)) throw new TypeError(`the key ${show(one.column)} cannot have a tolerance`);
    return compared.includes(one.column) ? [fitTolerance(one, bothOf(one.column), hasRows)] : [];
  });
  const retyped = compared.flatMap((name) => {
    const both = bothOf(name);
    const odd = both.length === 2 && neverEqual(both[0], both[1], hasRows);
    // With a tolerance, text is what it spells.
    return odd && !fitted.some(({ column }) => column === name)
      ? { name, was: typeText(both[1]), is: typeText(both[0]) }
      : [];
  });
  const onlyIn = (side: Schema, other: Map<string, Data>): string[] =>
    sides.length < 2 ? [] : side.names.filter((name) => !other.has(name));
  return {
    ...(key ? { key, compared, repeats: duplicates } : { key: compared, compared: [], repeats: 'count' }),
    tolerances: fitted,
    partial,
    normalize,
    addedColumns: onlyIn(current, before),
    removedColumns: onlyIn(previous, now),
    retyped,
  };
}

/** Either side's keys, as they are compared. */
export function diffKeys({ key, normalize }: DiffPlan, frame: Frame): KeyColumns {
  const { numRows } = frame;
  // Rows without columns are all equal.
  if (key.length === 0) return unnamed(nulls(numRows));
  const columns = byName(frame);
  return normalizeKeys(
    { names: key, columns: key.map((name) => columns.get(name) ?? nulls(numRows)), numRows },
    normalize,
  );
}

export const describeRetyped = ({ retyped }: DiffPlan, remedy: string): string[] =>
  retyped.map(
    ({ name, was, is }) => `column ${show(name)} was ${was} and is ${is}, so all its values differ; ${remedy}`,
  );

export function warnOfRetyped(message: string): void {
  process.emitWarning(message, 'HashframeWarning');
}

/** `cells` has a count for each compared column. */
export function summaryOf(plan: DiffPlan, counts: DiffCounts, cells: readonly number[]): DiffSummary {
  const { added, removed, changed, unchanged } = counts;
  return {
    added,
    removed,
    changed,
    unchanged,
    columns: Object.fromEntries(plan.compared.map((name, i) => [name, cells[i]])),
    addedColumns: [...plan.addedColumns],
    removedColumns: [...plan.removedColumns],
    retypedColumns: plan.retyped.map(({ name }) => name),
  };
}

/** The new rows that are added or changed, and for each a 1 if it is changed. */
export function differingRows(partners: Int32Array, cells: ChangedCells): { rows: Int32Array; changed: Uint8Array } {
  const flags = allocate(Uint8Array, partners.length);
  addon.setFlags(flags, addon.flaggedRows(addon.flagPresent(partners), false));
  addon.setFlags(flags, cells.rows);
  const rows = addon.flaggedRows(flags, true);
  return { rows, changed: addon.flagPresent(addon.mapIds(rows, partners)) };
}

/** Positions: `removed` and `before` in the previous table, the others in the current one. */
export interface DiffRows {
  plan: DiffPlan;
  added: Int32Array;
  removed: Int32Array;
  changed: Int32Array;
  before: Int32Array;
  unchanged: number;
  cells: ChangedCells;
}

function pairRows(plan: DiffPlan, current: Frame, previous: Frame): { partners: Int32Array; removed: Int32Array } {
  const old = new Partners(diffKeys(plan, previous), plan.repeats);
  try {
    const partners = old.claim(diffKeys(plan, current));
    return { partners, removed: plan.partial ? new Int32Array() : old.unclaimed() };
  } finally {
    old.release();
  }
}

export function diffRows(whole: Frame, previous: Frame, options: unknown): DiffRows {
  const plan = planDiff(whole, previous, readOptions('diff', options, DIFF_OPTIONS));
  const { repeats } = plan;
  if (repeats === 'error') requireUnique(diffKeys(plan, whole), NEW_REPEATS);
  const kept = repeats === 'first' || repeats === 'last' ? keptRows(diffKeys(plan, whole), repeats) : undefined;
  const current = kept?.length === whole.numRows ? whole : takeRows(whole, kept);
  const inWhole = (rows: Int32Array): Int32Array => (kept ? addon.mapIds(rows, kept) : rows);

  const { partners, removed } = pairRows(plan, current, previous);
  const cells = changedCells(plan, current, previous, partners);
  const { rows, changed } = differingRows(partners, cells);
  const changedRows = where(rows, changed, true);
  return {
    plan,
    added: inWhole(where(rows, changed, false)),
    removed,
    changed: inWhole(changedRows),
    before: addon.mapIds(changedRows, partners),
    unchanged: current.numRows - rows.length,
    cells: { ...cells, rows: inWhole(cells.rows) },
  };
}
