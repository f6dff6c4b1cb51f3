import type { Command } from 'commander';
import { count } from '../../messages';
import type { DiffCounts } from '../../table/diff-summary';
import { type CommonFlags, invoke, withCommonFlags } from '../common';
import { keyFlag, type KeyFlags, normalizeFlag } from '../key-flags';
import { tell } from '../terminal';
import { list } from '../values';

export interface ComparingFlags extends CommonFlags, KeyFlags {
  key: string[];
  columns?: string[];
  ignore?: string[];
  partial?: boolean;
}

interface Flags extends ComparingFlags {
  state: string;
  dryRun?: boolean;
}

export const withComparingFlags = (command: Command): Command =>
  command
    .argument('<input...>')
    .addOption(keyFlag('the columns that identify a row').makeOptionMandatory())
    .option('--columns <a,b>', 'compare only these', list)
    .option('--ignore <a,b>', 'compare all but these', list)
    .option('--partial', 'the input is an extract, so an absent key is not removed')
    .addOption(normalizeFlag());

export const countsText = ({ added, changed, removed, unchanged }: DiffCounts): string =>
  `${count(added)} added, ${count(changed)} changed, ${count(removed)} removed, ${count(unchanged)} unchanged`;

export function addChanges(program: Command): void {
  const command = withComparingFlags(program.command('changes'))
    .description('list the rows that differ from the last run, which a small state file remembers')
    .requiredOption('--state <file>', 'the keys and digests of the last run; it is stored once the output is in place')
    .option('--dry-run', 'leave the state as it is');
  withCommonFlags(command, [
    'orders.csv --key id --state orders.state -o changes.csv',
    'new-orders.jsonl --key id --state s3://bucket/orders.state --partial --ignore exported_at',
  ]).action((input: string[], flags: Flags) =>
    invoke([input], flags, async ({ sources, target, settings }) => {
      const { runChanges } = require('../../changes/changes-file') as typeof import('../../changes/changes-file');
      const { comparingOf, pathOf } = require('../../changes/comparing') as typeof import('../../changes/comparing');
      const { dryRun } = flags;
      if (flags.state === '-') throw new TypeError('a state is read and then replaced, so --state must be a file');
      const job = {
        statePath: pathOf(flags.state, 'the option state'),
        options: comparingOf('changes', flags),
        dryRun,
      };
      try {
        const counts = await runChanges(sources[0], target, settings, job);
        return countsText(counts) + (dryRun ? '; the state stays as it was' : '');
      } catch (error) {
        // A closed pipe is no error, but here it has a consequence.
        if ((error as NodeJS.ErrnoException).code === 'EPIPE' && !dryRun && !flags.quiet)
          tell('the output was not read to its end, so the state stays as it was');
        throw error;
      }
    }),
  );
}
