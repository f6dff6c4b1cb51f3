import { boolean, type Checked, names, oneOf, readOptions, string, wrongType, wrongValue } from '../arguments';
import { type ColumnLike, toData } from '../column/column';
import { type Data, fromArray, fromTypedArray, plain } from '../column/data';
import { DATE, isDecimal, STRING } from '../column/dtype';
import { FrameHolder } from '../column/frame';
import { encodeText } from '../column/wtf8';
import { addon } from '../runtime/addon';
import { hashByName, namedKeys } from './by-name';
import { describeColumn, keyBuffers, type KeyColumns, type Keys, toKeys, unnamed } from './keys';

export interface HashOptions {
  algorithm?: 'xxh3' | 'pandas';
  /** For `xxh3`. */
  seed?: bigint | number;
  /** For `pandas`: 16 bytes of text. */
  hashKey?: string;
}

export interface HashRowsOptions extends HashOptions {
  columns?: string | readonly string[];
  /** Also hashes the table's index, after the columns. */
  index?: boolean;
  /** Hashes each row as one object, so that the order of the columns and missing cells play no part. */
  byName?: boolean;
}

const PANDAS_KEY = '0123456789123456';

const HASH_OPTIONS = {
  algorithm: oneOf(['xxh3', 'pandas']),
  hashKey: string,
  seed(value: unknown, name: string): bigint {
    if (typeof value !== 'bigint' && !Number.isSafeInteger(value)) throw wrongType(name, 'a bigint', value);
    const seed = BigInt(value as bigint);
    if (BigInt.asUintN(64, seed) !== seed) throw wrongValue(name, 'from 0 to 2^64 - 1', value);
    return seed;
  },
};

function hashAsPandas(keys: KeyColumns, hashKey: string, combine: boolean, levels: number): BigUint64Array {
  const odd = keys.columns.findIndex(({ dtype }) => dtype.kind === 'any' || dtype === DATE || isDecimal(dtype));
  if (odd >= 0) {
    const remedy = keys.columns[odd].dtype === DATE ? 'datetime[ns]' : 'string';
    throw new TypeError(
      `the pandas algorithm cannot hash ${describeColumn(keys, odd)}; cast it to the dtype that pandas had, such as '${remedy}'`,
    );
  }
  const key = encodeText(hashKey);
  if (key.length !== 16) throw wrongValue('hashKey', '16 bytes long in UTF-8', hashKey);
  return addon.hashPandas(keyBuffers(keys), key, combine, levels);
}

function seedOf({ seed, hashKey }: Checked<typeof HASH_OPTIONS>): bigint {
  if (hashKey !== undefined) throw new TypeError("hashKey belongs to algorithm: 'pandas'; xxh3 takes a seed");
  return seed ?? 0n;
}

function hash(
  keys: KeyColumns,
  options: Checked<typeof HASH_OPTIONS>,
  combine: boolean,
  index: readonly Data[] = [],
): BigUint64Array {
  const { algorithm = 'xxh3', seed, hashKey } = options;
  const all = { ...keys, columns: [...keys.columns, ...index] };
  if (algorithm === 'xxh3') return addon.hashXxh3(keyBuffers(all), seedOf(options));
  if (seed !== undefined) throw new TypeError("seed belongs to algorithm: 'xxh3'; pandas takes a hashKey");
  return hashAsPandas(all, hashKey ?? PANDAS_KEY, combine, index.length);
}

/** One 64-bit hash for each row. Equal keys hash alike in every batch and release. */
export function hashRows(keys: Keys, options?: HashRowsOptions): BigUint64Array {
  const given = readOptions('hashRows', options, { ...HASH_OPTIONS, columns: names, index: boolean, byName: boolean });
  if (given.byName) {
    if (given.algorithm === 'pandas')
      throw new TypeError("pandas hashes by position, so byName needs algorithm: 'xxh3'");
    if (given.index) throw new TypeError('byName hashes only columns; make the index one with resetIndex()');
    return hashByName(namedKeys(keys, given.columns), seedOf(given));
  }
  const picked = toKeys(keys, given.columns);
  if (!given.index) return hash(picked, given, true);
  return hash(
    picked,
    given,
    true,
    keys instanceof FrameHolder ? keys.indexColumns() : [fromTypedArray(addon.countUp(0, picked.numRows))],
  );
}

/** One 64-bit hash for each value. */
export function hashValues(column: ColumnLike, options?: HashOptions): BigUint64Array {
  return hash(unnamed(toData(column)), readOptions('hashValues', options, HASH_OPTIONS), false);
}

/** Each hash as 16 lower-case hex digits. */
export function hashesToHex(hashes: BigUint64Array): Data {
  return plain(STRING, hashes.length, addon.wordsToHex(fromArray(hashes)));
}
