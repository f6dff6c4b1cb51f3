export {};

declare module './addon' {
  interface Addon {
    /** Locks an open file against all others until it is closed. Returns 0 or an errno. It does nothing on Windows. */
    tryLock(fd: number): number;
  }
}
