import type { Buffers, Columns, NewBuffers, Storage } from './addon';
import type { CsvRoom } from './csv';

/** Inexact is a number that neither a 64-bit integer nor a double holds. Broken is a cell that is not JSON. */
export const enum JsonKind {
  Absent,
  Null,
  String,
  Bool,
  Int,
  WideInt,
  Float,
  Inexact,
  List,
  Object,
  Broken,
}

/** What a column's cells have been: a bit for each kind, and then marks. */
export const enum Seen {
  Missing = 3,
  String = 1 << 2,
  Bool = 1 << 3,
  Int = 1 << 4,
  WideInt = 1 << 5,
  Float = 1 << 6,
  Inexact = 1 << 7,
  List = 1 << 8,
  Object = 1 << 9,
  Broken = 1 << 10,
  /** An integer below zero, one past int64, and one that a double would round. */
  Negative = 1 << 11,
  Huge = 1 << 12,
  Rounded = 1 << 13,
  /** A value that has kept its text, which is not as it would be printed. */
  Verbatim = 1 << 14,
  /** Only JavaScript has these. */
  Bigint = 1 << 15,
  Date = 1 << 16,
  Bytes = 1 << 17,
  Other = 1 << 18,

  Marks = Negative | Huge | Rounded | Verbatim,
  Numbers = Int | WideInt | Float | Inexact | Bigint,
}

/** With `Values`, numbers may come as such and nested cells as they are printed. With `Evidence`, no row comes. */
export const enum JsonWant {
  Evidence,
  Values,
  Text,
}

export interface JsonRequest {
  want: JsonWant;
  /** Whether the text reaches the end of the file. */
  final: boolean;
  /** Whether rows that cannot be read are set aside. */
  rejecting: boolean;
  /** The names that lead to the arrays of records. Without any, records are at the top. */
  path: readonly Uint8Array[];
  nullTexts: readonly Uint8Array[];
  maxColumns: number;
  /** The scan ends early at about this size, where a row takes at least `rowBytes` besides its text. */
  maxBytes: number;
  rowBytes: number;
  /** Zeroed memory for the rows of the column of that name, should it have that type and fit. */
  rooms: readonly (CsvRoom & { name: Uint8Array; type: number })[];
}

export interface JsonScan {
  /** A name's bytes are given as Latin-1. In text, strings are unescaped. Cells in a room come without values. */
  columns: { name: string; storage: Storage; cells: Partial<NewBuffers>; kinds: Uint8Array; seen: number }[];
  records: number;
  rowLines: Int32Array;
  /** When rejecting, where each row starts and ends. */
  rowRanges: Int32Array;
  rejects: { line: number; begin: number; end: number; reason: string }[];
  /** The rest of the text must come again, with `place`. */
  consumed: number;
  lines: number;
  place: string;
  /** Whether `maxBytes` ended the scan. */
  full: boolean;
  foundPath: boolean;
  /** Empty if there is none. */
  problem: string;
  problemLine: number;
}

export interface JsonScalars {
  /** Strings unescaped and other values as written. Kinds that were not wanted are missing. */
  text: NewBuffers;
  seen: number;
  /** The most that any number has, on each side of the point. */
  wholeDigits: number;
  decimals: number;
}

/** An object's members are those that JavaScript would hold, in its order. */
export interface JsonMembers {
  /** The cells that are lists, or objects. */
  validity: Uint8Array;
  offsets: Int32Array;
  /** The row of each member. */
  parents: Int32Array;
  /** Only for objects. */
  names: NewBuffers;
  /** As JSON text, where null is missing. */
  values: NewBuffers;
}

declare module './addon' {
  interface Addon {
    scanJson(bytes: Uint8Array, place: Uint8Array, request: JsonRequest): JsonScan;
    /** The names, as Latin-1, that lead to the longest array of objects within an object, or none. */
    findRecords(bytes: Uint8Array): string[];
    /** `joints` stand before each cell and after the last. A raw column is text that is JSON already. */
    writeJson(columns: Columns, raw: Uint8Array, joints: readonly Uint8Array[]): Uint8Array[];
    /** A flat column as JSON text. With `quoteWide`, integers past 2^53 are strings. */
    printJsonCells(column: Buffers, quoteWide: boolean): NewBuffers;
    /** A scanned column as JSON text. */
    jsonOfKinds(text: Buffers, kinds: Uint8Array): NewBuffers;
    jsonScalars(cells: Buffers, wanted: number): JsonScalars;
    splitJson(cells: Buffers, objects: boolean): JsonMembers;
    /** An object for each row, without its missing values. Each name comes with its quotes and colon. */
    joinJsonFields(rows: number, names: readonly Uint8Array[], values: Columns, after: Uint8Array): NewBuffers;
    joinJsonItems(offsets: Int32Array, items: Buffers): NewBuffers;
    /** Missing where the text is not base64. */
    decodeBase64(text: Buffers): NewBuffers;
  }
}
