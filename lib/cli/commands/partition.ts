import type { Command } from 'commander';
import { withInputs, writeSettings } from '../../jobs/job';
import { MAX_PARTS, writeParts } from '../../jobs/partition';
import { Side } from '../../jobs/sides';
import { count } from '../../messages';
import { type CommonFlags, invoke, withCommonFlags } from '../common';
import { list, wholeNumber } from '../values';

interface Flags extends CommonFlags {
  on: string[];
  parts: number;
  outDir: string;
}

export function addPartition(program: Command): void {
  const command = program
    .command('partition')
    .description('split a file so that equal keys land in one part: hashRows(keys) % N')
    .argument('<input>')
    .requiredOption('--on <a,b>', 'the key columns', list)
    .requiredOption('--parts <n>', 'how many files', wholeNumber(1, MAX_PARTS))
    .requiredOption('--out-dir <folder>', 'gets part-00000.csv and so on');
  withCommonFlags(command, ['events.jsonl --on user_id --parts 16 --out-dir parts --format parquet']).action(
    (path: string, flags: Flags) =>
      invoke([path], { ...flags, output: flags.outDir }, ({ sources, settings }) => {
        if (flags.output !== undefined) throw new TypeError('partition writes to --out-dir, and takes no -o');
        return withInputs(sources, settings, async ([input]) => {
          const side = await Side.of(input);
          const files = await writeParts(
            side.frames(),
            await side.resolve(flags.on),
            flags.parts,
            flags.outDir,
            writeSettings(settings),
          );
          const rows = files.reduce((total, file) => total + file.rows, 0);
          return `wrote ${count(rows, 'row')} to ${count(files.length, 'file')} in ${flags.outDir}`;
        });
      }),
  );
}
