const { createHash } = require('node:crypto');
const { InputError } = require('hashframe');
const { addon } = require('../../dist/runtime/addon');

const [SNAPPY, ZSTD, LZ4_BLOCK, LZ4_HADOOP, LZ4_FRAME] = [1, 2, 3, 4, 5];

const hex = (text) => Buffer.from(text.replaceAll(' ', ''), 'hex');
const noise = (size) => createHash('shake256', { outputLength: size }).digest();
const unpack = (codec, packed, size) => Buffer.from(addon.unpackBuffers(codec, [packed], [size])[0]);

function pack(codec, plain) {
  const { bytes, size } = addon.packBuffer(codec, plain);
  return Buffer.from(bytes.subarray(0, size));
}

function stream(state, input, piece) {
  const [room, parts] = [Buffer.alloc(piece), []];
  for (let more = true; more;) {
    const final = input.length <= piece;
    const { read, written, needsRoom } = addon.stepStream(state, input.subarray(0, piece), room, final);
    parts.push(Buffer.from(room.subarray(0, written)));
    input = input.subarray(read);
    more = needsRoom || !final;
  }
  addon.closeStream(state);
  expect(() => addon.stepStream(state, input, room, true)).toThrow('closed');
  return Buffer.concat(parts);
}

const SAMPLES = {
  nothing: Buffer.alloc(0),
  'one byte': Buffer.from('a'),
  ids: Buffer.from(BigInt64Array.from({ length: 30_000 }, (_, i) => BigInt(60_000 + i)).buffer),
  noise: noise(150_000),
  patterns: Buffer.concat(
    Array.from({ length: 80 }, (_, i) => Buffer.alloc(1000 + i, noise(100 + i).subarray(-1 - i))),
  ),
  text: Buffer.from(Array.from({ length: 20_000 }, (_, i) => `row ${(i * i) % 977}`).join()),
};

describe.each([
  ['Snappy', SNAPPY],
  ['zstd', ZSTD],
])('%s', (_, codec) => {
  test.each(Object.entries(SAMPLES))('gives back %s', (_name, plain) => {
    expect(unpack(codec, pack(codec, plain), plain.length).equals(plain)).toBe(true);
  });

  test.each([7, 1000, 1 << 20])('unpacks as a stream, %d bytes a step', (piece) => {
    for (const plain of Object.values(SAMPLES))
      expect(stream(addon.openUnpacker(codec), pack(codec, plain), piece).equals(plain)).toBe(true);
    expect(() => stream(addon.openUnpacker(codec), pack(codec, SAMPLES.text).subarray(0, -1), piece)).toThrow(
      'cut off',
    );
  });

  test('packs what repeats', () => {
    for (const name of ['ids', 'patterns', 'text'])
      expect(pack(codec, SAMPLES[name]).length).toBeLessThan(0.55 * SAMPLES[name].length);
  });

  test('refuses a wrong size and a cut', () => {
    const [packed, size] = [pack(codec, SAMPLES.text), SAMPLES.text.length];
    for (const wrong of [0, size - 1, size + 1, 2 ** 40])
      expect(() => unpack(codec, packed, wrong)).toThrow(InputError);
    for (const cut of [0, 3, 100, packed.length - 1])
      expect(() => unpack(codec, packed.subarray(0, cut), size)).toThrow(InputError);
  });
});

test('Snappy reads each kind of element, and no copy from before the start', () => {
  expect(unpack(SNAPPY, hex('0f 046162 0102 0a0100 0f090000 00 f00163 64'), 15).toString()).toBe('abababbbbababcd');
  expect(() => unpack(SNAPPY, hex('06 046162 0103'), 6)).toThrow('before its start');
  expect(() => unpack(SNAPPY, hex('06 046162 0100'), 6)).toThrow('before its start');
  expect(() => unpack(SNAPPY, hex('8080808004 0061'), 2 ** 30)).toThrow('declared size');
});

describe('LZ4', () => {
  const plain = `${'ab'.repeat(8)}cdefghijklmn`;
  const block = '2a 6162 0200 c0 636465666768696a6b6c6d6e';
  const frame = `04224d18 604082 12000000 ${block} 00000000`;

  test.each([
    ['a block', LZ4_BLOCK, block, 1],
    ['a frame', LZ4_FRAME, frame, 1],
    ['two frames', LZ4_FRAME, frame + frame, 2],
    ["Hadoop's framing", LZ4_HADOOP, `0000001c 00000012 ${block}`.repeat(2), 2],
    ["Hadoop's framing with two blocks under one size", LZ4_HADOOP, `00000038 ${`00000012 ${block}`.repeat(2)}`, 2],
    ["a block under Hadoop's name", LZ4_HADOOP, block, 1],
    ["a frame under Hadoop's name", LZ4_HADOOP, frame, 1],
  ])('reads %s, whole and at its size only', (_, codec, bytes, times) => {
    const [packed, size] = [hex(bytes), plain.length * times];
    expect(unpack(codec, packed, size).toString()).toBe(plain.repeat(times));
    for (const wrong of [size - 1, size + 1, 2 ** 30]) expect(() => unpack(codec, packed, wrong)).toThrow(InputError);
    expect(() => unpack(codec, packed.subarray(0, -1), size)).toThrow(InputError);
  });

  test.each([1, 5, 100])('unpacks as a stream, %d bytes a step', (piece) => {
    const read = (codec, bytes) => stream(addon.openUnpacker(codec), hex(bytes), piece).toString();
    expect(read(LZ4_BLOCK, block)).toBe(plain);
    expect(read(LZ4_FRAME, frame + frame)).toBe(plain + plain);
    expect(() => read(LZ4_BLOCK, block.slice(0, -2))).toThrow('cut off');
    expect(() => read(LZ4_FRAME, frame.slice(0, -2))).toThrow('cut off');
    expect(() => read(LZ4_BLOCK, block.replace('0200', '0300'))).toThrow('before its start');
  });

  test('checks the checksum of a frame', () => {
    const checksum = require('xxhash-addon').XXHash32.hash(Buffer.from(plain)).reverse();
    const packed = Buffer.concat([hex(frame.replace('604082', '6440a7')), checksum]);
    expect(unpack(LZ4_FRAME, packed, plain.length).toString()).toBe(plain);
    packed[13] ^= 1;
    expect(() => unpack(LZ4_FRAME, packed, plain.length)).toThrow('contentChecksum');
  });
});

describe('a zstd stream', () => {
  const packed = stream(addon.openZstdPacker(), SAMPLES.text, 1 << 20);

  test('packs the same however its input is cut', () => {
    expect(stream(addon.openZstdPacker(), SAMPLES.text, 100).equals(packed)).toBe(true);
  });

  test.each([50, 1 << 20])('reads joined and skippable frames, %d bytes a step', (piece) => {
    const joined = Buffer.concat([packed, hex('502a4d18 02000000 ffff'), packed]);
    expect(stream(addon.openUnpacker(ZSTD), joined, piece).equals(Buffer.concat([SAMPLES.text, SAMPLES.text]))).toBe(
      true,
    );
  });

  test('refuses a cut, damage and a huge window', () => {
    for (const cut of [2, 500, -1])
      expect(() => stream(addon.openUnpacker(ZSTD), packed.subarray(0, cut), 4096)).toThrow('cut off');
    expect(() =>
      stream(addon.openUnpacker(ZSTD), Buffer.concat([packed.subarray(0, -4), hex('00000000')]), 4096),
    ).toThrow('checksum');
    expect(() => stream(addon.openUnpacker(ZSTD), hex('28b52ffd 00 a0 010000'), 4096)).toThrow('window over 128 MB');
  });
});
