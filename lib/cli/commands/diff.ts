import type { Command } from 'commander';
import { type DiffReport, runDiff } from '../../jobs/diff';
import { count } from '../../messages';
import { type CommonFlags, invoke, withCommonFlags } from '../common';
import { onQueue, type QueueFlags, withQueueFlags } from '../queue';
import { list } from '../values';

interface Flags extends CommonFlags, QueueFlags {
  key: string[];
  columns?: string[];
  exitCode?: boolean;
}

export function addDiff(program: Command): void {
  const command = program
    .command('diff')
    .description('list the rows that were added, changed or removed, with a _change column')
    .argument('<old>')
    .argument('<new>')
    .requiredOption('--key <a,b>', 'the columns that identify a row', list)
    .option('--columns <a,b>', 'compare only these', list)
    .option('--exit-code', 'exit with 1 if there are differences');
  withCommonFlags(withQueueFlags(command), ['monday.csv tuesday.csv --key id --exit-code']).action(
    (previous: string, current: string, flags: Flags) =>
      invoke([previous, current], flags, async (invocation) => {
        const { sources, target, settings } = invocation;
        const options = { key: flags.key, columns: flags.columns };
        const { added, changed, removed, unchanged } =
          (await onQueue<DiffReport>('diff', options, flags, invocation)) ??
          (await runDiff(sources, target, { ...settings, ...options }));
        if (flags.exitCode && added + changed + removed > 0) process.exitCode = 1;
        return `${count(added)} added, ${count(changed)} changed, ${count(removed)} removed, ${count(unchanged)} unchanged`;
      }),
  );
}
