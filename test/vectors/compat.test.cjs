// Values that the other systems gave. Nothing here needs a native peer, so it also runs on arm64.
const fs = require('node:fs');
const path = require('node:path');
const arrow = require('apache-arrow');
const { Column } = require('hashframe');
const { farmFingerprint, icebergBucket, kafkaPartition, sparkHash, sparkXxhash64 } = require('hashframe/compat');
const { bucketOf, keyOfLength, MOST_PARTS } = require('../support/compat.cjs');

const { Field, Float32, Float64, Int32, Int64, List, Struct, Utf8, vectorFromArray: vector } = arrow;
const typed = (dtype, ...values) => Column.from(values, dtype);
const listOf = (type) => new List(new Field('item', type, true));

test('keys of every length up to 300 bytes', () => {
  const lines = fs.readFileSync(path.join(__dirname, 'compat.csv'), 'utf8').trim().split('\n').slice(1);
  const field = (at, parse) => lines.map((line) => parse(line.split(',')[at]));
  expect(lines).toHaveLength(301);
  const keys = Column.from(field(0, Number).map(keyOfLength));
  const bucket = (text) => bucketOf(Number(text));
  expect(farmFingerprint(keys).toArray()).toEqual(field(1, BigInt));
  expect(kafkaPartition(keys, MOST_PARTS).toArray()).toEqual(field(2, bucket));
  expect(icebergBucket(keys, MOST_PARTS).toArray()).toEqual(field(3, bucket));
  expect([...sparkHash(keys)]).toEqual(field(4, Number));
  expect([...sparkXxhash64(keys)]).toEqual(field(5, BigInt));
});

test("BigQuery's documentation", () => {
  expect(farmFingerprint(['1footrue', '2applefalse', null, '3true']).toArray()).toEqual([
    -1541654101129638711n,
    2794438866806483259n,
    null,
    -4880158226897771312n,
  ]);
});

test("Kafka's own tests", () => {
  const keys = ['21', 'foobar', 'a-little-bit-long-string', 'a-little-bit-longer-string', 'abc'];
  const hashes = [-973932308, -790332482, -985981536, -1486304829, 479470107];
  for (const parts of [1, 12, MOST_PARTS])
    expect(kafkaPartition(keys, parts).toArray()).toEqual(hashes.map((hash) => bucketOf(hash, parts)));
});

const uuid = Buffer.from('f79c3e09677c4bbda4793f349cb785e7', 'hex');

test.each([
  ['int', Int32Array.of(34), 2017239379],
  ['long', [34n], 2017239379],
  ['decimal', typed('decimal(4,2)', '14.20'), -500754589],
  ['date', typed('date', '2017-11-16'), -653330422],
  ['time', vector([81068000000n], new arrow.TimeMicrosecond()), -662762989],
  ['timestamp', typed('datetime[s]', '2017-11-16T22:31:08'), -2047944441],
  ['timestamp', typed('datetime[us]', '2017-11-16T22:31:08.000001'), -1207196810],
  ['timestamptz', [new Date('2017-11-16T14:31:08-08:00')], -2047944441],
  ['timestamp_ns', typed('datetime[ns]', '2017-11-16T22:31:08.000001001'), -1207196810],
  ['string', ['iceberg'], 1210000089],
  ['uuid', [uuid], 1488055340],
  ['binary', [Buffer.of(0, 1, 2, 3)], -188683207],
])("Iceberg's specification: %s", (_, column, hash) => {
  expect(icebergBucket(column, MOST_PARTS).toArray()).toEqual([bucketOf(hash)]);
});

test("Spark's documentation", () => {
  const row = { a: ['Spark'], b: vector([[123]], listOf(new Int32())), c: Int32Array.of(2) };
  expect([...sparkHash(row), ...sparkXxhash64(row)]).toEqual([-1321691492, 5602566077635097486n]);
});

const FLOATS = [null, -0, 0, 1, NaN, Infinity];
const [ZERO, ONE] = [3614696996920510707n, -6698625589789238999n];
const NINES = '9'.repeat(38);
const colours = listOf(new Struct([new Field('n', new Int32(), true), new Field('name', new Utf8(), true)]));
const [red, blue, green] = ['red', 'blue', 'green'].map((name, i) => ({ n: i + 1, name }));

// Spark's answers, as the tests of Velox record them.
test.each([
  ['string', ['Spark', '', null], [228093765, 142593372, 42], [-4294468057691064905n, -7444071767201028348n, 42n]],
  ['boolean', [false, true], [933211791, -559580957], [ZERO, ONE]],
  ...[Int8Array, Int16Array, Int32Array].map((Type) => [
    Type.name,
    Type.of(1, 0, -1),
    [-559580957, 933211791, -1604776387],
    [ONE, ZERO, 2017008487422258757n],
  ]),
  ['long', [2n ** 63n - 1n, -(2n ** 63n)], [-1604625029, -853646085], [-3246596055638297850n, -8619748838626508300n]],
  ["JavaScript's integers", [1, -1], [-1712319331, -939490007], [-7001672635703045582n, 3858142552250413010n]],
  [
    'float',
    vector(FLOATS, new Float32()),
    [42, 933211791, 933211791, -466301895, -349261430, 2026854605],
    [42n, ZERO, ZERO, 700633588856507837n, 2692338816207849720n, -5940311692336719973n],
  ],
  [
    'double',
    vector(FLOATS, new Float64()),
    [42, -1670924195, -1670924195, -460888942, -1281358385, 833680482],
    [
      42n,
      -5252525462095825812n,
      -5252525462095825812n,
      -2162451265447482029n,
      -3127944061524951246n,
      5810986238603807492n,
    ],
  ],
  [
    'two columns',
    { a: [null, '', null, ''], b: typed('int32', null, null, 0, 0) },
    [42, 142593372, 933211791, 1143746540],
    [42n, -7444071767201028348n, ZERO, 5333022629466737987n],
  ],
  [
    'long decimal',
    typed('decimal(38,0)', '12345678', '0', `-${NINES}`, NINES, '-12345678'),
    [-277285195, -783713497, 1400911110, -817514053, -1198355617],
  ],
  ['timestamp', typed('datetime[ns]', '1970-01-01T00:00:12.345678'), [1402875301]],
  [
    'array of arrays',
    vector(
      [
        [
          [1n, null, 2n, 3n],
          [4n, 5n],
        ],
        [[]],
        [null],
        null,
      ],
      listOf(listOf(new Int64())),
    ),
    [2101165938, 42, 42, 42],
  ],
  ['array of structs', vector([[red, blue, green], [red, null, green], [null]], colours), [-1458343314, 551500425, 42]],
])('Spark: %s', (_, keys, hashes, longHashes = undefined) => {
  expect([...sparkHash(keys)]).toEqual(hashes);
  if (longHashes) expect([...sparkXxhash64(keys)]).toEqual(longHashes);
});
