// Keeps each command's help short. The rarer flags have a topic of their own.
import { Command, Help } from 'commander';
import { inputFlags, outputFlags } from './flags';

export const TOPIC = 'files';

const EVERYDAY = new Set(['output', 'format', 'types', 'infer', 'first', 'second']);

/** The flags are not hidden from commander, which would then no longer suggest them after a slip. */
export function withShortHelp(command: Command): Command {
  return command.configureHelp({
    formatHelp(shown, full) {
      const short = Object.create(full) as Help;
      short.visibleOptions = () =>
        full
          .visibleOptions(shown)
          .filter((option) => !/^(In|Out)put:$/.test(option.helpGroupHeading ?? '') || EVERYDAY.has(option.name()));
      const more = `For delimiters, encodings, sheets, bad rows and more, see: hashframe help ${TOPIC}`;
      return `${Help.prototype.formatHelp.call(short, shown, short)}\n${more}\n`;
    },
  });
}

export function topicText(): string {
  const topic = new Command('hashframe')
    .usage('COMMAND [options]')
    .helpOption(false)
    .description(
      `An input is a file, a folder, a quoted glob with *, **, ? or {a,b}, a zip archive, or "-" for standard input. Many files are one table, and folders named key=value become columns. A name that ends in .gz or .zst is compressed.

With two inputs, --first and --second give a flag to one of them: --second encoding=latin1 --second no-header`,
    );
  for (const option of inputFlags()) topic.addOption(option.helpGroup('Input:'));
  for (const option of outputFlags()) topic.addOption(option.helpGroup('Output:'));
  return topic.helpInformation();
}
