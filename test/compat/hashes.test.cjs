const arrow = require('apache-arrow');
const farmhash = require('farmhash');
const fc = require('fast-check');
const { Partitioners } = require('kafkajs');
const { XXHash64 } = require('xxhash-addon');
const { Column, Table } = require('hashframe');
const { farmFingerprint, icebergBucket, kafkaPartition, sparkHash, sparkXxhash64 } = require('hashframe/compat');
const { bucketOf, MOST_PARTS, murmur3 } = require('../support/compat.cjs');
const { expectList, runs, withSettings } = require('../support/settings.cjs');

const { vectorFromArray: vector } = arrow;
const typed = (dtype, ...values) => Column.from(values, dtype);
const hex = (...cells) => cells.map((cell) => (cell === null ? null : Buffer.from(cell, 'hex')));

const partitioner = Partitioners.DefaultPartitioner();
const topicOf = (length) => Array.from({ length }, (_, partitionId) => ({ partitionId, leader: 1 }));

function xxh64(bytes) {
  const hasher = new XXHash64(Buffer.from('000000000000002a', 'hex'));
  hasher.update(bytes);
  return hasher.digest().readBigInt64BE();
}

function expectPeers(cells, parts) {
  const each = (hash, missing = null) => cells.map((cell) => (cell === null ? missing : hash(Buffer.from(cell))));
  const partitionMetadata = topicOf(parts);
  const farm = each((key) => BigInt.asIntN(64, farmhash.fingerprint64(key)));
  const kafka = each((key) => partitioner({ topic: 't', partitionMetadata, message: { key } }));
  const iceberg = each((key) => bucketOf(murmur3(key, 0), parts));
  const spark = each((key) => murmur3(key, 42, { spark: true }), 42);
  const sparkLong = each(xxh64, 42n);
  const sliced = vector(
    [cells[5], ...cells],
    typeof cells[5] === 'string' ? new arrow.Utf8() : new arrow.Binary(),
  ).slice(1);
  for (const column of [sliced, Column.from(cells, 'category')]) {
    withSettings({ threads: 3, chunkRows: column === sliced ? 520 : 64 }, () => {
      expectList(farmFingerprint(column).toArray(), farm);
      expectList(kafkaPartition(column, parts).toArray(), kafka);
      expectList(icebergBucket(column, parts).toArray(), iceberg);
      expectList(sparkHash(column), spark);
      expectList(sparkXxhash64(column), sparkLong);
    });
  }
}

test('random bytes of every length up to 300 hash as the peers do', () => {
  const every = Array.from({ length: 301 }, (_, size) => fc.uint8Array({ minLength: size, maxLength: size }));
  for (const [parts, ...cells] of fc.sample(fc.tuple(fc.integer({ min: 1, max: 5000 }), ...every), runs(8)))
    expectPeers([...cells, null, ...cells.toReversed()], parts);
});

test('text hashes as its UTF-8', () => {
  const texts = fc.sample(fc.option(fc.string({ unit: 'binary', maxLength: 90, size: 'max' })), runs(700));
  expectPeers(['', 'a', '한글 힣', '😀', null, 'é', ...texts], 997);
});

test.each([
  ['int8', -7, -1618159745, 4987848727247274714n],
  ['float32', 701.5316162109375, 783006185, -3539333158433006803n],
  ['decimal(18,4)', '-0.0356', 563851852, -7588178911025265600n],
  ['decimal(19,0)', '-3380', -985240385, -7861566349527143826n],
  ['decimal(38,10)', '123631675677889496385.2834669012', -571718644, -8368225075824131506n],
  ['date', '2061-06-23', -180645018, 5878100406983222368n],
  ['datetime[us]', 2824294029713686n, -1249378386, 5413974040284987642n],
  ['timedelta[us]', -604800000410n, -794987740, 2916625664180499761n],
])('%s hashes as it did in a run of Spark 4.1.2', (dtype, value, hash, long) => {
  expect([...sparkHash(typed(dtype, value)), ...sparkXxhash64(typed(dtype, value))]).toEqual([hash, long]);
});

