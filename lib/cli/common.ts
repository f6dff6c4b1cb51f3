// The flags that the commands share, and the way from them to a job's settings.
import { type Command, Option } from 'commander';
import { readOptions } from '../arguments';
import { COMPRESSIONS, FORMATS } from '../formats/options';
import { JOB_OPTIONS, type JobSettings, limitOf } from '../jobs/job';
import { addon } from '../runtime/addon';
import { configure } from '../runtime/settings';
import { showProgress, tell } from './terminal';
import { byteSize, character, list, typeList, wholeNumber } from './values';

export interface CommonFlags {
  output?: string;
  format?: string;
  compression?: string;
  outputDelimiter?: string;
  escapeFormulas?: boolean;
  inputFormat?: string;
  types?: Map<string, string>;
  infer?: boolean;
  delimiter?: string;
  encoding?: string;
  skipLines?: number;
  header: boolean;
  nullText?: string[];
  keepBlankRows?: boolean;
  decimal?: string;
  dateOrder?: string;
  timeZone?: string;
  threads?: number;
  memoryLimit?: number;
  tempDir?: string;
  quiet?: boolean;
}

export const choice = (flags: string, description: string, choices: readonly string[]): Option =>
  new Option(flags, description).choices(choices);

/** Call it after the command's own flags, which then come first in the help. */
export function withCommonFlags(command: Command, examples: readonly string[]): Command {
  command
    .optionsGroup('Output:')
    .option('-o, --output <file>', 'write to this file, which is replaced only on success')
    .addOption(choice('--format <format>', "by default from the file's name, or else csv", FORMATS))
    .addOption(choice('--compression <name>', 'gzip for text; snappy is the default for Parquet', COMPRESSIONS))
    .option('--output-delimiter <char>', 'for CSV', character)
    .option('--escape-formulas', 'put an apostrophe before CSV text that a spreadsheet would run');
  return withInputFlags(command, examples);
}

/** The common flags of a command that writes no file. */
export function withInputFlags(command: Command, examples: readonly string[]): Command {
  return command
    .optionsGroup('Input:')
    .addOption(choice('--input-format <format>', 'by default from the content and the name', FORMATS))
    .option('--types <name=type,...>', 'read columns as int, float64, decimal(9,2), date, bool and so on', typeList)
    .option('--infer', 'give CSV columns the type that holds every row; otherwise they stay text')
    .option('--delimiter <char>', 'by default detected', character)
    .option('--encoding <name>', 'by default UTF-8, UTF-16 or Windows-1252, as detected')
    .option('--skip-lines <n>', 'lines above the header; by default a title is detected', wholeNumber(0))
    .option('--no-header', 'the first row is data')
    .option('--null-text <text,...>', 'texts that mean missing, such as NA', list)
    .option('--keep-blank-rows', 'keep CSV rows of nothing but delimiters')
    .addOption(choice('--decimal <mark>', 'the decimal mark in typed columns', ['.', ',']))
    .addOption(choice('--date-order <order>', 'how typed columns read 03/04/2025', ['dmy', 'mdy']))
    .option('--time-zone <zone>', 'of times without an offset; UTC by default')
    .optionsGroup('Running:')
    .option('--threads <n>', 'by default one for each core', wholeNumber(1, 1024))
    .option('--memory-limit <size>', 'such as 512MB; join, dedupe and diff spill to disk past it', byteSize)
    .option('--temp-dir <folder>', 'where they spill')
    .option('-q, --quiet', 'say nothing but errors')
    .addHelpText(
      'after',
      `\nExamples:\n${examples.map((example) => `  hashframe ${command.name()} ${example}`).join('\n')}`,
    );
}

/** The options of a job on files, as plain data. */
export function jobOptions(flags: CommonFlags): Record<string, unknown> {
  const {
    inputFormat,
    types,
    infer,
    delimiter,
    encoding,
    skipLines,
    header,
    nullText,
    keepBlankRows,
    decimal,
    dateOrder,
    timeZone,
  } = flags;
  return {
    read: {
      format: inputFormat,
      types: types && Object.fromEntries(types),
      infer,
      delimiter,
      encoding,
      skipLines,
      header,
      nullText,
      keepBlankRows,
      decimal,
      dateOrder,
      timeZone,
    },
    write: {
      format: flags.format,
      compression: flags.compression,
      delimiter: flags.outputDelimiter,
      escapeFormulas: flags.escapeFormulas,
    },
    memoryLimit: flags.memoryLimit,
    tempDir: flags.tempDir,
  };
}

export interface Invocation {
  readonly sources: unknown[];
  readonly target: unknown;
  readonly settings: JobSettings;
}

/** What batches and their garbage take before V8 collects them. Fresh pages for each would cost a third of a run. */
const KEPT_HEAP = 256 << 20;

/** Runs a command's work. What it returns is told last, unless the command is quiet. */
export async function invoke(
  paths: readonly string[],
  flags: CommonFlags,
  work: (invocation: Invocation) => Promise<string | undefined>,
): Promise<void> {
  if (paths.filter((path) => path === '-').length > 1) throw new TypeError('only one input can be standard input');
  const toStdout = flags.output === undefined || flags.output === '-';
  const onScreen = toStdout && process.stdout.isTTY;
  if (onScreen && (flags.format === 'parquet' || flags.format === 'arrow'))
    throw new TypeError(`${flags.format} is not for a terminal; use -o or a pipe`);
  if (flags.threads) configure({ threads: flags.threads });
  let endProgress = (): void => undefined;
  const settings: JobSettings = readOptions('the command', jobOptions(flags), JOB_OPTIONS);
  if (limitOf(settings) >= 4 * KEPT_HEAP) addon.keepHeap(KEPT_HEAP);
  if (!flags.quiet) settings.onNotice = tell;
  if (!flags.quiet && process.stderr.isTTY && !onScreen)
    settings.onOpen = (inputs) => (endProgress = showProgress(inputs));
  try {
    const sources = paths.map((path) => (path === '-' ? process.stdin : path));
    const summary = await work({ sources, target: toStdout ? process.stdout : flags.output, settings });
    if (summary && !flags.quiet) tell(summary);
  } finally {
    endProgress();
    if (paths.includes('-')) process.stdin.destroy(); // A writer that keeps its end open must not keep us waiting.
  }
}
