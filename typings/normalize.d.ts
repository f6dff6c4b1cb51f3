import type { Buffers } from './addon';

declare module './addon' {
  interface Addon {
    /** The rows of plain text that have a character outside ASCII. */
    foreignRows(text: Buffers): Int32Array;
    /**
     * Normalizes ASCII, and puts `cells` in the place of `rows`, which ascend. There are no values where nothing
     * changes, and no offsets where the old ones hold.
     */
    normalizeText(
      text: Buffers,
      rows: Int32Array,
      cells: Buffers,
      trim: boolean,
      foldCase: boolean,
      dropZeros: boolean,
    ): { values: Uint8Array | undefined; offsets: Int32Array | undefined };
  }
}
