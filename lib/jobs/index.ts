// The jobs on files. What lies behind them loads on first use.
import type { ReadSource, WriteTarget } from '../formats/options';
import type { DedupeOptions } from '../table/dedupe';
import type { DiffOptions } from '../table/diff';
import type { DiffReport } from '../table/diff-summary';
import type { MergeOptions } from '../table/merge';
import type { DedupeReport } from './dedupe';
import type { FileJobOptions } from './job';
import type { JoinReport } from './join';

export interface JoinFilesOptions extends FileJobOptions, Omit<MergeOptions, 'how' | 'sort' | 'maxRows'> {
  how?: 'inner' | 'left' | 'right' | 'outer' | 'semi' | 'anti';
}

export interface DedupeFileOptions extends FileJobOptions, DedupeOptions {}

export interface DiffFilesOptions extends FileJobOptions, DiffOptions {
  /** Writes a row for each changed cell, in place of the rows: the key, `column`, `old` and `new`. */
  cells?: boolean;
  /** Writes only the summary, as JSON. */
  summary?: boolean;
}

const jobs = (): typeof import('./checked') => require('./checked') as typeof import('./checked');

/** Writes the rows of `Table#merge`, in its order, for files of any size. */
export function joinFiles(
  left: ReadSource,
  right: ReadSource,
  target: WriteTarget,
  options: JoinFilesOptions,
): Promise<JoinReport> {
  return jobs().joinFiles(left, right, target, options);
}

/** Writes the rows of `Table#dropDuplicates`, for a file of any size. */
export function dedupeFile(
  source: ReadSource,
  target: WriteTarget,
  options?: DedupeFileOptions,
): Promise<DedupeReport> {
  return jobs().dedupeFile(source, target, options);
}

/**
 * Writes the added and changed rows in the new file's order, then the removed ones, with a `_change` column. A target
 * whose name ends in .html gets a report to read.
 */
export function diffFiles(
  previous: ReadSource,
  current: ReadSource,
  target: WriteTarget,
  options?: DiffFilesOptions,
): Promise<DiffReport> {
  return jobs().diffFiles(previous, current, target, options);
}
