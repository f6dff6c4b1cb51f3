import type { Addon } from '../../typings/addon';
import { boolean, names, oneOf, readOptions, string } from '../arguments';
import { Column } from '../column/column';
import { type Data, isAllMissing, plain } from '../column/data';
import { isFloat, isTime, STRING } from '../column/dtype';
import type { Frame } from '../column/frame';
import { toValues } from '../column/to-values';
import { encodeText } from '../column/wtf8';
import { addon } from '../runtime/addon';
import { fieldsOf, namedKeys } from './by-name';
import { describeColumn, keyBuffers, type KeyColumns, type Keys, toKeys } from './keys';

// Both in the order of their native enums.
export const DIGESTS = ['sha256', 'sha1', 'md5', 'xxh128'] as const;
export const STYLES = ['plain', 'python'] as const;

export interface DigestOptions {
  columns?: string | readonly string[];
  algorithm?: (typeof DIGESTS)[number];
  /** Digests each row as one object, so that the order of the columns and missing cells play no part. */
  byName?: boolean;
  /** Digests the cells' text, joined by this, in place of the row encoding. */
  separator?: string;
  /** The text of a missing cell. */
  nullText?: string;
  style?: (typeof STYLES)[number];
  /** The surrogate keys of dbt_utils. */
  preset?: 'dbt';
}

const DBT = { algorithm: 'md5', separator: '-', nullText: '_dbt_utils_surrogate_key_null_' } as const;

function isPortable(data: Data): boolean {
  const { dtype } = data;
  const agreed = (value: unknown): boolean =>
    value === null || typeof value === 'string' || typeof value === 'bigint' || Number.isSafeInteger(value);
  if (dtype.kind === 'any') return toValues(data).every(agreed);
  return !(isFloat(dtype) || isTime(dtype) || dtype.kind === 'bool' || dtype.kind === 'binary');
}

function checkText(keys: KeyColumns, dbt: boolean, style: string): void {
  keys.columns.forEach((data, i) => {
    if (dbt && !isPortable(data)) {
      throw new TypeError(
        `warehouses print ${describeColumn(keys, i)} differently; cast it to the string that yours gives`,
      );
    }
    if (style === 'plain' && data.dtype.kind === 'binary' && !isAllMissing(data)) {
      throw new TypeError(
        `${describeColumn(keys, i)} has no agreed text; cast it to 'string', or leave out the separator`,
      );
    }
  });
}

export interface Joining extends Pick<DigestOptions, 'nullText' | 'style' | 'preset'> {
  separator: string;
}

/** How the addon is to join these keys' text. */
export function textFormat(keys: KeyColumns, joining: Joining): Parameters<Addon['digestRows']>[2] {
  const { separator, style = 'plain', nullText = style === 'python' ? 'None' : '' } = joining;
  checkText(keys, joining.preset === 'dbt', style);
  return { separator: encodeText(separator), nullText: encodeText(nullText), style: STYLES.indexOf(style) };
}

export function hexByName(frame: Frame, algorithm: (typeof DIGESTS)[number]): Data {
  const { columns, names: fields } = fieldsOf(frame);
  return plain(STRING, frame.numRows, addon.digestRows(columns, DIGESTS.indexOf(algorithm), undefined, fields));
}

/** A digest of each row, as lower-case hex. */
export function digestRows(keys: Keys, options?: DigestOptions): Column {
  const given = readOptions('digestRows', options, {
    columns: names,
    algorithm: oneOf(DIGESTS),
    byName: boolean,
    separator: string,
    nullText: string,
    style: oneOf(STYLES),
    preset: oneOf(['dbt']),
  });
  const settled = given.preset ? { ...DBT, ...given } : given;
  const { algorithm = 'sha256', separator } = settled;
  if (separator === undefined && (given.style ?? given.nullText) !== undefined) {
    throw new TypeError('style and nullText shape the joined text, so they need a separator');
  }
  if (given.byName) {
    if (separator !== undefined)
      throw new TypeError('joined text has no names, so byName takes no separator or preset');
    return new Column(hexByName(namedKeys(keys, given.columns), algorithm));
  }
  const picked = toKeys(keys, given.columns);
  const text = separator === undefined ? undefined : textFormat(picked, { ...settled, separator });
  return new Column(
    plain(STRING, picked.numRows, addon.digestRows(keyBuffers(picked), DIGESTS.indexOf(algorithm), text)),
  );
}
