// From opened inputs and a user's options to the exact names and dtypes that a job works with.
import { boolean, type Checked, names, oneOf } from '../arguments';
import { MergeError } from '../errors';
import type { Input } from '../formats/input';
import { spelledAs } from '../formats/names';
import { show } from '../messages';
import { VALIDATIONS } from '../ops/join-rows';
import { LAYOUT_OPTIONS } from '../table/merge';
import { CHANGE_COLUMN, type DiffSpec } from './differ';
import type { JoinSpec } from './joiner';
import { agree, Side } from './sides';

export const FILE_HOWS = ['inner', 'left', 'right', 'outer', 'semi', 'anti'] as const;

export const JOIN_FILE_OPTIONS = {
  on: names,
  leftOn: names,
  rightOn: names,
  how: oneOf(FILE_HOWS),
  nullsEqual: boolean,
  validate: oneOf(VALIDATIONS),
  ...LAYOUT_OPTIONS,
};
export const DIFF_FILE_OPTIONS = { key: names, columns: names };

export interface JoinPlan {
  readonly spec: JoinSpec;
  readonly streamed: Side;
  readonly held: Side;
  /** The held side's columns, if not all are needed. */
  readonly heldColumns: string[] | undefined;
  /** What it means if the streamed side repeats a key, where it must not. */
  readonly streamedProblem: string | undefined;
}

export async function planJoin(
  inputs: readonly Input[],
  options: Checked<typeof JOIN_FILE_OPTIONS>,
): Promise<JoinPlan> {
  const {
    on,
    leftOn = on,
    rightOn = on,
    how = 'inner',
    nullsEqual = true,
    validate = 'm:m',
    suffixes,
    indicator,
  } = options;
  if (!leftOn?.length || leftOn.length !== rightOn?.length || (on && (options.leftOn ?? options.rightOn))) {
    throw new TypeError('give either the option on, or the options leftOn and rightOn with as many names each');
  }
  const [left, right] = [await Side.of(inputs[0]), await Side.of(inputs[1])];
  const [leftNames, rightNames] = [await left.resolve(leftOn), await right.resolve(rightOn)];
  const shared = leftNames.map((name, i) => leftOn[i] === rightOn[i] || name === rightNames[i]);
  for (const [i, name] of leftNames.entries())
    await agree(left, name, right, rightNames[i], shared[i] && how === 'outer');
  const spec = { leftOn: leftNames, rightOn: rightNames, shared, how, nullsEqual, validate, suffixes, indicator };
  const swapped = how === 'right';
  const unique = swapped ? validate.endsWith('1') : validate.startsWith('1');
  return {
    spec,
    streamed: swapped ? right : left,
    held: swapped ? left : right,
    heldColumns: how === 'semi' || how === 'anti' ? [...new Set(rightNames)] : undefined,
    streamedProblem: unique
      ? `the join is not ${validate}, as the ${swapped ? 'right' : 'left'} side repeats keys`
      : undefined,
  };
}

export const NEW_REPEATS = 'the new table repeats keys';

export interface DiffPlan {
  readonly spec: DiffSpec;
  readonly previous: Side;
  readonly current: Side;
  /** Each side's own names for the columns of the output. */
  readonly previousColumns: string[];
}

export async function planDiff(
  inputs: readonly Input[],
  options: Checked<typeof DIFF_FILE_OPTIONS>,
): Promise<DiffPlan> {
  if (!options.key?.length)
    throw new TypeError('a diff needs the option key: the column or columns that identify a row');
  const [previous, current] = [await Side.of(inputs[0]), await Side.of(inputs[1])];
  await current.resolve(
    current.schema.names.length > 0 ? [] : previous.schema.names.length > 0 ? previous.schema.names : options.key,
  );
  await previous.resolve(previous.schema.names.length > 0 ? [] : current.schema.names);
  const key = await current.resolve(options.key);
  await previous.resolve(key);
  const chosen = options.columns && (await current.resolve(options.columns));
  const oldName = (name: string): string => spelledAs(previous.schema.names, name, previous.input.name);
  const names = current.schema.names.filter((name) => previous.schema.names.includes(oldName(name)));
  if (chosen) await previous.resolve(chosen);
  const odd =
    current.schema.names.find((name) => !names.includes(name)) ??
    previous.schema.names.find((name) => !names.map(oldName).includes(name));
  if (odd !== undefined && !chosen)
    throw new MergeError(
      `only one of the files has the column ${show(odd)}; name those to compare with the option columns`,
    );
  if (names.includes(CHANGE_COLUMN)) throw new MergeError(`the files already have a column ${show(CHANGE_COLUMN)}`);
  for (const name of names) {
    await agree(current, name, previous, oldName(name), true);
    previous.renames.set(oldName(name), name);
  }
  const compared = (chosen ?? names).filter((name) => !key.includes(name));
  return { spec: { key, names, compared }, previous, current, previousColumns: names.map(oldName) };
}
