import { types } from 'node:util';
import { anything, names, oneOf, readOptions, wrongType } from '../arguments';
import { cast, castValues } from '../column/cast';
import { type Data, fromTypedArray } from '../column/data';
import { DATETIME_MS, decimal } from '../column/dtype';
import { dropColumns, makeFrame, type TableLike } from '../column/frame';
import { take } from '../column/take';
import { hashByName } from '../ops/by-name';
import { hashesToHex } from '../ops/hash-rows';
import { keyBuffers, pickKeys } from '../ops/keys';
import { addon, allocate } from '../runtime/addon';
import { Table } from './table';

export const HASH_COLUMN = 'row_hash';
export const TIME_COLUMN = 'ingestion_date';

export interface RowHashOptions {
  /** Hashes just these, as `hashRows` does. Otherwise the row is hashed as an object, whatever its columns' order. */
  columns?: string | readonly string[];
  /** `signed` (the default) is an int64 with the same bits, `numeric` a decimal(20,0), and `hex` a string. */
  format?: 'signed' | 'numeric' | 'hex';
  /** Now, by default. */
  ingestionDate?: Date | string;
}

const FORMATS = {
  signed: (hashes: BigUint64Array): Data => fromTypedArray(new BigInt64Array(hashes.buffer)),
  numeric: (hashes: BigUint64Array): Data => cast(fromTypedArray(hashes), decimal(20, 0)),
  hex: hashesToHex,
};

/** Puts `row_hash` and `ingestion_date` in front. Columns of those names are replaced, and play no part in the hash. */
export function withRowHash(table: TableLike, options?: RowHashOptions): Table {
  const given = readOptions('withRowHash', options, {
    columns: names,
    format: oneOf(['signed', 'numeric', 'hex']),
    ingestionDate: anything,
  });
  const { format = 'signed', ingestionDate = new Date() } = given;
  if (typeof ingestionDate !== 'string' && !(types.isDate(ingestionDate) && !Number.isNaN(ingestionDate.getTime()))) {
    throw wrongType('ingestionDate', 'a Date or ISO text', ingestionDate);
  }
  const source = Table.from(table);
  const frame = dropColumns(
    source.frame,
    source.frame.names.filter((name) => name === HASH_COLUMN || name === TIME_COLUMN),
  );
  const hashes = given.columns ? addon.hashXxh3(keyBuffers(pickKeys(frame, given.columns)), 0n) : hashByName(frame);
  const time = take(castValues([ingestionDate], DATETIME_MS), allocate(Int32Array, frame.numRows));
  return source.withFrame(
    makeFrame([HASH_COLUMN, TIME_COLUMN, ...frame.names], [FORMATS[format](hashes), time, ...frame.columns]),
  );
}
