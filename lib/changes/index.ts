// What changed since the last run, and the history of all runs. What lies behind them loads on first use.
import type { TableLike } from '../column/frame';
import type { ReadOptions, ReadSource } from '../formats/options';
import type { FileJobOptions } from '../jobs/job';
import type { NormalizeOptions } from '../ops/normalize';
import type { Table } from '../table/table';
import type { Changes } from './since';

interface ComparingOptions extends NormalizeOptions {
  /** The columns that identify a row. */
  key: string | readonly string[];
  /** The columns to compare. By default all the others. */
  columns?: string | readonly string[];
  /** Columns that are not compared. */
  ignore?: string | readonly string[];
  /** The rows are an extract, so an absent key is not removed. */
  partial?: boolean;
}

export interface ChangesOptions extends ComparingOptions, Omit<FileJobOptions, 'read' | 'write'> {
  /** For a file. Unlike in `readTable`, CSV cells stay text unless `types` or `infer` is given. */
  read?: Omit<ReadOptions, 'columns' | 'tempDir' | 'onNotice' | 'signal'>;
}

export type { Changes };

export interface HistoryOptions extends ComparingOptions {
  /** When the snapshot was taken. Text without an offset is in UTC. */
  at: Date | string;
}

/** Compares rows with the keys and digests in a state file. Nothing is stored before `commit()`. */
export function changesSince(
  rows: TableLike | ReadSource,
  state: string | URL,
  options: ChangesOptions,
): Promise<Changes> {
  return (require('./since') as typeof import('./since')).changesSince(rows, state, options);
}

/** Adds a snapshot to a history, which has each version of each row with `valid_from` and `valid_to`. */
export function updateHistory(history: TableLike | null, snapshot: TableLike, options: HistoryOptions): Table {
  return (require('./history') as typeof import('./history')).updateHistory(history, snapshot, options);
}
