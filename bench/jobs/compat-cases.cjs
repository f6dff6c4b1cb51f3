// Other systems' hashes, against a loop over the usual npm package. Each side starts with its keys in memory.
'use strict';

const peer = (name) => `require(${JSON.stringify(require.resolve(name))})`;

const ROWS = `fs.readFileSync('flights.csv', 'utf8').trim().split('\\n').filter((_, i) => i % 3 === 1)`;
const KEYS = {
  text: `${ROWS}.map((line) => { const [id, , , , origin, destination] = line.split(','); return [origin, destination, id].join('-'); })`,
  int32: `Int32Array.from(${ROWS}, (line) => parseInt(line))`,
  int64: `BigInt64Array.from(${ROWS}, (line) => BigInt(parseInt(line)))`,
};

// So that neither side is timed while the garbage of making the keys is still being swept.
const SETTLE = 'await new Promise((resolve) => setTimeout(resolve, 500));';

const save = (out) => (out ? `fs.writeFileSync(${JSON.stringify(out)}, ['hash', ...hashes].join('\\n'))` : '');

/** `loop` is the peer's set-up, the array that it fills, and its expression for one `key`. */
function against({ name, kind, call, rival, factor, loop: [setUp, Result, one] }) {
  const start = `const keys = ${KEYS[kind]};`;
  return {
    title: `\`${name}\`, {1000000} ${kind} keys, against ${rival}`,
    target: 10,
    factor,
    inputs: ['flights.csv'],
    checkedBy: 'csv',
    same: 'count(*), sum(hash(hash))',
    hashframe: (out) => `${start} const column = hf.Column.from(keys), { ${name} } = require(root + '/dist/compat');
      ${SETTLE} const hashes = await timed(() => ${name}(${call})); ${save(out)}`,
    plain: (out) => `${start} ${setUp};
      ${SETTLE} const hashes = await timed(() => {
        const all = new ${Result}(keys.length);
        for (let i = 0; i < keys.length; i++) { const key = keys[i]; all[i] = ${one}; }
        return all;
      }); ${save(out)}`,
  };
}

const MURMUR3 = `const { hash32 } = ${peer('murmurhash3js-revisited')}.x86`;

const compat = {
  farmFingerprint: against({
    name: 'farmFingerprint',
    kind: 'text',
    call: 'column',
    rival: 'farmhash',
    loop: [`const farmhash = ${peer('farmhash')}`, 'BigInt64Array', 'farmhash.fingerprint64(key)'],
  }),
  // Spark's hash is the standard MurmurHash3 only for whole words, so no package gives it for text.
  sparkHash: against({
    name: 'sparkHash',
    kind: 'int64',
    call: 'column',
    rival: 'murmurhash3js-revisited',
    loop: [`${MURMUR3}, word = Buffer.alloc(8)`, 'Int32Array', '(word.writeBigInt64LE(key), hash32(word, 42))'],
  }),
  sparkHashInt32: against({
    name: 'sparkHash',
    kind: 'int32',
    call: 'column',
    rival: 'murmurhash3js-revisited',
    loop: [`${MURMUR3}, word = Buffer.alloc(4)`, 'Int32Array', '(word.writeInt32LE(key), hash32(word, 42))'],
  }),
  // The peer takes a minute for a million keys.
  sparkXxhash64: against({
    factor: 0.05,
    name: 'sparkXxhash64',
    kind: 'text',
    call: 'column',
    rival: 'xxhashjs',
    loop: [`const { h64 } = ${peer('xxhashjs')}`, 'BigInt64Array', "BigInt('0x' + h64(key, 42).toString(16))"],
  }),
  kafkaPartition: against({
    name: 'kafkaPartition',
    kind: 'text',
    call: 'column, 12',
    rival: 'kafkajs',
    loop: [
      `const murmur2 = ${peer('kafkajs/src/producer/partitioners/default/murmur2')}`,
      'Int32Array',
      '(murmur2(key) & 0x7fffffff) % 12',
    ],
  }),
  icebergBucket: against({
    name: 'icebergBucket',
    kind: 'text',
    call: 'column, 16',
    rival: 'murmurhash3js-revisited',
    loop: [MURMUR3, 'Int32Array', '(hash32(Buffer.from(key)) & 0x7fffffff) % 16'],
  }),
};

module.exports = { compat };
