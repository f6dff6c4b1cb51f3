import type { Tree } from './nested';

declare module './addon' {
  interface Addon {
    /** About the bytes that each row takes in all the columns, with dictionaries spelled out. */
    weighRows(columns: readonly Tree[], rows: number): Int32Array;
    /** The ends of runs that weigh at most `most`, or are one row. A row weighs `base`, and its entry in each list. */
    cutByWeight(weights: readonly Int32Array[], base: number, most: number): number[];
  }
}
