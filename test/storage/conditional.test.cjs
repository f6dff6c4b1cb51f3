const { spawn } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const { writeBytes } = require('../../dist/storage/output');
const { storeOf } = require('../../dist/storage/store');
const { ROOT, scratchFolder } = require('../support/files.cjs');

const folder = scratchFolder();
const versionOf = async (path) => (await storeOf(path).find(path)).version;
const write = (path, text, ifVersion) => writeBytes([Buffer.from(text)], path, { ifVersion });
const start = (code, ...args) => spawn(process.execPath, ['-e', code, ...args], { cwd: ROOT });

test('a file is replaced only at the version that was read, or while it is absent', async () => {
  const path = folder.path('state');
  await write(path, 'a', null);
  const first = await versionOf(path);
  await expect(write(path, 'b', null)).rejects.toMatchObject({ code: 'ECONFLICT' });
  await write(path, 'c', first);
  await expect(write(path, 'd', first)).rejects.toThrow('another run has changed it');
  expect([folder.list(), folder.read('state')]).toEqual([['state'], 'c']);
  const last = await versionOf(path);
  fs.rmSync(path);
  await expect(write(path, 'e', last)).rejects.toMatchObject({ code: 'ECONFLICT' });
  expect(folder.list()).toEqual([]);
});

test('racing processes lose no update', async () => {
  const path = folder.write('count', '0');
  const addMany = `
    const { writeBytes } = require('./dist/storage/output');
    const path = process.argv[1], store = require('./dist/storage/store').storeOf(path);
    (async () => {
      for (let added = 0; added < 25; ) {
        const source = await store.open(path);
        const count = Number(await source.peek(9));
        await source.close();
        await writeBytes([Buffer.from(String(count + 1))], path, { ifVersion: source.version }).then(
          () => added++,
          (error) => { if (error.code !== 'ECONFLICT') throw error; },
        );
      }
    })();`;
  const ends = await Promise.all([1, 2, 3].map(() => once(start(addMany, path), 'exit')));
  expect([ends.map(([status]) => status), folder.read('count'), folder.list()]).toEqual([[0, 0, 0], '75', ['count']]);
});

test('a writer waits for the lock, which ends with the process that holds it', async () => {
  const path = folder.write('state', 'old');
  const holder = start(
    `console.log(require('./dist/runtime/addon').addon.tryLock(fs.openSync(process.argv[1], 'r+'))); process.stdin.resume();`,
    path,
  );
  await once(holder.stdout, 'data');
  const writing = write(path, 'new', await versionOf(path));
  await new Promise((resolve) => setTimeout(resolve, 300));
  const meanwhile = folder.read('state');
  holder.kill('SIGKILL');
  await writing;
  expect([meanwhile, folder.read('state')]).toEqual(['old', 'new']);
});
