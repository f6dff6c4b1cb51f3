import type { Buffers, Columns } from './addon';

export const enum Measure {
  Number,
  /** A fraction of the old value. */
  Share,
  Seconds,
}

declare module './addon' {
  interface Addon {
    /** For each new column, the rows whose cell is unequal to their partner's in the old one. A partner of -1 is none. */
    changedRows(now: Columns, old: Columns, partners: Int32Array): Int32Array[];
    /** Sets the flag at each position but -1. Stops at the first that was set, and gives its place, or else -1. */
    claimRows(flags: Uint8Array, positions: Int32Array): number;
    /** 1 for each row whose values lie within `limit`, the text of a decimal. Text cells count as what they spell. */
    flagWithin(now: Buffers, old: Buffers, measure: Measure, limit: Uint8Array): Uint8Array;
    /** 1 for each row that holds a value which the measure applies to. */
    flagMeasurable(column: Buffers, measure: Measure): Uint8Array;
    /** Takes one from the stock for each id in turn. Gives the ids, with -1 for those that found none left. */
    drawIds(stock: Int32Array, ids: Int32Array, backward: boolean): Int32Array;
  }
}
