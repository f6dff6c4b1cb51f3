// Tells binding.gyp and CMakeLists.txt what to compile, so that one list serves both.
'use strict';
const fs = require('node:fs');
const path = require('node:path');

const root = path.join(__dirname, '..');
const staged = path.join(root, 'deps', 'xxhash');

const relative = (file) => path.relative(root, file).replaceAll(path.sep, '/');
const pinnedXxhash = () => path.join(path.dirname(require.resolve('xxhash-addon/package.json')), 'xxHash');

function sources(keep) {
  return fs
    .readdirSync(path.join(root, 'native'), { recursive: true })
    .map((file) => relative(path.join(root, 'native', file)))
    .filter((file) => file.endsWith('.cc') && keep(file.startsWith('native/binding/')))
    .sort();
}

const queries = {
  core: () => sources((binding) => !binding),
  binding: () => sources((binding) => binding),
  napi: () => [relative(path.dirname(require.resolve('node-addon-api/package.json')))],
  xxhash: () => [relative(fs.existsSync(staged) ? staged : pinnedXxhash())],
  // The tarball carries the one header, so users never install xxhash-addon with its script and binaries.
  stage() {
    fs.mkdirSync(staged, { recursive: true });
    fs.copyFileSync(path.join(pinnedXxhash(), 'xxhash.h'), path.join(staged, 'xxhash.h'));
    return [];
  },
};

for (const line of process.argv.slice(2).flatMap((query) => queries[query]())) console.log(line);
