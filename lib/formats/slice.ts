import type { CsvDialect } from '../../typings/csv';
import type { Window } from '../storage/window';

export interface CsvHeader {
  readonly names: string[];
  /** The names as they are written, if the file has any. */
  readonly written: Uint8Array[];
  /** Columns after the named ones that are only a trailing delimiter. */
  readonly spare: number;
  readonly delimiter: string;
  readonly dialect: CsvDialect;
}

/** Some of a file's rows, for one of several tasks that read it. It is good for one pass. */
export interface Slice {
  /** Of text: stands at the start of a row, and ends at the end of one. */
  readonly window?: Window & { line: number };
  /** As the start of the file has it. */
  readonly header?: CsvHeader;
  /** Whether a row follows the window's bytes, so that empty lines at their end are not the file's last. */
  readonly goesOn?: () => boolean;
  /** Of Parquet: the row groups, of those that have rows, from the first place up to the second. */
  readonly groups?: readonly [number, number];
}
