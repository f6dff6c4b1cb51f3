// Spark's and Iceberg's MurmurHash3, written apart from the addon's, and the keys of the stored vectors.
const { createHash } = require('node:crypto');

const rotate = (x, by) => (x << by) | (x >>> (32 - by));
const scramble = (word) => Math.imul(rotate(Math.imul(word, 0xcc9e2d51), 15), 0x1b873593);
const absorb = (state, word) => (Math.imul(rotate(state ^ scramble(word), 13), 5) + 0xe6546b64) | 0;

function murmur3(bytes, seed, { spark = false } = {}) {
  const whole = bytes.length & ~3;
  let state = seed;
  for (let at = 0; at < whole; at += 4) state = absorb(state, bytes.readInt32LE(at));
  if (spark) for (let at = whole; at < bytes.length; at++) state = absorb(state, bytes.readInt8(at));
  else if (whole < bytes.length) state ^= scramble(bytes.readUIntLE(whole, bytes.length - whole));
  state ^= bytes.length;
  state = Math.imul(state ^ (state >>> 16), 0x85ebca6b);
  state = Math.imul(state ^ (state >>> 13), 0xc2b2ae35);
  return state ^ (state >>> 16);
}

const MOST_PARTS = 2 ** 31 - 1;
const bucketOf = (hash, parts = MOST_PARTS) => (hash & 0x7fffffff) % parts;

const keyOfLength = (length) => createHash('shake128', { outputLength: length }).update(`${length}`).digest();

module.exports = { bucketOf, keyOfLength, MOST_PARTS, murmur3 };
