// Random columns of every dtype, each with its cells in the model.
const fc = require('fast-check');
const { Column, Table } = require('hashframe');
const { compareRows, positions, toCell } = require('./model.cjs');

const SMALL = [0, 1, 2, 5, 100];
const DAYS = ['1969-12-31', '1970-01-01', '2024-02-29'].map((day) => new Date(day));
const LONG = 'a prefix that is longer than one fixed block of bytes ';

/** For each kind, its dtypes: edge values, and a way to make many more. */
const KINDS = {
  number: [
    ['int8', [...SMALL, -128, 127, -1], (n) => (n % 256) - 128],
    ['uint16', [...SMALL, 65535, 256, 512], (n) => n % 65536],
    ['int32', [...SMALL, -1, 2 ** 31 - 1, -(2 ** 31)], (n) => n * 4096],
    ['uint32', [...SMALL, 2 ** 32 - 1, 2 ** 31], (n) => Math.imul(n, 2654435761) >>> 0],
    ['int', [...SMALL, -1, 2 ** 53 - 1, 2 ** 32], (n) => n],
    ['int64', [0n, 1n, -1n, 2n ** 53n, 2n ** 53n + 1n, 2n ** 63n - 1n, -(2n ** 63n)], (n) => BigInt(n) << 40n],
    ['uint64', [0n, 1n, 5n, 2n ** 63n, 2n ** 64n - 1n], (n) => BigInt.asUintN(64, BigInt(n) * 0x9e3779b97f4a7c15n)],
    ['float32', [...SMALL, -0, 0.5, -1.5, Infinity], (n) => n / 4],
    [
      'float64',
      [...SMALL, -0, 0.5, 0.1, -0.1, 2 ** 53, 2 ** 63, 2 ** 64, -(2 ** 63), 1e300, 5e-324, -Infinity],
      (n) => n / 2,
    ],
    [
      'decimal(9,2)',
      ['0.00', '1.00', '0.50', '0.10', '-0.10', '-1.50', '100.00'],
      (n) => `${n}.${n % 2 ? '50' : '00'}`,
    ],
    [
      'decimal(38,1)',
      ['1.0', '0.1', '18446744073709551616.0', '18446744073709551617.0', '-9223372036854775808.0'],
      (n) => `${n}.5`,
    ],
  ],
  string: [
    ['string', ['', 'a', 'a\0', 'ab', 'b', 'é', '\ud800', 'seven77'], (n) => n.toString(36)],
    [
      'string',
      ['', 'a', 'eight888', '\uffff', '😀', '\udc00x', LONG, `${LONG}1`, `${LONG}2`, 'x'.repeat(300)],
      (n) => LONG.slice(n % 50) + n,
    ],
  ],
  bool: [['bool', [true, false], (n) => n % 3 === 0]],
  binary: [
    [
      'binary',
      [[], [0], [0, 0], [255], Array(40).fill(7)].map((bytes) => Uint8Array.from(bytes)),
      (n) => Uint8Array.of(n, n >> 8),
    ],
  ],
  datetime: [
    ['date', DAYS, (n) => new Date(n * 86_400_000)],
    ['datetime[s]', [0n, -1n, 86_400n, -86_400n, 2n ** 40n], (n) => BigInt(n)],
    ['datetime[ns]', [0n, -1n, 1n, -(10n ** 9n), 86_400n * 10n ** 9n, -(2n ** 63n)], (n) => BigInt(n) * 10n ** 9n],
  ],
  timedelta: [
    ['timedelta[ms]', [0n, -1500n, 1000n, 1n], (n) => BigInt(n)],
    ['timedelta[us]', [0n, -1_500_000n, 1n, 1000n], (n) => BigInt(n) * 500n],
  ],
};
const MIXED = [
  'any',
  [
    1,
    1n,
    0.5,
    true,
    '1',
    'a',
    '',
    DAYS[1],
    Uint8Array.of(0),
    [],
    [1, null],
    [[1]],
    {},
    { b: 1, a: [2] },
    { a: [2n], b: 1, c: null },
  ],
  (n) => (n % 2 ? n : `${n}`),
];

/** On both sides of a byte of bitmap, a batch of 512, and the first table's growth. */
const sizes = fc.oneof(
  { weight: 8, arbitrary: fc.nat(40) },
  { weight: 2, arbitrary: fc.constantFrom(63, 64, 65, 511, 512, 513, 1100) },
);

function generator(seed) {
  let state = seed;
  return (below) => ((state = (Math.imul(state, 1664525) + 1013904223) >>> 0) >>> 8) % below;
}

function makeValues([dtype, edges, more], length, next) {
  const pool = edges.filter(() => next(3) > 0);
  const spread = [0, 0, 6, 2 * length + 1][next(4)];
  const missing = [0, 0, 5, 40, 100][next(9) >> 1];
  const draw = () =>
    spread > 0 && (next(8) > 0 || pool.length === 0) ? more(next(spread)) : (pool[next(pool.length || 1)] ?? edges[0]);
  return { dtype, values: Array.from({ length }, () => (next(100) < missing ? null : draw())), coded: next(5) === 0 };
}

/** `rows` are the model's cells. */
function makeTable(kinds, length, seed, sorted) {
  const next = generator(seed);
  const parts = kinds.map((kind) =>
    makeValues(next(8) === 0 ? MIXED : KINDS[kind][next(KINDS[kind].length)], length, next),
  );
  const cells = positions(length).map((row) => parts.map(({ dtype, values }) => toCell(values[row], dtype)));
  const order = sorted ? positions(length).sort((a, b) => compareRows(cells[a], cells[b])) : positions(length);
  const columns = parts.map(({ dtype, values, coded }, c) => {
    const column = Column.from(
      order.map((row) => values[row]),
      dtype,
    );
    return [`c${c}`, coded ? column.cast('category') : column];
  });
  return { table: Table.from(new Map(columns)), rows: order.map((row) => cells[row]) };
}

const kindLists = fc.array(fc.constantFrom('number', 'number', 'number', 'string', 'string', ...Object.keys(KINDS)), {
  minLength: 1,
  maxLength: 3,
});
const seeds = fc.noBias(fc.nat());

const tables = fc
  .record({ kinds: kindLists, length: sizes, seed: seeds, sorted: fc.boolean() })
  .map((given) => ({ ...given, make: () => makeTable(given.kinds, given.length, given.seed, given.sorted) }));

/** Two tables whose columns are of the same kinds, but often of other dtypes. */
const tablePairs = fc
  .record({ kinds: kindLists, lengths: fc.tuple(sizes, sizes), seed: seeds, sorted: fc.boolean(), alike: fc.boolean() })
  .filter(({ lengths }) => lengths[0] * lengths[1] < 100_000)
  .map((given) => ({
    ...given,
    make: () =>
      given.lengths.map((length, side) =>
        makeTable(given.kinds, length, given.seed + (given.alike ? 0 : side), given.sorted),
      ),
  }));

module.exports = { generator, KINDS, makeTable, seeds, tablePairs, tables };
