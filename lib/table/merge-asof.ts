import { anything, boolean, names, oneOf, readOptions, string } from '../arguments';
import { dropColumns, type Frame, takeRows } from '../column/frame';
import { MergeError } from '../errors';
import { asofRows, DIRECTIONS, type Tolerance } from '../ops/asof';
import { pickKeys } from '../ops/keys';
import { mergedNames, type NamingOptions, suffixes } from './merge';

export interface MergeAsofOptions extends NamingOptions {
  /** The column of numbers or times, ascending on both sides. */
  on?: string;
  leftOn?: string;
  rightOn?: string;
  /** Columns that must match exactly. */
  by?: string | readonly string[];
  leftBy?: string | readonly string[];
  rightBy?: string | readonly string[];
  /** `backward` by default. `nearest` breaks a tie towards the earlier row. */
  direction?: (typeof DIRECTIONS)[number];
  /** The farthest that a partner may be. */
  tolerance?: Tolerance;
  /** Whether an equal key is a partner. True by default. */
  allowExactMatches?: boolean;
}

export function mergeAsof(left: Frame, right: Frame, options: unknown): Frame {
  const given = readOptions('mergeAsof', options, {
    on: string,
    leftOn: string,
    rightOn: string,
    by: names,
    leftBy: names,
    rightBy: names,
    direction: oneOf(DIRECTIONS),
    tolerance: anything,
    allowExactMatches: boolean,
    suffixes,
  });
  const { on, leftOn = on, rightOn = on, by, leftBy = by ?? [], rightBy = by ?? [] } = given;
  if (
    leftOn === undefined ||
    rightOn === undefined ||
    (on !== undefined && (given.leftOn ?? given.rightOn) !== undefined)
  ) {
    throw new MergeError('mergeAsof needs either on, or both leftOn and rightOn');
  }
  if (by && (given.leftBy ?? given.rightBy)) throw new MergeError('give either by, or both leftBy and rightBy');
  const leftKeys = pickKeys(left, [leftOn, ...leftBy], 'the left table');
  const rightKeys = pickKeys(right, [rightOn, ...rightBy], 'the right table');
  const rest = dropColumns(
    right,
    rightKeys.names.filter((name, i) => name === leftKeys.names[i]),
  );
  return {
    names: mergedNames(left.names, rest.names, given),
    columns: [...left.columns, ...takeRows(rest, asofRows(leftKeys, rightKeys, given)).columns],
    numRows: left.numRows,
  };
}
