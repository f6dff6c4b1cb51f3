// The file calls. What lies behind them loads on first use, which keeps a cold start short.
import type { TableLike } from '../column/frame';
import type { Untyped } from '../table/row-types';
import type { Table } from '../table/table';
import type { ReadOptions, ReadSource, WriteOptions, WriteTarget } from './options';

const reader = (): typeof import('./read-table') => require('./read-table') as typeof import('./read-table');

/**
 * Reads CSV, TSV, JSON, Parquet, Arrow IPC or .xlsx. A list, a folder, a glob or a zip archive is one table.
 * `Row` is taken on trust: nothing checks the file against it.
 */
export function readTable<Row extends object = Untyped>(
  source: ReadSource,
  options?: ReadOptions,
): Promise<Table<NoInfer<Row>>> {
  return reader().readTable(source, options) as Promise<Table<Row>>;
}

/** Reads a file of any size in constant memory. Every batch has the columns and dtypes that `readTable` would give. */
export function readBatches<Row extends object = Untyped>(
  source: ReadSource,
  options?: ReadOptions,
): AsyncIterable<Table<NoInfer<Row>>> {
  return reader().readBatches(source, options);
}

/** Writes a table, or batches with the same columns. A file is replaced only on success; a stream is ended. */
export function writeTable(
  table: TableLike | Iterable<TableLike> | AsyncIterable<TableLike>,
  target: WriteTarget,
  options?: WriteOptions,
): Promise<void> {
  return (require('./write-table') as typeof import('./write-table')).writeTable(table, target, options);
}
