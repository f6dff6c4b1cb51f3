import type { Command } from 'commander';
import { runCount } from '../../jobs/count';
import { count } from '../../messages';
import { type CommonFlags, invoke, withCommonFlags } from '../common';
import { keyFlag, type KeyFlags, normalizeFlag } from '../key-flags';
import { wholeNumber } from '../values';

interface Flags extends CommonFlags, KeyFlags {
  key: string[];
  min?: number;
  as?: string;
}

export function addCount(program: Command): void {
  const command = program
    .command('count')
    .description("count each key's rows, most first")
    .argument('<input...>')
    .addOption(keyFlag('the columns to count by').makeOptionMandatory())
    .option('--min <n>', 'leave out the keys with fewer rows; 2 shows those that repeat', wholeNumber(0))
    .addOption(normalizeFlag())
    .option('--as <name>', 'the new column; count by default');
  const examples = ['flights.csv --key origin,destination', 'contacts.csv --key email --normalize trim,case --min 2'];
  withCommonFlags(command, examples).action((paths: string[], flags: Flags) =>
    invoke([paths], flags, async ({ sources, target, settings }) => {
      const { key, min, normalize, as } = flags;
      const { rows, seen } = await runCount(sources[0], target, key, { ...settings, min, normalize, as });
      return `wrote ${count(rows, 'key')} from ${count(seen, 'row')}`;
    }),
  );
}
