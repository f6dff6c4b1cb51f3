import type { Command } from 'commander';
import type { Partitioner } from '../../compat/batches';
import { MAX_PARTS, type Partitioning, runPartition } from '../../jobs/partition';
import { count } from '../../messages';
import { choice, type CommonFlags, invoke, withCommonFlags } from '../common';
import { keyAlias, keyFlag } from '../key-flags';
import { wholeNumber } from '../values';

interface Flags extends CommonFlags {
  key?: string[];
  on?: string[];
  parts: number;
  outDir: string;
  like?: Partitioner;
}

function partitioner({ like, parts }: Flags): Partitioning['partsOf'] {
  if (!like) return undefined;
  const { partsLike } = require('../../compat/batches') as typeof import('../../compat/batches');
  return (keys, input) => partsLike(like, keys, parts, input);
}

export function addPartition(program: Command): void {
  const command = program
    .command('partition')
    .description('split a file so that equal keys land in one part: hashRows(keys) % N')
    .argument('<input...>')
    .addOption(keyFlag('the key columns'))
    .addOption(keyAlias('--on'))
    .requiredOption('--parts <n>', 'how many files', wholeNumber(1, MAX_PARTS))
    .requiredOption('--out-dir <folder>', 'gets part-00000.csv and so on')
    .addOption(choice('--like <system>', 'send each row where that system would', ['spark', 'kafka', 'iceberg']));
  withCommonFlags(command, [
    'events.jsonl --key user_id --parts 16 --out-dir parts --format parquet',
    'orders.csv --key id --types id=int64 --like spark --parts 200 --out-dir parts',
  ]).action((paths: string[], flags: Flags) =>
    invoke([paths], { ...flags, output: flags.outDir }, async ({ sources, settings }) => {
      const { key, on = key, parts, outDir, output } = flags;
      if (!on) throw new TypeError('name the key columns with --key, or --on');
      if (output !== undefined) throw new TypeError('partition writes to --out-dir, and takes no -o');
      const rows = await runPartition(sources[0], outDir, { ...settings, on, parts, partsOf: partitioner(flags) });
      return `wrote ${count(rows, 'row')} to ${count(parts, 'file')} in ${outDir}`;
    }),
  );
}
