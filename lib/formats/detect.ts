import { InputError } from '../errors';
import { type Format, formatOfName } from './options';

const OTHER_FILES: [RegExp, string][] = [
  [/^504b0304/, 'a zip archive or an Excel workbook; unpack it, or save the sheet as CSV'],
  [/^d0cf11e0/, 'an Excel workbook; save the sheet as CSV'],
  [/^(28b52ffd|fd377a58|425a683\d314159)/, 'compressed with zstd, xz or bzip2; unpack it, as only gzip is read'],
  [/^(25504446|89504e47|ffd8ff|53514c69746520666f726d6174)/, 'a document, an image or a database, not a table'],
];

export const isArrowFile = (head: Buffer): boolean => head.toString('latin1', 0, 8) === 'ARROW1\0\0';

/** A binary format by its first bytes; a text format by the file's name, or else by its first character. */
export function detectFormat(head: Buffer, name: string, given: Format | undefined): Format {
  const hex = head.toString('hex', 0, 16);
  const other = OTHER_FILES.find(([magic]) => magic.test(hex));
  if (other) throw new InputError(`the file is ${other[1]}`, name);
  if (given) return given;
  if (isArrowFile(head) || hex.startsWith('ffffffff')) return 'arrow';
  if (/^50415231(15|00|[^0-7])/.test(hex)) return 'parquet';
  // Byte-order marks and the zeros of UTF-16 are passed over.
  const start = head
    .toString('latin1')
    .replaceAll('\0', '')
    .replace(/^(\xef\xbb\xbf|\xff\xfe|\xfe\xff)/, '');
  return formatOfName(name) ?? (/^\s*(\{\s*["}]|\[\s*([{\]]|$))/.test(start) ? 'jsonl' : 'csv');
}
