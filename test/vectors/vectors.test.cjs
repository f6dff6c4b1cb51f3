const fs = require('node:fs');
const path = require('node:path');
const { types } = require('node:util');
const hashframe = require('hashframe');
const { simdLevels, withSettings } = require('../support/settings.cjs');

/** Equal numbers become equal whatever their type, and containers become arrays. */
function comparable(value) {
  if (typeof value === 'number' && Number.isInteger(value)) return `${BigInt(value)}`;
  if (typeof value === 'bigint') return `${value}`;
  if (typeof value === 'string') return `"${value}`;
  if (typeof value !== 'object' || value === null || types.isDate(value)) return value;
  if (value instanceof hashframe.Table) return comparable(value.columnNames.map((name) => [name, value.column(name)]));
  if (Symbol.iterator in value) return Array.from(value, comparable);
  return Object.fromEntries(Object.entries(value).map(([name, field]) => [name, comparable(field)]));
}

const evaluate = (code) => new Function(...Object.keys(hashframe), `return (${code});`)(...Object.values(hashframe));

function checkAll(file) {
  const lines = fs.readFileSync(path.join(__dirname, file), 'utf8').trim().split('\n');
  expect(lines.length).toBeGreaterThan(300);
  for (const { id, run, expect: wanted, throws } of lines.map((line) => JSON.parse(line))) {
    if (throws) expect(() => evaluate(run)).toThrow(hashframe[throws] ?? globalThis[throws]);
    else expect({ id, value: comparable(evaluate(run)) }).toMatchObject({ id, value: comparable(evaluate(wanted)) });
  }
}

test.each(simdLevels)('stored hashes hold at SIMD level %s', (simd) =>
  withSettings({ simd }, () => checkAll('hashes.jsonl')),
);

test('stored answers hold', () => checkAll('behaviour.jsonl'));
