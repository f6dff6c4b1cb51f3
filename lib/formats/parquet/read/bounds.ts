// What a chunk's statistics tell of its values.
import { Codec } from '../../../../typings/codecs';
import { Encoding, Physical } from '../../../../typings/parquet';
import { buffersOf, countMissing } from '../../../column/data';
import { isFloat } from '../../../column/dtype';
import { addon } from '../../../runtime/addon';
import type { Bounds } from '../../batch';
import type { ColumnMetadata } from '../format';
import { noEntries } from './assemble';
import { leafOf, valuesOf } from './chunk';
import type { LeafField } from './schema';

/** Both values as a PLAIN page. */
function pageOf(physical: Physical, values: readonly Uint8Array[]): Uint8Array {
  if (physical === Physical.Boolean) return Uint8Array.of((values[0][0] & 1) | (values[1][0] << 1));
  const sizeOf = (value: Uint8Array): Uint8Array => new Uint8Array(Uint32Array.of(value.length).buffer);
  return Buffer.concat(physical === Physical.ByteArray ? values.flatMap((value) => [sizeOf(value), value]) : values);
}

export function boundsOf(field: LeafField, { statistics, numValues }: ColumnMetadata): Bounds | undefined {
  const { dtype, logical, shape } = field.type;
  const leaf = { ...leafOf(field), maxDefinition: 0 };
  const { minValue, maxValue, nullCount } = statistics ?? {};
  // These have no order, or none that writers agree on.
  if (shape ?? (leaf.physical === Physical.Int96 || logical?.id === 'interval' || logical?.id === 'null'))
    return undefined;
  if (nullCount === numValues) return { range: noEntries(field).values, mayBeMissing: true };
  if (!minValue || !maxValue || (leaf.physical !== Physical.ByteArray && minValue.length !== maxValue.length))
    return undefined;
  const body = pageOf(leaf.physical, [minValue, maxValue]);
  const page = {
    codec: Codec.None,
    body,
    size: body.length,
    count: 2,
    encoding: Encoding.Plain,
    repetitions: Encoding.Rle,
    definitions: Encoding.Rle,
  };
  const [run] = addon.decodeParquet([{ leaf, pages: [page], dictionary: undefined, keepsLevels: false }]);
  // A writer may cut text within a character.
  if (run.problem) return undefined;
  const range = valuesOf(field, run);
  if (countMissing(range) > 0 || addon.checkOrder([buffersOf(range)]).notIncreasing >= 0) return undefined;
  // NaN is missing, and is not counted as null.
  return { range, mayBeMissing: isFloat(dtype) || (!field.required && nullCount !== 0) };
}
