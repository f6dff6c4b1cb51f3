// Pages and record batches that are too large to hold are read through a scratch file, with the same result.
const fs = require('node:fs');
const { Readable } = require('node:stream');
const flechette = require('@uwdata/flechette');
const { dedupeFile, fingerprint, readTable, Table } = require('hashframe');
const { spelledOutBytes } = require('../../dist/column/frame');
const { toValues } = require('../../dist/column/to-values');
const { Input } = require('../../dist/formats/input');
const { Overflow } = require('../../dist/formats/overflow');
const { addon } = require('../../dist/runtime/addon');
const { batch, ipc, streamOf, vector } = require('../support/arrow.cjs');
const { scratchFolder } = require('../support/files.cjs');
const files = require('../support/parquet-files.cjs');

const { byDuckDb, byHand, counted, dictionaryPage, int32s, leaf, page, REQUIRED } = files;
const folder = scratchFolder();
const hex = (text) => Buffer.from(text.replaceAll(' ', ''), 'hex');
const BATCH = 1 << 16;

/** The values of each column. */
async function read(source, options) {
  const input = await Input.open(source, { batchBytes: BATCH, ...options });
  const columns = {};
  try {
    for await (const frame of input.batches({})) {
      if (frame.numRows > 1) expect(spelledOutBytes(frame)).toBeLessThan(3 * BATCH);
      frame.names.forEach((name, i) => (columns[name] = (columns[name] ?? []).concat(toValues(frame.columns[i]))));
    }
  } finally {
    await input.close();
  }
  return columns;
}

const inParts = (source, options) => read(source, { wholeBytes: 0, ...options });
const refusal = (text) => ({ name: 'InputError', message: expect.stringMatching(`column 'v'.*${text}`) });

