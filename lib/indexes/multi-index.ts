import { anything, isArray, readOptions, wrongType } from '../arguments';
import { toData } from '../column/column';
import { countMissing } from '../column/data';
import { type Positions, toPositions } from '../column/take';
import { LimitError } from '../errors';
import { count, show, within } from '../messages';
import { allocate, MAX_ROWS } from '../runtime/addon';
import { refuseOptions } from '../runtime/no-options';
import { requireDistinct } from './align';
import type { Axis } from './axis';
import { flatAxis } from './flat-axis';
import { Index, INDEX_CLASSES, type IndexLike, levelNames, wrap } from './index';
import { type Codes, Level } from './level';
import { MultiAxis } from './multi-axis';
import { levelNumber } from './reindex';

export interface MultiIndexOptions {
  names?: readonly (string | null)[];
}

type LevelId = string | number;

function toAxes(columns: unknown, what: string): Axis[] {
  if (!isArray(columns)) throw wrongType(what, 'an array with one entry for each level', columns);
  if (columns.length === 0) throw new RangeError('a MultiIndex needs at least one level');
  if (columns.some((column) => column instanceof MultiIndex))
    throw new TypeError('a level cannot itself be a MultiIndex');
  return Array.from(columns, (column, i) =>
    column instanceof Index
      ? column.axis
      : within(
          () => `level ${i}`,
          () => flatAxis(toData(column)),
        ),
  );
}

function build(call: string, axes: readonly Axis[], levels: readonly Level[], options: unknown): MultiIndex {
  const odd = levels.findIndex(({ codes }) => codes.length !== levels[0].codes.length);
  if (odd >= 0)
    throw new RangeError(
      `level ${odd} has ${count(levels[odd].codes.length, 'row')}, but level 0 has ${count(levels[0].codes.length)}`,
    );
  const { names = axes.map((axis) => axis.names[0]) } = readOptions(call, options, { names: anything });
  return new MultiIndex(new MultiAxis(levels, levelNames(names, levels.length)));
}

/** Each code `repeat` times over, and the whole again until `length`. */
function spread(codes: Codes, repeat: number, length: number): Codes {
  const result = allocate<Codes>(codes.constructor as typeof Int8Array, length);
  if (length === 0) return result;
  codes.forEach((code, i) => result.fill(code, i * repeat, (i + 1) * repeat));
  for (let done = codes.length * repeat; done < length; done *= 2) result.copyWithin(done, 0, done);
  return result;
}

/** Labels of several levels, held as each level's sorted values and a narrow code for each row. */
export class MultiIndex extends Index {
  static {
    refuseOptions(this);
  }

  /** @internal */
  declare readonly axis: MultiAxis;

  /** From one column for each level. */
  static fromArrays(columns: readonly IndexLike[], options?: MultiIndexOptions): MultiIndex {
    const axes = toAxes(columns, 'columns');
    return build(
      'fromArrays',
      axes,
      axes.map((axis) => Level.factorize(axis)),
      options,
    );
  }

  /** From one array for each row. With no rows, `names` tells how many levels there are. */
  static fromTuples(tuples: readonly (readonly unknown[])[], options?: MultiIndexOptions): MultiIndex {
    if (!isArray(tuples) || !Array.from(tuples).every(isArray)) throw wrongType('tuples', 'an array of arrays', tuples);
    const depth = tuples[0]?.length ?? options?.names?.length;
    if (depth === undefined) throw new TypeError('with no tuples, give names to tell how many levels there are');
    const odd = tuples.findIndex((tuple) => tuple.length !== depth);
    if (odd >= 0)
      throw new RangeError(`tuple ${odd} is ${show(tuples[odd])}, but the first has ${count(depth, 'value')}`);
    return MultiIndex.fromArrays(
      Array.from({ length: depth }, (_, i) => tuples.map((tuple) => tuple[i])),
      options,
    );
  }

  /** Every combination, the last level changing fastest. */
  static fromProduct(columns: readonly IndexLike[], options?: MultiIndexOptions): MultiIndex {
    const axes = toAxes(columns, 'columns');
    const sizeFrom = (first: number): number => axes.slice(first).reduce((product, axis) => product * axis.length, 1);
    if (sizeFrom(0) > MAX_ROWS)
      throw new LimitError(`the product would have ${count(sizeFrom(0), 'row')}, and the limit is 2^31 - 1`);
    const levels = axes
      .map((axis) => Level.factorize(axis))
      .map(({ values, codes }, i) => new Level(values, spread(codes, sizeFrom(i + 1), sizeFrom(0))));
    return build('fromProduct', axes, levels, options);
  }

  /** From each level's distinct values, in any order, and its codes, with -1 for missing. */
  static fromCodes(levels: readonly IndexLike[], codes: readonly Positions[], options?: MultiIndexOptions): MultiIndex {
    const axes = toAxes(levels, 'levels');
    if (!isArray(codes) || codes.length !== axes.length)
      throw new RangeError(`codes needs one array for each of the ${count(axes.length, 'level')}`);
    const level = (axis: Axis, i: number): Level => {
      requireDistinct(axis, 'it', 'list each value once');
      if (countMissing(axis.columns()[0]) > 0) throw new RangeError('its values cannot be missing; use the code -1');
      return Level.of(axis, toPositions(codes[i], axis.length, { allowFill: true }));
    };
    return build(
      'fromCodes',
      axes,
      axes.map((axis, i) =>
        within(
          () => `level ${i}`,
          () => level(axis, i),
        ),
      ),
      options,
    );
  }

  /** Each level's distinct values, sorted. Some may be unused. */
  get levels(): Index[] {
    return this.axis.levels.map(({ values }, i) => wrap(values.axis.withNames([this.axis.names[i]])));
  }

  /** Each level's position in `levels` for every row, or -1 for missing. They are the index's own: do not change them. */
  get codes(): Codes[] {
    return this.axis.levels.map((level) => level.codes);
  }

  /** One level's value for every row. */
  getLevelValues(level: LevelId): Index {
    return this.#pick([levelNumber(this.axis, level)], true);
  }

  /** With one level left, the result is a flat index. */
  dropLevel(levels: LevelId | readonly LevelId[] = 0): Index {
    const dropped = new Set([levels].flat().map((level) => levelNumber(this.axis, level)));
    const kept = [...this.axis.levels.keys()].filter((i) => !dropped.has(i));
    if (kept.length === 0) throw new RangeError('at least one level must be left');
    return this.#pick(kept, kept.length === 1);
  }

  reorderLevels(order: readonly LevelId[]): MultiIndex {
    if (!isArray(order)) throw wrongType('order', 'an array of levels', order);
    const places = order.map((level) => levelNumber(this.axis, level));
    const depth = this.axis.levels.length;
    if (places.length !== depth || new Set(places).size !== depth)
      throw new RangeError(`the order must name each of the ${count(depth, 'level')} once`);
    return this.#pick(places, false) as MultiIndex;
  }

  removeUnusedLevels(): MultiIndex {
    return new MultiIndex(
      new MultiAxis(
        this.axis.levels.map((level) => level.withoutUnused()),
        this.axis.names,
      ),
    );
  }

  #pick(places: readonly number[], flat: boolean): Index {
    const axis = new MultiAxis(
      places.map((i) => this.axis.levels[i]),
      places.map((i) => this.axis.names[i]),
    );
    return wrap(flat ? axis.levelAxes()[0] : axis);
  }
}

INDEX_CLASSES.set('multi', (axis) => new MultiIndex(axis));
