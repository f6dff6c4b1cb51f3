import type { Command } from 'commander';
import { type DedupeReport, runDedupe } from '../../jobs/dedupe';
import { count } from '../../messages';
import { type Keep, KEEPS } from '../../ops/duplicates';
import { choice, type CommonFlags, invoke, withCommonFlags } from '../common';
import { keyAlias, keyFlag, type KeyFlags, normalizeFlag } from '../key-flags';
import { onQueue, type QueueFlags, withQueueFlags } from '../queue';
import { list } from '../values';

interface Flags extends CommonFlags, QueueFlags, KeyFlags {
  columns?: string[];
  keep?: Keep;
  orderBy?: string[];
  invert?: boolean;
  nullsEqual: boolean;
}

export function addDedupe(program: Command): void {
  const command = program
    .command('dedupe')
    .description('drop rows that repeat a key')
    .argument('<input...>')
    .addOption(keyFlag('the key; by default the whole row'))
    .addOption(keyAlias('--columns'))
    .addOption(choice('--keep <which>', 'first by default', KEEPS))
    .option('--order-by <a,b>', 'last keeps the row with the greatest value here, and first the least', list)
    .addOption(normalizeFlag())
    .option('--no-nulls-equal', 'keep every row with a missing key')
    .option('--invert', 'write the dropped rows instead');
  const examples = [
    'contacts.csv --key email --normalize trim,case',
    'orders.csv --key id --order-by updated --keep last',
  ];
  withCommonFlags(withQueueFlags(command), examples).action((paths: string[], flags: Flags) =>
    invoke([paths], flags, async (invocation) => {
      const { sources, target, settings } = invocation;
      const { key, columns = key, keep, orderBy, normalize, invert } = flags;
      const options = { columns, keep, orderBy, normalize, invert, nullsEqual: flags.nullsEqual ? undefined : false };
      const { rows, dropped } =
        (await onQueue<DedupeReport>('dedupe', options, flags, invocation)) ??
        (await runDedupe(sources[0], target, { ...settings, ...options }));
      return invert
        ? `wrote the ${count(rows)} of ${count(rows + dropped, 'row')} that a dedupe drops`
        : `kept ${count(rows, 'row')} and dropped ${count(dropped)}`;
    }),
  );
}
