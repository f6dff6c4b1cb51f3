import { Command, CommanderError } from 'commander';
import { InputError, KeyError, LimitError, MergeError } from '../errors';
import { TOPIC, topicText } from './help';
import { tell } from './terminal';

/** In the order of the help. Each loads on request, since starting is much of a short job. */
const COMMANDS = new Map<string, () => (program: Command) => void>([
  ['hash', () => (require('./commands/hash') as typeof import('./commands/hash')).addHash],
  ['join', () => (require('./commands/join') as typeof import('./commands/join')).addJoin],
  ['filter', () => (require('./commands/filter') as typeof import('./commands/filter')).addFilter],
  ['dedupe', () => (require('./commands/dedupe') as typeof import('./commands/dedupe')).addDedupe],
  ['count', () => (require('./commands/count') as typeof import('./commands/count')).addCount],
  ['diff', () => (require('./commands/diff') as typeof import('./commands/diff')).addDiff],
  ['changes', () => (require('./commands/changes') as typeof import('./commands/changes')).addChanges],
  ['history', () => (require('./commands/history') as typeof import('./commands/history')).addHistory],
  ['partition', () => (require('./commands/partition') as typeof import('./commands/partition')).addPartition],
  ['convert', () => (require('./commands/convert') as typeof import('./commands/convert')).addConvert],
  ['head', () => (require('./commands/convert') as typeof import('./commands/convert')).addHead],
  ['schema', () => (require('./commands/schema') as typeof import('./commands/schema')).addSchema],
  ['load', () => (require('./commands/load') as typeof import('./commands/load')).addLoad],
  ['worker', () => (require('./commands/worker') as typeof import('./commands/worker')).addWorker],
]);

const enum Status {
  BadData = 1,
  BadUsage,
}

function statusOf(error: NodeJS.ErrnoException): Status {
  if (error instanceof InputError || error instanceof MergeError || error instanceof LimitError) return Status.BadData;
  const wrongPath = error.code === 'ENOENT' || error.code === 'EISDIR' || error.code === 'ENOTDIR';
  return wrongPath || error instanceof KeyError || error instanceof TypeError || error instanceof RangeError
    ? Status.BadUsage
    : Status.BadData;
}

function buildProgram(name: string): Command {
  const { version } = require('../../package.json') as { version: string };
  const program = new Command('hashframe')
    .description('Hash, join, filter, dedupe, count and diff tables in CSV, JSON, Parquet, Arrow and Excel files.')
    .version(version)
    .exitOverride()
    .addHelpText(
      'after',
      `
An input is a file, a folder, a quoted glob, a zip archive, or "-" for standard input.
Data goes to standard output, and all else to standard error.
Exit status: 0 done, 1 bad data, 2 bad usage.

Examples:
  hashframe hash orders.csv --columns id,total -o hashed.parquet
  hashframe join flights.csv airports.csv --left-on origin --right-on iata
  hashframe join --help
  hashframe help ${TOPIC}`,
    );
  const named = COMMANDS.get(name);
  for (const load of named ? [named] : COMMANDS.values()) load()(program);
  return program;
}

export async function main(args: string[]): Promise<void> {
  // A reader that has had enough, such as head, is no error. Any other failure also reaches the write that met it.
  process.stdout.on('error', () => undefined);
  process.stderr.on('error', () => undefined);
  try {
    if (args[0] === 'help' && args[1] === TOPIC) process.stdout.write(topicText());
    else await buildProgram(args[0]).parseAsync(args, { from: 'user' });
  } catch (error) {
    const failure = error as NodeJS.ErrnoException;
    if (error instanceof CommanderError) {
      process.exitCode = error.exitCode === 0 ? 0 : Status.BadUsage;
    } else if (failure.code !== 'EPIPE') {
      tell(failure.message);
      process.exitCode = statusOf(failure);
    }
  }
}
