// The commands that only carry rows.
import type { Command } from 'commander';
import { type Frame, sliceRows } from '../../column/frame';
import { withInputs, writeRows } from '../../jobs/job';
import { count } from '../../messages';
import { type CommonFlags, type Invocation, invoke, withCommonFlags } from '../common';
import { list, wholeNumber } from '../values';

interface Flags extends CommonFlags {
  columns?: string[];
}

async function* withoutRows(frames: AsyncIterable<Frame>): AsyncGenerator<Frame> {
  for await (const frame of frames) yield sliceRows(frame, 0, 0);
}

/** Returns the number of rows. */
function copy({ sources, target, settings }: Invocation, { columns }: Flags, most?: number): Promise<number> {
  // JSON needs a row to tell its columns.
  const limited = { ...settings, mostRows: most === 0 ? 1 : most };
  return withInputs(sources, limited, ([input]) => {
    input.options.columns = columns;
    return writeRows(most === 0 ? withoutRows(input.batches()) : input.batches(), target, settings);
  });
}

const withColumns = (command: Command): Command =>
  command.argument('<input...>').option('--columns <a,b>', 'only these, in this order', list);

export function addConvert(program: Command): void {
  const command = withColumns(program.command('convert').description('write the rows in another format'));
  withCommonFlags(command, [
    'orders.csv --infer -o orders.parquet',
    `'exports/*.xlsx' --columns sku,price --file-column file -o prices.csv.zst`,
  ]).action((paths: string[], flags: Flags) =>
    invoke([paths], flags, async (invocation) => `wrote ${count(await copy(invocation, flags), 'row')}`),
  );
}

export function addHead(program: Command): void {
  const command = withColumns(
    program.command('head').description('show the first rows, on a terminal as a table'),
  ).option('-n, --rows <n>', 'how many', wholeNumber(0), 10);
  withCommonFlags(command, ['orders.parquet', 'events.jsonl -n 3 --columns id,user']).action(
    (paths: string[], flags: Flags & { rows: number }) => {
      const format = flags.format ?? (flags.output === undefined && process.stdout.isTTY ? 'table' : undefined);
      return invoke([paths], { ...flags, format }, (invocation) =>
        copy(invocation, flags, flags.rows).then(() => undefined),
      );
    },
  );
}
