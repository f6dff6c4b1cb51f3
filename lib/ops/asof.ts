import { wrongType, wrongValue } from '../arguments';
import { cast, decode, showCell } from '../column/cast';
import { unify } from '../column/concat';
import { buffersOf, countMissing, type Data, plain } from '../column/data';
import { decimal, type DType, INT64, isDecimal, isFloat, isTime, MAX_PRECISION } from '../column/dtype';
import { NotSortedError } from '../errors';
import { addon } from '../runtime/addon';
import { nanosPerTick, toDuration } from '../time/instants';
import { checkPairs, describeColumn, keyBuffers, type KeyColumns } from './keys';

/** In the order of the native enum. */
export const DIRECTIONS = ['backward', 'forward', 'nearest'] as const;

/** A number for numbers. For times, bigint ticks or text such as '5min'. */
export type Tolerance = number | bigint | string;

const UNLIMITED = 2n ** 64n - 1n;

/** A tolerance as the addon takes it for keys of `dtype`. Ticks count in the unit of `own`. */
export function toleranceWord(tolerance: unknown, dtype: DType, own: DType): bigint {
  if (tolerance === undefined) return UNLIMITED;
  let amount: number | bigint;
  if (isTime(dtype)) {
    const nanos = toDuration(tolerance, own, 'tolerance');
    amount = nanos < 0n ? nanos : nanos / nanosPerTick(dtype);
  } else if (typeof tolerance === 'number' || typeof tolerance === 'bigint') {
    amount =
      isDecimal(dtype) && Number.isFinite(Number(tolerance))
        ? Number(
            Number(tolerance)
              .toExponential()
              .replace(/e(.*)/, (_, power) => `e${Number(power) + dtype.scale}`),
          )
        : tolerance;
  } else {
    throw wrongType('tolerance', 'a number', tolerance);
  }
  if (!(amount >= 0)) throw wrongValue('tolerance', 'zero or more', tolerance);
  if (isFloat(dtype)) return new BigUint64Array(Float64Array.of(Math.abs(Number(amount))).buffer)[0];
  return amount >= UNLIMITED ? UNLIMITED : BigInt(typeof amount === 'number' ? Math.floor(amount) : amount);
}

/** Two columns of numbers or times in one dtype whose distances the addon can measure. `dtype` is what the words mean. */
export function measurable(a: Data, b: Data): { dtype: DType; columns: Data[] } | undefined {
  const columns = unify([decode(a), decode(b)]);
  if (!columns || !(columns[0].dtype.kind === 'number' || isTime(columns[0].dtype))) return undefined;
  const { dtype } = columns[0];
  if (!isDecimal(dtype)) return { dtype, columns };
  // At scale 0 the same buffers read as the coefficients.
  return {
    dtype,
    columns: columns.map((data) => cast(plain(decimal(MAX_PRECISION, 0), data.length, buffersOf(data)), INT64)),
  };
}

function requireSorted(side: string, keys: KeyColumns, data: Data): void {
  const where = `${side} ${describeColumn(keys, 0)}`;
  if (countMissing(data) > 0)
    throw new RangeError(`${where} has missing values, which an as-of join cannot place; filter them out`);
  const row = addon.checkOrder([buffersOf(data)]).notIncreasing;
  if (row >= 0)
    throw new NotSortedError(
      `${where} must be ascending, but falls to ${showCell(keys.columns[0], row)} at row ${row}; use sortBy first`,
    );
}

export interface AsofOptions {
  direction?: (typeof DIRECTIONS)[number];
  tolerance?: unknown;
  allowExactMatches?: boolean;
}

/** For each left row, its nearest right row or -1. Each side is its `on` column, then its `by` columns. */
export function asofRows(
  left: KeyColumns,
  right: KeyColumns,
  { direction = 'backward', tolerance, allowExactMatches = true }: AsofOptions,
): Int32Array {
  checkPairs(left, right);
  if (left.numRows + right.numRows === 0) return new Int32Array();
  const on = measurable(left.columns[0], right.columns[0]);
  if (!on) {
    throw new TypeError(
      `an as-of join needs numbers or times that share a dtype, but got left ${describeColumn(left, 0)} and right ${describeColumn(right, 0)}; cast them`,
    );
  }
  requireSorted('left', left, on.columns[0]);
  requireSorted('right', right, on.columns[1]);
  const buffers = (keys: KeyColumns, data: Data) => keyBuffers(keys).with(0, buffersOf(data));
  const word = toleranceWord(tolerance, on.dtype, isTime(left.columns[0].dtype) ? left.columns[0].dtype : on.dtype);
  return addon.asofJoin(
    buffers(left, on.columns[0]),
    buffers(right, on.columns[1]),
    DIRECTIONS.indexOf(direction),
    allowExactMatches,
    word,
  );
}
