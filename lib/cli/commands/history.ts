import type { Command } from 'commander';
import { COMPRESSIONS, FORMATS } from '../../formats/options';
import { choice, invoke, withInputFlags } from '../common';
import { type ComparingFlags, countsText, withComparingFlags } from './changes';

interface Flags extends ComparingFlags {
  into: string;
  at: string;
}

export function addHistory(program: Command): void {
  const command = withComparingFlags(program.command('history'))
    .description('add a snapshot to a file that has each version of each row, with valid_from and valid_to')
    .requiredOption('--into <file>', 'the history, which is made or else replaced only on success')
    .requiredOption('--at <time>', 'when the snapshot was taken, such as 2025-01-31 or 2025-01-31T08:00:00Z')
    .addOption(
      choice('--format <format>', 'of the history; by default as it is, from its name, or else parquet', FORMATS),
    )
    .addOption(
      choice('--compression <name>', 'gzip or zstd for text; snappy is the default for Parquet', COMPRESSIONS),
    );
  withInputFlags(command, ['prices.csv --key sku --into prices.parquet --at 2025-01-31']).action(
    (input: string[], flags: Flags) =>
      invoke([input], { ...flags, output: flags.into }, async ({ sources, settings }) => {
        const { runHistory } = require('../../changes/history-file') as typeof import('../../changes/history-file');
        const { comparingOf, pathOf } = require('../../changes/comparing') as typeof import('../../changes/comparing');
        const { instant } = require('../../changes/versions') as typeof import('../../changes/versions');
        if (flags.into === '-') throw new TypeError('a history is read and then replaced, so --into must be a file');
        const [path, at] = [pathOf(flags.into, 'the option into'), instant(flags.at, 'the option at')];
        return countsText(await runHistory(sources[0], settings, { path, at, options: comparingOf('history', flags) }));
      }),
  );
}
