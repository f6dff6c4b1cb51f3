import type { Command } from 'commander';
import type { Data } from '../../column/data';
import { type Frame, selectColumns, setColumn } from '../../column/frame';
import { resolveNames } from '../../formats/names';
import { writeFrames } from '../../formats/output';
import { withInputs, writeSettings } from '../../jobs/job';
import { show } from '../../messages';
import { type DigestOptions, digestRows, DIGESTS, STYLES } from '../../ops/digest-rows';
import { hashesToHex, hashRows } from '../../ops/hash-rows';
import { Table } from '../../table/table';
import { choice, type CommonFlags, invoke, withCommonFlags } from '../common';
import { list } from '../values';

interface Flags extends CommonFlags {
  columns?: string[];
  algorithm?: 'xxh3' | 'pandas' | DigestOptions['algorithm'];
  separator?: string;
  style?: DigestOptions['style'];
  nullAs?: string;
  preset?: 'dbt';
  as: string;
}

function hasher({ algorithm, separator, style, nullAs: nullText, preset }: Flags): (keys: Table) => Data {
  const joined = (separator ?? preset) !== undefined;
  if (!joined && (style ?? nullText) !== undefined)
    throw new TypeError('--style and --null-as shape the joined text, so they need --separator');
  if (algorithm === 'xxh3' || algorithm === 'pandas' || (!algorithm && !joined)) {
    if (joined) throw new TypeError(`--separator and --preset need one of the algorithms ${DIGESTS.join(', ')}`);
    return (keys) => hashesToHex(hashRows(keys, { algorithm }));
  }
  return (keys) => digestRows(keys, { algorithm, separator, style, nullText, preset }).data;
}

async function* hashed(
  frames: AsyncIterable<Frame>,
  file: string,
  flags: Flags,
  hash: (keys: Table) => Data,
): AsyncGenerator<Frame> {
  for await (const frame of frames) {
    if (frame.names.length === 0 && frame.numRows === 0) {
      yield frame;
      return;
    }
    if (frame.names.includes(flags.as))
      throw new RangeError(`${file} already has a column ${show(flags.as)}; choose another name with --as`);
    const keys = flags.columns ? selectColumns(frame, resolveNames(frame.names, flags.columns, file)) : frame;
    yield setColumn(frame, flags.as, hash(new Table(keys)));
  }
}

export function addHash(program: Command): void {
  const command = program
    .command('hash')
    .description("append a column with each row's hash, in hex")
    .argument('<input>')
    .option('--columns <a,b>', 'hash only these, in this order', list)
    .addOption(
      choice('--algorithm <name>', 'xxh3 by default, or sha256 with --separator', ['xxh3', 'pandas', ...DIGESTS]),
    )
    .option('--separator <text>', "digest the cells' text, joined by this")
    .addOption(choice('--style <style>', 'how that text is printed', STYLES))
    .option('--null-as <text>', 'the text of a missing cell there')
    .addOption(choice('--preset <name>', 'the surrogate keys of dbt_utils', ['dbt']))
    .option('--as <name>', 'the new column', 'row_hash');
  withCommonFlags(command, [
    'orders.csv -o hashed.csv',
    'orders.csv --columns id,day --algorithm sha256 --separator :',
  ]).action((path: string, flags: Flags) =>
    invoke([path], flags, ({ sources, target, settings }) => {
      const hash = hasher(flags);
      return withInputs(sources, settings, async ([input]) => {
        await writeFrames(hashed(input.batches(), input.name, flags, hash), target, writeSettings(settings));
        return undefined;
      });
    }),
  );
}
