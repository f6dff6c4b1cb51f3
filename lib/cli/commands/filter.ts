import type { Command } from 'commander';
import { writeFrames } from '../../formats/output';
import { Conditions } from '../../jobs/conditions';
import { withInputs, writeSettings } from '../../jobs/job';
import { count } from '../../messages';
import { type CommonFlags, invoke, withCommonFlags } from '../common';

interface Flags extends CommonFlags {
  match: string;
  invert?: boolean;
}

export function addFilter(program: Command): void {
  const command = program
    .command('filter')
    .description('keep the rows that meet at least one condition')
    .argument('<input>')
    .requiredOption('--match <conditions>', 'a file with a condition in each row, or JSON itself')
    .option('--invert', 'keep the rows that meet none');
  const examples = [
    'flights.csv --match routes.csv',
    `flights.csv --match '[{"origin":"SFO","destination":"JFK"},{"origin":"SEA"}]'`,
  ];
  withCommonFlags(command, examples).action((path: string, flags: Flags) =>
    invoke([path, flags.match], flags, ({ sources, target, settings }) =>
      withInputs([sources[0]], settings, async ([input]) => {
        const inline = /^\s*(\{\s*["}]|\[\s*[{\]])/.test(flags.match);
        const conditions = await Conditions.read(inline ? Buffer.from(flags.match) : sources[1], input, settings);
        const rows = await writeFrames(
          conditions.filter(input.batches(), flags.invert ?? false),
          target,
          writeSettings(settings),
        );
        return `kept ${count(rows)} of ${count(conditions.rowsSeen, 'row')}`;
      }),
    ),
  );
}
