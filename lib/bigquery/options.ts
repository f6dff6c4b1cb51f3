import { boolean, callback, type Checked, integer, names, oneOf, signal, string, wrongValue } from '../arguments';
import { SCHEMA_OPTIONS, type SchemaOptions } from './schema';

export interface LoadOptions extends SchemaOptions {
  /** 'dataset.table' or 'project.dataset.table'. */
  destination: string;
  /** `append` by default. It adds new fields to the table, as `truncate` does. */
  mode?: 'append' | 'truncate' | 'empty';
  /** False refuses rows for which a column would have to change its type. */
  widen?: boolean;
  /** For a new table: a field of dates or times, or '_PARTITIONTIME' for the time of loading. */
  partitionBy?: string;
  /** `day` by default. */
  partitionUnit?: 'hour' | 'day' | 'month' | 'year';
  /** For a new table: up to four fields. */
  clusterBy?: string | readonly string[];
  /** By default the client's, or else the dataset's. */
  location?: string;
  /** Another value makes the same content a new load. */
  runId?: string;
  /** The first wait before the job's state is asked for again, or a request repeated. It then doubles. */
  pollMillis?: number;
  tempDir?: string;
  /** Hears what was changed in the table or left out of it, in a sentence. */
  onNotice?: (message: string) => void;
  signal?: AbortSignal;
}

export interface Destination {
  readonly projectId?: string;
  readonly dataset: string;
  /** It may name one partition, as in events$20250131. */
  readonly table: string;
}

function destination(value: unknown, name: string): Destination {
  const [, projectId, dataset, table] = /^(?:(.+)[.:])?(\w+)\.([^.]+)$/.exec(string(value, name)) ?? [];
  if (!table) throw wrongValue(name, "'dataset.table' or 'project.dataset.table'", value);
  return { projectId, dataset, table };
}

export const wholeTable = ({ table }: Destination): string => table.replace(/\$.*/, '');

export const tableName = (target: Destination): string =>
  [target.projectId ?? [], target.dataset, wholeTable(target)].flat().join('.');

function clusterBy(value: unknown, name: string): string[] {
  const fields = names(value, name);
  if (fields.length === 0 || fields.length > 4 || new Set(fields).size < fields.length)
    throw wrongValue(name, 'from one to four different fields', value);
  return fields;
}

export const LOAD_OPTIONS = {
  ...SCHEMA_OPTIONS,
  destination,
  mode: oneOf(['append', 'truncate', 'empty']),
  widen: boolean,
  partitionBy: string,
  partitionUnit: oneOf(['hour', 'day', 'month', 'year']),
  clusterBy,
  location: string,
  runId: string,
  pollMillis: integer(1),
  tempDir: string,
  onNotice: callback<(message: string) => void>(),
  signal,
};

export type LoadSettings = Checked<typeof LOAD_OPTIONS> & { readonly destination: Destination };
