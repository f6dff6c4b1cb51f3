import { type Check, type Checked, isArray, readOptions, wrongType } from '../arguments';
import { coded, type Data, fromArray, sizeOf } from '../column/data';
import { dropColumns, findRepeat, type Frame, takeRows } from '../column/frame';
import { fromValues } from '../column/from-values';
import { MergeError } from '../errors';
import { show } from '../messages';
import { JOIN_OPTIONS, type JoinOptions, joinKeys } from '../ops/join-indexers';
import { joinRows, type Pairs, spellOut } from '../ops/join-rows';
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

/** The columns of a join. `keys` replaces left columns, by name. */
export function assemble(
  left: Frame,
  right: Frame,
  pairing: Pairs,
  options: Checked<typeof LAYOUT_OPTIONS> & { how?: string },
  keys = new Map<string, Data>(),
): Frame {
  const filters = options.how === 'semi' || options.how === 'anti';
  const names = mergedNames(left.names, filters ? [] : right.names, options);
  const taken = takeRows(dropColumns(left, [...keys.keys()]), pairing.left).columns.values();
  const columns = left.names.map((name) => keys.get(name) ?? (taken.next().value as Data));
  if (!filters) columns.push(...takeRows(right, pairing.right).columns);
  if (typeof options.indicator === 'string') columns.push(origins(pairing, options.how));
  return { names, columns, numRows: pairing.numRows };
}

export function merge(left: Frame, right: Frame, options: unknown): Frame {
  const given = readOptions('merge', options, { ...JOIN_OPTIONS, ...LAYOUT_OPTIONS });
  const [leftKeys, rightKeys] = joinKeys(left, right, given);
  // A key that has one name on both sides becomes one column.
  const shared = leftKeys.names.filter((name, i) => name === rightKeys.names[i]);
  const rest = dropColumns(right, shared);
  const pairing = joinRows(leftKeys, rightKeys, given, bytesPerRow([...left.columns, ...rest.columns]));
  const keys = new Map<string, Data>();
  if (given.how === 'right' || given.how === 'outer') {
    leftKeys.names.forEach((name, i) => name === rightKeys.names[i] && keys.set(name, pairing.key(i)));
  }
  return assemble(left, rest, pairing, given, keys);
}
