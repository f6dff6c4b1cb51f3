// Rows of many columns, most of them missing, as JSON with rare names has.
const { dedupeFile, readTable } = require('hashframe');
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
