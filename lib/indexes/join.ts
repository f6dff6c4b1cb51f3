import type { Checked } from '../arguments';
import { MergeError } from '../errors';
import { joinRows, PAIRING_OPTIONS, type Pairs, spellOut } from '../ops/join-rows';
import { unnamed } from '../ops/keys';
import type { Axis } from './axis';
import { MultiAxis } from './multi-axis';
import { RangeAxis } from './range-axis';
import { withSharedNames } from './sets';

export interface JoinedAxes extends Pairs {
  readonly axis: Axis;
}

type Options = Checked<typeof PAIRING_OPTIONS>;

function joinRanges(left: RangeAxis, right: RangeAxis, how: 'inner' | 'left' | 'right'): JoinedAxes {
  const axis = how === 'inner' ? left.intersect(right) : how === 'left' ? left : right;
  const rowsIn = (side: RangeAxis): Int32Array | undefined => (side === axis ? undefined : side.each(axis));
  return { axis, numRows: axis.length, left: rowsIn(left), right: rowsIn(right) };
}

/** Which levels are keys: those with shared names, or else all of them by position. */
function pairLevels({ names: left }: Axis, { names: right }: Axis): [number, number][] {
  const named = left.flatMap((name, i): [number, number][] =>
    name !== null && right.includes(name) ? [[i, right.indexOf(name)]] : [],
  );
  const unnamedLevels = left.includes(null) || right.includes(null);
  if (left.length === right.length && (left.length === 1 || unnamedLevels || named.length === 0))
    return left.map((_, i) => [i, i]);
  if (named.length > 0) return named;
  throw new MergeError(
    'indexes with different numbers of levels join on the level names that they share, and these share none',
  );
}

/** Rows come as in every join. The labels have the left levels, then the right ones that were no keys. */
export function joinAxes(left: Axis, right: Axis, options: Options, bytesPerRow = 0): JoinedAxes {
  const { how = 'left' } = options;
  if (how === 'cross') throw new RangeError('indexes have no cross join; use merge, or MultiIndex.fromProduct');
  const arithmetic =
    (how === 'inner' || how === 'left' || how === 'right') && !options.sort && options.maxRows === undefined;
  if (left instanceof RangeAxis && right instanceof RangeAxis && arithmetic) {
    const joined = joinRanges(left, right, how);
    return { ...joined, axis: withSharedNames(joined.axis, left, right) };
  }
  const pairs = pairLevels(left, right);
  const [leftLevels, rightLevels] = [left.levelAxes(), right.levelAxes()];
  const keys = (levels: Axis[], side: number) => unnamed(...pairs.flatMap((pair) => levels[pair[side]].columns()));
  const pairing = joinRows(keys(leftLevels, 0), keys(rightLevels, 1), { ...options, how }, bytesPerRow);
  const rows = (axis: Axis, indexer: Int32Array | undefined): Axis => (indexer ? axis.take(indexer) : axis);
  const extra =
    how === 'semi' || how === 'anti' ? [] : rightLevels.filter((_, i) => !pairs.some((pair) => pair[1] === i));
  if (extra.length === 0 && how !== 'right' && how !== 'outer') return { ...pairing, axis: rows(left, pairing.left) };
  const levels = leftLevels.map((level, i) => {
    const place = pairs.findIndex((pair) => pair[0] === i);
    if (place < 0) return rows(level, pairing.left);
    const other = rightLevels[pairs[place][1]];
    const labels = level
      .slice(0, 0)
      .append(other.slice(0, 0))
      .withColumns([pairing.key(place)]);
    return how === 'right' ? labels.withNames(other.names) : withSharedNames(labels, level, other);
  });
  levels.push(...extra.map((level) => rows(level, spellOut(pairing.right, pairing.numRows))));
  return {
    ...pairing,
    axis:
      levels.length === 1 && left.kind !== 'multi'
        ? levels[0]
        : MultiAxis.of(
            levels,
            levels.map(({ names }) => names[0]),
          ),
  };
}
