import { type Check, type Checked, isArray, readOptions, wrongType } from '../arguments';
import { coded, countMissing, type Data, fromArray, sizeOf, withTraits } from '../column/data';
import { hiddenCodes } from '../column/dictionary';
import { STRING } from '../column/dtype';
import { columnsOf, dropColumns, findRepeat, type Frame, takeFlagged, takeRows } from '../column/frame';
import { fromValues } from '../column/from-values';
import { takeAll } from '../column/take';
import { MergeError } from '../errors';
import { show } from '../messages';
import { JOIN_OPTIONS, type JoinOptions, joinKeys } from '../ops/join-indexers';
import { type How, joinRows, type Pairing, type PairingOptions, type Pairs, spellOut } from '../ops/join-rows';
import { checkPairs, type KeyColumns, type Schema } from '../ops/keys';
import { normalizeKeys, type Steps } from '../ops/normalize';
import { addon } from '../runtime/addon';

export interface NamingOptions {
  /** For names that both tables have. The default is `['_x', '_y']`; null leaves a side's names as they are. */
  suffixes?: readonly [string | null, string | null];
}

export interface IndicatorOptions {
  /** Adds a column, `_merge` unless named here, that tells which side each row came from. */
  indicator?: boolean | string;
}

export interface MergeOptions extends JoinOptions, NamingOptions, IndicatorOptions {}

export const suffixes: Check<string[]> = (value, name) => {
  if (!isArray(value) || value.length !== 2 || !value.every((item) => item === null || typeof item === 'string'))
    throw wrongType(name, 'two strings', value);
  return value.map((item) => item ?? '');
};

const indicator: Check<string | false> = (value, name) => {
  if (typeof value !== 'boolean' && typeof value !== 'string')
    throw wrongType(name, 'true, false or a column name', value);
  return value === true ? '_merge' : value;
};

export const LAYOUT_OPTIONS = { suffixes, indicator };

/** The result's column names: the left table's, the right table's, and the indicator. */
export function mergedNames(
  left: readonly string[],
  right: readonly string[],
  options: Checked<typeof LAYOUT_OPTIONS>,
): string[] {
  const [leftSuffix, rightSuffix] = options.suffixes ?? ['_x', '_y'];
  const rename = (own: readonly string[], other: ReadonlySet<string>, suffix: string): string[] =>
    own.map((name) => (other.has(name) ? name + suffix : name));
  const names = [...rename(left, new Set(right), leftSuffix), ...rename(right, new Set(left), rightSuffix)];
  if (typeof options.indicator === 'string') names.push(options.indicator);
  const clash = findRepeat(names);
  if (clash !== undefined)
    throw new MergeError(
      `the result would have two columns named ${show(clash)}; rename one, or choose other suffixes`,
    );
  return names;
}

function origins({ left, right, numRows }: Pairs, how: string | undefined): Data {
  const codes = addon.rowOrigins(
    spellOut(left, numRows),
    how === 'semi' ? spellOut(left, numRows) : spellOut(right, numRows),
  );
  return coded(fromArray(codes), {
    values: fromValues(['left_only', 'right_only', 'both']),
    ordered: false,
    unknown: 'error',
  });
}

/** Roughly what one row of these columns takes. */
export function bytesPerRow(columns: readonly Data[]): number {
  const own = (data: Data): number => sizeOf(data) - (data.categories ? sizeOf(data.categories.values) : 0);
  return columns.reduce((total, data) => total + own(data) / (data.length || 1), 0);
}

/** The columns of a join's result. */
export interface Layout {
  readonly how: How;
  readonly names: readonly string[];
  /** The right side's columns that it has. */
  readonly carried: readonly string[];
  readonly indicator: boolean;
}

/** `shared` names the right side's keys that become one column with the left's. */
export function planLayout(
  left: Frame,
  right: Frame,
  shared: readonly string[],
  { how = 'inner', ...options }: Checked<typeof LAYOUT_OPTIONS> & { how?: How },
): Layout {
  const carried = how === 'semi' || how === 'anti' ? [] : dropColumns(right, shared).names;
  const names = mergedNames(left.names, carried, options);
  return { how, names, carried, indicator: typeof options.indicator === 'string' };
}

