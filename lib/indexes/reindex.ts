import { anything, type Checked, wrongType } from '../arguments';
import { countMissing, fromArray } from '../column/data';
import { KeyError } from '../errors';
import { count, show, suggest } from '../messages';
import { orderOf } from '../ops/argsort';
import { addon } from '../runtime/addon';
import { FILL_OPTIONS, type FillOptions, getIndexer, requireDistinct } from './align';
import { type Axis, rowsOfRun } from './axis';
import { Level, widen } from './level';
import { MultiAxis } from './multi-axis';
import { sameLabels } from './sets';

export interface ReindexOptions extends FillOptions {
  /** The level of a MultiIndex that the target's values belong to, by name or position. */
  level?: string | number;
}

export const REINDEX_OPTIONS = { ...FILL_OPTIONS, level: anything };

/** A level's position. A number is never read as a name. */
export function levelNumber({ names }: Axis, level: unknown): number {
  if (typeof level === 'string') {
    const place = names.indexOf(level);
    if (place < 0)
      throw new KeyError(
        `the index has no level ${show(level)}${suggest(
          level,
          names.filter((name) => name !== null),
        )}`,
        [level],
      );
    if (names.lastIndexOf(level) !== place)
      throw new RangeError(`several levels are named ${show(level)}; give its position`);
    return place;
  }
  if (typeof level !== 'number' || !Number.isInteger(level)) throw wrongType('a level', 'a name or a position', level);
  if (level < -names.length || level >= names.length)
    throw new RangeError(`there is no level ${level} in an index with ${count(names.length, 'level')}`);
  return level < 0 ? level + names.length : level;
}

/** Numbers the runs of rows that agree in these levels. */
function runIds(levels: readonly Level[], rows: Int32Array): Int32Array {
  const keys = levels.map((level) => level.keys);
  const starts = addon.flagDifferent(keys, rows.subarray(1), keys, rows.subarray(0, -1));
  let id = 0;
  return rows.map((_, i) => (id += i === 0 ? 0 : starts[i - 1]));
}

/** Keeps the rows whose value is in the target, in its order within each run of the outer levels, as pandas does. */
function reindexLevel(axis: MultiAxis, target: Axis, place: number): { axis: Axis; indexer: Int32Array } {
  requireDistinct(target, 'the target', 'drop the duplicates');
  if (countMissing(target.columns()[0]) > 0) throw new RangeError('the values of a level cannot be missing');
  const level = axis.levels[place];
  const places = addon.mapIds(widen(level.codes), target.each(level.values.axis));
  const kept = addon.flaggedRows(addon.flagPresent(places), true);
  const keys = [...(place > 0 ? [runIds(axis.levels.slice(0, place), kept)] : []), addon.mapIds(kept, places)];
  const indexer = addon.mapIds(orderOf(keys.map(fromArray)), kept);
  const levels = axis.take(indexer).levels.with(place, Level.of(target, addon.mapIds(indexer, places)));
  return { axis: new MultiAxis(levels, axis.names), indexer };
}

/** `read` gives the target as labels of the axis that it is handed. */
export function reindex(
  axis: Axis,
  read: (model: Axis) => Axis,
  options: Checked<typeof REINDEX_OPTIONS>,
): { axis: Axis; indexer: Int32Array } {
  const { level, ...fill } = options;
  if (level === undefined) {
    const target = read(axis);
    return {
      axis: target,
      indexer:
        !axis.isUnique && sameLabels(axis, target) ? rowsOfRun([0, axis.length]) : getIndexer(axis, target, fill),
    };
  }
  if (Object.keys(fill).length > 0) throw new TypeError('level cannot be combined with method, limit or tolerance');
  if (axis instanceof MultiAxis) {
    const place = levelNumber(axis, level);
    const target = read(axis.levels[place].values.axis);
    if (target.kind === 'multi')
      throw new TypeError("with a level, the target holds that level's values, and cannot be a MultiIndex");
    return reindexLevel(axis, target, place);
  }
  // A flat index is spread over one level of the target.
  const target = read(axis);
  return { axis: target, indexer: getIndexer(axis, axis.adopt(target.levelAxes()[levelNumber(target, level)]), {}) };
}
