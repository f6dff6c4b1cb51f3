import type { Command } from 'commander';
import { readOptions } from '../../arguments';
import type { BigQueryClient } from '../../bigquery/client';
import type { LoadResult, Rows } from '../../bigquery/load';
import { ANY, STRING } from '../../column/dtype';
import type { Input } from '../../formats/input';
import { withInputs } from '../../jobs/job';
import { count } from '../../messages';
import { requirePeer } from '../../runtime/peers';
import { choice, type CommonFlags, invoke, withInputFlags } from '../common';
import { list, pairList } from '../values';

export interface FieldFlags {
  required?: string[];
  fieldTypes?: Map<string, string>;
}

interface Flags extends CommonFlags, FieldFlags {
  mode?: string;
  location?: string;
  project?: string;
  runId?: string;
  widen: boolean;
  partitionBy?: string;
  partitionUnit?: string;
  clusterBy?: string[];
}

export function withFieldFlags(command: Command): Command {
  return command.option('--required <a,b.c>', 'BigQuery fields to declare REQUIRED', list).option(
    '--field-types <field=TYPE,...>',
    'BigQuery types in place of the inferred ones',
    pairList((type) => type.toUpperCase()),
  );
}

/** For BigQuery, CSV is read as `readTable` reads it. Call it after the common flags, or commander would set a default. */
export const withNoInfer = (command: Command): Command =>
  command.option('--no-infer', 'make every CSV column a STRING in BigQuery');

export const inferring = <F extends CommonFlags>(flags: F): F => ({ ...flags, infer: flags.infer ?? true });

async function rowsOf(input: Input, flags: Flags): Promise<Rows> {
  const frames = (): ReturnType<Rows['frames']> => input.batches({ again: true });
  if (flags.infer !== undefined || (input.format !== 'csv' && input.format !== 'tsv')) return { frames };
  const { names, columns } = await input.schema();
  const guessed = new Set(names.filter((_, i) => columns[i].dtype !== STRING && columns[i].dtype !== ANY));
  return {
    frames,
    keepText(wanted) {
      for (const name of wanted) if (guessed.delete(name)) input.declare(name, STRING);
    },
  };
}

function summary({ rows, jobId, alreadyLoaded }: LoadResult): string {
  if (!jobId) return 'there are no rows to load';
  return alreadyLoaded
    ? `job ${jobId} already loaded these ${count(rows, 'row')}, so nothing was sent`
    : `loaded ${count(rows, 'row')} in job ${jobId}`;
}

export function addLoad(program: Command): void {
  const command = program
    .command('load')
    .description('load a file into BigQuery, once however often it is run')
    .argument('<input>')
    .argument('<dataset.table>')
    .addOption(choice('--mode <mode>', 'append by default', ['append', 'truncate', 'empty']))
    .option('--project <id>', 'where the job runs; by default that of your credentials')
    .option('--location <name>', "by default the dataset's")
    .option('--run-id <text>', 'another value makes the same rows a new load')
    .option('--no-widen', "never change the type of the table's columns")
    .option('--partition-by <field>', 'for a new table: a date or time, or _PARTITIONTIME')
    .addOption(choice('--partition-unit <unit>', 'day by default', ['hour', 'day', 'month', 'year']))
    .option('--cluster-by <a,b>', 'for a new table: up to four fields', list);
  const examples = ['events.jsonl raw.events --required id', 'orders.csv raw.orders --partition-by placed_at'];
  withNoInfer(withInputFlags(withFieldFlags(command), examples)).action(
    (path: string, destination: string, flags: Flags) =>
      invoke([path], inferring(flags), ({ sources, settings }) => {
        const { load } = require('../../bigquery/load') as typeof import('../../bigquery/load');
        const { LOAD_OPTIONS } = require('../../bigquery/options') as typeof import('../../bigquery/options');
        const { mode, location, runId, required, fieldTypes, tempDir } = flags;
        const { widen, partitionBy, partitionUnit, clusterBy } = flags;
        const options = readOptions(
          'load',
          {
            ...{ destination, mode, location, runId, required, fieldTypes, tempDir },
            ...{ widen, partitionBy, partitionUnit, clusterBy, onNotice: settings.onNotice },
          },
          LOAD_OPTIONS,
        );
        const { BigQuery } = requirePeer<{ BigQuery: new (options: object) => BigQueryClient }>(
          '@google-cloud/bigquery',
        );
        return withInputs(sources, settings, async ([input]) =>
          summary(await load(new BigQuery({ projectId: flags.project }), await rowsOf(input, flags), options)),
        );
      }),
  );
}
