import type { Command } from 'commander';
import { readOptions } from '../../arguments';
import { countMissing, isCategory } from '../../column/data';
import { type Frame, toFrame } from '../../column/frame';
import { discardFrame } from '../../column/lending';
import { typeText } from '../../column/type-text';
import type { Input } from '../../formats/input';
import { writeFrames } from '../../formats/output';
import { writeBytes } from '../../storage/output';
import { withInputs, writeSettings } from '../../jobs/job';
import { count } from '../../messages';
import { type CommonFlags, invoke, withCommonFlags } from '../common';
import { type FieldFlags, inferring, withFieldFlags, withNoInfer } from './load';

async function describe(input: Input): Promise<Frame> {
  let [names, dtypes, types]: (readonly string[])[] = [[], [], []];
  let missing: number[] = [];
  for await (const frame of input.batches()) {
    names = frame.names;
    dtypes = frame.columns.map((data) => (isCategory(data) ? 'category' : data.dtype.name));
    types = frame.columns.map(typeText);
    missing = frame.columns.map((data, i) => (missing[i] ?? 0) + countMissing(data));
    discardFrame(frame);
  }
  return toFrame({ column: names, dtype: dtypes, missing, type: types });
}

interface Flags extends CommonFlags, FieldFlags {
  bigquery?: boolean;
}

async function bigQueryText(input: Input, { required, fieldTypes }: Flags): Promise<string> {
  const { inferFields } = require('../../bigquery/prepare') as typeof import('../../bigquery/prepare');
  const { RowWriter } = require('../../bigquery/rows') as typeof import('../../bigquery/rows');
  const { publicSchema, SCHEMA_OPTIONS } = require('../../bigquery/schema') as typeof import('../../bigquery/schema');
  const again = (required ?? fieldTypes) !== undefined;
  const fields = await inferFields(
    input.batches({ again }),
    readOptions('schema', { required, fieldTypes }, SCHEMA_OPTIONS),
  );
  const writer = new RowWriter(fields);
  if (again) for await (const frame of input.batches()) writer.check(frame);
  return `${JSON.stringify(publicSchema(fields), undefined, 2)}\n`;
}

export function addSchema(program: Command): void {
  const command = program
    .command('schema')
    .description("list each column's name, dtype, missing cells and full type")
    .argument('<input...>')
    .option('--bigquery', 'print the JSON schema that bq load takes');
  const examples = ['orders.csv --infer', 'events.jsonl --bigquery -o schema.json'];
  withNoInfer(withCommonFlags(withFieldFlags(command), examples)).action((paths: string[], flags: Flags) =>
    invoke([paths], flags.bigquery ? inferring(flags) : flags, ({ sources, target, settings }) => {
      if (!flags.bigquery && (flags.required ?? flags.fieldTypes))
        throw new TypeError('--required and --field-types need --bigquery');
      return withInputs(sources, settings, async ([input]) => {
        if (flags.bigquery) await writeBytes([Buffer.from(await bigQueryText(input, flags))], target, {});
        else await writeFrames([await describe(input)], target, writeSettings(settings));
        const text = (input.format === 'csv' || input.format === 'tsv') && !input.options.infer && !flags.types;
        return count(input.rowsRead, 'row') + (text ? '; CSV cells stay text unless --infer or --types is given' : '');
      });
    }),
  );
}