// Each type's bytes, as its system's source spells them.
test.each([
  [typed('int16', -2, 258, null), hex('fffe', '0102', null)],
  [typed('int32', -2, 258), hex('fffffffe', '00000102')],
  [typed('int64', -2, 258), hex('fffffffffffffffe', '0000000000000102')],
  [[true, false, null], hex('01', '00', null)],
  [Float32Array.of(1, -0, NaN), hex('3f800000', '80000000', null)],
  [
    vector([1, -0, NaN, null], new arrow.Float64()),
    hex('3ff0000000000000', '8000000000000000', '7ff8000000000000', null),
  ],
  [Column.from(typed('int32', 7, null, 7), 'category'), hex('00000007', null, '00000007')],
])("Kafka's serializers: %#", (column, bytes) => {
  expect(kafkaPartition(column, MOST_PARTS).toArray()).toEqual(kafkaPartition(bytes, MOST_PARTS).toArray());
});

const MINUS_ONE = 'ff'.repeat(8);
const date64 = vector([new Date('1969-12-31')], new arrow.DateMillisecond());

test.each([
  [typed('decimal(18,2)', '-0.01', '2.58'), hex(MINUS_ONE, '0201000000000000')],
  [typed('decimal(19,2)', '-0.01', '1.28', null), hex('ff', '0080', null)],
  [typed('date', '1969-12-31'), hex('ffffffff')],
  [date64, hex('ffffffff')],
  [[new Date(1)], hex('e803000000000000')],
  [typed('timedelta[s]', 1), hex('40420f0000000000')],
  [typed('datetime[ns]', '1969-12-31T23:59:59.999999', null), hex(MINUS_ONE, null)],
  [Float64Array.of(NaN, -0), hex(null, '00'.repeat(8))],
  [Column.from(Float32Array.of(1, NaN), 'category'), hex('0000803f', null)],
])("Spark's values: %#", (column, bytes) => {
  expect(sparkHash(column)).toEqual(sparkHash(bytes));
  expect(sparkXxhash64(column)).toEqual(sparkXxhash64(bytes));
});

const EDGES = ['0', '-1', '127', '128', '-128', '-129', `${2n ** 63n}`, `${-(2n ** 63n)}`, `${-(2n ** 64n)}`, null];

test.each([
  [
    typed('decimal(38,0)', ...EDGES),
    hex(
      '00',
      'ff',
      '7f',
      '0080',
      '80',
      'ff7f',
      `0080${'00'.repeat(7)}`,
      `80${'00'.repeat(7)}`,
      `ff${'00'.repeat(8)}`,
      null,
    ),
  ],
  [Column.from(typed('decimal(3,1)', '0.1', null), 'category'), hex('01', null)],
  [Int8Array.of(-1), hex(MINUS_ONE)],
  [date64, hex(MINUS_ONE)],
  [typed('datetime[ns]', '1969-12-31T23:59:59.999999999'), hex(MINUS_ONE)],
])("Iceberg's values: %#", (column, bytes) => {
  expect(icebergBucket(column, MOST_PARTS).toArray()).toEqual(icebergBucket(bytes, MOST_PARTS).toArray());
});

test('a list longer than a batch is chained like so many columns', () => {
  const items = Array.from({ length: 1200 }, (_, i) => (i % 7 ? `${i}` : null));
  const list = vector([['x'], items], new arrow.List(new arrow.Field('item', new arrow.Utf8(), true))).slice(1);
  expect(sparkHash(list)).toEqual(sparkHash(new Map(items.map((item, i) => [`c${i}`, [item]]))));
});

test('cells from JavaScript are hashed as the typed lists and structs that a file would get', () => {
  const rows = [{ tags: ['a', null, 'b'], n: 1, x: 1 }, null, { x: 0.5, n: 2 }];
  const flat = { a: ['a', null, null], b: ['b', null, null], n: [1n, null, 2n], x: [1, null, 0.5] };
  expect(sparkHash(rows)).toEqual(sparkHash(flat));
  expect(() => sparkHash({ mixed: [1, 'a'] })).toThrow(TypeError);
});

