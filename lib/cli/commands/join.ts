import type { Command } from 'commander';
import { readOptions } from '../../arguments';
import { FILE_HOWS, JOIN_FILE_OPTIONS, type JoinReport, runJoin } from '../../jobs/join';
import type { SideCounts } from '../../jobs/joiner';
import { count } from '../../messages';
import { VALIDATIONS } from '../../ops/join-rows';
import { choice, type CommonFlags, invoke, withCommonFlags } from '../common';
import { keyAlias, keyFlag, type KeyFlags, normalizeFlag } from '../key-flags';
import { onQueue, type QueueFlags, withQueueFlags } from '../queue';
import { list } from '../values';

type Flags = CommonFlags & QueueFlags & Pick<KeyFlags, 'key'> & Record<keyof typeof JOIN_FILE_OPTIONS, unknown>;

function summary({ rows, left, right }: JoinReport): string {
  const matched = ({ matched, rows }: SideCounts, side: string): string =>
    `${count(matched)} of ${count(rows, `${side} row`)}`;
  return `wrote ${count(rows, 'row')}; ${matched(left, 'left')} and ${matched(right, 'right')} matched`;
}

export function addJoin(program: Command): void {
  const command = program
    .command('join')
    .description('join two files on key columns')
    .argument('<left>', 'is streamed')
    .argument('<right>', 'is held in memory, so give the smaller file here')
    .addOption(keyFlag('key columns that both files have'))
    .addOption(keyAlias('--on'))
    .option('--left-on <a,b>', 'with --right-on, for keys of different names', list)
    .option('--right-on <a,b>', 'with --left-on', list)
    .addOption(choice('--how <how>', 'inner by default', FILE_HOWS))
    .addOption(choice('--validate <shape>', 'fail if a side marked 1 repeats a key', VALIDATIONS))
    .addOption(normalizeFlag())
    .option('--no-nulls-equal', 'a missing key matches nothing, as in SQL')
    .option('--suffixes <a,b>', 'for other names that both files have; _x,_y by default', (text) => text.split(','))
    .option('--indicator', 'add a _merge column that tells which side a row came from');
  const examples = [
    'zipcodes.csv airports.csv --key city,state --normalize trim,case',
    'flights.parquet airports.csv --left-on origin --right-on iata --how left -o out.parquet',
  ];
  withCommonFlags(withQueueFlags(command), examples).action((left: string, right: string, flags: Flags) =>
    invoke([left, right], flags, async (invocation) => {
      const { sources, target, settings } = invocation;
      const { key, on = key, leftOn, rightOn, how, validate, nullsEqual, normalize, suffixes, indicator } = flags;
      const options = readOptions(
        'join',
        { on, leftOn, rightOn, how, validate, nullsEqual, normalize, suffixes, indicator },
        JOIN_FILE_OPTIONS,
      );
      return summary(
        (await onQueue<JoinReport>('join', options, flags, invocation)) ??
          (await runJoin(sources, target, { ...settings, ...options })),
      );
    }),
  );
}
