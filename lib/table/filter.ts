import { tryCast } from '../column/cast';
import { toData } from '../column/column';
import { buffersOf, isAllMissing } from '../column/data';
import { BOOL, UINT8 } from '../column/dtype';
import { count } from '../messages';
import { addon } from '../runtime/addon';

/** The rows where a mask of booleans, or of ones and zeros, is set. Missing counts as false. */
export function maskedRows(mask: unknown, numRows: number): Int32Array {
  const data = toData(mask);
  if (data.length !== numRows)
    throw new RangeError(`the mask has ${count(data.length, 'row')}, but the table has ${count(numRows)}`);
  const bytes = data.dtype === UINT8 && !data.categories && !buffersOf(data).validity;
  if (bytes) return addon.flaggedRows(buffersOf(data).values.subarray(0, numRows) as Uint8Array, true);
  const flags = tryCast(data, BOOL);
  if (flags.failedRow >= 0 || (data.dtype.kind === 'string' && !isAllMissing(data))) {
    throw new TypeError('a mask must hold booleans, or ones and zeros; for positions, use take');
  }
  return addon.flaggedRows(buffersOf(tryCast(flags.data, UINT8).data).values as Uint8Array, true);
}
