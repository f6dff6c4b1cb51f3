// The flags that the commands share, and the way from them to a job's settings.
import { type Command, Option } from 'commander';
import { readOptions } from '../arguments';
import { chooseOutput, misspelledName, type OutputSettings } from '../formats/output-name';
import { JOB_OPTIONS, type JobSettings } from '../jobs/job';
import { configure } from '../runtime/settings';
import { inputFlags, type InputFlags, outputFlags, type OutputFlags, readOptionsOf, sideFlag } from './flags';
import { withShortHelp } from './help';
import { tableEncoder } from './table';
import { showProgress, tell } from './terminal';
import { byteSize, wholeNumber } from './values';

export { choice } from './flags';

export interface CommonFlags extends InputFlags, OutputFlags {
  first?: InputFlags;
  second?: InputFlags;
  threads?: number;
  memoryLimit?: number;
  tempDir?: string;
  quiet?: boolean;
}

function addGroup(command: Command, heading: string, options: readonly Option[]): Command {
  for (const option of options) command.addOption(option.helpGroup(heading));
  return command;
}

/** For a command with two inputs. */
export function withSideFlags(command: Command): Command {
  return addGroup(command, 'Input:', [
    new Option('--first <flag=value>', 'an input flag for the first input only').argParser(sideFlag),
    new Option('--second <flag=value>', 'for the second, such as encoding=latin1 or no-header').argParser(sideFlag),
  ]);
}

/** Call it after the command's own flags, which then come first in the help. */
export function withCommonFlags(command: Command, examples: readonly string[]): Command {
  withInputFlags(addGroup(command, 'Output:', outputFlags()), examples);
  return command.registeredArguments.length === 2 ? withSideFlags(command) : command;
}

/** The common flags of a command that writes no file. */
export function withInputFlags(command: Command, examples: readonly string[]): Command {
  return withShortHelp(addGroup(command, 'Input:', inputFlags()))
    .optionsGroup('Running:')
    .option('--threads <n>', 'by default one for each core', wholeNumber(1, 1024))
    .option('--memory-limit <size>', 'such as 512MB; rows are spilled to disk past it', byteSize)
    .option('--temp-dir <folder>', 'where they are spilled')
    .option('-q, --quiet', 'say nothing but errors')
    .addHelpText(
      'after',
      `\nExamples:\n${examples.map((example) => `  hashframe ${command.name()} ${example}`).join('\n')}`,
    );
}

/** The options of a job on files, as plain data. */
export function jobOptions(flags: CommonFlags): Record<string, unknown> {
  const { first, second, format, compression, outputDelimiter, escapeFormulas, bom, nested } = flags;
  return {
    read: (first ?? second) ? [readOptionsOf(flags, first), readOptionsOf(flags, second)] : readOptionsOf(flags),
    write: {
      format: format === 'table' ? 'csv' : format,
      compression,
      delimiter: outputDelimiter,
      escapeFormulas,
      bom,
      nested,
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

/** Refuses or questions the output before any input is read. */
function prepareOutput(settings: JobSettings, flags: CommonFlags, path: string | undefined): void {
  if (flags.format === 'table') {
    if (flags.outDir !== undefined) throw new TypeError('--format table is for reading on a screen, not for parts');
    const width = path === undefined && process.stdout.isTTY ? process.stdout.columns : undefined;
    const write: OutputSettings = { ...settings.write, encoder: () => tableEncoder(width || Infinity) };
    settings.write = write;
  }
  if (path === undefined || flags.outDir !== undefined) return;
  chooseOutput(path, settings.write ?? {});
  const doubt = flags.format === undefined && misspelledName(path);
  if (doubt) settings.onNotice?.(doubt);
}

function sourceOf(input: string | readonly string[]): unknown {
  if (typeof input === 'string') return input === '-' ? process.stdin : input;
  if (input.length === 1) return sourceOf(input[0]);
  if (input.includes('-')) throw new TypeError('standard input cannot be one of several files; name it /dev/stdin');
  return input;
}

/** Runs a command's work. Each input is one path or several. What `work` returns is told last, unless the command is quiet. */
export async function invoke(
  inputs: readonly (string | readonly string[])[],
  flags: CommonFlags,
  work: (invocation: Invocation) => Promise<string | undefined>,
): Promise<void> {
  const paths = inputs.flat();
  if (paths.filter((path) => path === '-').length > 1) throw new TypeError('only one input can be standard input');
  const toStdout = flags.output === undefined || flags.output === '-';
  const onScreen = toStdout && process.stdout.isTTY;
  if (onScreen && (flags.format === 'parquet' || flags.format === 'arrow'))
    throw new TypeError(`${flags.format} is not for a terminal; use -o or a pipe`);
  if (flags.threads) configure({ threads: flags.threads });
  let endProgress = (): void => undefined;
  const settings: JobSettings = readOptions('the command', jobOptions(flags), JOB_OPTIONS);
  if (!flags.quiet) settings.onNotice = tell;
  prepareOutput(settings, flags, toStdout ? undefined : flags.output);
  if (!flags.quiet && process.stderr.isTTY && !onScreen)
    settings.onOpen = (inputs) => (endProgress = showProgress(inputs));
  try {
    const sources = inputs.map(sourceOf);
    const summary = await work({ sources, target: toStdout ? process.stdout : flags.output, settings });
    if (summary && !flags.quiet) tell(summary);
  } finally {
    endProgress();
    if (paths.includes('-')) process.stdin.destroy(); // A writer that keeps its end open must not keep us waiting.
  }
}
