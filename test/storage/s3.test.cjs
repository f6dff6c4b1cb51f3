const { spawn } = require('node:child_process');
const { randomBytes } = require('node:crypto');
const { once } = require('node:events');
const fs = require('node:fs');
const { PassThrough } = require('node:stream');
const zlib = require('node:zlib');
const { InputError, readTable, Table, writeTable } = require('hashframe');
const { writeBytes } = require('../../dist/storage/output');
const { backoff } = require('../../dist/storage/s3/retry');
const { patience } = require('../../dist/storage/s3/send');
const { storeOf } = require('../../dist/storage/store');
const { workbook, zip } = require('../support/archives.cjs');
const { errorBody, faults, inTurn, startProxy } = require('../support/faulty-proxy.cjs');
const { captured, contents, MAIN, ROOT, scratchFolder, until } = require('../support/files.cjs');
const { describeS3, useS3 } = require('../support/s3.cjs');

const MiB = 1 << 20;
const SMALL = 'id,name\n1,ann\n2,bo\n2,bo\n';
const longCsv = (rows) => `id,text\n${Array.from({ length: rows }, (_, i) => `${i},${'x'.repeat(90)}${i}\n`).join('')}`;
const column = async (source, name, options) => (await readTable(source, options)).column(name).toArray();

const any = () => true;
const isPart = ({ url }) => url.includes('partNumber=');
const isComplete = ({ method, url }) => method === 'POST' && url.includes('uploadId=');
const isLaterRange = ({ headers }) => /^bytes=[1-9]/.test(headers.range);

