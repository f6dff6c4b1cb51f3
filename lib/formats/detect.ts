import { InputError } from '../errors';
import { isArrow } from './arrow-signature';
import { type Format, formatOfName } from './options';

const OTHER_FILES: [RegExp, string][] = [
  [/^(504b0304|1f8b|28b52ffd)/, 'packed twice; unpack it once'],
  [/^d0cf11e0/, 'an old or encrypted Excel workbook; save it as .xlsx without a password, or the sheet as CSV'],
  [
    /^(fd377a58|425a683\d314159|04224d18|377abcaf|526172211a07)/,
    'packed with xz, bzip2, LZ4, 7-Zip or RAR; unpack it, as only gzip, zstd and zip are read',
  ],
  [/^4f626a01/, 'Avro, which is not read; convert it to Parquet'],
  [/^(25504446|89504e47|ffd8ff|53514c69746520666f726d6174)/, 'a document, an image or a database, not a table'],
];

/** A binary format by its first bytes; a text format by the file's name, or else by its first character. */
export function detectFormat(head: Buffer, name: string, given: Format | undefined): Format {
  const hex = head.toString('hex', 0, 16);
  const other = OTHER_FILES.find(([magic]) => magic.test(hex));
  if (other) throw new InputError(`the file is ${other[1]}`, name);
  if (given === 'xlsx') throw new InputError('the file is not an .xlsx workbook', name);
  if (given) return given;
  // PARE starts an encrypted file, which the reader refuses by name. Text may start with either, but has no such bytes.
  if (/^50415231(15|00|[^0-7])/.test(hex) || /^50415245(..){0,3}(00|15)/.test(hex)) return 'parquet';
  if (isArrow(head)) return 'arrow';
  // Byte-order marks and the zeros of UTF-16 are passed over.
  const start = head
    .toString('latin1')
    .replaceAll('\0', '')
    .replace(/^(\xef\xbb\xbf|\xff\xfe|\xfe\xff)/, '');
  return formatOfName(name) ?? (/^\s*(\{\s*["}]|\[\s*([{\]]|$))/.test(start) ? 'jsonl' : 'csv');
}
