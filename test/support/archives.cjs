// Zip archives and workbooks, written field by field so that a test can bend any of them.
const { crc32, deflateRawSync } = require('node:zlib');

/** `widths` has a digit for each value: its size in bytes. */
function fields(widths, ...values) {
  return Buffer.concat(
    values.map((value, i) => {
      const bytes = Buffer.alloc(8);
      bytes.writeBigUInt64LE(BigInt(value));
      return bytes.subarray(0, Number(widths[i]));
    }),
  );
}

/** Each file is its content, or `{ content, method, flags, crc, size }` with what to state in place of the truth. */
function zip(files, { wide = false, comment = '' } = {}) {
  let body = Buffer.alloc(0);
  const listed = Object.entries(files).map(([path, file]) => {
    const { content, method = 8, flags = 0, ...stated } = file.content === undefined ? { content: file } : file;
    const [name, plain] = [Buffer.from(path), Buffer.from(content)];
    const packed = method === 8 ? deflateRawSync(plain) : plain;
    const { crc = crc32(plain), size = plain.length } = stated;
    const offset = body.length;
    // The sizes follow the data, as a program that streams writes them.
    const local = fields('4222444422', 0x04034b50, 45, flags | 8, method, 0, 0, 0, 0, name.length, 0);
    body = Buffer.concat([body, local, name, packed, fields('4444', 0x08074b50, crc, packed.length, size)]);
    const extra = wide ? fields('22888', 1, 24, size, packed.length, offset) : Buffer.alloc(0);
    const short = (value) => (wide ? 0xffffffff : value);
    return Buffer.concat([
      fields('4222244', 0x02014b50, 45, 45, flags | 8, method, 0, crc),
      fields('442284', short(packed.length), short(size), name.length, extra.length, 0, 0).subarray(0, 22),
      fields('4', short(offset)),
      name,
      extra,
    ]);
  });
  const [list, count] = [Buffer.concat(listed), listed.length];
  const end = wide
    ? [
        fields('48488888', 0x06064b50, 44, 45, 0, count, count, list.length, body.length),
        fields('4484', 0x07064b50, 0, body.length + list.length, 1),
        fields('444442', 0x06054b50, 0, 0xffffffff, 0xffffffff, 0xffffffff, comment.length),
      ]
    : [fields('4422442', 0x06054b50, 0, count, count, list.length, body.length, comment.length)];
  return Buffer.concat([body, list, ...end, Buffer.from(comment)]);
}

const RELATION = 'http://schemas.openxmlformats.org/officeDocument/2006/relationships';

/** Text, a number as `['1.5']`, a date's serial as `['45000', 'date']`, `{ xml }` for a cell as it is stored, or null. */
function cellXml(cell, address) {
  if (cell === null) return '';
  if (cell.xml) return cell.xml;
  if (typeof cell === 'string') return `<c r="${address}" t="inlineStr"><is><t>${cell}</t></is></c>`;
  return `<c r="${address}" s="${cell[1] ? 1 : 0}"><v>${cell[0]}</v></c>`;
}

/** The files of a workbook, from the rows of each sheet by its name. */
function workbookFiles(sheets, properties = '') {
  const names = Object.keys(sheets);
  const rowXml = (cells, row) =>
    `<row r="${row + 1}">${cells.map((cell, c) => cellXml(cell, `${'ABCDEFGH'[c]}${row + 1}`)).join('')}</row>`;
  const link = (id, type, target) => `<Relationship Id="${id}" Type="${RELATION}/${type}" Target="${target}"/>`;
  const listed = names.map((name, i) => `<sheet name="${name}" sheetId="${i + 1}" r:id="s${i}"/>`);
  const links = names.map((_, i) => link(`s${i}`, 'worksheet', `/xl/worksheets/${i}.xml`));
  return {
    'xl/workbook.xml': `<workbook xmlns:r="${RELATION}"><workbookPr ${properties}/><sheets>${listed.join('')}</sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': `<Relationships>${links.join('')}${link('f', 'styles', 'styles.xml')}</Relationships>`,
    'xl/styles.xml': '<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="22"/></cellXfs></styleSheet>',
    ...Object.fromEntries(
      names.map((name, i) => [
        `xl/worksheets/${i}.xml`,
        `<worksheet><sheetData>${sheets[name].map(rowXml).join('')}</sheetData></worksheet>`,
      ]),
    ),
  };
}

const workbook = (sheets, properties) => zip(workbookFiles(sheets, properties));

module.exports = { workbook, workbookFiles, zip };
