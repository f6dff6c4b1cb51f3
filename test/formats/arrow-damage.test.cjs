const { Readable } = require('node:stream');
const flechette = require('@uwdata/flechette');
const arrow = require('apache-arrow');
const { hashRows, InputError, readTable, writeTable } = require('hashframe');
const { buildFlatBuffer } = require('../../dist/formats/arrow/flatbuffers');
const { batch, field, ipc, messagesOf, replaced, streamOf, vector } = require('../support/arrow.cjs');
const { captured, scratchFolder } = require('../support/files.cjs');

const folder = scratchFolder();
const attempt = (source) => readTable(source, { format: 'arrow' }).catch((error) => error);

const text = (values, ...offsets) =>
  batch(flechette.utf8(), offsets.length - 1, {
    values: Buffer.from(values, 'latin1'),
    offsets: Int32Array.from(offsets),
  });
const ints = (...values) => batch(flechette.int32(), values.length, { values: Int32Array.from(values) });
const of = (type, length, buffers) => streamOf([batch(type, length, buffers)]);
const int32 = flechette.int32();
const view = (...words) => ({ values: new Uint8Array(Int32Array.from(words).buffer), data: [Buffer.alloc(20)] });
const coded = ipc({ x: vector(['a', 'b', 'a', 'b'], new arrow.Dictionary(new arrow.Utf8(), new arrow.Int8())) });

test.each([
  ['offsets', streamOf([text('abc', 0, 3, 1)])],
  ['offsets', streamOf([text('abc', 0, 1, 900)])],
  ['offsets', streamOf([text('abc', -8, 1)])],
  ['UTF-8', streamOf([text('a\xff', 0, 2)])],
  ['UTF-8', streamOf([text('\xc3\xa9', 0, 1, 2)])],
  ['values', of(flechette.fixedSizeBinary(8), 5, { values: new Uint8Array(8) })],
  ['nulls', of(int32, 2, { values: Int32Array.of(1, 2), nullCount: 1, validity: Uint8Array.of(3) })],
  ['fewer rows', of(flechette.list(int32), 1, { offsets: Int32Array.of(0, 9), children: [ints(1)] })],
  ['fewer rows', of(flechette.struct({ a: int32 }), 2, { children: [ints(1)] })],
  ['view', of(flechette.utf8View(), 1, view(13, 0, 1, 0))],
  ['view', of(flechette.utf8View(), 1, view(13, 0, 0, 10))],
  ['runs end', of(flechette.runEndEncoded(int32, int32), 5, { children: [ints(2), ints(7)] })],
  ['type id', of(flechette.union(0, [int32]), 1, { typeIds: Int8Array.of(3), children: [ints(1)] })],
  ['38 digits', of(flechette.decimal256(60, 0), 1, { values: BigUint64Array.of(0n, 0n, 1n, 0n) })],
  ['code', replaced(coded, Int8Array.of(0, 1, 0, 1, 0, 0), Int8Array.of(0, 2))],
  ['code', Buffer.concat(messagesOf(coded).toSpliced(1, 1))],
])('an error about %s names the file and the column', async (cause, bytes) => {
  const error = await attempt(folder.write('bad.arrows', bytes));
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toMatch(new RegExp(`bad.arrows: column 'x': .*${cause}`));
});

/** A stream of one schema, given as the fields of its table. */
function schemaStream(schema, change = () => {}) {
  const metadata = buildFlatBuffer([4, 1, schema]);
  change(metadata);
  return Buffer.concat([new Uint8Array(Int32Array.of(-1, metadata.length).buffer), metadata]);
}

const struct = (...children) => ['s', true, 13, [], undefined, { tables: children }];
const chain = (depth, width) =>
  depth === 0 ? struct() : struct(chain(depth - 1, width), ...Array(width - 1).fill(struct()));

/** Points the second child of each struct at the first, so that each level doubles the tree. */
function shareChildren(bytes) {
  for (let at = 4; at + 12 < bytes.length; at += 8)
    if (bytes.readUInt32LE(at) === 2 && bytes.readUInt32LE(at + 8) > 8)
      bytes.writeUInt32LE(bytes.readUInt32LE(at + 4) - 4, at + 8);
}

test.each([
  ['big-endian', schemaStream([1, { tables: [] }])],
  ['nested more than 256 deep', schemaStream([0, { tables: [chain(300, 1)] }])],
  ['metadata is damaged', schemaStream([0, { tables: [chain(60, 2)] }], shareChildren)],
  ['far more rows', of(flechette.nullType(), 2 ** 31 - 1, {})],
  ['more data follows', Buffer.concat([coded, coded])],
  ['two columns', schemaStream([0, { tables: [struct(), struct()] }])],
  ['Feather version 1', Buffer.from('FEA1\0\0\0\0')],
])('refuses by name: %s', async (cause, bytes) => {
  expect(await attempt(bytes)).toMatchObject({ name: 'InputError', message: expect.stringContaining(cause) });
});

const half = new arrow.Table({
  text: vector(['a', null], new arrow.Utf8()),
  coded: vector(['b', 'b'], new arrow.Dictionary(new arrow.Utf8(), new arrow.Int8())),
  list: vector([[1], null], new arrow.List(field('item', new arrow.Int16()))),
});

test('a stream without its end marker gives a notice', async () => {
  const notices = [];
  const table = await readTable(arrow.tableToIPC(half).subarray(0, -8), { onNotice: (notice) => notices.push(notice) });
  expect([table.numRows, notices]).toEqual([2, [expect.stringContaining('no end marker')]]);
});

test('no cut of a file, or of a stream that we wrote, reads as fewer rows', async () => {
  const stream = await captured((target) => writeTable(half, target, { format: 'arrow' }));
  const file = arrow.tableToIPC(half, 'file');
  const starts = (bytes) => Array.from({ length: bytes.length >> 3 }, (_, i) => bytes.subarray(0, 8 * i));
  const piped = starts(stream).map((start) => Readable.from([start]));
  for (const source of [...starts(stream), ...piped, ...starts(file)])
    expect(await attempt(source)).toBeInstanceOf(InputError);
});

test.each(['file', 'stream'])('a %s with any word changed is refused, or has all its rows', async (form) => {
  const bytes = arrow.tableToIPC(half.concat(half), form);
  const wrong = [];
  for (let at = 0; at < bytes.length; at += 4) {
    const result = await attempt(bytes.with(at, bytes[at] ^ 2));
    if (result instanceof Error ? !result.file : hashRows(result).length !== 4) wrong.push([at, String(result)]);
  }
  expect(wrong).toEqual([]);
});
