import type { Command } from 'commander';
import { countMissing } from '../../column/data';
import { type Frame, toFrame } from '../../column/frame';
import type { Input } from '../../io/input';
import { writeFrames } from '../../io/output';
import { withInputs, writeSettings } from '../../jobs/job';
import { count } from '../../messages';
import { type CommonFlags, invoke, withCommonFlags } from '../common';

async function describe(input: Input): Promise<{ columns: Frame; rows: number }> {
  let [names, dtypes]: (readonly string[])[] = [[], []];
  let missing: number[] = [];
  let rows = 0;
  for await (const frame of input.batches()) {
    names = frame.names;
    dtypes = frame.columns.map((data) => (data.categories ? 'category' : data.dtype.name));
    missing = frame.columns.map((data, i) => (missing[i] ?? 0) + countMissing(data));
    rows += frame.numRows;
  }
  return { columns: toFrame({ column: names, dtype: dtypes, missing }), rows };
}

export function addSchema(program: Command): void {
  const command = program
    .command('schema')
    .description("list each column's name, dtype and missing cells")
    .argument('<input>');
  withCommonFlags(command, ['orders.csv --infer']).action((path: string, flags: CommonFlags) =>
    invoke([path], flags, ({ sources, target, settings }) =>
      withInputs(sources, settings, async ([input]) => {
        const { columns, rows } = await describe(input);
        await writeFrames([columns], target, writeSettings(settings));
        const text = (input.format === 'csv' || input.format === 'tsv') && !flags.infer && !flags.types;
        return count(rows, 'row') + (text ? '; CSV cells stay text unless --infer or --types is given' : '');
      }),
    ),
  );
}
