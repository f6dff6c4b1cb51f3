// Lends column buffers to flechette, which loads on first use.
import type * as Flechette from '@uwdata/flechette' with { 'resolution-mode': 'import' };
import { type Buffers, Storage } from '../../typings/addon';
import { inColumn } from '../messages';
import { addon, allocate } from '../runtime/addon';
import { buffersOf, countMissing, type Data } from './data';
import { ARRAY_DTYPES, type DType, INT64, isInteger } from './dtype';
import type { Frame } from './frame';
import { toValues } from './to-values';

/** @internal */
export function flechette(): typeof Flechette {
  return require('@uwdata/flechette') as typeof Flechette;
}

/** Without these, flechette reads wide values as doubles, and throws or rounds. */
export const EXACT = { useBigInt: true, useDecimalInt: true, useDate: true };

function arrowType(dtype: DType): Flechette.DataType {
  const arrow = flechette();
  const unit = (dtype.scale / 3) as Flechette.TimeUnit_;
  if (isInteger(dtype)) {
    const { storage } = dtype.storage === Storage.SafeInt ? INT64 : dtype;
    return arrow.int((8 << (storage % 4)) as Flechette.IntBitWidth, storage < Storage.Uint8);
  }
  switch (dtype.storage) {
    case Storage.Float32:
      return arrow.float32();
    case Storage.Float64:
      return arrow.float64();
    case Storage.Bool:
      return arrow.bool();
    case Storage.Date:
      return arrow.dateDay();
    case Storage.Datetime:
      return arrow.timestamp(unit, 'UTC');
    case Storage.Timedelta:
      return arrow.duration(unit);
    case Storage.Decimal:
      return arrow.decimal128(dtype.precision, dtype.scale);
    case Storage.Binary:
      return arrow.binary();
    default:
      return arrow.utf8();
  }
}

/** A slice shares the whole text of its column, which a writer would copy. */
function ownBytes(data: Data): Pick<Buffers, 'values' | 'offsets'> {
  const { values, offsets } = buffersOf(data);
  if (!offsets) return { values, offsets };
  const first = offsets[0];
  const own = first === 0 ? offsets.subarray(0, data.length + 1) : allocate(Int32Array, data.length + 1, false);
  if (first !== 0) for (let row = 0; row < own.length; row++) own[row] = offsets[row] - first;
  return { values: values.subarray(first, offsets[data.length]), offsets: own };
}

const ALL_VALID = new Uint8Array();

/** For a column without cells. */
export function arrowBuffers(
  data: Data,
): Pick<Buffers, 'values' | 'offsets'> & { validity: Uint8Array; nullCount: number } {
  const nullCount = countMissing(data);
  // A NaN and a code of -1 are missing here, which Arrow needs a bit for.
  const validity = nullCount > 0 ? addon.buildValidity(buffersOf(data)) : undefined;
  return { nullCount, validity: validity ?? ALL_VALID, ...ownBytes(data) };
}

export function toArrowColumn(data: Data): Flechette.Column<unknown> {
  const arrow = flechette();
  if (data.cells || data.categories?.values.cells) return arrow.columnFromArray(toValues(data), undefined, EXACT);
  const buffers = buffersOf(data);
  const entries = data.categories && toArrowColumn(data.categories.values);
  const type = entries
    ? arrow.dictionary(
        entries.type,
        arrowType(ARRAY_DTYPES[buffers.type]) as Flechette.IntType,
        data.categories?.ordered,
      )
    : arrowType(data.dtype);
  const Batch = arrow.batchType(type, EXACT) as new (
    options: object,
  ) => Flechette.Batch<unknown> & { setDictionary(entries: unknown): void };
  const batch = new Batch({ type, length: data.length, ...arrowBuffers(data) });
  if (entries) batch.setDictionary(entries);
  return new arrow.Column([batch], type);
}

export function toArrow({ names, columns }: Frame): Flechette.Table {
  return flechette().tableFromColumns(
    names.map(
      (name, i) => [name, inColumn(name, () => toArrowColumn(columns[i]))] as [string, Flechette.Column<unknown>],
    ),
  );
}
