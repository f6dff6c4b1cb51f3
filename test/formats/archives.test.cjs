// zstd, zip archives and workbooks.
const fs = require('node:fs');
const { Readable } = require('node:stream');
const { DuckDBInstance } = require('@duckdb/node-api');
const { dedupeFile, readTable, Table, writeTable } = require('hashframe');
const { workbook, workbookFiles, zip } = require('../support/archives.cjs');
const { captured, scratchFolder } = require('../support/files.cjs');

const folder = scratchFolder();
const records = async (source, options) => (await readTable(source, options)).toRecords();
const refusal = (message) => ({ name: 'InputError', message: expect.stringMatching(message) });
const MANY = Table.from({ id: Int32Array.from({ length: 200_000 }, (_, i) => i * 7919) });
const idsOf = async (source) => Int32Array.from((await readTable(source)).column('id').toArray());
const expectMany = async (source) =>
  expect(
    Buffer.from((await idsOf(source)).buffer).equals(Buffer.from(Int32Array.from(MANY.column('id').toArray()).buffer)),
  ).toBe(true);

describe('zstd', () => {
  test('goes to DuckDB and comes back', async () => {
    const duckdb = await (await DuckDBInstance.create(':memory:', { autoinstall_known_extensions: 'false' })).connect();
    await writeTable(MANY, folder.path('ours.csv.zst'));
    await duckdb.run(
      `copy (from '${folder.path('ours.csv.zst')}') to '${folder.path('theirs.jsonl.zst')}' (format json)`,
    );
    await expectMany(folder.path('theirs.jsonl.zst'));
  });

  test('frames may follow each other, but not be cut off', async () => {
    const frame = (id) => captured((to) => writeTable({ id: [id] }, to, { format: 'jsonl', compression: 'zstd' }));
    const both = Buffer.concat([await frame(1), await frame(2)]);
    expect(await records(both)).toEqual([{ id: 1 }, { id: 2 }]);
    await expect(records(folder.write('cut.zst', both.subarray(0, -2)))).rejects.toMatchObject(
      refusal(/cut\.zst: .*cut off/),
    );
  });

  test.each([
    ['a.xlsx', {}, /writes no \.xlsx/],
    ['a.CSV.ZIP', {}, /writes no \.zip/],
    ['a.avro.gz', {}, /writes no \.avro/],
    ['a.csv.gz', { compression: 'zstd' }, /says gzip/],
    ['a.csv', { compression: 'snappy' }, /only Parquet/],
  ])('%s with %p is not written', async (name, options, message) => {
    await expect(writeTable({ id: [1] }, folder.path(name), options)).rejects.toThrow(message);
    expect(folder.list()).toEqual([]);
  });
});

describe('zip', () => {
  const FILES = {
    'y=2/b.csv': { content: 'id\n2\n', method: 0 },
    'y=1/': '',
    'y=1\\ä.csv': 'id\n1\n',
    'y=1/.DS_Store': '\0',
    '__MACOSX/y=1/._a.csv': '\0',
  };
  const ROWS = [
    { id: 1, y: 1 },
    { id: 2, y: 2 },
  ];

  test.each([{}, { wide: true }, { comment: 'made today' }])('is read like a folder, with %p', async (options) => {
    const bytes = zip(FILES, options);
    for (const source of [bytes, Readable.from([bytes]), folder.write('a.zip', bytes), folder.root])
      expect(await records(source)).toEqual(ROWS);
    expect((await records(folder.root, { fileColumn: 'f' }))[0].f).toBe(folder.path('a.zip/y=1/ä.csv'));
  });

  test.each(['csv', 'parquet', 'arrow'])('holds large %s', async (format) => {
    const content = await captured((to) => writeTable(MANY, to, { format }));
    await expectMany(zip({ data: content }));
    await expect(readTable(zip({ data: { content, crc: 1 } }))).rejects.toMatchObject(refusal(/checksum/));
    await expect(readTable(zip({ data: { content, size: 300_000 } }))).rejects.toMatchObject(refusal(/past the size/));
  });

  test('makes no file under a name of its own', async () => {
    fs.mkdirSync(folder.path('temp'));
    const archive = zip({ '../out.csv': 'id\n1\n', [folder.path('absolute.csv')]: 'id\n1\n' });
    expect(await records(archive, { tempDir: folder.path('temp') })).toEqual([{ id: 1 }, { id: 1 }]);
    expect([folder.list(), folder.list('temp')]).toEqual([['temp'], []]);
  });

  test.each([
    ['is encrypted', { flags: 1 }, /a\.zip\/a\.csv: the file is encrypted/],
    ['uses bzip2', { method: 12 }, /bzip2/],
    ['has another checksum', { crc: 1 }, /checksum/],
    ['states too little', { content: 'id\n'.repeat(1e6), size: 10 }, /past the size/],
    ['states too much', { size: 6 }, /checksum/],
    ['would unpack to 3 GB', { size: 3e9 }, /past the limit of 512 MiB or 200 times/],
    ['is another archive', { content: zip({ 'b.csv': 'id\n1\n' }) }, /inside another/],
  ])('a file that %s is refused', async (_, file, message) => {
    const path = folder.write('a.zip', zip({ 'a.csv': { content: 'id\n1\n', ...file } }));
    await expect(readTable(path)).rejects.toMatchObject(refusal(message));
  });

  test('no cut and no changed byte gives anything but the rows or an InputError', async () => {
    const whole = zip({ 'a.csv': 'id\n1\n', 'b.csv': 'id\n2\n' }, { wide: true });
    for (let at = 4; at < whole.length; at++) {
      await expect(readTable(whole.subarray(0, at))).rejects.toMatchObject({ name: 'InputError' });
      const bent = Buffer.from(whole);
      bent[at] ^= 0x81;
      const ids = await idsOf(bent).then(
        (found) => String(found.sort()),
        (error) => error.name,
      );
      expect(['1,2', 'InputError']).toContain(ids);
    }
  });
});