describeS3('S3', () => {
  const s3 = useS3();
  const folder = scratchFolder();
  let proxy;
  beforeAll(() => Object.assign(backoff, { firstMillis: 2, longestMillis: 20 }));
  beforeEach(async () => {
    proxy = await startProxy(s3.endpoint);
    s3.connect(proxy.endpoint);
    patience.readMillis = 10_000;
  });
  afterEach(() => proxy.close());

  /** The proxy is in this process, so a child must not block it. */
  function start(args, env) {
    const child = spawn(process.execPath, args, { cwd: ROOT, env: { ...process.env, ...s3.env, ...env } });
    child.stdin.on('error', () => undefined);
    const text = async (stream) => Buffer.concat(await stream.toArray()).toString();
    child.result = Promise.all([once(child, 'exit'), text(child.stdout), text(child.stderr)]).then(
      ([[status, signal], stdout, stderr]) => ({ status, signal, stdout, stderr }),
    );
    return child;
  }
  const run = (args, env) => start([MAIN, ...args], env).result;
  const holds = async (key, bytes) => Buffer.from(bytes).equals(await s3.get(key));

  describe('as a path', () => {
    test.each(['csv', 'tsv.gz', 'jsonl.zst', 'json', 'parquet', 'arrow'])('%s is what it is on disk', async (kind) => {
      const table = await readTable(Buffer.from(longCsv(8000)));
      const [remote, local] = [`${s3.url}/t.${kind}`, folder.path(`t.${kind}`)];
      await writeTable(table, remote);
      await writeTable(table, local);
      expect(await holds(`t.${kind}`, fs.readFileSync(local))).toBe(true);
      expect(contents(await readTable(new URL(remote)))).toEqual(contents(await readTable(local)));
    });

    test('a key is taken as it stands', async () => {
      const names = [
        'a b',
        'a+b',
        '100%',
        '%41',
        'é日本😀',
        "(it's)!*",
        'a?b#c',
        'x&y=<z>',
        'a\\b',
        'tab\t',
        'a//b',
        '~',
      ];
      for (const name of names) await writeTable(Table.fromRecords([{ name }]), `${s3.url}/k/${name}.csv`);
      expect((await s3.keys()).sort()).toEqual(names.map((name) => `k/${name}.csv`).sort());
      for (const name of names) expect(await column(`${s3.url}/k/${name}.csv`, 'name')).toEqual([name]);
      expect((await column(`${s3.url}/k`, 'name')).sort()).toEqual(names.toSorted());
      expect(await column(`${s3.url}/k/a+*`, 'name')).toEqual(['a+b']);
      expect(await column(`${s3.url}/k/a *`, 'name')).toEqual(['a b']);
      await writeTable(Table.fromRecords([{ name: 'dots' }]), `${s3.url}/d/../e/./f.csv`);
      expect(await s3.keys()).toContain('d/../e/./f.csv');
      expect(await column(`${s3.url}/d/../e/./f.csv`, 'name')).toEqual(['dots']);
    });

    test('folders, globs and partitions find what they would on disk', async () => {
      const keys = ['y=1/m=a/p.csv', 'y=1/m=b/p.csv', 'y=2/m=a/p.csv', 'y=2/m=a/q.csv', '_tmp/p.csv', 'y=1/.p.csv'];
      for (const key of keys) {
        await s3.put(`t/${key}`, `key\n${key}\n`);
        fs.mkdirSync(folder.path('t', key, '..'), { recursive: true });
        folder.write(`t/${key}`, `key\n${key}\n`);
      }
      for (const marker of ['t', 't/', 't/y=1/', 't/y=1_$folder$', 't/_SUCCESS']) await s3.put(marker, '');
      await s3.put('t2/other.csv', 'other\n1\n');
      for (const source of ['t', 't/', 't/**', 't/**/q.csv', 't/*/m=a/*.csv', 't/y=?/*/p.*', 't/y={1,3}', 't/y=2/*'])
        expect([source, contents(await readTable(`${s3.url}/${source}`))]).toEqual([
          source,
          contents(await readTable(`${folder.root}/${source}`)),
        ]);
      expect(await column([`${s3.url}/t/y=1/m=b/p.csv`, folder.path('t/y=2/m=a/q.csv')], 'key')).toHaveLength(2);
      await expect(readTable(`${s3.url}/t/*.json`)).rejects.toThrow('no file matches');

      proxy.log.length = 0;
      const { stdout } = await run([
        'filter',
        `${s3.url}/t/`,
        '--key',
        'y',
        '--match',
        folder.write('y.csv', 'y\n2\n'),
      ]);
      expect(stdout).toBe('key,y,m\ny=2/m=a/p.csv,2,a\ny=2/m=a/q.csv,2,a\n');
      expect(proxy.log.filter(({ url }) => url.includes('y%3D1'))).toEqual([]);
    });

    test('a listing goes past 1,000 keys, and small parts are fetched several at once', async () => {
      const ids = Array.from({ length: 1010 }, (_, i) => i);
      for (let at = 0; at < ids.length; at += 10)
        await Promise.all(ids.slice(at, at + 10).map((id) => s3.put(`many/a+ ${1e4 + id}.csv`, `id\n${id}\n`)));
      expect(await column(`${s3.url}/many/`, 'id')).toEqual(ids);
      expect(proxy.log.filter(({ url }) => url.includes('continuation-token'))).toHaveLength(1);
      expect(proxy.log.length).toBeLessThan(ids.length + 10);
      expect(proxy.mostAtOnce).toBeGreaterThan(3);
    });

    test('the files of an archive share their requests', async () => {
      const files = Array.from({ length: 50 }, (_, i) => [`${100 + i}.csv`, Buffer.from(longCsv(100))]);
      await s3.put('a.zip', zip(Object.fromEntries(files)));
      expect((await readTable(`${s3.url}/a.zip`)).numRows).toBe(5000);
      expect(proxy.log.length).toBeLessThan(12);
    });

    test('a workbook is read', async () => {
      await s3.put('book.xlsx', workbook({ Sheet: [['name'], ['ann'], ['bo']] }));
      expect(await column(`${s3.url}/book.xlsx`, 'name')).toEqual(['ann', 'bo']);
    });

    test('Parquet is fetched by the columns that are wanted', async () => {
      const rows = Array.from({ length: 30_000 }, (_, id) => ({ id, noise: randomBytes(100).toString('hex') }));
      const bytes = await captured((stream) => writeTable(Table.fromRecords(rows), stream, { format: 'parquet' }));
      await s3.put('t.parquet', bytes);
      expect(await column(`${s3.url}/t.parquet`, 'id', { columns: 'id' })).toEqual(rows.map(({ id }) => id));
      expect(proxy.log.reduce((sum, { received }) => sum + received, 0)).toBeLessThan(bytes.length / 10);
    });

    test('the command reads, writes and rejects there, and may replace its input', async () => {
      await s3.put('in.csv.gz', zlib.gzipSync(`${SMALL}3,too,many\n`));
      const path = `${s3.url}/in.csv.gz`;
      expect((await run(['dedupe', path, '--rejects', path])).stderr).toContain('which is an input');
      expect((await run(['dedupe', path, '-o', path, '--rejects', `${s3.url}/bad.csv`])).status).toBe(0);
      expect(String(zlib.gunzipSync(await s3.get('in.csv.gz')))).toBe('id,name\n1,ann\n2,bo\n');
      expect(await column(`${s3.url}/bad.csv`, 'text')).toEqual(['3,too,many']);
    });

    test('no part of a split appears before all are whole', async () => {
      const input = folder.write('in.csv', longCsv(50));
      const split = (target, parts = '3') =>
        run(['partition', input, '--key', 'id', '--parts', parts, '--out-dir', target]);
      proxy.rule = (request) => isPart(request) && request.url.includes('00002') && faults.answer(403, 'AccessDenied');
      expect((await split(`${s3.url}/out`)).status).toBe(1);
      expect([await s3.keys(), await s3.uploads()]).toEqual([[], []]);
      proxy.rule = undefined;
      await Promise.all([split(`${s3.url}/out`), split(folder.path('out'))]);
      expect(await s3.keys()).toEqual([0, 1, 2].map((part) => `out/part-0000${part}.csv`));
      for (const key of await s3.keys()) expect(String(await s3.get(key))).toBe(folder.read(key));
      expect((await split(`${s3.url}/out/`, '2')).stderr).toContain('from another split');
    });

    test('the store reads ranges, lists and removes', async () => {
      const store = storeOf(s3.url);
      for (const key of ['job/a', 'job/b/c', 'job2']) await s3.put(key, '0123456789');
      await writeBytes([], `${s3.url}/empty`, {});
      const range = async (from, to) => Buffer.from(await store.readRange(`${s3.url}/job/a`, from, to)).toString();
      expect([await range(2, 5), await range(8, 20), await range(10, 20)]).toEqual(['234', '89', '']);
      expect(await store.readSmall(`${s3.url}/empty`)).toHaveLength(0);
      expect((await store.list(`${s3.url}/job`)).sort()).toEqual(['a', 'b']);
      await store.remove(`${s3.url}/job`);
      await expect(store.remove(s3.url)).rejects.toThrow('a whole bucket');
      expect(await s3.keys()).toEqual(['empty', 'job2']);
    });
  });

  describe('reading', () => {
    const text = longCsv(20_000);
    const read = () => readTable(`${s3.url}/t.csv`).then((table) => captured((stream) => writeTable(table, stream)));
    beforeEach(() => s3.put('t.csv', text));

    test('outlasts errors, throttling, resets and stalls', async () => {
      patience.readMillis = 400;
      const troubles = [faults.answer(500, 'InternalError'), faults.answer(503, 'SlowDown'), faults.answer(429, '')];
      proxy.rule = inTurn(isLaterRange, ...troubles, faults.reset, faults.stall, faults.cutAfter(10, { stall: true }));
      expect(String(await read()) === text).toBe(true);
    });

    test('goes on where each cut leaves it, however many there are', async () => {
      proxy.rule = () => faults.cutAfter(50_000);
      expect(String(await read()) === text).toBe(true);
      const starts = proxy.log.filter(isLaterRange).map(({ headers }) => parseInt(headers.range.slice(6)));
      expect(starts).toEqual(expect.arrayContaining([50_000, 65_536, 115_536]));
      expect(proxy.log.filter(isLaterRange).every(({ headers }) => headers['if-match'])).toBe(true);
    });

    test('gives up in the end, and says why', async () => {
      proxy.rule = () => faults.answer(503, 'SlowDown');
      await expect(read()).rejects.toThrow(/^cannot read s3:.*t.csv: .*503 \(SlowDown\); gave up after 9 tries$/);
    });

    test.each([
      ['replaced', () => s3.put('t.csv', text.replaceAll('x', 'y'))],
      ['removed', () => storeOf(s3.url).remove(`${s3.url}/t.csv`)],
    ])('fails if the object is %s meanwhile', async (_, change) => {
      proxy.rule = inTurn(isLaterRange, faults.after(change));
      const error = await read().catch((thrown) => thrown);
      expect(error).toBeInstanceOf(InputError);
      expect(error.message).toBe(`${s3.url}/t.csv: the object changed while it was read`);
    });

    test('stops on a signal', async () => {
      const controller = new AbortController();
      proxy.rule = inTurn(isLaterRange, () => controller.abort(new Error('enough')));
      await expect(readTable(`${s3.url}/t.csv`, { signal: controller.signal })).rejects.toThrow('enough');
    });

    test('a listing that is cut short is not taken for the whole', async () => {
      const cut = ({ response }) => response.end('<ListBucketResult><IsTruncated>false</IsTruncated>');
      proxy.rule = inTurn(({ url }) => url.includes('list-type'), cut, cut);
      expect((await readTable(`${s3.url}/*.csv`)).numRows).toBe(20_000);
    });

    test('a role that is denied the keys that do not exist still reads a glob', async () => {
      proxy.rule = ({ url }) => /%2A|none$/.test(url.split('?')[0]) && faults.answer(403, 'AccessDenied');
      expect((await readTable(`${s3.url}/*.csv`)).numRows).toBe(20_000);
      await expect(readTable(`${s3.url}/none`)).rejects.toMatchObject({ code: 'ENOENT' });
    });
  });

  describe('writing', () => {
    const bytes = randomBytes(11 * MiB);
    const write = (options, chunks = [bytes]) => writeBytes(chunks, `${s3.url}/out`, { room: 10 * MiB, ...options });
    const expectUntouched = async () => expect([String(await s3.get('out')), await s3.uploads()]).toEqual(['old', []]);
    beforeEach(() => s3.put('out', 'old'));

    test('goes up in parts through every kind of trouble, without a local copy', async () => {
      const damage = async ({ body, forward, response }) => {
        const { status, headers, body: answer } = await forward(body.fill(0, 0, 100));
        response.writeHead(status, headers).end(answer);
      };
      const lateError = ({ response }) => response.end(`  \n${errorBody('InternalError')}`);
      const parts = inTurn(isPart, faults.answer(503, 'SlowDown'), faults.reset, damage, faults.loseAnswer);
      const end = inTurn(isComplete, lateError, faults.loseAnswer, faults.answer(404, 'NoSuchUpload'));
      proxy.rule = (request) => parts(request) || end(request);
      await write({ tempDir: folder.path('absent') });
      expect([await holds('out', bytes), await s3.uploads()]).toEqual([true, []]);
      expect(new Set(proxy.log.filter(isPart).map(({ sent }) => sent))).toEqual(new Set([5 * MiB, MiB]));
    });

    test('takes no more than its room while the server is slow', async () => {
      let taken = 0;
      const endless = function* () {
        for (;;) yield bytes.subarray(0, (taken++, MiB));
      };
      const controller = new AbortController();
      proxy.rule = (request) => isPart(request) && faults.stall;
      const writing = write({ signal: controller.signal }, endless()).catch((error) => error);
      await until(() => proxy.log.filter(isPart).length === 2);
      expect(taken).toBeLessThanOrEqual(14);
      controller.abort();
      expect((await writing).name).toBe('AbortError');
      await expectUntouched();
    });

    test('a failure on either side aborts it', async () => {
      const failing = function* () {
        yield* [bytes, bytes];
        throw new Error('bad row');
      };
      await expect(write({}, failing())).rejects.toThrow('bad row');
      await expectUntouched();
      proxy.rule = ({ url }) => url.includes('partNumber=2') && faults.answer(403, 'AccessDenied');
      await expect(write()).rejects.toThrow(`cannot write ${s3.url}/out: access is denied`);
      await expectUntouched();
      proxy.rule = (request) => isComplete(request) && faults.answer(200, 'InvalidPart');
      await expect(write()).rejects.toThrow('InvalidPart');
      await expectUntouched();
    });

    test.each([
      ['SIGINT', '', { signal: 'SIGINT' }],
      ['SIGTERM', "process.on('SIGTERM', () => process.exit(7));", { status: 7 }],
    ])('%s aborts it', async (signal, handler, end) => {
      const script = `${handler} const { writeBytes } = require('./dist/storage/output');
        writeBytes(process.stdin, '${s3.url}/out', { room: 1 });`;
      const child = start(['-e', script]);
      child.stdin.write(bytes);
      await until(() => proxy.log.filter(isPart).length === 2);
      expect(await s3.uploads()).toEqual(['out']);
      child.kill(signal);
      expect(await child.result).toMatchObject(end);
      await expectUntouched();
    });

    test('a wrong bucket is found before the rows are', async () => {
      const never = new PassThrough();
      await expect(writeBytes(never, 's3://no-such-bucket/out', {})).rejects.toThrow('there is no bucket');
    });

    const race = async (ifVersion, size, options) => {
      const bodies = [1, 2, 3].map(() => randomBytes(size));
      const outcomes = await Promise.allSettled(
        bodies.map((body) => write({ ifVersion, room: 1, ...options }, [body])),
      );
      const codes = outcomes.map(({ reason }) => reason?.code ?? 'won');
      expect(codes.toSorted()).toEqual(['ECONFLICT', 'ECONFLICT', 'won']);
      expect(await holds('out', bodies[codes.indexOf('won')])).toBe(true);
      expect([await s3.keys(), await s3.uploads()]).toEqual([['out'], []]);
    };
    const version = async () => (await storeOf(s3.url).find(`${s3.url}/out`)).version;

    test.each([100, 6 * MiB])('of racing conditional writes of %i bytes, one wins', async (size) => {
      const first = await version();
      await race(first, size);
      await storeOf(s3.url).remove(`${s3.url}/out`);
      await expect(write({ ifVersion: first }, [Buffer.from('late')])).rejects.toMatchObject({ code: 'ECONFLICT' });
      await race(null, size);
    });

    test('a large conditional write goes in parts to a server that heeds the condition there', async () => {
      let queue = Promise.resolve();
      const asAws = async (exchange) => {
        const wanted = exchange.headers['if-match'];
        if (exchange.url.includes('probe')) faults.answer(404, 'NoSuchKey')(exchange);
        else if (wanted !== (await version())) faults.answer(412, 'PreconditionFailed')(exchange);
        else await faults.after(() => undefined)(exchange);
      };
      proxy.rule = (request) => isComplete(request) && ((exchange) => (queue = queue.then(() => asAws(exchange))));
      await race(await version(), 6 * MiB, { tempDir: folder.path('absent') });
    });

    test('a conditional write whose answer is lost knows that it won', async () => {
      proxy.rule = inTurn(({ method }) => method === 'PUT', faults.loseAnswer);
      await write({ ifVersion: await version() }, [Buffer.from('new')]);
      expect(String(await s3.get('out'))).toBe('new');
    });
  });

  describe('settings', () => {
    beforeEach(() => s3.put('t.csv', SMALL));
    const read = () => readTable(`${s3.url}/t.csv`);

    test.each([
      [{ AWS_SECRET_ACCESS_KEY: 'a-wrong-secret' }, 'the secret key does not fit'],
      [{ AWS_ACCESS_KEY_ID: 'a-wrong-key' }, 'does not know the access key'],
      [{ AWS_ACCESS_KEY_ID: '', AWS_SECRET_ACCESS_KEY: '' }, 'no credentials are set'],
      [{ AWS_SESSION_TOKEN: 'a-wrong\ntoken' }, 'on one line'],
      [{ AWS_ENDPOINT_URL_S3: 'http://me:a-wrong-word@127.0.0.1:1' }, 'AWS_ENDPOINT_URL_S3 must be'],
    ])('%j is refused at once, and not shown', async (env, words) => {
      const { status, stderr } = await run(['head', `${s3.url}/t.csv`], env);
      expect([status > 0, stderr]).toEqual([true, expect.stringContaining(words)]);
      expect(stderr).not.toMatch(/a-wrong|loopback-/);
      expect(proxy.log.length).toBeLessThanOrEqual(3);
    });

    test('a wrong bucket, key or endpoint is named', async () => {
      await expect(readTable('s3://no-such-bucket/t.csv')).rejects.toThrow('there is no bucket no-such-bucket');
      await expect(readTable(`${s3.url}/u.csv`)).rejects.toMatchObject({ code: 'ENOENT' });
      await expect(writeTable(await read(), `${s3.url}/`)).rejects.toThrow('it is a folder');
      const closed = await startProxy(s3.endpoint);
      closed.close();
      s3.connect(closed.endpoint);
      await expect(read()).rejects.toThrow(`${closed.endpoint} refuses the connection; gave up after 3 tries`);
    });

    test('a wrong region is named, and one that is not set is learned', async () => {
      const moved = faults.answer(301, 'PermanentRedirect', { headers: { 'x-amz-bucket-region': 'eu-west-1' } });
      proxy.rule = ({ headers }) => !headers.authorization.includes('/eu-west-1/') && moved;
      await expect(read()).rejects.toThrow('is in the region eu-west-1, not in us-east-1; set AWS_REGION');
      expect(proxy.log).toHaveLength(1);
      const unset = { AWS_REGION: '', AWS_DEFAULT_REGION: '' };
      expect((await run(['convert', `${s3.url}/t.csv`], unset)).stdout).toBe(SMALL);
    });

    test('a token is signed, and never repeated from an answer', async () => {
      s3.connect(proxy.endpoint, { credentials: { ...s3.credentials, sessionToken: 'the-token' } });
      proxy.rule = () => faults.answer(400, 'Odd', { more: '<Message>not the-token</Message>' });
      await expect(read()).rejects.toThrow('(Odd: not …)');
      expect(proxy.log[0].headers).toMatchObject({
        'x-amz-security-token': 'the-token',
        authorization: expect.stringContaining('x-amz-security-token'),
      });
    });

    test('a provider that fails is named', async () => {
      s3.connect(proxy.endpoint, { credentials: () => Promise.reject(new Error('no profile')) });
      await expect(read()).rejects.toThrow('t.csv: the provider of credentials failed: no profile');
    });

    test('a provider is asked again only when its keys expire, or are refused as expired', async () => {
      let [calls, lifetime] = [0, 3600_000];
      const credentials = async () => (calls++, { ...s3.credentials, expiration: new Date(Date.now() + lifetime) });
      s3.connect(proxy.endpoint, { credentials });
      await Promise.all([read(), read()]);
      expect(calls).toBe(1);
      lifetime = 0;
      proxy.rule = inTurn(any, faults.answer(400, 'ExpiredToken'));
      proxy.log.length = 0;
      await read();
      expect(calls).toBe(proxy.log.length);
    });
  });
});
