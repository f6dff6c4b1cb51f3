import type { Command } from 'commander';
import { runFilter } from '../../jobs/filter';
import { count } from '../../messages';
import { type CommonFlags, invoke, withCommonFlags } from '../common';
import { keyFlag, type KeyFlags, normalizeFlag } from '../key-flags';

interface Flags extends CommonFlags, KeyFlags {
  match: string;
  invert?: boolean;
}

export function addFilter(program: Command): void {
  const command = program
    .command('filter')
    .description('keep the rows that meet at least one condition')
    .argument('<input...>')
    .requiredOption('--match <conditions>', 'a file with a condition in each row, or JSON itself')
    .addOption(keyFlag('the columns of the conditions that count; by default all'))
    .addOption(normalizeFlag())
    .option('--invert', 'keep the rows that meet none');
  const examples = [
    'flights.csv --match routes.csv',
    `flights.csv --match '[{"origin":"SFO","destination":"JFK"},{"origin":"SEA"}]'`,
  ];
  withCommonFlags(command, examples).action((paths: string[], flags: Flags) =>
    invoke([paths, flags.match], flags, async ({ sources, target, settings }) => {
      const inline = /^\s*(\{\s*["}]|\[\s*[{\]])/.test(flags.match);
      const both = [sources[0], inline ? Buffer.from(flags.match) : sources[1]];
      const { key, normalize, invert } = flags;
      const { rows, seen } = await runFilter(both, target, { ...settings, key, normalize, invert });
      return `kept ${count(rows)} of ${count(seen, 'row')}`;
    }),
  );
}
