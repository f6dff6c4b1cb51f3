import { integer, readOptions, wrongValue } from '../arguments';
import { Index, INDEX_CLASSES } from './index';
import { RangeAxis } from './range-axis';

function rangeAxis(first: unknown, second: unknown, step: unknown = 1): RangeAxis {
  const whole = integer();
  if (whole(step, 'step') === 0) throw wrongValue('step', 'other than zero', step);
  const [start, stop] = second === undefined ? [0, first] : [first, second];
  return RangeAxis.between(whole(start, 'start'), whole(stop, 'stop'), whole(step, 'step'));
}

/** The integers from `start` up to, but not including, `stop`. Its size in memory does not depend on its length. */
export class RangeIndex extends Index {
  readonly start: number;
  readonly stop: number;
  readonly step: number;

  constructor(stop: number);
  constructor(start: number, stop: number, step?: number);
  /** @internal */
  constructor(axis: RangeAxis);
  constructor(first: number | RangeAxis, stop?: number, step?: number, options?: unknown) {
    readOptions('RangeIndex', options, {});
    const axis = first instanceof RangeAxis ? first : rangeAxis(first, stop, step);
    super(axis);
    this.start = axis.start;
    this.stop = first instanceof RangeAxis ? axis.get(axis.length) : (stop ?? first);
    this.step = axis.step;
    Object.freeze(this);
  }
}

INDEX_CLASSES.set('range', (axis) => new RangeIndex(axis as RangeAxis));
