const { readTable, writeTable } = require('hashframe');
const { readResult, runJob } = require('hashframe/distributed');
const { captured, contents, scratchFolder } = require('../support/files.cjs');
const { describeQueue, useQueue } = require('../support/queue.cjs');
const { describeS3, useS3 } = require('../support/s3.cjs');
const { makeSide } = require('../support/sides.cjs');

describeS3('with the shared folder in S3', () => {
  const s3 = useS3();
  describeQueue('a queued job', () => {
    const folder = scratchFolder();
    const queue = useQueue(folder);

    test('gives a file, parts and a stored result as one machine would, and leaves no other object', async () => {
      const shared = `${s3.url}/jobs`;
      await writeTable(makeSide(1, 20_000), `${shared}/left.csv`);
      for (const seed of [2, 3]) await writeTable(makeSide(seed, 5000), `${shared}/right/${seed}.parquet`);
      const inputs = await s3.keys();
      await queue.startWorker(['--shared', shared, '--concurrency', '2'], { env: s3.env });
      const run = async (...args) => {
        const join = ['join', `${shared}/left.csv`, `${shared}/right/`, '--on', 'k', '--how', 'outer'];
        const command = queue.start([...join, ...args], { env: s3.env });
        expect([await command.ended, command.log]).toEqual([0, expect.stringContaining('of 20,000 left rows')]);
      };
      for (const name of ['wanted.csv', 'wanted.parquet']) await run('-o', name);
      const wanted = contents(await readTable(folder.path('wanted.parquet')));

      await run('--shared', shared, '--parts', '3', '-o', 'got.csv');
      expect([folder.read('got.csv') === folder.read('wanted.csv'), await s3.keys()]).toEqual([true, inputs]);

      for (const parts of [`${shared}/parts/`, `${s3.url}/elsewhere/`]) {
        await s3.put(`${parts.slice(s3.url.length + 1)}part-00099.parquet`, 'stale');
        await run('--shared', shared, '--parts', '3', '-o', parts);
        expect(contents(await readTable(parts))).toEqual(wanted);
      }

      const job = { kind: 'join', inputs: ['left.csv', 'right'], options: { on: 'k', how: 'outer' }, parts: 2 };
      const options = { redis: queue.url(), folder: shared };
      await runJob({ ...job, output: 'out' }, options);
      const text = await captured((stream) => writeTable(readResult(`${shared}/out/manifest.json`), stream));
      expect(text.toString() === folder.read('wanted.csv')).toBe(true);
      expect([(await s3.keys()).filter((key) => /work|hashframe-job/.test(key)), await s3.uploads()]).toEqual([[], []]);
      for (const output of ['../out', `${s3.url}/jobs-other`, '/out'])
        await expect(runJob({ ...job, output }, options)).rejects.toThrow(/outside the shared folder/);
    });
  });
});