/** `keys` replaces left columns, by name. */
export function assemble(
  { how, names, carried, indicator }: Layout,
  left: Frame,
  right: Frame,
  pairs: Pairs,
  keys = new Map<string, Data>(),
): Frame {
  const rest = dropColumns(left, [...keys.keys()]);
  const taken = (pairs.matched ? takeFlagged(rest, pairs.matched) : takeRows(rest, pairs.left)).columns.values();
  const columns = [
    ...left.names.map((name) => keys.get(name) ?? (taken.next().value as Data)),
    ...takeAll(columnsOf(right, carried), pairs.right),
    ...(indicator ? [origins(pairs, how)] : []),
  ];
  return { names, columns, numRows: pairs.numRows };
}

/** All that a join decides before it sees a row. Plain JSON, so that it can travel to a worker. */
export interface MergePlan extends Layout {
  readonly leftOn: readonly string[];
  readonly rightOn: readonly string[];
  readonly nullsEqual: boolean;
  readonly normalize?: Steps;
  readonly validate: PairingOptions['validate'];
  /** The places of the keys that the right side fills too. */
  readonly filled: readonly number[];
}

export const MERGE_OPTIONS = { ...JOIN_OPTIONS, ...LAYOUT_OPTIONS };

export function planMerge(left: Schema, right: Schema, options: Checked<typeof MERGE_OPTIONS>): MergePlan {
  const { how, nullsEqual = true, validate, normalize } = options;
  const [leftKeys, rightKeys] = joinKeys(left, right, options);
  checkPairs(leftKeys, rightKeys);
  const [leftOn, rightOn] = [leftKeys.names, rightKeys.names];
  // A key that has one name on both sides becomes one column.
  const shared = [...leftOn.keys()].filter((place) => leftOn[place] === rightOn[place]);
  const layout = planLayout(
    left,
    right,
    shared.map((place) => rightOn[place]),
    options,
  );
  return {
    ...layout,
    leftOn,
    rightOn,
    nullsEqual,
    normalize,
    validate,
    filled: how === 'right' || how === 'outer' ? shared : [],
  };
}

function givenKeys(plan: MergePlan, side: 0 | 1, frame: Frame): KeyColumns {
  const names = side === 0 ? plan.leftOn : plan.rightOn;
  return { names, columns: columnsOf(frame, names), numRows: frame.numRows };
}

/** The keys of the left and the right side, as they are compared. */
export const mergeKeys = (plan: MergePlan, side: 0 | 1, frame: Frame): KeyColumns =>
  normalizeKeys(givenKeys(plan, side, frame), plan.normalize);

/** The result for these pairs of rows. */
export function mergedRows(plan: MergePlan, left: Frame, right: Frame, pairing: Pairing): Frame {
  const keys = new Map(plan.filled.map((place) => [plan.leftOn[place], pairing.key(place)]));
  return assemble(plan, left, right, pairing, keys);
}

/** A lone text key that repeats is already spelled out on the right, so the right rows serve as its codes. */
function codedKey(left: KeyColumns, right: KeyColumns, pairs: Pairs): Data | undefined {
  const [[own], [entries]] = [left.columns, right.columns];
  const isPlainText = (data: Data): boolean => data.dtype === STRING && !data.categories && !data.traits.logical;
  if (!pairs.matched || left.columns.length > 1 || pairs.numRows < 2 * right.numRows) return undefined;
  if (!isPlainText(own) || !isPlainText(entries) || countMissing(entries) > 0) return undefined;
  return withTraits(hiddenCodes(fromArray(pairs.right as Int32Array), entries), own.traits);
}

export function merge(left: Frame, right: Frame, options: unknown): Frame {
  const given = readOptions('merge', options, MERGE_OPTIONS);
  const plan = planMerge(left, right, given);
  const width = bytesPerRow([...left.columns, ...columnsOf(right, plan.carried)]);
  const [leftKeys, rightKeys] = [givenKeys(plan, 0, left), givenKeys(plan, 1, right)];
  const pairing = joinRows(leftKeys, rightKeys, given, width, !plan.indicator);
  const key = given.normalize ? undefined : codedKey(leftKeys, rightKeys, pairing);
  return key
    ? assemble(plan, left, right, pairing, new Map([[plan.leftOn[0], key]]))
    : mergedRows(plan, left, right, pairing);
}
