// Packed rows come back with the same bits and types, whatever their batches had.
const { Column, Table } = require('hashframe');
const { buffersOf, fromArray, fromTypedArray, plain } = require('../../dist/column/data');
const { withDictionary } = require('../../dist/column/dictionary');
const { FLOAT64 } = require('../../dist/column/dtype');
const { fromValues } = require('../../dist/column/from-values');
const { toValues } = require('../../dist/column/to-values');
const { bytesOf, concatRows } = require('../../dist/jobs/rows');
const { Run, Scratch } = require('../../dist/jobs/scratch');
const { addon } = require('../../dist/runtime/addon');
const { positions } = require('../support/model.cjs');

const frameOf = (columns) => ({ names: columns.map((_, i) => `c${i}`), columns, numRows: columns[0].length });
const widened = (data) => frameOf([data, ...positions(30).map(() => fromTypedArray(new Int8Array(data.length)))]);

/** The frames after a run, as one, and what they took in it. */
async function throughRun(frames, batch = 1 << 16) {
  const run = new Run(new Scratch({ batch }, Infinity));
  for (const frame of frames) await run.append(frame);
  const [waiting, back] = [[], []];
  for await (const rows of run.waiting()) waiting.push(rows);
  for await (const rows of run.rows(Infinity)) back.push({ ...rows, values: rows.columns.map(toValues) });
  expect([waiting[0].names[0], back.length]).toEqual(['cells', 1]);
  return { ...back[0], bytes: bytesOf(concatRows(waiting)) };
}

test('a NaN keeps its payload, a zero its sign, and a missing cell what lies beneath it', async () => {
  const bits = BigUint64Array.of(0x7ff8000000000123n, 1n << 63n, 0n, 7n, 0n);
  const data = plain(FLOAT64, 5, { values: new Float64Array(bits.buffer), validity: Uint8Array.of(0b00111) });
  const { values, validity } = buffersOf((await throughRun([widened(data)])).columns[0]);
  expect([new BigUint64Array(values.slice().buffer), [...validity]]).toEqual([bits, [0b00111]]);
});

test('missing cells take no room', async () => {
  const columns = positions(300).map((c) => fromValues(positions(100).map((row) => (row === c % 100 ? row : null))));
  const { values, bytes } = await throughRun([frameOf(columns)]);
  expect(values).toEqual(columns.map(toValues));
  expect(bytes).toBeLessThan(100 * 50);
});

test('the type of a column may change between batches, also to one that cannot be packed', async () => {
  const category = Table.from({ c: Column.from(['x'], 'category') }).frame.columns[0];
  const parts = [[1, null], ['a'], [[1], 2], [0.5], [3]].map((values) => fromValues(values));
  const { values } = await throughRun([...parts, category].map(widened));
  expect(values[0]).toEqual([1, null, 'a', [1], 2, 0.5, 3, 'x']);
});

test.each([
  [1 << 16, true],
  [2000, false],
])('long texts from many dictionaries wait as codes, as far as a batch of %i holds them', async (batch, small) => {
  const codes = fromArray(Int32Array.from(positions(90), (row) => (row % 3) - 1));
  const parts = positions(8).map((part) =>
    withDictionary(codes, fromValues([part + 1, part].map((n) => String(n).repeat(500)))),
  );
  const frames = parts.map((data) => frameOf([data]));
  const { values, bytes } = await throughRun(frames, batch);
  expect([values[0], bytes < 720 * 30]).toEqual([parts.flatMap((data) => toValues(data)), small]);
});

test.each([[[0, 1]], [[4, 0]], [[2, 9, 1]], [[128]], [Array(12).fill(255)]])('the broken row %j is refused', (row) => {
  const { buffers: text } = fromValues(['']);
  const rows = { ...text, values: Uint8Array.from(row), offsets: Int32Array.of(0, row.length) };
  expect(() => addon.unpackRows(rows, Uint32Array.of(FLOAT64.code, text.type))).toThrow(RangeError);
});
