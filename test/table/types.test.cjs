// Compiles test/consumer/types.mts against the built package, as a project of each kind would.
const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { ROOT, scratchFolder } = require('../support/files.cjs');

const folder = scratchFolder();

const WITH_NODE = `import { createReadStream, createWriteStream } from 'node:fs';
import { readTable, type ReadOptions, writeTable } from 'hashframe';
const options: ReadOptions = { signal: AbortSignal.timeout(5) };
const response = await fetch('', { signal: options.signal });
for (const source of [createReadStream(''), Buffer.from(''), new URL(''), await response.blob(), response.body!])
  for (const target of [createWriteStream(''), process.stdout, new URL(''), new WritableStream<Uint8Array>()])
    await writeTable(await readTable(source), target);
`;

test.each([
  ['no types but those of the language', { types: [] }, ''],
  [
    "Node's types",
    { types: ['node'], typeRoots: [path.join(ROOT, 'node_modules', '@types')], skipLibCheck: true },
    WITH_NODE,
  ],
])('a project with %s gets what the row types promise', (_, options, more) => {
  fs.mkdirSync(folder.path('node_modules'));
  fs.symlinkSync(ROOT, folder.path('node_modules', 'hashframe'), 'junction');
  fs.copyFileSync(path.join(ROOT, 'test', 'consumer', 'types.mts'), folder.path('types.mts'));
  folder.write('more.mts', more);
  const compilerOptions = { noEmit: true, strict: true, module: 'node20', lib: ['es2023'], ...options };
  folder.write('tsconfig.json', JSON.stringify({ compilerOptions, files: ['types.mts', 'more.mts'] }));
  const tsc = [require.resolve('typescript/bin/tsc'), '--project', folder.root];
  const { status, stdout } = spawnSync(process.execPath, tsc, { encoding: 'utf8' });
  expect({ status, stdout }).toEqual({ status: 0, stdout: '' });
});
