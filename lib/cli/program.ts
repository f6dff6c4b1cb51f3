import { Command, CommanderError } from 'commander';
import { InputError, KeyError, LimitError, MergeError } from '../errors';
import { addChanges } from './commands/changes';
import { addConvert, addHead } from './commands/convert';
import { addCount } from './commands/count';
import { addDedupe } from './commands/dedupe';
import { addDiff } from './commands/diff';
import { addFilter } from './commands/filter';
import { addHash } from './commands/hash';
import { addHistory } from './commands/history';
import { addJoin } from './commands/join';
import { addLoad } from './commands/load';
import { addPartition } from './commands/partition';
import { addSchema } from './commands/schema';
import { addWorker } from './commands/worker';
import { TOPIC, topicText } from './help';
import { tell } from './terminal';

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

function buildProgram(): Command {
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
  const verbs = [addHash, addJoin, addFilter, addDedupe, addCount, addDiff, addChanges, addHistory, addPartition];
  for (const add of [...verbs, addConvert, addHead, addSchema, addLoad, addWorker]) add(program);
  return program;
}

export async function main(args: string[]): Promise<void> {
  // A reader that has had enough, such as head, is no error. Any other failure also reaches the write that met it.
  process.stdout.on('error', () => undefined);
  process.stderr.on('error', () => undefined);
  try {
    if (args[0] === 'help' && args[1] === TOPIC) process.stdout.write(topicText());
    else await buildProgram().parseAsync(args, { from: 'user' });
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
