// What can be told of S3 without any server.
const { configure } = require('hashframe');
const { folderOf, joinPath } = require('../../dist/storage/paths');
const { addressOf, placeOf } = require('../../dist/storage/s3/address');
const { partSize } = require('../../dist/storage/s3/write');
const { dataset, runScript } = require('../support/files.cjs');

test.each([
  ['s3://lake/a b/c+d%.csv', 'eu-west-1', undefined, 'https://lake.s3.eu-west-1.amazonaws.com/a%20b/c%2Bd%25.csv'],
  ['s3://lake', 'us-east-1', undefined, 'https://lake.s3.us-east-1.amazonaws.com/'],
  ['s3://my.lake/é', 'us-east-1', undefined, 'https://s3.us-east-1.amazonaws.com/my.lake/%C3%A9'],
  ['s3://Old_Name/../(a)', 'us-east-1', undefined, 'https://s3.us-east-1.amazonaws.com/Old_Name/../%28a%29'],
  ['s3://lake//a', 'cn-north-1', undefined, 'https://lake.s3.cn-north-1.amazonaws.com.cn//a'],
  ['s3://lake/a', 'auto', 'http://127.0.0.1:9000/base/', 'http://127.0.0.1:9000/base/lake/a'],
])('the address of %s in %s', (path, region, endpoint, expected) => {
  const { origin, path: rest } = addressOf(placeOf(path), region, endpoint);
  expect(origin + rest).toBe(expected);
});

test('an address without a bucket, or with keys in it, is refused', () => {
  for (const path of ['s3://', 's3:///a', 's3://*/a', 's3://a b/c', 's3://host#x/a'])
    expect(() => placeOf(path)).toThrow('the name of a bucket');
  for (const path of ['s3://id:hush@lake/a', 's3://id:hu/sh@lake/a'])
    expect(() => placeOf(path)).toThrow(/^an s3:\/\/ address takes no keys(?!.*hu)/);
  expect(() => placeOf(`s3://lake/${'é'.repeat(513)}`)).toThrow('1,024 bytes');
});

test('paths join and split without folding an address', () => {
  expect([joinPath('s3://b/', 'x', '..', 'y'), joinPath('a/', 'x', '..', 'y')]).toEqual(['s3://b/x/../y', 'a/y']);
  expect(['s3://b/x/y', 's3://b/x', 's3://b', 'a/y'].map(folderOf)).toEqual(['s3://b/x', 's3://b', 's3://b', 'a']);
});

test.each([5 << 20, 64 << 20])("with room for %i bytes, parts stay within S3's limits and reach 5 TB", (room) => {
  const sizes = Array.from({ length: 10_000 }, (_, number) => partSize(number, room));
  expect(Math.min(...sizes)).toBeGreaterThanOrEqual(5 << 20);
  expect(Math.max(...sizes)).toBeLessThanOrEqual(5 * 2 ** 30);
  expect(sizes.reduce((sum, size) => sum + size)).toBeGreaterThan(5e12);
});

test.each([
  ['hush', TypeError],
  [{ credentials: 'hush' }, TypeError],
  [{ credentials: { secretAccessKey: 'hush' } }, TypeError],
  [{ secretAccessKey: 'hush' }, TypeError],
  [{ region: 'hush.example/' }, RangeError],
  [{ endpoint: 'hush:9000' }, RangeError],
])('configure refuses %j without showing it', (s3, kind) => {
  expect(() => configure({ s3 })).toThrow(kind);
  expect(() => configure({ s3 })).not.toThrow('hush');
});

test('work on the disk loads nothing for S3', () => {
  const { stdout } = runScript(`hashframe.readTable(${JSON.stringify(dataset('airports.csv'))}).then(({ numRows }) =>
    console.log(numRows, Object.keys(require.cache).filter((file) => /aws4fetch|s3\\.js$/.test(file)).length))`);
  expect(stdout).toBe('3376 0\n');
});
