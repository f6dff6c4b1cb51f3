import type { Buffers } from './addon';
import type { Tree } from './nested';

declare module './addon' {
  interface Addon {
    /** Sets the flag of each row in which two columns of one length hold unequal keys. */
    flagChanged(left: Buffers, right: Buffers, flags: Uint8Array): void;
    /** Sets the flag at each position but -1. Stops at the first that was set, and gives its place, or else -1. */
    claimRows(flags: Uint8Array, positions: Int32Array): number;
    /** About the bytes that each row takes in all the columns, with dictionaries spelled out. */
    weighRows(columns: readonly Tree[], rows: number): Int32Array;
    /** The ends of runs that weigh at most `most`, or are one row. A row weighs `base`, and its entry in each list. */
    cutByWeight(weights: readonly Int32Array[], base: number, most: number): number[];
  }
}
