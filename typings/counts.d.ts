export {};

declare module './addon' {
  interface Addon {
    /** For each id below `count`, the sum of its rows' weights. Without any, each row weighs 1. */
    sumIds(ids: Int32Array, count: number, weights: BigInt64Array | undefined): BigInt64Array;
    /** (most - min(most, count)) * span + first row, which ascends as counted keys are put out. */
    rankCounts(counts: BigInt64Array, firstRows: BigInt64Array, most: number, span: number): BigInt64Array;
  }
}
