'use strict';
const fs = require('node:fs');
const { hashRows, Table, unique } = require('..');

/** A text that is equal for equal rows in any order. Engines have their own hashes, so there the distinct ones are counted. */
function summarize(table, op) {
  if (op === 'hash') return `${table.numRows} rows, ${unique(table.column(table.columnNames[0])).length} distinct`;
  const halves = new Int32Array(hashRows(table).buffer);
  const sums = new Uint32Array(2);
  for (let i = 0; i < halves.length; i++) sums[i & 1] += halves[i];
  return `${table.numRows} rows, sums of hashes ${sums}`;
}

const ARRAYS = { int32: Int32Array, int64: BigInt64Array, uint64: BigUint64Array, float64: Float64Array };

function readRawColumns(output, dtypes) {
  const columns = dtypes.map((dtype, i) => {
    const bytes = fs.readFileSync(`${output}.${i}`);
    return [
      `c${i}`,
      dtype === 'object' ? bytes.toString().split('\n') : new ARRAYS[dtype](new Uint8Array(bytes).buffer),
    ];
  });
  return Table.from(new Map(columns));
}

module.exports = { readRawColumns, summarize };
