const hashframe = require('hashframe');
const { contents, runScript } = require('../support/files.cjs');
const { tricky } = require('../support/sample.cjs');
const { makeSide } = require('../support/sides.cjs');

const { Column, KeyError, MergeError, Table } = hashframe;
const left = makeSide(1, 3000)
  .withColumn('coded', Column.from(makeSide(3, 3000, { keys: 4 }).column('k'), 'category'))
  .setIndex(['row', 'j'], { drop: false });
const right = makeSide(2, 2000);

/** Arrays that come from a worker belong to another realm than the test's. */
function plain(value) {
  if (value instanceof Table)
    return JSON.stringify([contents(value), value.index.toArray()], (_, item) =>
      typeof item === 'bigint' ? `${item}n` : item,
    );
  if (typeof value !== 'object') return value;
  return Symbol.iterator in value ? Array.from(value) : Object.values(value).map(plain);
}

test.each([
  ['hashRows', [tricky]],
  ['hashRows', [left.drop('money'), { algorithm: 'pandas', index: true }]],
  ['digestRows', [['a', null], { separator: ':' }]],
  ['duplicated', [left, { keep: 'none' }]],
  ['matchRows', [left, [{ j: 1, flag: true }]]],
  ['joinIndexers', [left, right, { on: 'k', how: 'outer' }]],
])('%sAsync gives the same result', async (call, args) =>
  expect(plain(await hashframe[`${call}Async`](...args))).toEqual(plain(hashframe[call](...args))),
);

test.each([
  ['merge', left, [right, { on: 'k', how: 'left', indicator: true }]],
  ['merge', tricky, [tricky, { on: 'zip' }]],
  ['filterMatching', left, [right.select('k')]],
  ['dropDuplicates', left, [{ columns: ['coded', 'j'] }]],
  ['diff', left, [right, { key: 'row', columns: 'j' }]],
])('Table#%sAsync gives the same result', async (method, table, args) =>
  expect(plain(await table[`${method}Async`](...args))).toEqual(plain(table[method](...args))),
);

test('errors keep their classes', async () => {
  await expect(left.mergeAsync(right, { on: 'k', validate: '1:1' })).rejects.toThrow(MergeError);
  await expect(left.mergeAsync(right, { on: 'nope' })).rejects.toMatchObject({
    constructor: KeyError,
    labels: ['nope'],
  });
  await expect(hashframe.hashRowsAsync(left, { sede: 1n })).rejects.toThrow(TypeError);
  await expect(hashframe.hashRowsAsync(5)).rejects.toThrow(TypeError);
  await expect(hashframe.hashRowsAsync([() => 1])).rejects.toThrow(TypeError);
});

test('the event loop turns while a call runs, and many calls can wait', async () => {
  let turns = 0;
  const timer = setInterval(() => turns++, 1);
  const results = await Promise.all(Array.from({ length: 7 }, (_, seed) => hashframe.hashRowsAsync(right, { seed })));
  clearInterval(timer);
  expect(results.map(([first]) => first)).toEqual(results.map((_, seed) => hashframe.hashRows(right, { seed })[0]));
  expect(turns).toBeGreaterThan(0);
});

test.each([undefined, 0, 30])('an abort after %p ms rejects the call, and the next one works', async (millis) => {
  const controller = new AbortController();
  const reason = new Error('enough');
  if (millis === undefined) controller.abort(reason);
  else setTimeout(() => controller.abort(reason), millis);
  await expect(hashframe.digestRowsAsync(new Int32Array(4e6), { signal: controller.signal })).rejects.toBe(reason);
  expect(plain(await hashframe.duplicatedAsync([1, 1]))).toEqual([0, 1]);
});

test('an array that is transferred during a call is an error, and the process ends by itself', () => {
  const { stdout, status } = runScript(`
    const keys = new Int32Array(5e6);
    hashframe.hashRowsAsync(keys).catch((error) => console.log(error.message)).then(() => hashframe.hashRowsAsync([1])).then(({ length }) => console.log(length));
    structuredClone(keys.buffer, { transfer: [keys.buffer] });`);
  expect([status, stdout]).toEqual([0, 'an array was resized or transferred while the call was using it\n1\n']);
});

test('text that is transferred once it has been copied does not fail the call', () => {
  const { stdout, status } = runScript(`
    const text = hashframe.Column.from(Array.from({ length: 5000 }, (_, row) => 'text ' + row));
    const many = hashframe.Table.from({ k: ['text 7'] }).take(new Int32Array(1e6));
    hashframe.Table.from({ k: text }).mergeAsync(many).then(({ numRows }) => console.log(numRows));
    const { buffer } = text.data.buffers.values;
    structuredClone(buffer, { transfer: [buffer] });`);
  expect([status, stdout]).toEqual([0, '1000000\n']);
});
