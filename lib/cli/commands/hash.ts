import type { Command } from 'commander';
import { Column } from '../../column/column';
import type { Data } from '../../column/data';
import type { Frame } from '../../column/frame';
import { runHash } from '../../jobs/hash';
import { type DigestOptions, digestRows, DIGESTS, STYLES } from '../../ops/digest-rows';
import { hashesToHex, hashRows } from '../../ops/hash-rows';
import { choice, type CommonFlags, invoke, withCommonFlags } from '../common';
import { keyAlias, keyFlag } from '../key-flags';

interface Flags extends CommonFlags {
  key?: string[];
  columns?: string[];
  byName?: boolean;
  algorithm?: 'xxh3' | 'pandas' | DigestOptions['algorithm'];
  separator?: string;
  style?: DigestOptions['style'];
  nullAs?: string;
  preset?: 'dbt';
  as: string;
}

const tableOf = ({ names, columns }: Frame): Map<string, Column> =>
  new Map(names.map((name, i) => [name, new Column(columns[i])]));

function hasher({ algorithm, separator, style, nullAs: nullText, preset, byName }: Flags): (keys: Frame) => Data {
  const joined = (separator ?? preset) !== undefined;
  if (!joined && (style ?? nullText) !== undefined)
    throw new TypeError('--style and --null-as shape the joined text, so they need --separator');
  if (byName && (joined || algorithm === 'pandas'))
    throw new TypeError('--by-name hashes names too, which --separator, --preset and the pandas algorithm do not');
  if (algorithm === 'xxh3' || algorithm === 'pandas' || (!algorithm && !joined)) {
    if (joined) throw new TypeError(`--separator and --preset need one of the algorithms ${DIGESTS.join(', ')}`);
    return (keys) => hashesToHex(hashRows(tableOf(keys), { algorithm, byName }));
  }
  return (keys) => digestRows(tableOf(keys), { algorithm, separator, style, nullText, preset, byName }).data;
}

export function addHash(program: Command): void {
  const command = program
    .command('hash')
    .description("append a column with each row's hash, in hex")
    .argument('<input...>')
    .addOption(keyFlag('hash only these columns, in this order'))
    .addOption(keyAlias('--columns'))
    .option('--by-name', "hash each row as an object, whatever its columns' order; for JSON")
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
    'events.jsonl --by-name',
    'orders.csv --key id,day --algorithm sha256 --separator :',
  ]).action((paths: string[], flags: Flags) =>
    invoke([paths], flags, async ({ sources, target, settings }) => {
      const { key, columns = key, as, byName } = flags;
      await runHash(sources[0], target, settings, { columns, as, byName, hash: hasher(flags) });
      return undefined;
    }),
  );
}
