import type { Buffers } from './addon';
import type { Tree } from './nested';

/** The bytes that another system hashes for a value. In all of them a NaN is a value, unless validity hides it. */
export const enum KeyForm {
  Bytes,
  /** UTF-8. A lone surrogate is an error. */
  Text,
  /** The unscaled value: big-endian in as few bytes as hold it, or its low 64 bits, little-endian. */
  DecimalBytes,
  DecimalLong,
  Little32,
  Little64,
  /** A time as little-endian microseconds. Nanoseconds are an error, or are floored. */
  Micros,
  FlooredMicros,
  /** With -0 as 0, and one NaN. */
  LittleFloat,
  LittleDouble,
  Big8,
  Big16,
  Big32,
  Big64,
  /** As Kafka's serializers write them: -0 stays, and only the double has one NaN. */
  BigFloat,
  BigDouble,
}

declare module './addon' {
  interface Addon {
    /** In these four, a missing row gets 0. */
    farmFingerprints(keys: Buffers, form: KeyForm): BigInt64Array;
    farmFingerprintsJoined(columns: readonly Buffers[], text: Parameters<Addon['digestRows']>[2]): BigInt64Array;
    kafkaPartitions(keys: Buffers, form: KeyForm, parts: number): Int32Array;
    icebergBuckets(keys: Buffers, form: KeyForm, parts: number): Int32Array;
    /** One column's step: `sofar`, from the columns before it, is overwritten. `forms` are the leaves', depth first. */
    sparkHash(tree: Tree, forms: readonly KeyForm[], sofar?: Int32Array): Int32Array;
    sparkXxhash64(tree: Tree, forms: readonly KeyForm[], sofar?: BigInt64Array): BigInt64Array;
    sparkPartitions(hashes: Int32Array, parts: number): Int32Array;
  }
}
