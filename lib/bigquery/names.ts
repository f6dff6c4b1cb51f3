import { createHash } from 'node:crypto';

const MAX_NAME = 300;
const RESERVED =
  /^(_TABLE_|_FILE_|_PARTITION|_ROW_TIMESTAMP|__ROOT__|_COLIDENTIFIER|_CHANGE_SEQUENCE_NUMBER|_CHANGE_TYPE|_CHANGE_TIMESTAMP)/i;

function spell(character: string): string {
  if (character === '.') return '__';
  return character < '\x80' ? '_' : `_u${character.codePointAt(0)?.toString(16)}`;
}

/** A name that BigQuery takes. It depends on nothing but the given one, so a column never moves between loads. */
export function fieldName(name: string): string {
  const plain = name
    .trim()
    .replace(/\W/gu, spell)
    .replace(/^(?=\d|$)/, '_');
  const allowed = RESERVED.test(plain) ? `f${plain}` : plain;
  if (allowed.length <= MAX_NAME) return allowed;
  return `${allowed.slice(0, MAX_NAME - 17)}_${createHash('sha256').update(name).digest('hex').slice(0, 16)}`;
}
