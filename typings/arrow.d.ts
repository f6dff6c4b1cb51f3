import type { Buffers } from './addon';

/** How many rows there are, and which are present. What lies under a missing row is never read. */
export interface Slots {
  readonly length: number;
  readonly validity?: Uint8Array;
}

/** Months, days and the rest: as Arrow packs them, as Parquet does, or as three int64. */
export const enum IntervalForm {
  Arrow,
  Parquet,
  Wide,
}

// A `width` is the bytes of each number in a buffer. Each call throws a RangeError for buffers that do not add up.
declare module './addon' {
  interface Addon {
    /** Offsets less `base`, which must rise and stay within `limit`. Nothing if they can be used as they are. */
    narrowOffsets(
      offsets: Uint8Array,
      width: number,
      rows: number,
      base: number,
      limit: number,
    ): Int32Array | undefined;
    /** 0, size, 2 * size and so on. */
    strideOffsets(rows: number, size: number): Int32Array;
    /** The positions of `size` items for each row, with -1 in a missing one. Nothing if the items lie so already. */
    fixedItems(slots: Slots, offsets: Int32Array, size: number): Int32Array | undefined;
    /** The run of each row from `first` on. */
    runPositions(ends: Uint8Array, width: number, first: number, rows: number): Int32Array;
    /** Each row's member, and for each member where the rows lie in it, or -1. A sparse union has no offsets. */
    unionRows(
      slots: Slots,
      typeIds: Uint8Array,
      offsets: Uint8Array | undefined,
      memberIds: Uint8Array,
      memberLengths: Int32Array,
    ): { picks: Int8Array; positions: Int32Array[] };

    /** The bytes of all cells, and then from where to where they reach in each data buffer. */
    measureViews(slots: Slots, views: Uint8Array, buffers: number): Float64Array;
    /** Each buffer lacks as many of its first bytes as `bases` says. */
    copyViews(
      slots: Slots,
      views: Uint8Array,
      buffers: readonly Uint8Array[],
      bases: Int32Array,
    ): { values: Uint8Array; offsets: Int32Array };
    measureListViews(
      slots: Slots,
      offsets: Uint8Array,
      sizes: Uint8Array,
      width: number,
    ): { total: number; from: number; to: number };
    /** As values, the position of each item less `base`. */
    listViewItems(
      slots: Slots,
      offsets: Uint8Array,
      sizes: Uint8Array,
      width: number,
      base: number,
      limit: number,
    ): { values: Int32Array; offsets: Int32Array };

    /** Throws unless each present cell is WTF-8. */
    checkArrowText(text: Buffers): void;
    /** In 128 bits, times 10^(up - down). Nothing if a value does not fit `precision` digits exactly. */
    widenDecimals(
      slots: Slots,
      values: Uint8Array,
      width: number,
      up: number,
      down: number,
      precision: number,
    ): BigUint64Array | undefined;
    widenHalves(values: Uint8Array, rows: number): Float64Array;
    narrowHalves(slots: Slots, doubles: Uint8Array): Uint16Array;
    repackIntervals(slots: Slots, values: Uint8Array, from: IntervalForm, to: IntervalForm): Uint8Array;
    /** 36 characters for each 16 bytes, and back. */
    printUuids(bytes: Uint8Array, rows: number): Uint8Array;
    parseUuids(slots: Slots, text: Uint8Array): Uint8Array;
  }
}
