// The flags for input and output. Each is the option of the same name.
import { InvalidArgumentError, Option } from 'commander';
import { COMPRESSIONS, FORMATS, INPUT_FORMATS } from '../formats/options';
import { suggest } from '../messages';
import { character, textList, typeList, wholeNumber } from './values';

export interface OutputFlags {
  output?: string;
  outDir?: string;
  format?: string;
  compression?: string;
  outputDelimiter?: string;
  escapeFormulas?: boolean;
  bom?: boolean;
}

/** The others only pass through. */
export interface InputFlags {
  inputFormat?: string;
  types?: Map<string, string>;
  infer?: boolean;
  header?: boolean;
  nested?: string;
}

export const choice = (flags: string, description: string, choices: readonly string[]): Option =>
  new Option(flags, description).choices(choices);

const flag = (flags: string, description: string): Option => new Option(flags, description);

export const outputFlags = (): Option[] => [
  flag('-o, --output <file>', 'write to this file, which is replaced only on success'),
  choice('--format <format>', "by default from the file's name, or else csv", [...FORMATS, 'table']),
  choice('--compression <name>', 'gzip or zstd for text; snappy is the default for Parquet', COMPRESSIONS),
  flag('--output-delimiter <text>', 'for CSV').argParser(character),
  flag('--escape-formulas', 'put an apostrophe before CSV text that a spreadsheet would run'),
  flag('--bom', 'put a byte-order mark before CSV, for Excel'),
];

export const inputFlags = (): Option[] => [
  flag('--types <name=type,...>', 'read columns as int, float64, decimal(9,2), date, bool and so on').argParser(
    typeList,
  ),
  flag('--infer', 'give CSV columns the type that holds every row; otherwise they stay text'),
  choice('--input-format <format>', 'by default from the content and the name', INPUT_FORMATS),
  flag('--file-column <name>', "add a column with the path of each row's file"),
  flag('--sheet <name>', 'of a workbook; by default the first'),
  flag('--records-at <path>', 'the array of rows in a JSON document, such as data.items'),
  choice('--nested <how>', 'make nested JSON cells real lists and structs', ['typed']),
  flag('--rejects <file>', 'put the rows that cannot be read there, and go on'),
  flag('--delimiter <text>', 'by default detected').argParser(character),
  flag('--encoding <name>', 'by default UTF-8, UTF-16 or Windows-1252, as detected'),
  flag('--quote <char>', 'the character around CSV cells, or none'),
  choice('--escape <how>', "read MySQL's and PostgreSQL's \\t, \\n, \\\\ and \\N", ['backslash']),
  flag('--comment <text>', 'skip the lines that start with this'),
  flag('--skip-lines <n>', 'lines above the header; by default a title is detected').argParser(wholeNumber(0)),
  flag('--skip-footer <n>', 'lines at the end that are not rows').argParser(wholeNumber(0)),
  flag('--no-header', 'the first row is data'),
  flag('--keep-blank-rows', 'keep CSV rows of nothing but delimiters'),
  flag('--null-text <text,...>', `texts that mean missing, such as NA; '' makes a quoted "" missing`).argParser(
    textList,
  ),
  flag('--excel-text', 'read ="00123" as 00123'),
  choice('--decimal <mark>', 'the decimal mark in typed and inferred columns', ['.', ',']),
  choice('--date-order <order>', 'how typed columns read 03/04/2025', ['dmy', 'mdy']),
  flag('--time-zone <zone>', 'of times without an offset; UTC by default'),
];

/** Adds one KEY=VALUE of --first or --second. The key is an input flag without its dashes, or the option's name. */
export function sideFlag(text: string, earlier: InputFlags = {}): InputFlags {
  const [, given = '', value] = /^-*([^=]*)(?:=(.*))?$/s.exec(text) as (string | undefined)[];
  const key = given === 'format' ? 'input-format' : given;
  const options = inputFlags();
  const option = options.find((known) => known.name() === key || known.attributeName() === key);
  const names = options.map((known) => known.name());
  if (!option) throw new InvalidArgumentError(`There is no input flag ${given}${suggest(given, names)}`);
  const name = option.attributeName() as keyof InputFlags;
  if (option.required) {
    if (value === undefined) throw new InvalidArgumentError(`Write it as ${given}=VALUE.`);
    return { ...earlier, [name]: option.parseArg ? option.parseArg(value, earlier[name]) : value };
  }
  if (value !== undefined && value !== 'true' && value !== 'false')
    throw new InvalidArgumentError(`Write it as ${given}, or as ${given}=false.`);
  return { ...earlier, [name]: (value !== 'false') !== key.startsWith('no-') };
}

/** The reading options as plain data. `own` are those of one input, which overrule the others. */
export function readOptionsOf(flags: InputFlags, own: InputFlags = {}): Record<string, unknown> {
  const names = inputFlags().map((option) => option.attributeName() as keyof InputFlags);
  const { inputFormat, types, ...rest } = Object.fromEntries(names.map((name) => [name, own[name] ?? flags[name]]));
  return {
    ...rest,
    format: inputFormat,
    // commander gives --no-header a default, which is not the user's word that there is a header.
    header: own.header ?? (flags.header === false ? false : undefined),
    types: types && Object.fromEntries([...(flags.types ?? []), ...(own.types ?? [])]),
  };
}
