import type { Command } from 'commander';
import { readOptions } from '../../arguments';
import type { BigQueryClient } from '../../bigquery/load';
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
}

export function withFieldFlags(command: Command): Command {
  return command.option('--required <a,b.c>', 'BigQuery fields to declare REQUIRED', list).option(
    '--field-types <field=TYPE,...>',
    'BigQuery types in place of the inferred ones',
    pairList((type) => type.toUpperCase()),
  );
}

export function addLoad(program: Command): void {
  const command = program
    .command('load')
    .description('load a file into BigQuery, once however often it is run')
    .argument('<input>')
    .argument('<dataset.table>')
    .addOption(choice('--mode <mode>', 'append by default', ['append', 'truncate', 'empty']))
    .option('--project <id>', 'by default that of your credentials')
    .option('--location <name>', "by default the dataset's")
    .option('--run-id <text>', 'another value makes the same rows a new load');
  withInputFlags(withFieldFlags(command), ['events.jsonl raw.events --required id']).action(
    (path: string, destination: string, flags: Flags) =>
      invoke([path], flags, ({ sources, settings }) => {
        const { load, LOAD_OPTIONS } = require('../../bigquery/load') as typeof import('../../bigquery/load');
        const { mode, location, runId, required, fieldTypes, tempDir } = flags;
        const options = readOptions(
          'load',
          { destination, mode, location, runId, required, fieldTypes, tempDir },
          LOAD_OPTIONS,
        );
        const { BigQuery } = requirePeer<{ BigQuery: new (options: object) => BigQueryClient }>(
          '@google-cloud/bigquery',
        );
        return withInputs(sources, settings, async ([input]) => {
          const { rows, jobId, alreadyLoaded } = await load(
            new BigQuery({ projectId: flags.project }),
            (again) => input.batches({ again }),
            options,
          );
          if (!jobId) return 'there are no rows to load';
          return alreadyLoaded
            ? `job ${jobId} already loaded these ${count(rows, 'row')}, so nothing was sent`
            : `loaded ${count(rows, 'row')} in job ${jobId}`;
        });
      }),
  );
}
