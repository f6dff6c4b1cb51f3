export {};

declare module './addon' {
  interface Addon {
    /** Frees it at once. Every view of it is empty from then on. */
    freeBuffer(buffer: ArrayBufferLike): void;
    /** Tells V8, for a moment, of this much memory outside its heap. */
    reportPressure(bytes: number): void;
  }
}
