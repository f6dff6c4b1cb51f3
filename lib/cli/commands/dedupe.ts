import type { Command } from 'commander';
import { type DedupeReport, runDedupe } from '../../jobs/dedupe';
import { count } from '../../messages';
import { type Keep, KEEPS } from '../../ops/duplicates';
import { choice, type CommonFlags, invoke, withCommonFlags } from '../common';
import { onQueue, type QueueFlags, withQueueFlags } from '../queue';
import { list } from '../values';

interface Flags extends CommonFlags, QueueFlags {
  columns?: string[];
  keep?: Keep;
}

export function addDedupe(program: Command): void {
  const command = program
    .command('dedupe')
    .description('drop rows that repeat a key')
    .argument('<input...>')
    .option('--columns <a,b>', 'the key; by default the whole row', list)
    .addOption(choice('--keep <which>', 'first by default', KEEPS));
  withCommonFlags(withQueueFlags(command), ['contacts.csv --columns email --keep last']).action(
    (paths: string[], flags: Flags) =>
      invoke([paths], flags, async (invocation) => {
        const { sources, target, settings } = invocation;
        const options = { columns: flags.columns, keep: flags.keep };
        const { rows, dropped } =
          (await onQueue<DedupeReport>('dedupe', options, flags, invocation)) ??
          (await runDedupe(sources[0], target, { ...settings, ...options }));
        return `kept ${count(rows, 'row')} and dropped ${count(dropped)}`;
      }),
  );
}
