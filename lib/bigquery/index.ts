// Everything exported here is kept in every later release.
import { readOptions, signal, string } from '../arguments';
import { type Frame, type TableLike } from '../column/frame';
import type { WriteTarget } from '../formats/options';
import { free } from '../runtime/addon';
import { writeBytes } from '../storage/output';
import { toPath } from '../storage/paths';
import { framesOf, withLabels } from '../formats/write-table';
import type { BigQueryClient } from './client';
import { load, type LoadResult } from './load';
import { LOAD_OPTIONS, type LoadOptions } from './options';
import { inferFields, rowBytes, storedRows, withRowsFile } from './prepare';
import { RowWriter } from './rows';
import { publicSchema, SCHEMA_OPTIONS, SchemaBuilder, type SchemaField, type SchemaOptions } from './schema';

export type { BigQueryClient } from './client';
export { LoadError } from './jobs';
export type { LoadResult } from './load';
export type { LoadOptions } from './options';
export type { SchemaField, SchemaOptions } from './schema';

/** Batches are held in memory, since they are read more than once. */
export type Loadable = TableLike | Iterable<TableLike> | AsyncIterable<TableLike>;

async function collect(tables: unknown, signal: AbortSignal | undefined): Promise<Frame[]> {
  const frames: Frame[] = [];
  for await (const frame of framesOf(tables)) {
    signal?.throwIfAborted();
    frames.push(frame);
  }
  return frames;
}

/** The schema that holds every row, as `bq load` takes it. */
export function bigQuerySchema(table: TableLike, options?: SchemaOptions): SchemaField[] {
  const given = readOptions('bigQuerySchema', options, SCHEMA_OPTIONS);
  const frame = withLabels(table);
  const builder = new SchemaBuilder();
  builder.add(frame);
  const fields = builder.finish(given);
  if (given.required ?? given.fieldTypes) new RowWriter(fields).check(frame);
  return publicSchema(fields);
}

/** Writes the JSON Lines that BigQuery loads, and gives their schema. */
export async function writeBigQueryRows(
  table: Loadable,
  target: WriteTarget,
  options?: SchemaOptions & { tempDir?: string; signal?: AbortSignal },
): Promise<SchemaField[]> {
  const given = readOptions('writeBigQueryRows', options, { ...SCHEMA_OPTIONS, tempDir: string, signal });
  const frames = await collect(table, given.signal);
  const fields = await inferFields(frames, given);
  const writer = new RowWriter(fields);
  const sending = { gzip: /\.gz$/i.test(typeof target === 'string' ? target : ''), signal: given.signal };
  // A file is only replaced on success. Nothing may reach a stream before every row is known to fit.
  if (toPath(target) !== undefined) await writeBytes(rowBytes(frames, writer), target, { ...sending, written: free });
  else await withRowsFile(frames, writer, given, (file) => writeBytes(storedRows(file), target, sending));
  return publicSchema(fields);
}

/** Loads the rows and waits for the job. Calling it again with the same rows loads nothing. */
export async function loadToBigQuery(
  client: BigQueryClient,
  table: Loadable,
  options: LoadOptions,
): Promise<LoadResult> {
  const given = readOptions('loadToBigQuery', options, LOAD_OPTIONS);
  const frames = await collect(table, given.signal);
  return load(client, { frames: () => frames }, given);
}
