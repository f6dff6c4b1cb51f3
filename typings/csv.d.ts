import type { Buffers, Columns, NewBuffers } from './addon';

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
export interface CsvDialect {
  delimiter: number;
  skipSpaces: boolean;
  keepBlankRows: boolean;
}

/** Lines count from 0 at the start of the chunk. */
export interface CsvScan {
  columns: NewBuffers[];
  rowLines: Int32Array;
  consumed: number;
  lines: number;
  blankRows: number;
  shortRows: number;
  problem: CsvProblem;
  problemLine: number;
  problemCells: number;
}

export interface CsvRecord {
  /** The bytes, as Latin-1. */
  cells: string[];
  end: number;
  lines: number;
}

declare module './addon' {
  interface Addon {
    scanCsv(bytes: Uint8Array, dialect: CsvDialect, roles: Uint8Array, final: boolean): CsvScan;
    peekCsv(
      bytes: Uint8Array,
      dialect: CsvDialect,
      final: boolean,
      maxRows: number,
      maxCells: number,
    ): { rows: CsvRecord[]; problem: CsvProblem };
    /** Numbers such as 1.234,5 in plain form. Those that only read with a decimal point come out empty. */
    fromDecimalCommas(text: Buffers): NewBuffers;
    writeCsv(columns: Columns, delimiter: number, guardFormulas: boolean): Uint8Array[];
  }
}
