import type { Buffers } from '../../typings/addon';
import type { KeyForm } from '../../typings/compat';
import type { Tree } from '../../typings/nested';
import { integer } from '../arguments';
import { decode } from '../column/cast';
import { Column, type ColumnLike, toData } from '../column/column';
import { buffersOf, type Data, fromTypedArray, like, treeOf } from '../column/data';
import { ANY } from '../column/dtype';
import { inColumn } from '../messages';
import { type KeyColumns, type Keys, toKeys } from '../ops/keys';
import { addon } from '../runtime/addon';
import { formedFor } from './formed';
import { BIGQUERY, ICEBERG, KAFKA, SPARK, type System } from './systems';

/** Each system counts its parts in a Java int. */
const partCount = integer(1, 2 ** 31 - 1);

function hashEach(
  system: System,
  column: ColumnLike,
  hash: (keys: Buffers, form: KeyForm) => Int32Array | BigInt64Array,
): Column {
  const { data, forms } = formedFor(system, toData(column));
  const keys = buffersOf(data);
  const values = hash(keys, forms[0]);
  const validity = data.categories ? addon.buildValidity(keys) : keys.validity;
  return new Column(like(fromTypedArray(values), data.length, { values, offsets: undefined, validity }));
}

/** Cells from JavaScript or JSON get the type that they would have in a file. */
function typed(data: Data, name: string): Data {
  if (data.dtype !== ANY) return data;
  const { isUntyped } = require('../formats/stored-types') as typeof import('../formats/stored-types');
  const { typedCells } = require('../formats/json/nested-type') as typeof import('../formats/json/nested-type');
  return isUntyped(data) ? typedCells(decode(data), name) : decode(data);
}

function chain<H>({ names, columns }: KeyColumns, step: (tree: Tree, forms: readonly KeyForm[], sofar?: H) => H): H {
  if (columns.length === 0) throw new RangeError('at least one key column is needed');
  let hashes: H | undefined;
  columns.forEach((given, i) => {
    const name = names.at(i);
    const column = typed(given, name ?? 'keys');
    const work = (): H => {
      const { data, forms } = formedFor(SPARK, column);
      return step(treeOf(data), forms, hashes);
    };
    hashes = name === undefined ? work() : inColumn(name, work);
  });
  return hashes as H;
}

export const sparkHashOf = (keys: KeyColumns): Int32Array => chain(keys, (...step) => addon.sparkHash(...step));
export const sparkXxhash64Of = (keys: KeyColumns): BigInt64Array =>
  chain(keys, (...step) => addon.sparkXxhash64(...step));

/** BigQuery's `FARM_FINGERPRINT` of text or bytes, as int64. Missing for missing. */
export function farmFingerprint(column: ColumnLike): Column {
  return hashEach(BIGQUERY, column, (keys, form) => addon.farmFingerprints(keys, form));
}

/** Spark's `hash()` of the columns, in their order. As in Spark, it follows their types. */
export function sparkHash(keys: Keys): Int32Array {
  return sparkHashOf(toKeys(keys));
}

/** Spark's `xxhash64()` of the columns, in their order. As in Spark, it follows their types. */
export function sparkXxhash64(keys: Keys): BigInt64Array {
  return sparkXxhash64Of(toKeys(keys));
}

/** The partition that Kafka's Java client picks for each key, as int32. Missing for missing. */
export function kafkaPartition(column: ColumnLike, parts: number): Column {
  partCount(parts, 'parts');
  return hashEach(KAFKA, column, (keys, form) => addon.kafkaPartitions(keys, form, parts));
}

/** Iceberg's transform `bucket[parts]`, as int32. Missing for missing. */
export function icebergBucket(column: ColumnLike, parts: number): Column {
  partCount(parts, 'parts');
  return hashEach(ICEBERG, column, (keys, form) => addon.icebergBuckets(keys, form, parts));
}
