const { Column, Table } = require('hashframe');

/** Values that files tend to lose. */
const TRICKY = [
  ['zip', 'string', ['00501', 'NA', '', null]],
  ['2024', 'int64', [2n ** 63n - 1n, -(2n ** 63n), null, 1n]],
  ['__proto__', 'uint64', [2n ** 64n - 1n, 0n, 1n, null]],
  ['text', 'string', ['a,"b"\r\nc', ' é😀\0 ', '\ufeff=1+1', 'x']],
  ['small', 'int8', [-128, null, 1, 2]],
  ['count', 'int', [1, 2 ** 53 - 1, null, -5]],
  ['real', 'float64', [0.1, 2 ** 60, -Infinity, null]],
  ['single', 'float32', [0.5, null, 2 ** -20, 3]],
  ['money', 'decimal(38,10)', ['1234567890123456789012345678.0123456789', '-0.1000000000', null, '0.0000000000']],
  ['cents', 'decimal(9,2)', ['-0.10', '7.00', null, '1234.56']],
  ['flag', 'bool', [true, null, false, true]],
  ['day', 'date', ['1969-12-31', null, '2024-02-29', '9999-12-31']],
  ['seconds', 'datetime[s]', [-1n, 0n, null, 1_700_000_000n]],
  ['micros', 'datetime[us]', [-1n, null, 1n, 1_700_000_000_000_001n]],
  ['nanos', 'datetime[ns]', [-1n, 1n, null, 1_700_000_000_000_000_001n]],
  ['lasted', 'timedelta[ms]', [-1500n, null, 0n, 1n]],
  ['bytes', 'binary', [Uint8Array.of(0, 255), null, Uint8Array.of(1), Uint8Array.of(1, 2, 3)]],
  ['nested', 'any', [{ id: 2n ** 60n + 1n, tags: ['x', null] }, [0.5], null, {}]],
];

const tricky = Table.from(new Map(TRICKY.map(([name, dtype, values]) => [name, Column.from(values, dtype)])));
const trickyTypes = new Map(TRICKY.map(([name, dtype]) => [name, dtype]));

module.exports = { tricky, trickyTypes };
