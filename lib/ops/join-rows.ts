// Pairs the rows of two sides. joinIndexers, Table#merge and the joins of indexes all stand on this.
import { How as NativeHow } from '../../typings/addon';
import { boolean, type Checked, integer, oneOf } from '../arguments';
import { concat, concatKeys } from '../column/concat';
import type { Data } from '../column/data';
import { slice, take } from '../column/take';
import { addon } from '../runtime/addon';
import { sortOrder } from './argsort';
import { requireUnique } from './duplicates';
import { flagMatches } from './isin';
import { rowLimit, type RowLimit, tooManyRows } from './join-limit';
import { checkPairs, keyBuffers, type KeyColumns, unnamed } from './keys';
import { NORMALIZE_OPTIONS, normalizeKeys, type NormalizeOptions } from './normalize';

export const HOWS = ['inner', 'left', 'right', 'outer', 'semi', 'anti', 'cross'] as const;
export const VALIDATIONS = ['1:1', '1:m', 'm:1', 'm:m'] as const;

export type How = (typeof HOWS)[number];

export interface PairingOptions extends NormalizeOptions {
  /** `inner` by default. */
  how?: How;
  /** Sorts the result by key, stably. */
  sort?: boolean;
  /** Whether missing matches missing, as in pandas (the default), or nothing, as in SQL. */
  nullsEqual?: boolean;
  /** Throws a MergeError if a side marked 1 repeats a key. */
  validate?: (typeof VALIDATIONS)[number];
  /** Throws a LimitError rather than make more rows. */
  maxRows?: number;
}

export const PAIRING_OPTIONS = {
  how: oneOf(HOWS),
  sort: boolean,
  nullsEqual: boolean,
  validate: oneOf(VALIDATIONS),
  maxRows: (value: unknown, name: string): number => (value === Infinity ? value : integer(0)(value, name)),
  ...NORMALIZE_OPTIONS,
};

/** A side's indexer is undefined where it would be 0, 1, 2 and so on, so that its columns can pass through. */
export interface Pairs {
  readonly numRows: number;
  readonly left: Int32Array | undefined;
  readonly right: Int32Array | undefined;
  /** Only if `lean` was asked for: the left rows as flags, in place of `left`. */
  readonly matched?: Uint8Array;
}

export interface Pairing extends Pairs {
  /** The result's key column at this place, from whichever side has each row. */
  key(place: number): Data;
}

export const spellOut = (indexer: Int32Array | undefined, numRows: number): Int32Array =>
  indexer ?? addon.countUp(0, numRows);

function pairRows(
  left: KeyColumns,
  right: KeyColumns,
  how: How,
  missingMatches: boolean,
  limit: RowLimit,
  lean: boolean,
): Pairs {
  if (how === 'cross') {
    const numRows = left.numRows * right.numRows;
    if (numRows > limit.rows) throw tooManyRows(numRows, limit);
    return { ...addon.crossJoin(left.numRows, right.numRows), numRows };
  }
  if (how === 'semi' || how === 'anti') {
    const rows = addon.flaggedRows(flagMatches(left, right, missingMatches), how === 'semi');
    if (rows.length > limit.rows) throw tooManyRows(rows.length, limit);
    return { numRows: rows.length, left: rows, right: new Int32Array() };
  }
  const [first, second] = how === 'right' ? [right, left] : [left, right];
  const kind = how === 'inner' ? NativeHow.Inner : how === 'outer' ? NativeHow.Outer : NativeHow.Left;
  const joined = addon.join(keyBuffers(first), keyBuffers(second), kind, missingMatches, limit.rows, lean);
  if (!joined.right) throw tooManyRows(joined.rows, limit, { left, right, missingMatches });
  const { rows: numRows, matched } = joined;
  if (matched) return { numRows, left: undefined, right: joined.right.subarray(0, numRows), matched };
  return how === 'right'
    ? { numRows, left: joined.right, right: joined.left }
    : { numRows, left: joined.left, right: joined.right };
}

/** A key's rows from the left side, then those that only the right side has. */
function keyParts(left: Data, right: Data, pairs: Pairs, how: How): Data[] {
  if (how === 'right') return [slice(left, 0, 0), take(right, pairs.right)];
  const tail = how === 'outer' && pairs.left ? pairs.left.indexOf(-1) : -1;
  if (tail < 0) return [take(left, pairs.left), slice(right, 0, 0)];
  return [take(left, pairs.left?.subarray(0, tail)), take(right, pairs.right?.subarray(tail))];
}

/** The result's key column, from whichever side has each row. */
export function joinedKey(left: Data, right: Data, pairs: Pairs, how: How): Data {
  const parts = keyParts(left, right, pairs, how);
  // Only an outer join draws on both sides, so only there do differing dtypes have to meet.
  return how === 'outer' ? concat(parts) : parts[how === 'right' ? 1 : 0];
}

/** For the left and the right side, what it means if it repeats a key. Nothing where it may. */
export function repeatProblems({ how, validate = 'm:m' }: PairingOptions): (string | undefined)[] {
  return ['left', 'right'].map((side, i) =>
    how !== 'cross' && validate.split(':')[i] === '1'
      ? `the join is not ${validate}, as the ${side} side repeats keys`
      : undefined,
  );
}

/** `lean` is for a caller that only gathers rows, and can do so by flags. */
export function joinRows(
  left: KeyColumns,
  right: KeyColumns,
  options: Checked<typeof PAIRING_OPTIONS>,
  bytesPerRow = 0,
  lean = false,
): Pairing {
  const { how = 'inner', nullsEqual = true } = options;
  checkPairs(left, right);
  const compared = [left, right].map((keys) => normalizeKeys(keys, options.normalize));
  repeatProblems(options).forEach((problem, i) => problem && requireUnique(compared[i], problem, nullsEqual));
  const pairs = pairRows(
    compared[0],
    compared[1],
    how,
    nullsEqual,
    rowLimit(options.maxRows, bytesPerRow),
    lean && !options.sort,
  );
  const parts = (place: number): Data[] => keyParts(compared[0].columns[place], compared[1].columns[place], pairs, how);
  const key = (place: number): Data => joinedKey(left.columns[place], right.columns[place], pairs, how);
  if (!options.sort || how === 'cross') return { ...pairs, key };
  const order = sortOrder(unnamed(...left.columns.map((_, place) => concatKeys(parts(place)))));
  const reorder = (indexer: Int32Array | undefined): Int32Array => (indexer ? addon.mapIds(order, indexer) : order);
  const filters = how === 'semi' || how === 'anti';
  return {
    numRows: pairs.numRows,
    left: reorder(pairs.left),
    right: filters ? pairs.right : reorder(pairs.right),
    key: (place) => take(key(place), order),
  };
}
