import type { Columns, NewBuffers } from './addon';

/** Inexact is a number that neither a 64-bit integer nor a double holds. */
export const enum JsonKind {
  Absent,
  Null,
  String,
  Bool,
  Int,
  WideInt,
  Float,
  Inexact,
  Nested,
}
export const enum JsonPlace {
  Outside,
  ArrayStart,
  AfterRecord,
  AfterComma,
}

export interface JsonScan {
  /** The name's bytes are given as Latin-1. `text` has strings unescaped, and `seen` a bit for each kind. */
  columns: { name: string; text: NewBuffers; kinds: Uint8Array; seen: number }[];
  rowLines: Int32Array;
  consumed: number;
  lines: number;
  place: JsonPlace;
  /** Empty if there is none. */
  problem: string;
  problemLine: number;
}

declare module './addon' {
  interface Addon {
    scanJson(bytes: Uint8Array, place: JsonPlace, final: boolean, maxColumns: number): JsonScan;
    /** `joints` stand before each cell and after the last. A raw column is text that is JSON already. */
    writeJson(columns: Columns, raw: Uint8Array, joints: readonly Uint8Array[]): Uint8Array[];
  }
}
