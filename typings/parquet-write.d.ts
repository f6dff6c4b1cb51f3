import type { Codec } from './codecs';
import type { Tree } from './nested';

/** How the values of a leaf are stored. */
export const enum Form {
  Bool,
  /** These two take integers, dates, ticks, and decimals that fit. */
  Int32,
  Int64,
  Float,
  Double,
  /** From wider floats. */
  Half,
  Bytes,
  Fixed,
  /** 16 bytes, from text. */
  Uuid,
  /** 16 bytes, the highest first. */
  Decimal,
  /** There is no value. */
  Null,
}

/** Of statistics. */
export const enum Order {
  None,
  Signed,
  Unsigned,
}

export interface Leaf {
  /** For messages, as UTF-8. */
  readonly name: Uint8Array;
  /** The column, and then the child to take at each depth. */
  readonly path: Int32Array;
  /** A flag for each node on the path. */
  readonly optional: Uint8Array;
  readonly form: Form;
  readonly fixedSize: number;
  readonly order: Order;
  /** The dictionary page starts with the first part's own entries, in their order, used or not. */
  readonly keepsEntries: boolean;
}

/** Some of the rows of a row group. */
export interface GroupPart {
  readonly columns: readonly Tree[];
  /** A flag for each leaf. Without it, NaN is written as null. */
  readonly keepsNan: Uint8Array;
}

export interface PackedPage {
  /** The 48 bytes before it are free, for its header. */
  readonly at: number;
  readonly size: number;
  readonly plainSize: number;
  /** Of slots, or of a dictionary's entries. */
  readonly count: number;
  readonly crc: number;
}

export interface PackedChunk {
  readonly pages: readonly PackedPage[];
  /** Whether the first page is a dictionary. */
  readonly coded: boolean;
  readonly slots: number;
  readonly missing: number;
  /** The least and the greatest value as Latin-1, or nothing. Text is cut to 256 bytes. */
  readonly extremes: readonly string[];
}

declare module './addon' {
  interface Addon {
    /** A chunk for each leaf of each row group. What lies between the pages in `bytes` is not zeroed. */
    encodeParquet(
      groups: readonly (readonly GroupPart[])[],
      leaves: readonly Leaf[],
      codec: Codec,
    ): { bytes: Uint8Array; chunks: PackedChunk[] };
    /** Signed, as a page header holds it. */
    crc32(bytes: Uint8Array): number;
    /** How many of `count` rows take no more than `bytes` once decoded, and what those take. */
    fitRows(columns: readonly Tree[], from: number, count: number, bytes: number): { rows: number; bytes: number };
  }
}
