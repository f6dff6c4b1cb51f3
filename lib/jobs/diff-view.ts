// A diff as something to read, with old beside new: what the job hands to the report and to the terminal's table.
import type { Frame } from '../column/frame';
import type { DiffSummary } from '../table/diff-summary';

export const enum Change {
  Added,
  Changed,
  Removed,
}

/** Rows in the output's order. Their buffers are only valid during `write`. */
export interface DiffBatch {
  /** Every column of both files: the new row, or the old one if it was removed. */
  readonly rows: Frame;
  /** The same columns: the old row beside a changed one, and otherwise missing. */
  readonly before: Frame;
  /** A `Change` for each row. */
  readonly changes: Int32Array;
  /** For each compared column, 1 where a changed row's cell differs. */
  readonly differs: ReadonlyMap<string, Uint8Array>;
}

export interface DiffSubject {
  /** The files' names. */
  readonly previous: string;
  readonly current: string;
  /** Empty where whole rows are compared. */
  readonly key: readonly string[];
}

/** Gives text for the output. `write` is called at least once, perhaps without rows. */
export interface DiffView {
  write(batch: DiffBatch): string;
  finish(summary: DiffSummary): string;
}

export type MakeDiffView = (subject: DiffSubject) => DiffView;
