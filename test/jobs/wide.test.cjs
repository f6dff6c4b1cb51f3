// Rows of many columns, most of them missing, as JSON with rare names has.
const fs = require('node:fs');
const { dedupeFile, fingerprint, hashRows, readTable, Table, writeTable } = require('hashframe');
const { runPartition } = require('../../dist/jobs/partition');
const { scratchFolder } = require('../support/files.cjs');

const folder = scratchFolder();
const VALUES = [[1, 2], ['a', 'A', ''], [0.5, -0], [true], [[1], { a: 1 }, '[1]']];

test.each([
  {},
  { keep: 'last' },
  { keep: 'none' },
  { invert: true },
  { normalize: ['case'] },
  { nullsEqual: false },
  { columns: ['k1', 'k2'], orderBy: 'k0' },
])('a dedupe with %p gives what a table does', async (options) => {
  const line = (row) => {
    const [key, values] = [row % 70, VALUES[row % 5]];
    return JSON.stringify({
      [`k${key}`]: values[Math.floor(row / 70) % values.length],
      id: row % 11 === 0 ? row : null,
    });
  };
  const file = folder.write('in.jsonl', Array.from({ length: 600 }, (_, row) => line(row)).join('\n'));
  await dedupeFile(file, folder.path('out.arrow'), { ...options, memoryLimit: 1 << 20 });
  const wanted = (await readTable(file)).dropDuplicates(options);
  expect((await readTable(folder.path('out.arrow'))).toRecords()).toEqual(wanted.toRecords());
});

/** More columns than the Parquet writer takes at once, with a struct across the border. */
function wideTable() {
  const ids = Array.from({ length: 700 }, (_, row) => row);
  const cell = (row, c) =>
    c === 126 ? { a: row, b: `${row}`, c: [row] } : (row + c) % 3 ? null : [row, `t${row}`][c % 2];
  const columns = Array.from({ length: 300 }, (_, c) => [`c${c}`, ids.map((row) => cell(row, c))]);
  return Table.from(new Map([['id', ids], ...columns]));
}

test.each(['parquet', 'arrow'])('many small batches make the same %s file as one', async (format) => {
  const [table, file] = [wideTable(), folder.path('in.parquet')];
  await writeTable(table, file, { nested: 'typed' });
  const outputs = [undefined, 1 << 20].map((memoryLimit) => [folder.path(`${memoryLimit}.${format}`), memoryLimit]);
  for (const [out, memoryLimit] of outputs) await dedupeFile(file, out, { columns: 'id', memoryLimit });
  expect(fs.readFileSync(outputs[1][0]).equals(fs.readFileSync(outputs[0][0]))).toBe(true);
  expect(fingerprint(await readTable(outputs[1][0]))).toBe(fingerprint(table));
});

test('a partition to text gives each part its rows in order', async () => {
  const table = wideTable();
  await writeTable(table, folder.path('in.arrow'));
  const settings = { on: ['id'], parts: 3, write: { format: 'jsonl' }, memoryLimit: 1 << 20 };
  await runPartition(folder.path('in.arrow'), folder.path('parts'), settings);
  const hashes = hashRows(table, { columns: 'id' });
  for (const part of [0, 1, 2]) {
    const rows = [...hashes.keys()].filter((row) => hashes[row] % 3n === BigInt(part));
    await writeTable(table.take(rows), folder.path('wanted.jsonl'));
    expect(String(folder.read(`parts/part-0000${part}.jsonl`))).toBe(String(folder.read('wanted.jsonl')));
  }
});
