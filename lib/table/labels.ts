// Moves labels between a table's columns and its index, and joins tables by them.
import { names as nameList, readOptions } from '../arguments';
import { columnsOf, type Frame, makeFrame } from '../column/frame';
import type { Axis } from '../indexes/axis';
import { flatAxis } from '../indexes/flat-axis';
import { joinAxes } from '../indexes/join';
import { MultiAxis } from '../indexes/multi-axis';
import { showSome } from '../messages';
import { joinRows, PAIRING_OPTIONS, type PairingOptions } from '../ops/join-rows';
import { pickKeys, unnamed } from '../ops/keys';
import type { Zone } from '../time/zone';
import { assemble, bytesPerRow, type IndicatorOptions, LAYOUT_OPTIONS, type NamingOptions, planLayout } from './merge';

export interface TableJoinOptions extends PairingOptions, NamingOptions, IndicatorOptions {
  /** Columns of this table to match with the right index, in place of its own index. */
  on?: string | readonly string[];
}

export function axisOfColumns(frame: Frame, names: readonly string[], zone: Zone | undefined): Axis {
  if (names.length === 0) throw new RangeError('an index needs at least one column');
  const axes = columnsOf(frame, names).map((data, i) => flatAxis(data, [names[i]], zone));
  return axes.length === 1 ? axes[0] : MultiAxis.of(axes, names);
}

/** Levels without a name get the ones that pandas gives. */
export function withLabelColumns(frame: Frame, axis: Axis): Frame {
  const fallback = (level: number): string =>
    axis.kind === 'multi' || frame.names.includes('index') ? `level_${level}` : 'index';
  return makeFrame(
    [...axis.names.map((name, i) => name ?? fallback(i)), ...frame.names],
    [...axis.columns(), ...frame.columns],
    frame.numRows,
  );
}

interface Labelled {
  readonly frame: Frame;
  readonly axis: Axis;
}

export function joinOnLabels(left: Labelled, right: Labelled & { isLabelled: boolean }, options: unknown): Labelled {
  const { on, ...given } = readOptions('join', options, { ...PAIRING_OPTIONS, ...LAYOUT_OPTIONS, on: nameList });
  given.how ??= 'left';
  const layout = planLayout(left.frame, right.frame, [], given);
  const width = bytesPerRow([...left.frame.columns, ...right.frame.columns]);
  if (!on) {
    const joined = joinAxes(left.axis, right.axis, given, width);
    return { frame: assemble(layout, left.frame, right.frame, joined), axis: joined.axis };
  }
  if (!right.isLabelled)
    process.emitWarning(
      `join pairs ${showSome(on)} with the positions of the right table's rows, as it has no index; to pair columns, use merge, or setIndex first`,
      'HashframeWarning',
    );
  const pairing = joinRows(pickKeys(left.frame, on), unnamed(...right.axis.columns()), given, width);
  const keys = new Map(
    given.how === 'right' || given.how === 'outer' ? on.map((name, i) => [name, pairing.key(i)]) : [],
  );
  return {
    frame: assemble(layout, left.frame, right.frame, pairing, keys),
    axis: pairing.left ? left.axis.take(pairing.left) : left.axis,
  };
}
