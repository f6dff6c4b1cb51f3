import type { Buffers, Columns, NewBuffers, TypedArray } from './addon';

export const enum CsvRole {
  Skip,
  Keep,
  MustBeEmpty,
}
export const enum CsvProblem {
  None,
  OpenQuote,
  TextAfterQuote,
  CellTooLarge,
  TooManyCells,
  CutOff,
  NotUtf8,
}
export const enum CsvRemark {
  BlankRow,
  ShortRow,
  JoinedHeader,
  HeaderAsRow,
  StrayQuote,
  RowsInCell,
  ExcelText,
}

/** See native/formats/csv/csv.h for each field of these. */
export interface CsvDialect {
  delimiter: Uint8Array;
  /** 0 for none. */
  quote: number;
  doubtQuotes: boolean;
  backslash: boolean;
  emptyIsText: boolean;
  excelText: boolean;
  comment: Uint8Array;
  skipSpaces: boolean;
  keepBlankRows: boolean;
}

export interface CsvRoom {
  values: TypedArray;
  offsets: Int32Array | undefined;
}

export interface CsvPlan {
  dialect: CsvDialect;
  roles: Uint8Array;
  types: number[];
  rooms: (CsvRoom | undefined)[];
  header: Uint8Array[];
  rejects: boolean;
  mostRows: number;
  scratch?: Int32Array;
}

/** Lines count from 0 at the start of the chunk. */
export interface CsvBadRow {
  problem: CsvProblem;
  line: number;
  cells: number;
  begin: number;
  end: number;
}

export interface CsvTally {
  count: number;
  firstLine: number;
}

interface CsvReport {
  consumed: number;
  lines: number;
  badRows: CsvBadRow[];
}

export interface CsvScan extends CsvReport {
  /** Without values, if they went into the column's room. */
  columns: Partial<NewBuffers>[];
  fits: number[];
  rowLines: Int32Array;
  rowSpans: Int32Array;
  full: boolean;
  /** By CsvRemark. */
  remarks: CsvTally[];
}

export interface CsvRecord {
  /** The bytes, as Latin-1. */
  cells: string[];
  /** For each cell, 'q' if it is quoted. */
  quoted: string;
  begin: number;
  end: number;
  line: number;
  lines: number;
  problem: CsvProblem;
}

export interface CsvPeek extends CsvReport {
  rows: CsvRecord[];
}

declare module './addon' {
  interface Addon {
    scanCsv(bytes: Uint8Array, plan: CsvPlan, final: boolean): CsvScan;
    peekCsv(bytes: Uint8Array, dialect: CsvDialect, final: boolean, maxRows: number, maxCells: number): CsvPeek;
    /** Numbers such as 1.234,5 in plain form. Those that only read with a decimal point come out empty. */
    fromDecimalCommas(text: Buffers): NewBuffers;
    writeCsv(columns: Columns, delimiter: Uint8Array, guardFormulas: boolean): Uint8Array[];
  }
}
