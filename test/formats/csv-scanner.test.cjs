// Nothing that the scanner gives depends on threads, chunks, batches or its bets.
const fc = require('fast-check');
const { Readable } = require('node:stream');
const { readBatches, readTable } = require('hashframe');
const { frameBytes } = require('../../dist/column/frame');
const { FileInput } = require('../../dist/formats/file-input');
const { addon } = require('../../dist/runtime/addon');
const { contents } = require('../support/files.cjs');
const { expectList, holdsEverywhere } = require('../support/settings.cjs');

const planOf = (delimiter, backslash) => ({
  dialect: {
    ...{ delimiter: Buffer.from(delimiter), quote: 34, backslash, comment: Buffer.alloc(0) },
    ...{ doubtQuotes: true, emptyIsText: false, excelText: false, skipSpaces: false, keepBlankRows: false },
  },
  ...{ roles: Uint8Array.of(0, 1), types: [], rooms: [], header: [], rejects: false, mostRows: 1000 },
});

test('the scanner finds the same cells wherever chunks and threads cut the text', () => {
  const cell = fc.string({ unit: fc.constantFrom(...'ab,:\\"\n\ré'), minLength: 1, size: 'medium' });
  holdsEverywhere(
    fc.tuple(
      fc.array(fc.tuple(cell, cell)),
      fc.constantFrom('\n', '\r\n', '\r'),
      fc.constantFrom(',', '::'),
      fc.boolean(),
      fc.nat(),
    ),
    20,
    ([rows, end, delimiter, escapes, cut]) => {
      const backslash = escapes && end !== '\r';
      const quote = (text) => (/[,:"\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);
      const escape = (text) => text.replace(/[,:"\\\n]/g, '\\$&').replaceAll('\r', '\\r');
      const bytes = Buffer.from(rows.map((row) => row.map(backslash ? escape : quote).join(delimiter) + end).join(''));
      const scan = (part, final) => addon.scanCsv(part, planOf(delimiter, backslash), final);
      const cells = ({ columns: [{ values, offsets }], rowLines }) =>
        Array.from(rowLines, (_, row) => Buffer.from(values.subarray(offsets[row], offsets[row + 1])).toString());
      return () => {
        const first = scan(bytes.subarray(0, cut % (bytes.length + 1)), false);
        const second = scan(bytes.subarray(first.consumed), true);
        expect([...cells(first), ...cells(second)]).toEqual(rows.map(([, b]) => b));
        expect(first.lines + second.lines).toBe(bytes.toString().split(/\r\n|\r|\n/).length - 1);
      };
    },
  );
});

test('long runs of plain rows are cut as the tokenizer would, whatever odd rows come between', () => {
  const odd = [
    '"a,\n",b',
    'a,b"c',
    ',b',
    'a,',
    'short',
    '',
    ' a,b',
    '\ufeffa,b',
    'a,b\rc,d',
    'é,é',
    `a,${'b'.repeat(5000)}`,
  ];
  const run = fc.tuple(fc.nat(400), fc.constantFrom('\n', '\r\n'), fc.constantFrom(...odd));
  holdsEverywhere(fc.array(run, { minLength: 3, maxLength: 8 }), 12, (runs) => {
    const lines = runs.flatMap(([length, end, last]) =>
      [...Array.from({ length }, (_, i) => `${i},${'x'.repeat(i % 7)}`), last].map((line) => line + end),
    );
    const bytes = Buffer.from(lines.join(''));
    const scan = (rejects) => {
      const plan = {
        ...planOf(',', false),
        roles: Uint8Array.of(1, 1),
        mostRows: 1e6,
        rejects,
        scratch: rejects ? undefined : new Int32Array(1001).fill(-1),
      };
      const { columns, rowLines, consumed, remarks } = addon.scanCsv(bytes, plan, true);
      const arrays = [
        rowLines,
        ...columns.flatMap(({ values, offsets, validity }) => [values, offsets, validity ?? []]),
      ];
      return [consumed, remarks.map(({ count }) => count), ...arrays].join('|');
    };
    // To list rejects, every row goes through the tokenizer.
    const wanted = scan(true);
    return () => expect(scan(false)).toBe(wanted);
  });
});

test('a column that changes late is read as if it had been seen whole', async () => {
  const day = (i) => new Date(Date.UTC(1890, 0, 1 + i)).toISOString();
  const columns = {
    int: [(i) => (i % 1000 === 7 ? '' : i - 500), '1', 'int'],
    wide: [(i) => i, '18446744073709551615', 'uint64'],
    float: [(i) => i, '0.1', 'float64'],
    fraction: [(i) => (i / 8 - 9).toFixed(3), '1e-7', 'float64'],
    code: [(i) => (i / 100).toFixed(2), '007', 'string'],
    date: [(i) => day(i).slice(0, 10), '2024-02-29', 'date'],
    time: [(i) => day(i).slice(0, 10), '2024-02-29 10:00:00.000001', 'datetime[us]'],
    stamp: [day, 'never', 'string'],
    text: [(i) => (i % 9 ? `n${i}` : ''), 'x', 'string'],
  };
  const specs = Object.values(columns);
  const rows = Array.from({ length: 120_000 }, (_, i) => specs.map(([cell]) => cell(i)).join());
  const bytes = Buffer.from([Object.keys(columns), ...rows, specs.map(([, last]) => last)].join('\n'));
  // A stream is converted only at its end.
  const [found, wanted] = [contents(await readTable(bytes)), contents(await readTable(Readable.from([bytes])))];
  expect(found.map(([name, dtype]) => [name, dtype])).toEqual(
    Object.entries(columns).map(([name, spec]) => [name, spec[2]]),
  );
  const plain = (values) => values.map((value) => (value instanceof Date ? value.getTime() : value));
  found.forEach(([, , values], i) => expectList(plain(values), plain(wanted[i][2])));
  expectList(
    plain(found[5][2]).slice(0, -1),
    rows.map((_, i) => Date.parse(day(i))),
  );
  expectList(
    found[3][2].slice(0, -1),
    rows.map((_, i) => i / 8 - 9),
  );
  expect(found[4][2].slice(-2)).toEqual(['1199.99', '007']);
  const dtypes = new Set();
  for await (const batch of readBatches(bytes))
    dtypes.add(batch.columnNames.map((name) => batch.column(name).dtype).join());
  expect([...dtypes]).toEqual([specs.map((spec) => spec[2]).join()]);
});

test.each([
  ['long rows come late', `a,b\n${'1,2\n'.repeat(50_000)}${`1,${'x'.repeat(20_000)}\n`.repeat(200)}`, 50_200],
  ['rows are tiny', `a\n${'1\n'.repeat(500_000)}`, 500_000],
  ['rows are short of many cells', `${Array.from({ length: 500 }, (_, i) => `c${i}`)}\n${'1\n'.repeat(5000)}`, 5000],
])('batches keep to their size when %s', async (_, text, rows) => {
  const input = await FileInput.open(Buffer.from(text), {});
  const batches = [];
  for await (const frame of input.batches({ batchBytes: 1 << 20 })) batches.push(frame);
  await input.close();
  expect(batches.reduce((total, { numRows }) => total + numRows, 0)).toBe(rows);
  expect(Math.max(...batches.map(frameBytes))).toBeLessThanOrEqual(1 << 20);
});
