'use strict';

/** A seeded stream of 32-bit numbers. */
function random(seed) {
  let state = seed >>> 0;
  return () => {
    state = (state + 0x9e3779b9) >>> 0;
    let mixed = Math.imul(state ^ (state >>> 16), 0x21f0aaad);
    mixed = Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97);
    return (mixed ^ (mixed >>> 15)) >>> 0;
  };
}

function column(Type, length, valueAt) {
  const values = new Type(length);
  for (let row = 0; row < length; row++) values[row] = valueAt(row);
  return values;
}

/** Spreads ids over all 32 bits, so that no engine can address them directly. */
const scatter = (id, salt) => random(Math.imul(id, 2654435761) ^ salt)() | 0;

const userName = (id) => `user-${(scatter(id, 7) >>> 0).toString(36)}-${id}`;

const rowNumbers = (length) => column(Float64Array, length, (row) => row);

function shuffled(values, next) {
  for (let i = values.length - 1; i > 0; i--) {
    const j = next() % (i + 1);
    [values[i], values[j]] = [values[j], values[i]];
  }
  return values;
}

module.exports = { column, random, rowNumbers, scatter, shuffled, userName };
