// Tells readers which row groups and files cannot hold a wanted key.
import { firstDifference, tryCast } from '../column/cast';
import { buffersOf, countMissing, type Data } from '../column/data';
import { ANY, STRING } from '../column/dtype';
import { decode, slice, take } from '../column/take';
import type { Bounds, MayMatch } from '../formats/batch';
import type { ReadSettings } from '../formats/options';
import { orderOf } from '../ops/argsort';
import type { KeyColumns } from '../ops/keys';
import { normalizeData, type Steps } from '../ops/normalize';
import { addon } from '../runtime/addon';
import { goesByDigits } from './text-types';

/** The values are only sorted once some bounds are known. */
function mayHold(values: Data, steps: Steps): (bounds: Bounds) => boolean {
  let sorted: Data | undefined;
  return ({ range, mayBeMissing }) => {
    const { dtype } = values;
    if (dtype === ANY) return true;
    if (!sorted) {
      const order = orderOf([buffersOf(values)]);
      sorted = decode(take(values, order.subarray(0, values.length - countMissing(values))));
    }
    if (sorted.length < values.length && mayBeMissing) return true;
    if (range.length === 0) return false;
    // Text is in another order than what it spells or is normalized to, but one text, as in a folder's name, can be read.
    if (range.dtype === STRING && (dtype !== STRING || steps?.length)) {
      if (firstDifference(slice(range, 0, 1), slice(range, 1, 2)) >= 0) return true;
      range = dtype === STRING ? decode(normalizeData(range, steps)) : tryCast(range, dtype).data;
    }
    if (sorted.length === 0) return countMissing(range) > 0;
    const rounded = range.dtype !== dtype && (goesByDigits(range.dtype) || goesByDigits(dtype));
    if (range.dtype.kind !== dtype.kind || rounded || countMissing(range) > 0) return true;
    const { from, to } = addon.searchSorted([buffersOf(sorted)], false, [buffersOf(range)]);
    return from[0] < to[1];
  };
}

/** Bounds tell of values as they are stored, which some options read as others. */
export const boundsHold = ({ nullText, timeZone, decimal }: ReadSettings): boolean =>
  !(nullText ?? timeZone ?? decimal);

/** Whether some row may have one of the keys in one of the groups, which have the file's names and are normalized. */
export function mayMatchOf(groups: readonly KeyColumns[], steps?: Steps): MayMatch {
  const tests = groups.map(({ names, columns }) =>
    names.map((name, i) => ({ name, test: mayHold(columns[i], steps) })),
  );
  return (boundsOf) =>
    tests.some((group) =>
      group.every(({ name, test }) => {
        const bounds = boundsOf(name);
        return !bounds || test(bounds);
      }),
    );
}
