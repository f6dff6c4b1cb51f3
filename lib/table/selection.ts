import type { Frame } from '../column/frame';
import type { Axis } from '../indexes/axis';
import { RangeAxis } from '../indexes/range-axis';

/** Some of a table's rows, and where they were. */
export interface Selection {
  frame: Frame;
  positions: Int32Array;
}

/** Holds only the labels, so that the table they came from can be collected. */
export function following(labels: Axis | (() => Axis), positions: () => Int32Array): () => Axis {
  // Resolving the earlier step now keeps a long run of selections from piling up.
  const axis = typeof labels === 'function' ? labels() : labels;
  return () => axis.take(positions());
}

/** The default labels. They wait too, so that a table that never needs them loads no index. */
export const byPosition = (numRows: number) => (): Axis => new RangeAxis(0, 1, numRows);