describe('Parquet', () => {
  const QUERY = `select i, (hash(i) >> 1)::bigint - 4e18::bigint wild, (i * 7919 % 100003 - 50000)::int small,
    i / 7 ratio, i % 3 = 0 flag, case when i % 5 > 0 then repeat(md5(i::text), i % 9) end body, 'kind ' || i % 7 kind,
    (i % 11)::double coded, null::text gaps, md5(i::text)::uuid id, (i / 8)::decimal(30, 3) amount,
    case when i % 7 > 0 then [case when x > 0 then [i::text, null] end for x in range(i % 4)] end lists,
    {'a': i % 2 = 0, 'b': range(i % 5)} pair from range(3000) t(i)`;

  test.each([
    ...['uncompressed', 'snappy', 'zstd', 'lz4', 'gzip', 'brotli'].map((codec) => `compression ${codec}`),
    'parquet_version v2',
  ])("DuckDB's pages with %s", async (options) => {
    const file = await byDuckDb(folder.path('in.parquet'), QUERY, options);
    const whole = await read(file);
    expect(await inParts(file)).toEqual(whole);
    // The small dictionaries are then held.
    expect(await inParts(file, { wholeBytes: 1000 })).toEqual(whole);
  });

  test.each([
    ['', 1 << 20],
    ['', 0],
    ['parquet_version v2', 1 << 20],
  ])('a row group of many columns, with options "%s", where %d bytes may be held', async (options, wholeBytes) => {
    const more = `case when i % 11 > 0 then i % 2 = 0 end maybe, (i % 100)::tinyint tiny, 'one ' || i % 5 few,
      map {i % 3: md5(i::text)} pairs, repeat('x', case when i between 2000 and 2100 then 2000 else 0 end) || i late`;
    const file = await byDuckDb(folder.path('in.parquet'), `select *, ${more} from (${QUERY})`, options || undefined);
    const kept = jest.spyOn(Overflow.prototype, 'keepAll');
    const whole = await read(file);
    expect(kept).not.toHaveBeenCalled();
    expect(await inParts(file, { wholeBytes })).toEqual(whole);
    expect(kept).toHaveBeenCalled();
    kept.mockRestore();
  });

  const texts = (count, pages, codec = 0) =>
    byHand(leaf('v', REQUIRED, 'bytes', { converted: 0 }), count, [pages], (_, chunk) => (chunk.codec = codec));
  const packed = (codec, values, uncompressedSize) =>
    texts(1, [page({ count: 1, values, header: { uncompressedSize } })], codec);

  test('version 2, with prefixes that are shared', async () => {
    // Prefixes of 0 and 2 bytes, and suffixes of 3 and 1.
    const values = hex('02 01 02 00 02 01 8001 04 02 00 04 00000000 8001 04 02 06 03 00000000 616263 64');
    const dataV2 = { numValues: 3, numNulls: 1, numRows: 3, encoding: 7, definitionBytes: 6, repetitionBytes: 0 };
    const pages = [{ ...page({ count: 3, values, header: { type: 3, data: undefined, dataV2 } }), count: 3 }];
    const file = byHand(leaf('v', files.OPTIONAL, 'bytes', { converted: 0 }), 3, [pages]);
    expect(await inParts(file)).toEqual({ v: ['abc', null, 'abd'] });
  });

  test('a small page overflows if the footer says that its text is large', async () => {
    const values = hex('8001 04 01 00 8001 04 01 02 61');
    const column = leaf('v', REQUIRED, 'bytes', { converted: 0 });
    const file = byHand(column, 1, [[page({ count: 1, encoding: 7, values })]], (_, chunk) =>
      Object.assign(chunk, { encodings: [7], sizes: { textBytes: 1 << 30 } }),
    );
    const options = { wholeBytes: 1 << 20, tempDir: folder.path('missing') };
    await expect(read(file, options)).rejects.toThrow(options.tempDir);
    expect(await read(file, { wholeBytes: 1 << 20 })).toEqual({ v: ['a'] });
  });

  const BLOCK = '80 04000000 61626364';
  test.each([
    `00000008 00000009 ${BLOCK}`,
    '00000008 00000005 40 04000000 00000005 40 61626364',
    BLOCK,
    `04224d18 604082 09000000 ${BLOCK} 00000000`,
  ])('the old LZ4 as %s', async (bytes) => {
    expect(await inParts(packed(5, hex(bytes), 8))).toEqual({ v: ['abcd'] });
    for (const size of [7, 9]) await expect(inParts(packed(5, hex(bytes), size))).rejects.toMatchObject(refusal(''));
  });

  test('Snappy that copies from far back', async () => {
    const text = 'abcd'.padEnd(70_000, '.');
    const body = [hex('f8a204 f8 731101'), int32s(70_004), Buffer.from(text), hex('0f'), int32s(70_000)];
    expect(await inParts(packed(1, Buffer.concat(body), 70_008))).toEqual({ v: [`${text}abcd`] });
  });

  test.each([
    ['CRC', texts(1, [page({ count: 1, values: counted('a'), header: { crc: 1 } })])],
    ['ends before', texts(1, [page({ count: 1, values: int32s(2 ** 31 - 1) })])],
    ['ends before', texts(1, [dictionaryPage(1 << 27, counted('a')), page({ count: 1, values: hex('00') })])],
    ['lacks', texts(1, [dictionaryPage(1, counted('a')), page({ count: 1, encoding: 8, values: hex('01 02 01') })])],
    ['less than', packed(6, addon.packBuffer(2, counted('a')).bytes.subarray(0, 14), 1 << 30)],
    ['more than', packed(2, require('node:zlib').gzipSync(Buffer.alloc(1 << 20)), 10)],
    ['gzip data is damaged', packed(2, hex('1f8b ffffffff'), 10)],
    ['Brotli data is damaged', packed(4, hex('ffffffff'), 10)],
  ])('refuses damage: %s', async (text, file) => {
    await expect(inParts(file)).rejects.toMatchObject(refusal(text));
  });

  test('a changed byte gives what it does when the page is held', async () => {
    const query = 'select [i::text, null] v, i * i n, i / 3 f from range(20) t(i)';
    const path = await byDuckDb(folder.path('in.parquet'), query, 'compression uncompressed, parquet_version v2');
    const bytes = fs.readFileSync(path);
    const outcome = (reading) => reading.catch(({ name }) => name);
    for (let at = 4; at < bytes.length - 8 - bytes.readInt32LE(bytes.length - 8); at += 3) {
      const changed = Buffer.from(bytes).fill(bytes[at] ^ (1 << (at % 8)), at, at + 1);
      expect([at, await outcome(inParts(changed))]).toEqual([at, await outcome(read(changed))]);
    }
  });
});