test("Arrow's UUID is its bytes for Iceberg, and its text elsewhere", () => {
  const texts = [null, 'f79c3e09-677c-4bbd-a479-3f349cb785e7'];
  const bytes = hex(null, texts[1].replaceAll('-', ''));
  const { data, type } = vector(bytes, new arrow.FixedSizeBinary(16));
  const schema = new arrow.Schema([
    new arrow.Field('u', type, true, new Map([['ARROW:extension:name', 'arrow.uuid']])),
  ]);
  const rows = arrow.makeData({ type: new arrow.Struct(schema.fields), length: 2, children: data });
  const uuids = Table.from(new arrow.Table(new arrow.RecordBatch(schema, rows))).column('u');
  expect(icebergBucket(uuids, MOST_PARTS).toArray()).toEqual([null, 1488055340]);
  expect(kafkaPartition(uuids, MOST_PARTS).toArray()).toEqual(kafkaPartition(texts, MOST_PARTS).toArray());
  expect(farmFingerprint(uuids).toArray()).toEqual(farmFingerprint(texts).toArray());
});

test('a column without a value goes with every system', () => {
  for (const column of [[null], typed('uint64', null), typed('any', null), Float64Array.of(NaN)]) {
    const cells = [farmFingerprint(column), kafkaPartition(column, 3), icebergBucket(column, 3)];
    expect([...cells.map((one) => one.get(0)), ...sparkHash(column)]).toEqual([null, null, null, 42]);
  }
  expect([farmFingerprint([]).dtype, kafkaPartition([], 1).dtype, sparkHash([]).length]).toEqual(['int64', 'int32', 0]);
});

const entries = new arrow.Struct([
  new arrow.Field('key', new arrow.Utf8()),
  new arrow.Field('value', new arrow.Int32()),
]);
const map = vector([new Map([['a', 1]])], new arrow.Map_(new arrow.Field('entries', entries)));

test.each([
  [() => farmFingerprint([1]), TypeError, /FARM_FINGERPRINT has no hash for int;/],
  [() => farmFingerprint([['a']]), TypeError, /no hash for any/],
  [
    () => sparkHash({ id: BigUint64Array.of(1n) }),
    TypeError,
    /column 'id': Spark has no hash for uint64.*decimal\(20,0\)/,
  ],
  [() => sparkHash(map), TypeError, /no hash for map<string, int32>/],
  [() => sparkHash(vector([1], new arrow.Float16())), TypeError, /float16/],
  [() => sparkXxhash64(vector([1], new arrow.TimeSecond())), TypeError, /no hash for time/],
  [() => sparkHash(typed('datetime[ns]', '2020-01-01T00:00:00.000000001')), RangeError, /nanoseconds/],
  [() => sparkHash(typed('timedelta[s]', 2n ** 60n)), RangeError, /64 bits of microseconds/],
  [() => kafkaPartition([1], 3), TypeError, /no hash for int;.*serializer/],
  [() => kafkaPartition([new Date()], 3), TypeError, /datetime/],
  [() => icebergBucket([0.5], 3), TypeError, /float64/],
  [() => icebergBucket([true], 3), TypeError, /bool/],
  [() => icebergBucket(typed('timedelta[us]', 1), 3), TypeError, /timedelta/],
  [() => icebergBucket(['a'], 0), RangeError, /parts/],
  [() => kafkaPartition(['a'], 2 ** 31), RangeError, /parts/],
  [() => kafkaPartition(['a']), TypeError, /parts/],
  [() => farmFingerprint(['한', 'a\ud800']), RangeError, /lone surrogate/],
  [() => sparkHash(typed('category', 'a\udfff')), RangeError, /lone surrogate/],
])('what a system lacks is refused: %#', (call, kind, message) => {
  expect(call).toThrow(kind);
  expect(call).toThrow(message);
});
