// Nested buffers against the same values as JavaScript cells, on random types.
const arrow = require('apache-arrow');
const { argsort, Column, duplicated, fingerprint, hashValues, hashRowsAsync, readTable, Table } = require('hashframe');
const { withSettings } = require('../support/settings.cjs');

function generator(seed) {
  let state = seed + 1;
  return (below) => ((state = (Math.imul(state, 1103515245) + 12345) >>> 0) >>> 8) % below;
}

const NAMES = ['b', 'a', '', 'é', '😀', '\uffff', '10', '2'];
const LEAVES = [
  [() => new arrow.Int32(), [0, -1, 2 ** 31 - 1]],
  [() => new arrow.Int64(), [1n, -(2n ** 63n), 2n ** 53n + 1n]],
  [() => new arrow.Uint64(), [0n, 2n ** 64n - 1n]],
  [() => new arrow.Float64(), [1, 0.1, -0, 1e300, 2 ** 63, Infinity]],
  [() => new arrow.Bool(), [true, false]],
  [() => new arrow.Utf8(), ['', 'a', 'é"\\\n', '\0']],
  [() => new arrow.Binary(), [Uint8Array.of(), Uint8Array.of(255, 0)]],
  [() => new arrow.TimestampMillisecond(), [new Date(-1), new Date(1e12)]],
];

/** An Arrow type, and a maker of its values. */
function randomType(random, depth) {
  const orNull = (make) => () => (random(5) === 0 ? null : make());
  const field = (name, { type }) => new arrow.Field(name, type, true);
  const shape = depth === 0 ? random(2) : depth > 2 ? 2 : random(4);
  if (shape > 1) {
    const [type, values] = LEAVES[random(LEAVES.length)];
    return { type: type(), value: orNull(() => values[random(values.length)]) };
  }
  if (shape === 0) {
    const item = randomType(random, depth + 1);
    return {
      type: new arrow.List(field('item', item)),
      value: orNull(() => Array.from({ length: random(4) }, item.value)),
    };
  }
  const names = [...new Set(Array.from({ length: 1 + random(3) }, () => NAMES[random(NAMES.length)]))];
  const parts = names.map(() => randomType(random, depth + 1));
  return {
    type: new arrow.Struct(names.map((name, i) => field(name, parts[i]))),
    value: orNull(() => Object.fromEntries(names.map((name, i) => [name, parts[i].value()]))),
  };
}

function sample(seed, rows = 40) {
  const random = generator(seed);
  const { type, value } = randomType(random, 0);
  const values = Array.from({ length: rows }, value);
  return { random, values, column: Column.from(arrow.vectorFromArray(values, type)) };
}

const SEEDS = Array.from({ length: 150 }, (_, seed) => seed);
const same = (column, values) => expect(structuredClone(column.toArray())).toEqual(structuredClone(values));

test('nested buffers read back, hash, match and sort as their values do', () => {
  for (const seed of SEEDS) {
    const { column, values } = sample(seed);
    const cells = Column.from(values, 'any');
    expect([column.dtype, column.nullCount, /^(list|struct)</.test(column.type)]).toEqual([
      'any',
      cells.nullCount,
      true,
    ]);
    same(column, values);
    withSettings({ threads: 3, chunkRows: 8 }, () => expect(hashValues(column)).toEqual(hashValues(cells)));
    expect([duplicated(column), argsort(column)]).toEqual([duplicated(cells), argsort(cells)]);
  }
});

test('their hashes are those of version 0.1.0', () => {
  const columns = Object.fromEntries(SEEDS.map((seed) => [`c${seed}`, sample(seed).column]));
  expect(fingerprint(columns)).toBe('4107e42598645081b844c5bd61f7cbe6');
});

test('take and concat keep the type, the values and the hashes', () => {
  for (const seed of SEEDS) {
    const { column, values, random } = sample(seed);
    const positions = Array.from({ length: 25 }, () => random(41) - 1);
    const taken = column.take(positions, { allowFill: true });
    const whole = Table.concat([{ v: taken }, { v: [null] }, { v: column }].map((table) => Table.from(table))).column(
      'v',
    );
    const wanted = [...positions.map((at) => values[at] ?? null), null, ...values];
    expect(whole.type).toBe(column.type);
    same(whole, wanted);
    expect(hashValues(whole)).toEqual(hashValues(Column.from(wanted, 'any')));
  }
});

test('columns of unlike nested types join as cells', () => {
  const tables = [[[1]], [{ a: 'x' }]].map((values) => Table.from({ v: arrow.vectorFromArray(values) }));
  const column = Table.concat(tables).column('v');
  expect(column.type).toBe('any');
  same(column, [[1], { a: 'x' }]);
});

test('async calls take nested buffers, and give back the very cells that they got', async () => {
  const { column, values } = sample(3);
  expect(await hashRowsAsync(column)).toEqual(hashValues(column));
  const cell = { raw: Buffer.from('a') };
  const left = Table.from({ k: values.map((_, i) => i), v: column });
  const merged = await left.mergeAsync({ k: [1], cell: [cell] }, { on: 'k', how: 'left' });
  expect(merged.column('v').type).toBe(column.type);
  same(merged.column('v'), values);
  expect(merged.column('cell').get(1)).toBe(cell);
});

test('a field called __proto__ is data', async () => {
  const table = await readTable(Buffer.from('{"v":[{"__proto__":{"leaked":1}}]}\n'));
  expect(JSON.stringify(table.column('v').get(0))).toBe('[{"__proto__":{"leaked":1}}]');
  expect(structuredClone({}).leaked).toBeUndefined();
});
