const arrow = require('apache-arrow');
const fc = require('fast-check');
const hashframe = require('hashframe');
const { addon } = require('../../dist/runtime/addon');
const { runScript } = require('../support/files.cjs');
const { runs } = require('../support/settings.cjs');

const { Column, Index, Table } = hashframe;

const USES = [
  (column) => hashframe.hashValues(column),
  (column) => hashframe.digestRows(column, { separator: '' }),
  (column) => hashframe.argsort(column),
  (column) => Table.concat([{ column }, { column }]).merge({ column }).toRecords(),
  (column) => Index.from(column).getIndexerNonUnique(column),
  (column) => column.toArray(),
  (column) => column.get(2),
];

test.each(USES)('use %# of a transferred array is a RangeError', (use) => {
  const values = Int32Array.of(3, 1, 2);
  const column = Column.from(values);
  structuredClone(values.buffer, { transfer: [values.buffer] });
  expect(() => use(column)).toThrow(RangeError);
});

test('a shrunk array is a RangeError', () => {
  const buffer = new ArrayBuffer(64, { maxByteLength: 64 });
  const column = Column.from(new Int32Array(buffer));
  buffer.resize(8);
  for (const use of USES) expect(() => use(column)).toThrow(/resized or transferred/);
});

/** An error of the package's own kinds, or an answer. */
function outcome(call) {
  try {
    call();
    return 'answer';
  } catch (error) {
    return error instanceof TypeError || error instanceof RangeError ? 'refusal' : error;
  }
}

test('offsets and codes that were overwritten give stale answers or errors', () => {
  const property = fc.property(fc.int32Array({ minLength: 4, maxLength: 4 }), (garbage) => {
    for (const type of [new arrow.Utf8(), new arrow.Dictionary(new arrow.Utf8(), new arrow.Int32())]) {
      const vector = arrow.vectorFromArray(['a text of some length', 'b', 'c'], type);
      const column = Column.from(vector);
      const { valueOffsets, values } = vector.data[0];
      (valueOffsets ?? values).set(garbage.map((value) => value >> (value & 31)));
      for (const use of USES) expect(['answer', 'refusal']).toContain(outcome(() => use(column)));
    }
  });
  fc.assert(property, runs(100));
});

test('the addon refuses malformed arguments to any of its functions', () => {
  const small = fc.integer({ min: -2, max: 40 });
  const array = fc
    .tuple(fc.constantFrom(Uint8Array, Int32Array, Float64Array), fc.array(small, { maxLength: 50 }))
    .map(([Type, values]) => Type.from(values));
  const maybe = (arbitrary) => fc.option(arbitrary, { nil: undefined, freq: 2 });
  const fields = {
    type: fc.constantFrom(2, 2, 4, 9, 11, 15, 16, 16, 18, 99),
    length: fc.nat(6),
    values: array,
    offsets: array,
    validity: maybe(array),
  };
  const column = fc.record({ ...fields, dictionary: maybe(fc.oneof(small, fc.record(fields))) });
  const columns = fc.array(column, { maxLength: 2 });
  const argument = fc.oneof(
    columns,
    columns,
    column,
    array,
    small,
    fc.boolean(),
    fc.constantFrom(0n, undefined, 'text', {}),
  );
  const names = Object.keys(addon).filter((name) => !['setUp', 'releaseLabels'].includes(name));
  const outcomes = fc
    .sample(fc.tuple(fc.constantFrom(...names), fc.array(argument, { minLength: 2, maxLength: 6 })), runs(8000))
    .map(([name, args]) => outcome(() => addon[name](...args)));
  expect(new Set(outcomes)).toEqual(new Set(['answer', 'refusal']));
});

test('arrays that another thread keeps changing never crash a call', () => {
  const { status, stdout } = runScript(`
    const { Worker } = require('node:worker_threads');
    const shared = (Type, length) => new Type(new SharedArrayBuffer(length * Type.BYTES_PER_ELEMENT));
    const length = 70000;
    const [keys, offsets, values] = [shared(Int32Array, length), shared(Int32Array, length + 1), shared(Uint8Array, 40)];
    const text = hashframe.Column.from({ type: { typeId: 5 }, length, data: [{ length, nullCount: 0, values, offsets }], get() {} });
    const scribble = 'const [k, o] = require("node:worker_threads").workerData; for (let i = 1; ; i = Math.imul(i, 69069) + 1 >>> 0) k[i % k.length] = i >> (i >>> 27), o[i % o.length] = i >>> 26';
    new Worker(scribble, { eval: true, workerData: [keys, offsets] }).on('online', () => {
      const table = hashframe.Table.from({ keys, text });
      const calls = [() => table.dropDuplicates({ keep: 'last' }), () => table.sortBy(['text', 'keys']), () => hashframe.digestRows(table), () => hashframe.factorize(keys, { sort: true }), () => table.merge(table, { how: 'outer', maxRows: 1e6 })];
      for (let turn = 0; turn < 40; turn++) try { calls[turn % 5](); } catch (error) { if (!(error instanceof RangeError)) throw error; }
      console.log('survived');
      process.exit();
    });`);
  expect([status, stdout]).toEqual([0, 'survived\n']);
});

test('the addon loads in several workers, which may be ended in mid-call', () => {
  const { status, stdout } = runScript(`
    const { Worker } = require('node:worker_threads');
    const busy = \`const { Index, joinIndexers } = require('hashframe');
      const keys = Int32Array.from({ length: 3e5 }, (_, i) => Math.imul(i, 2654435761));
      for (const kept = []; ; joinIndexers(keys, keys)) require('node:worker_threads').parentPort.postMessage(kept[kept.push(Index.from(keys)) - 1].getLoc(keys[7]));\`;
    const run = (delay) => new Promise((resolve) => { const worker = new Worker(busy, { eval: true }).once('message', (row) => setTimeout(() => worker.terminate().then(() => resolve(row)), delay)); });
    Promise.all([0, 3, 17, 40].map(run)).then((rows) => console.log(rows.join(), hashframe.unique([1, 1]).length));`);
  expect([status, stdout]).toEqual([0, '7,7,7,7 1\n']);
});
