import type { Axis } from '../indexes/axis';
import { checkLevels, withSharedNames } from '../indexes/sets';

/** Pairs are joined level by level of a tree, so that no label is copied more than a few times. */
export function concatAxes(axes: readonly Axis[]): Axis {
  if (axes.length === 1) return axes[0];
  const [first, second] = [axes.slice(0, axes.length >> 1), axes.slice(axes.length >> 1)].map(concatAxes);
  checkLevels(first, second);
  return withSharedNames(first.append(second), first, second);
}
