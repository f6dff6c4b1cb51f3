// The naive model. A cell is null, or { tag, … } with numbers as exact fractions, and shares no code with the package.
const { types } = require('node:util');

const NANOS = { s: 10n ** 9n, ms: 10n ** 6n, us: 1000n, ns: 1n };

function fraction(value) {
  if (typeof value === 'bigint') return { top: value, bottom: 1n };
  if (typeof value === 'string')
    return { top: BigInt(value.replace('.', '')), bottom: 10n ** BigInt(value.split('.')[1]?.length ?? 0) };
  if (!Number.isFinite(value)) return { top: BigInt(Math.sign(value)) << 2000n, bottom: 1n };
  let bottom = 1n;
  for (; !Number.isInteger(value); value *= 2) bottom *= 2n;
  return { top: BigInt(value), bottom };
}

function numberCell(value) {
  const { top, bottom } = fraction(value);
  const whole = top / bottom;
  if (top % bottom === 0n && whole >= -(2n ** 63n) && whole < 2n ** 64n)
    return { tag: whole < 2n ** 63n ? 2 : 3, top: whole, bottom: 1n };
  const double = fraction(Number(value));
  if (double.top * bottom === top * double.bottom) return { tag: 4, top, bottom, double: Number(value) };
  return { tag: 9, top, bottom, text: value.includes('.') ? value.replace(/\.?0*$/, '') : value };
}

/** The cell that a JavaScript value stands for in a column of this dtype. */
function toCell(value, dtype = 'any') {
  if (value === null || value === undefined || Number.isNaN(value)) return null;
  if (types.isDate(value)) return { tag: 7, nanos: BigInt(value.getTime()) * NANOS.ms };
  const unit = /\[(\w+)\]/.exec(dtype)?.[1];
  if (unit) return { tag: dtype.startsWith('datetime') ? 7 : 8, nanos: value * NANOS[unit] };
  if (typeof value === 'boolean') return { tag: 1, value };
  if (typeof value === 'string' && !dtype.startsWith('decimal'))
    return { tag: 5, units: Array.from(value, (character) => character.codePointAt(0)) };
  if (typeof value !== 'object') return numberCell(value);
  if (types.isUint8Array(value)) return { tag: 6, units: [...value] };
  if (Array.isArray(value)) return { tag: 10, items: value.map((item) => toCell(item)) };
  const fields = Object.entries(value).map((pair) => pair.map((item) => toCell(item)));
  return {
    tag: 11,
    items: fields
      .filter(([, cell]) => cell)
      .sort(([a], [b]) => compare(a, b))
      .flat(),
  };
}

const sign = (a, b) => (a < b ? -1 : a > b ? 1 : 0);
const rank = (cell) => (cell === null ? 99 : 'top' in cell ? 2 : cell.tag);

function compareLists(a, b, by) {
  for (let i = 0; i < Math.min(a.length, b.length); i++) {
    const order = by(a[i], b[i]);
    if (order !== 0) return order;
  }
  return sign(a.length, b.length);
}

function compare(a, b) {
  if (rank(a) !== rank(b) || a === null) return sign(rank(a), rank(b));
  if ('top' in a) return sign(a.top * b.bottom, b.top * a.bottom);
  if (a.units) return compareLists(a.units, b.units, sign);
  return a.items ? compareLists(a.items, b.items, compare) : sign(a.nanos ?? a.value, b.nanos ?? b.value);
}

const littleEndian = (value, size) =>
  Array.from({ length: size }, (_, i) => Number((BigInt(value) >> BigInt(8 * i)) & 255n));
const counted = (bytes) => [...littleEndian(bytes.length, 4), ...bytes];

function wtf8(point) {
  if (point >= 0xd800 && point < 0xe000) return [0xed, 0x80 | ((point >> 6) & 63), 0x80 | (point & 63)];
  return [...Buffer.from(String.fromCodePoint(point))];
}

function payload(cell) {
  const { tag, nanos } = cell;
  if (tag === 1) return [Number(cell.value)];
  if (tag <= 3) return littleEndian(cell.top, 8);
  if (tag === 4) return [...new Uint8Array(Float64Array.of(cell.double).buffer)];
  if (tag <= 6) return counted(tag === 5 ? cell.units.flatMap(wtf8) : cell.units);
  if (tag === 9) return counted([...Buffer.from(cell.text)]);
  if (tag >= 10) return [...littleEndian(cell.items.length / (tag - 9), 4), ...cell.items.flatMap(encode)];
  const rest = ((nanos % NANOS.s) + NANOS.s) % NANOS.s;
  return [...littleEndian((nanos - rest) / NANOS.s, 8), ...littleEndian(rest, 4)];
}

function encode(cell) {
  return cell === null ? [0] : [cell.tag, ...payload(cell)];
}

const encodeRow = (row) => Buffer.from(row.flatMap(encode));

/** Equal exactly for equal rows. */
const keyOf = (row) => encodeRow(row).toString('latin1');

const compareRows = (a, b) => compareLists(a, b, compare);
const positions = (length) => [...Array(length).keys()];

function joinRows(left, right, { how = 'inner', nullsEqual = true, sort = false }) {
  if (how === 'right') return joinRows(right, left, { how: 'left', nullsEqual, sort }).map(([a, b]) => [b, a]);
  const rightKeys = right.map(keyOf);
  let pairs = left.flatMap((row, l) => {
    const key = !nullsEqual && row.includes(null) ? undefined : keyOf(row);
    const partners = positions(right.length).filter((r) => rightKeys[r] === key);
    if (how === 'semi' || how === 'anti') return partners.length > 0 === (how === 'semi') ? [[l]] : [];
    return partners.length === 0 && how !== 'inner' ? [[l, -1]] : partners.map((r) => [l, r]);
  });
  const met = new Set(pairs.map(([, r]) => r));
  if (how === 'outer') pairs = [...pairs, ...positions(right.length).flatMap((r) => (met.has(r) ? [] : [[-1, r]]))];
  const rowOf = ([l, r]) => left[l] ?? right[r];
  return sort ? pairs.sort((a, b) => compareRows(rowOf(a), rowOf(b))) : pairs;
}

module.exports = { compare, compareRows, encodeRow, joinRows, keyOf, positions, toCell };
