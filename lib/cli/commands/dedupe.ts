import type { Command } from 'commander';
import { runDedupe } from '../../jobs/files';
import { count } from '../../messages';
import { type Keep, KEEPS } from '../../ops/duplicates';
import { choice, type CommonFlags, invoke, withCommonFlags } from '../common';
import { list } from '../values';

interface Flags extends CommonFlags {
  columns?: string[];
  keep?: Keep;
}

export function addDedupe(program: Command): void {
  const command = program
    .command('dedupe')
    .description('drop rows that repeat a key')
    .argument('<input>')
    .option('--columns <a,b>', 'the key; by default the whole row', list)
    .addOption(choice('--keep <which>', 'first by default', KEEPS));
  withCommonFlags(command, ['contacts.csv --columns email --keep last']).action((path: string, flags: Flags) =>
    invoke([path], flags, async ({ sources, target, settings }) => {
      const { rows, dropped } = await runDedupe(sources[0], target, {
        ...settings,
        columns: flags.columns,
        keep: flags.keep,
      });
      return `kept ${count(rows, 'row')} and dropped ${count(dropped)}`;
    }),
  );
}
