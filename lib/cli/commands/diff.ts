import { type Command, InvalidArgumentError } from 'commander';
import { readOptions } from '../../arguments';
import { DIFF_FILE_OPTIONS, runDiff } from '../../jobs/diff';
import type { MakeDiffView } from '../../jobs/diff-view';
import { checkOutput, isReport, writeSummary } from '../../jobs/diff-writing';
import { count } from '../../messages';
import type { DiffCounts, DiffSummary } from '../../table/diff-summary';
import { type CommonFlags, type Invocation, invoke, withCommonFlags } from '../common';
import { choice } from '../flags';
import { keyFlag, type KeyFlags, normalizeFlag } from '../key-flags';
import { isQueued, type QueueFlags, runOnQueue, withQueueFlags } from '../queue';
import { list, pairList, wholeNumber } from '../values';

interface Flags extends CommonFlags, QueueFlags, KeyFlags {
  columns?: string[];
  ignore?: string[];
  tolerance?: Map<string, string>;
  duplicates?: string;
  partial?: boolean;
  cells?: boolean;
  summary?: boolean;
  exitCode?: boolean;
  changedStatus?: number;
}

function toleranceList(text: string, earlier?: ReadonlyMap<string, string>): Map<string, string> {
  if (list(text).some((item) => !item.includes('=')))
    throw new InvalidArgumentError('Write each as NAME=AMOUNT, such as price=0.01,share=1%,seen=5s.');
  return pairList((amount) => amount)(text, earlier);
}

/** As plain data, which a queue can take. */
function optionsOf(flags: Flags): object {
  const { key, columns, ignore, tolerance, duplicates, partial, normalize, cells, summary } = flags;
  const amounts = tolerance && Object.fromEntries(tolerance);
  return { key, columns, ignore, tolerance: amounts, duplicates, partial, normalize, cells, summary };
}

/** For --format table. */
function sideBySide(target: unknown): MakeDiffView {
  const { diffTable } = require('../diff-table') as typeof import('../diff-table');
  const onScreen = target === process.stdout && process.stdout.isTTY;
  return diffTable((onScreen && process.stdout.columns) || Infinity, onScreen && !process.env.NO_COLOR);
}

function diffHere(flags: Flags, { sources, target, settings }: Invocation): Promise<DiffCounts> {
  const options = readOptions('diff', optionsOf(flags), DIFF_FILE_OPTIONS);
  const view = flags.format === 'table' ? sideBySide(target) : undefined;
  return runDiff(sources, target, { ...settings, ...options, view });
}

async function diffOnQueue(flags: Flags, invocation: Invocation): Promise<DiffCounts> {
  const { target, settings } = invocation;
  if (isReport(target, settings))
    throw new TypeError('a queued job writes no HTML report; use --cells or --summary, or leave out --queue');
  const options = readOptions('diff', optionsOf(flags), DIFF_FILE_OPTIONS);
  checkOutput(target, { ...settings, ...options });
  const result = await runOnQueue('diff', optionsOf(flags), flags, invocation, !flags.summary);
  const summary = result?.summary as DiffSummary;
  if (flags.summary) await writeSummary(summary, target, settings);
  return summary;
}

export function addDiff(program: Command): void {
  const command = program
    .command('diff')
    .description('list the rows that were added, changed or removed, with a _change column')
    .argument('<old>')
    .argument('<new>')
    .addOption(keyFlag('the columns that identify a row; without them, whole rows are compared'))
    .option('--columns <a,b>', 'compare only these', list)
    .option('--ignore <a,b>', 'do not compare these', list)
    .option('--tolerance <a=0.01,b=1%,c=5s>', 'a difference up to this is none', toleranceList)
    .addOption(choice('--duplicates <which>', 'the row of a repeated key that counts', ['error', 'first', 'last']))
    .option('--partial', 'the new file is an extract, so nothing is removed')
    .addOption(normalizeFlag())
    .option('--cells', 'write a row for each changed cell: the key, column, old and new')
    .option('--summary', 'write only the counts, as JSON')
    .option('--exit-code', 'exit with 1 if there are differences')
    .option('--changed-status <n>', 'exit with this status if there are differences', wholeNumber(0, 255));
  withCommonFlags(withQueueFlags(command), [
    'monday.csv tuesday.csv --key id --ignore seen --tolerance price=0.01 --cells',
    'monday.csv tuesday.csv --key id -o report.html',
  ]).action((previous: string, current: string, flags: Flags) =>
    invoke([previous, current], flags, async (invocation) => {
      const { added, changed, removed, unchanged } = await (isQueued(flags) ? diffOnQueue : diffHere)(
        flags,
        invocation,
      );
      const status = flags.changedStatus ?? (flags.exitCode ? 1 : 0);
      if (added + changed + removed > 0) process.exitCode = status;
      return `${count(added)} added, ${count(changed)} changed, ${count(removed)} removed, ${count(unchanged)} unchanged`;
    }),
  );
}
