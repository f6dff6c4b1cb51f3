import { type Checked, names, readOptions } from '../arguments';
import { isColumnLike } from '../column/column';
import { toFrame } from '../column/frame';
import { MergeError } from '../errors';
import { showSome } from '../messages';
import { joinRows, PAIRING_OPTIONS, type PairingOptions, spellOut } from './join-rows';
import { type KeyColumns, type Keys, pickKeys, type Schema, toKeys } from './keys';

export interface JoinOptions extends PairingOptions {
  /** Key columns that both sides have. The default is all the names that they share. */
  on?: string | readonly string[];
  leftOn?: string | readonly string[];
  rightOn?: string | readonly string[];
}

const KEY_OPTIONS = { on: names, leftOn: names, rightOn: names };
export const JOIN_OPTIONS = { ...PAIRING_OPTIONS, ...KEY_OPTIONS };

/** The key columns of both tables. A cross join has none. */
export function joinKeys(left: Schema, right: Schema, options: Checked<typeof JOIN_OPTIONS>): [KeyColumns, KeyColumns] {
  const { on, leftOn, rightOn } = options;
  if (options.how === 'cross') {
    if (on ?? leftOn ?? rightOn) throw new MergeError('a cross join has no keys; leave out on, leftOn and rightOn');
    return [
      { names: [], columns: [], numRows: left.numRows },
      { names: [], columns: [], numRows: right.numRows },
    ];
  }
  if (on ? (leftOn ?? rightOn) : !leftOn !== !rightOn)
    throw new MergeError('give either on, or both leftOn and rightOn');
  const onRight = new Set(right.names);
  const leftNames = on ?? leftOn ?? left.names.filter((name) => onRight.has(name));
  if (leftNames.length === 0 && !on && !leftOn) {
    throw new MergeError(
      `the tables share no column name; give leftOn (from ${showSome(left.names)}) and rightOn (from ${showSome(right.names)})`,
    );
  }
  return [pickKeys(left, leftNames, 'the left table'), pickKeys(right, rightOn ?? leftNames, 'the right table')];
}

function anyKeys(left: unknown, right: unknown, options: Checked<typeof JOIN_OPTIONS>): [KeyColumns, KeyColumns] {
  if (!isColumnLike(left) && !isColumnLike(right)) return joinKeys(toFrame(left), toFrame(right), options);
  const { on, leftOn = on, rightOn = on } = options;
  const both = isColumnLike(left) && isColumnLike(right);
  const side = (keys: unknown, picked: string[] | undefined, name: string): KeyColumns =>
    toKeys(keys, !both && isColumnLike(keys) && on ? undefined : picked, name);
  const keys = [side(left, leftOn, 'the left table'), side(right, rightOn, 'the right table')] as const;
  return options.how === 'cross' ? joinKeys(...keys, options) : [...keys];
}

/** The rows of each side that make up a join, with -1 where a row has no partner. */
export function joinIndexers(left: Keys, right: Keys, options?: JoinOptions): { left: Int32Array; right: Int32Array } {
  const given = readOptions('joinIndexers', options, JOIN_OPTIONS);
  const pairing = joinRows(...anyKeys(left, right, given), given);
  return { left: spellOut(pairing.left, pairing.numRows), right: spellOut(pairing.right, pairing.numRows) };
}
