const { changesSince, readTable } = require('hashframe');
const { handler } = require('../../examples/lambda/handler.cjs');
const { scratchFolder } = require('../support/files.cjs');
const { describeS3, useS3 } = require('../support/s3.cjs');

describeS3('in S3', () => {
  const s3 = useS3();
  const folder = scratchFolder();
  const since = (rows, options) => changesSince(rows, `${s3.url}/a state`, { key: 'id', ...options });

  /** Commits all at once, and gives the place of the one that won. */
  async function race(inputs, options) {
    const all = await Promise.all(inputs.map((rows) => since(rows, options)));
    const results = await Promise.allSettled(all.map(({ commit }) => commit()));
    const codes = results.map(({ reason }) => reason && (reason.code ?? reason));
    expect(codes.filter((code) => code !== 'ECONFLICT')).toEqual([undefined]);
    return codes.indexOf(undefined);
  }

  test('of racing commits exactly one wins, also where no row changes', async () => {
    for (let round = 0; round < 6; round++) {
      const inputs = [0, 1, 2].map((i) => ({ id: [10 * round + i] }));
      const winner = inputs[await race(inputs)];
      expect((await since(winner)).unchanged).toBe(1);
      await race([winner, winner]);
    }
  });

  test('and so with a state that is larger than a part of an upload', async () => {
    const id = Int32Array.from({ length: 600_000 }, (_, i) => i);
    for (const round of [0, 1]) {
      const inputs = [0, 1].map((i) => ({ id, n: id.map((value) => value + 2 * round + i) }));
      const winner = inputs[await race(inputs, { memoryLimit: 24 << 20 })];
      expect((await since(winner)).unchanged).toBe(id.length);
    }
    expect([await s3.keys(), await s3.uploads()]).toEqual([['a state'], []]);
  });

  test('the commands keep a state and a history there', async () => {
    const run = (...args) => folder.run([...args, `${s3.url}/in.csv`, '--key', 'id'], { env: s3.env }).stderr;
    for (const [day, counts] of ['1 added, 0 changed', '0 added, 1 changed'].entries()) {
      await s3.put('in.csv', `id,day\n1,${day}\n`);
      expect(run('changes', '--state', `${s3.url}/state`, '-o', `${s3.url}/out.csv`)).toContain(counts);
      expect(run('history', '--into', `${s3.url}/history.parquet`, '--at', `2025-01-0${day + 1}`)).toContain(counts);
    }
    expect(String(await s3.get('out.csv'))).toBe('id,day,_change\n1,1,changed\n');
    expect((await readTable(`${s3.url}/history.parquet`)).column('day').toArray()).toEqual(['0', '1']);
  });

  describe('the Lambda example', () => {
    const invoke = async (key) => {
      const object = { key: encodeURIComponent(key).replaceAll('%20', '+') };
      const Records = [{ eventName: 'ObjectCreated:Put', s3: { bucket: { name: s3.bucket }, object } }];
      return (await handler({ Records }))[0];
    };
    beforeEach(() =>
      Object.assign(process.env, { KEY: 'id', STATE: `${s3.url}/a state`, OUTPUT: `${s3.url}/changes` }),
    );

    test('writes nothing for an event that comes again', async () => {
      await s3.put('day 1+2.csv', 'id,price\n1,5\n');
      const { output } = await invoke('day 1+2.csv');
      expect(await invoke('day 1+2.csv')).toMatchObject({ output: null, unchanged: 1 });
      expect((await readTable(output)).toRecords()).toEqual([{ id: '1', price: '5', _change: 'added' }]);
    });

    test('racing invocations leave changes that add up to the state', async () => {
      const names = ['a', 'b', 'c'];
      for (const name of names) await s3.put(`${name}.csv`, `id,from\nshared,${name}\n${name},${name}\n`);
      await Promise.all(names.map((name) => invoke(`${name}.csv`)));
      const copy = new Map();
      for (const { id, from, _change } of (await readTable(`${s3.url}/changes`)).toRecords())
        copy[_change === 'removed' ? 'delete' : 'set'](id, { id, from });
      const rows = { id: [...copy.keys()], from: Array.from(copy.values(), ({ from }) => from) };
      const { added, changed, removed, unchanged } = await since(rows);
      expect([added.numRows, changed.numRows, removed.numRows, unchanged]).toEqual([0, 0, 0, 2]);
    });
  });
});
