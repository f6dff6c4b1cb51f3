import type { Buffers, NewBuffers, TypedArray } from './addon';
import type { Codec } from './codecs';
import type { Tree } from './nested';
import type { Encoding, Physical } from './parquet';

export interface Leaf {
  readonly physical: Physical;
  readonly fixedBytes: number;
  /** The code of the dtype that the values become. */
  readonly type: number;
  /** Prints 16 bytes as a UUID. */
  readonly uuid: boolean;
  /** Lets an INT96 lose what its unit does not hold. */
  readonly dropsDigits: boolean;
  readonly maxDefinition: number;
  readonly maxRepetition: number;
}

export interface Page {
  readonly codec: Codec;
  readonly body: Uint8Array;
  /** Of the body, unpacked. */
  readonly size: number;
  readonly count: number;
  readonly encoding: Encoding;
  /** In version 1, how the levels at the start of the body are encoded. In version 2, their bytes. */
  readonly repetitions: Encoding | Uint8Array;
  readonly definitions: Encoding | Uint8Array;
}

/** Pages of one column chunk. Text comes out as int32 codes if its pages are coded, which they must then all be. */
export interface Run {
  readonly leaf: Leaf;
  readonly pages: readonly Page[];
  readonly dictionary: Buffers | undefined;
  readonly keepsLevels: boolean;
  /** Takes the values or codes in place of a new array, which the result then lacks. Not for booleans or plain text. */
  readonly into?: TypedArray;
}

/** One row for each entry, which is missing unless its definition level is the highest. */
export interface DecodedRun {
  /** Text may be followed by spare bytes. */
  readonly buffers: NewBuffers;
  readonly count: number;
  readonly definitions: Uint8Array | undefined;
  readonly repetitions: Uint8Array | undefined;
  /** False if the unit does not hold some INT96. */
  readonly timesFit: boolean;
  /** If it is not empty, the rest is of no use. */
  readonly problem: string;
}

export interface Nesting {
  /** An entry starts a row of this column if it is defined at least so far, and repeats at most so deep. */
  readonly slotDefinition: number;
  readonly slotRepetition: number;
  /** The row is present from this level on. A list has an item from the next, and its items repeat one deeper. */
  readonly definition: number;
}

export interface Slots {
  readonly count: number;
  readonly validity: Uint8Array | undefined;
  readonly offsets: Int32Array | undefined;
  /** For a leaf, the entry of each row, unless each entry is one. */
  readonly entries: Int32Array | undefined;
}

export const enum VariantType {
  Bool = 1,
  Int8 = 3,
  Int16,
  Int32,
  Int64,
  Double,
  Decimal4,
  Decimal8,
  Decimal16,
  Date,
  Micros,
  NaiveMicros,
  Float,
  Binary,
  String,
  Time,
  Nanos,
  NaiveNanos,
  Uuid,
}

declare module './addon' {
  interface Addon {
    decodeParquet(runs: readonly Run[]): DecodedRun[];
    findParquetSlots(
      definitions: Uint8Array,
      repetitions: Uint8Array,
      nesting: Nesting,
      isList: boolean,
      isLeaf: boolean,
    ): Slots;
    /** The whole value of each row. `types` has the VariantType of each flat `typed_value`, in the order of the tree. */
    unshredVariant(variant: Tree, types: Uint8Array): NewBuffers;
  }
}