describe('a workbook', () => {
  const asText = async (bytes, read) => String(await captured((to) => dedupeFile(bytes, to, { read })));

  test('is the CSV of its first sheet, or of the one that is named', async () => {
    const bytes = workbook({
      'R&amp;D': [['note'], ['a; b']],
      Stock: [['Stock report'], [], ['sku', 'n'], ['0042', ['1']], [' "x", y ', null]],
    });
    const notices = [];
    expect(await records(bytes, { onNotice: (notice) => notices.push(notice) })).toEqual([{ note: 'a; b' }]);
    expect(notices).toEqual([expect.stringMatching(/'R&D'; the option sheet chooses among 'Stock'/)]);
    expect(await records(bytes, { sheet: 'Stock', delimiter: ';' })).toEqual([
      { sku: '0042', n: 1 },
      { sku: ' "x", y ', n: null },
    ]);
    await expect(records(bytes, { sheet: 'Stok' })).rejects.toThrow(/no sheet 'Stok'; did you mean 'Stock'/);
  });

  test.each([
    [[['0.10000000000000001'], ['123456789012345678'], ['1.5E-3'], ['2.0']], '0.1 123456789012345678 0.0015 2'],
    [
      [
        ['45717', 'date'],
        ['1', 'date'],
      ],
      '2025-03-01 1900-01-01',
    ],
    [
      [
        ['45717', 'date'],
        ['45717.520833333328', 'date'],
      ],
      '2025-03-01T00:00:00 2025-03-01T12:30:00',
    ],
    [[['45717.000001423606', 'date']], '2025-03-01T00:00:00.123'],
    [
      [
        ['0.5', 'date'],
        ['1.25', 'date'],
      ],
      '12:00:00 30:00:00',
    ],
    [[{ xml: '<c t="e"><v>#N/A</v></c>' }, { xml: '<c t="b"><v>1</v></c>' }], '#N/A TRUE'],
    [[{ xml: '<c><f>1+1</f><v>2</v></c>' }], '2'],
  ])('%j reads as %s', async (cells, texts) => {
    const bytes = workbook({ Sheet: [['x'], ...cells.map((cell) => [cell])] });
    expect(await asText(bytes)).toBe(`x\n${texts.replaceAll(' ', '\n')}\n`);
  });

  test.each(['1', 'true'])('counts days from 1904 if date1904 is %s', async (flag) => {
    expect(await asText(workbook({ Sheet: [['x'], [['44255', 'date']]] }, `date1904="${flag}"`))).toBe(
      'x\n2025-03-01\n',
    );
  });

  test('is a part like any other', async () => {
    folder.write('a.xlsx', workbook({ Sheet: [['id'], [['1']]] }));
    folder.write('b.zip', zip({ 'b.xlsx': workbook({ Sheet: [['id'], [['2.5']]] }) }));
    folder.write('c.csv', 'id\n3\n');
    expect(await records(folder.root)).toEqual([{ id: 1 }, { id: 2.5 }, { id: 3 }]);
  });

  test('past a limit or damaged, is refused', async () => {
    const bent = (sheet) => zip({ ...workbookFiles({ Sheet: [] }), 'xl/worksheets/0.xml': sheet });
    const far = '<worksheet><sheetData><row r="1048576"><c r="XFD1048576"><v>1</v></c></row></sheetData></worksheet>';
    await expect(readTable(bent(far))).rejects.toMatchObject(refusal(/spans more than the limit/));
    await expect(readTable(bent({ content: '', size: 450 << 20 }))).rejects.toMatchObject(refusal(/limit of 400 MiB/));
    await expect(readTable(bent({ content: ' '.repeat(1e6), size: 600 }))).rejects.toMatchObject(
      refusal(/past the size/),
    );
    await expect(readTable(bent('<worksheet><sheetData><row>'))).rejects.toMatchObject(refusal(/damaged/));
    await expect(
      dedupeFile(bent({ content: '', size: 50 << 20 }), folder.path('out.csv'), { memoryLimit: 64 << 20 }),
    ).rejects.toThrow(/raise the option memoryLimit/);
    await expect(readTable(Buffer.from('a,b\n'), { format: 'xlsx' })).rejects.toMatchObject(refusal(/not an \.xlsx/));
  });
});
