import type { Buffers } from './addon';

export const enum Measure {
  Number,
  /** A fraction of the old value. */
  Share,
  Seconds,
}

declare module './addon' {
  interface Addon {
    /** 1 for each row whose values lie within `limit`, the text of a decimal. Text cells count as what they spell. */
    flagWithin(now: Buffers, old: Buffers, measure: Measure, limit: Uint8Array): Uint8Array;
    /** 1 for each row that holds a value which the measure applies to. */
    flagMeasurable(column: Buffers, measure: Measure): Uint8Array;
    /** Takes one from the stock for each id in turn. Gives the ids, with -1 for those that found none left. */
    drawIds(stock: Int32Array, ids: Int32Array, backward: boolean): Int32Array;
  }
}
