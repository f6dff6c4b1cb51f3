import type { Command } from 'commander';
import { Column } from '../../column/column';
import type { Frame } from '../../column/frame';
import type { Preset } from '../../compat/batches';
import { type Hashing, runHash } from '../../jobs/hash';
import { hashByName } from '../../ops/by-name';
import { type DigestOptions, digestRows, DIGESTS, hexByName, STYLES } from '../../ops/digest-rows';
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
  preset?: 'dbt' | Preset;
  as: string;
}

const tableOf = ({ names, columns }: Frame): Map<string, Column> =>
  new Map(names.map((name, i) => [name, new Column(columns[i])]));

function hasher(flags: Flags): Pick<Hashing, 'hash' | 'byName'> {
  const { algorithm, separator, style, nullAs: nullText, preset, byName = false } = flags;
  const joined = separator !== undefined || preset === 'dbt';
  if (!joined && (style ?? nullText) !== undefined)
    throw new TypeError('--style and --null-as shape the joined text, so they need --separator');
  const positional = joined || preset !== undefined || algorithm === 'pandas';
  if (byName && positional)
    throw new TypeError('--by-name hashes names too, which --separator, --preset and the pandas algorithm do not');
  const using = (hash: Hashing['hash']): ReturnType<typeof hasher> => (positional ? { hash } : { hash, byName });
  if (preset && preset !== 'dbt') {
    if (algorithm) throw new TypeError(`--preset ${preset} has its own algorithm, so it takes no --algorithm`);
    if (joined && preset !== 'bigquery')
      throw new TypeError('Spark hashes values, not joined text, so it takes no --separator');
    const { presetHashes } = require('../../compat/batches') as typeof import('../../compat/batches');
    const joining = separator === undefined ? undefined : { separator, style, nullText };
    return using((keys, input) => presetHashes(preset, keys, joining, input));
  }
  if (algorithm === 'xxh3' || algorithm === 'pandas' || (!algorithm && !joined)) {
    if (joined) throw new TypeError(`--separator and --preset need one of the algorithms ${DIGESTS.join(', ')}`);
    return using((keys) => hashesToHex(byName ? hashByName(keys) : hashRows(tableOf(keys), { algorithm })));
  }
  if (byName) return using((keys) => hexByName(keys, algorithm ?? 'sha256'));
  return using((keys) => digestRows(tableOf(keys), { algorithm, separator, style, nullText, preset }).data);
}

export function addHash(program: Command): void {
  const command = program
    .command('hash')
    .description("append a column with each row's hash")
    .argument('<input...>')
    .addOption(keyFlag('hash only these columns, in this order'))
    .addOption(keyAlias('--columns'))
    .option('--by-name', "hash each row as an object, whatever its columns' order; for JSON")
    .addOption(
      choice('--algorithm <name>', 'in hex: xxh3 by default, or sha256 with --separator', [
        'xxh3',
        'pandas',
        ...DIGESTS,
      ]),
    )
    .option('--separator <text>', "digest the cells' text, joined by this")
    .addOption(choice('--style <style>', 'how that text is printed', STYLES))
    .option('--null-as <text>', 'the text of a missing cell there')
    .addOption(
      choice('--preset <name>', "another system's hash: hex for dbt, else a signed number", [
        'dbt',
        'bigquery',
        'spark',
        'spark-xxhash64',
      ]),
    )
    .option('--as <name>', 'the new column', 'row_hash');
  withCommonFlags(command, [
    'orders.csv -o hashed.csv',
    'events.jsonl --by-name',
    'orders.csv --key id,day --algorithm sha256 --separator :',
    'orders.parquet --key id --preset spark',
  ]).action((paths: string[], flags: Flags) =>
    invoke([paths], flags, async ({ sources, target, settings }) => {
      const { key, columns = key, as } = flags;
      await runHash(sources[0], target, settings, { columns, as, ...hasher(flags) });
      return undefined;
    }),
  );
}
