// The other systems' hashes and partitioners, for the batches of a job on files.
import { Column } from '../column/column';
import { buffersOf, countMissing, type Data, fromTypedArray } from '../column/data';
import { STRING } from '../column/dtype';
import type { Frame } from '../column/frame';
import { slice } from '../column/take';
import { toValues } from '../column/to-values';
import type { Input } from '../formats/input';
import { isUntyped } from '../formats/stored-types';
import { inColumn, show } from '../messages';
import { type Joining, textFormat } from '../ops/digest-rows';
import { keyBuffers } from '../ops/keys';
import { addon } from '../runtime/addon';
import { farmFingerprint, icebergBucket, kafkaPartition, sparkHashOf, sparkXxhash64Of } from './hashes';

export type Preset = 'bigquery' | 'spark' | 'spark-xxhash64';
export type Partitioner = 'spark' | 'kafka' | 'iceberg';

function ofOnlyKey(keys: Frame, refusal: string, hash: (key: Column) => Column): Data {
  if (keys.columns.length !== 1) throw new TypeError(refusal);
  return inColumn(keys.names[0], () => hash(new Column(keys.columns[0])).data);
}

/** The hash follows the type, which a text file leaves open. */
function checkTypes(keys: Frame, input: Input): Frame {
  const undeclared = input.format === 'csv' && !input.options.infer && !input.options.types;
  keys.columns.forEach((data, i) => {
    const name = show(keys.names[i]);
    // One batch cannot tell the type of such cells, as a later one may widen it.
    if (isUntyped(data))
      throw new TypeError(
        `the cells of column ${name} have no one type yet; convert the file to Parquet with --nested typed first`,
      );
    if (!undeclared || data.dtype !== STRING || data.length === 0) return;
    if (/^-?\d[\d.: TZ+-]*$/.test(toValues(slice(data, 0, 1))[0] as string))
      input.notice(
        `column ${name} is hashed as text; if the other system has a number or a time there, say which with --types`,
      );
  });
  return keys;
}

export function presetHashes(preset: Preset, keys: Frame, joining: Joining | undefined, input: Input): Data {
  if (preset !== 'bigquery')
    return fromTypedArray((preset === 'spark' ? sparkHashOf : sparkXxhash64Of)(checkTypes(keys, input)));
  if (joining) return fromTypedArray(addon.farmFingerprintsJoined(keyBuffers(keys), textFormat(keys, joining)));
  return ofOnlyKey(
    keys,
    'FARM_FINGERPRINT takes one value; name a column with --key, or join them with --separator',
    farmFingerprint,
  );
}

export function partsLike(system: Partitioner, keys: Frame, parts: number, input: Input): Int32Array {
  if (system === 'spark') return addon.sparkPartitions(sparkHashOf(checkTypes(keys, input)), parts);
  const isKafka = system === 'kafka';
  const ids = ofOnlyKey(isKafka ? keys : checkTypes(keys, input), `--like ${system} takes one key column`, (key) =>
    (isKafka ? kafkaPartition : icebergBucket)(key, parts),
  );
  if (countMissing(ids) > 0) {
    const name = show(keys.names[0]);
    if (!isKafka)
      throw new RangeError(
        `column ${name} has a missing value, which Iceberg puts in none of the buckets; set those rows aside first`,
      );
    input.notice(`rows without a value in ${name} are in part 0; Kafka would send them to any partition`);
  }
  return buffersOf(ids).values as Int32Array;
}
