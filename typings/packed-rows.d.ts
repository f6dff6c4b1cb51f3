import type { Buffers, NewBuffers } from './addon';

declare module './addon' {
  interface Addon {
    /** The columns as one of bytes, and about the bytes that each row took in them. A coded column gives its codes. */
    packRows(columns: readonly Buffers[]): { rows: NewBuffers; weights: Int32Array };
    /**
     * The columns again, all within `bytes`. Each has four places: where its values start, their count, and where its
     * offsets and its validity start, or -1.
     */
    unpackRows(rows: Buffers, types: Uint32Array): { bytes: Uint8Array; places: Float64Array };
  }
}