describe('Arrow', () => {
  const words = Array.from({ length: 20_000 }, (_, i) => (i % 9 > 0 ? `word ${i}` : null));

  function compressed() {
    const encode = (plain) => {
      const { bytes, size } = addon.packBuffer(2, plain);
      return bytes.subarray(0, size);
    };
    const codec = flechette.CompressionType.ZSTD;
    flechette.setCompressionCodec(codec, { encode, decode: encode });
    return streamOf(flechette.columnFromArray(words, flechette.utf8(), { maxBatchRows: 15_000 }).data, { codec });
  }

  test('a compressed batch, in a file and through a pipe', async () => {
    expect(await inParts(compressed())).toEqual({ x: words });
    expect(await inParts(Readable.from([compressed()]))).toEqual({ x: words });
  });

  test('a batch with a dictionary through a pipe, whole and cut off', async () => {
    const stream = ipc({ x: vector(words) });
    expect(await inParts(Readable.from([stream]))).toEqual({ x: words });
    await expect(inParts(Readable.from([stream.subarray(0, -1000)]))).rejects.toThrow('cut off');
  });

  test('views that point all over their buffers', async () => {
    const [count, size] = [20_000, 20];
    const cells = Array.from({ length: count }, (_, i) => String(i).padStart(size, '.'));
    const data = [0, 1].map((half) => Buffer.from(cells.filter((_, i) => i % 2 === half).join('')));
    const order = cells.map((_, row) => (row * 7919) % count);
    // Every eighth row is missing, and its view points nowhere.
    const views = Int32Array.from(order.flatMap((i, row) => [size, 0x2e2e2e2e, row % 8 ? i % 2 : 9, size * (i >> 1)]));
    const nulls = { nullCount: count / 8, validity: new Uint8Array(count / 8).fill(0xfe) };
    const stream = streamOf([
      batch(flechette.utf8View(), count, { values: new Uint8Array(views.buffer), data, ...nulls }),
    ]);
    expect(await read(stream)).toEqual({ x: order.map((i, row) => (row % 8 ? cells[i] : null)) });
  });

  test.each([-1, 1, 2 ** 31])('a size that is wrong by %d', async (more) => {
    const stream = compressed();
    const at = stream.indexOf(hex('28b52ffd')) - 8;
    stream.writeBigInt64LE(stream.readBigInt64LE(at) + BigInt(more), at);
    await expect(inParts(stream)).rejects.toMatchObject({
      name: 'InputError',
      message: expect.stringMatching("column 'x'.*declared size"),
    });
  });
});

test("only a small memory limit needs the job's tempDir", async () => {
  const file = await byDuckDb(folder.path('in.parquet'), 'select 1 k, md5(i::text) v from range(30000) t(i)');
  const [out, tempDir] = [folder.path('out.csv'), folder.path('missing')];
  expect((await readTable(file, { tempDir })).numRows).toBe(30_000);
  await dedupeFile(file, out, { columns: 'k', tempDir });
  await expect(dedupeFile(file, out, { columns: 'k', tempDir, memoryLimit: 4 << 20 })).rejects.toThrow(tempDir);
  expect((await dedupeFile(file, out, { columns: 'k', memoryLimit: 4 << 20 })).rows).toBe(1);
});

describe('a CSV quote that is left open', () => {
  const rows = (from, count, note = 'x') => Array.from({ length: count }, (_, i) => `${from + i},${note}\n`).join('');
  const many = rows(0, 200_000);

  /** The rows, the rejects or the error. */
  async function outcome(file, options) {
    const rejects = options.rejects ? folder.path('rejects.csv') : undefined;
    const input = await Input.open(file, { ...options, rejects });
    const result = await input.readAll({ batchBytes: BATCH }).then(
      (frame) => [String(fingerprint(new Table(frame))), toValues(frame.columns[1]).at(-1)],
      ({ message }) => message,
    );
    await input.close();
    return JSON.stringify([result, rejects && fs.existsSync(rejects) && fs.readFileSync(rejects, 'utf8')]);
  }

  test.each([
    ['to the end', `a,b\n${rows(0, 500)}1,"open\n${many}`, {}, /line 502.*never closes/],
    ['past pairs of quotes', `a,b\n1,"open\n${rows(0, 200_000, '""')}`, {}, /line 2.*never closes/],
    ['up to the next', `a,b\r\n1,"open\r\n${many}2,"b"\n3,"again\n${many}`, {}, /line 2.*text follows/],
    ['past escaped ones', `a,b\n1,"open\n${rows(0, 200_000, '\\"')}`, { escape: 'backslash' }, /never closes/],
    ['in the header', `a,"b\n${many}`, {}, /line 1.*never closes/],
    ['before another encoding', Buffer.from(`a,b\n1,"open\n${many}\x81\x8d\x8f`, 'latin1'), {}, /line 200003/],
    ['and closes late', `a,b\n1,"open\n${many}"\n2,last\n`, {}, /"last"\]/],
  ])('%s gives the same, whether or not the row may be held', async (_, text, options, expected) => {
    const file = folder.write('in.csv', text);
    for (const rejects of [false, true]) {
      const whole = await outcome(file, { ...options, rejects });
      if (!rejects) expect(whole).toMatch(expected);
      expect(await outcome(file, { ...options, rejects, wholeBytes: 0 })).toBe(whole);
    }
  });
});
