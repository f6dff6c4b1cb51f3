// Tells binding.gyp and CMakeLists.txt what to compile, so that one list serves both.
'use strict';
const fs = require('node:fs');
const path = require('node:path');
const { sourcesOf } = require('./native-sources.cjs');

const root = path.join(__dirname, '..');
const staged = path.join(root, 'deps', 'xxhash');

const relative = (file) => path.relative(root, file).replaceAll(path.sep, '/');
const pinnedXxhash = () => path.join(path.dirname(require.resolve('xxhash-addon/package.json')), 'xxHash');

function filesIn(folder, extension) {
  return fs
    .readdirSync(folder, { recursive: true })
    .filter((file) => file.endsWith(extension))
    .map((file) => relative(path.join(folder, file)))
    .sort();
}

const ours = (folder) => filesIn(path.join(root, 'native', folder), '.cc');
const codecFolders = () => ['zstd', 'lz4'].map(sourcesOf);

const queries = {
  core: () => ours('.').filter((file) => !/^native\/(binding|formats\/codecs)\//.test(file)),
  binding: () => ours('binding'),
  codecs: () => ours('formats/codecs'),
  'codec-libraries': () => codecFolders().flatMap((folder) => filesIn(folder, '.c')),
  'codec-headers': () => codecFolders().map(relative),
  // Only zstd's two quickest match finders are used, and the others take most of its compile time.
  'codec-defines': () => [
    'ZSTD_DISABLE_ASM',
    'ZSTD_TRACE=0',
    ...['GREEDY', 'LAZY', 'LAZY2', 'BTLAZY2', 'BTOPT', 'BTULTRA'].map(
      (name) => `ZSTD_EXCLUDE_${name}_BLOCK_COMPRESSOR`,
    ),
  ],
  napi: () => [relative(path.dirname(require.resolve('node-addon-api/package.json')))],
  // A checkout never uses the staged copy: a path that changed after staging would have everything compiled again.
  xxhash: () => [relative(fs.existsSync(path.join(root, 'lib')) ? pinnedXxhash() : staged)],
  // The tarball carries the one header, so users never install xxhash-addon with its script and binaries.
  stage() {
    fs.mkdirSync(staged, { recursive: true });
    fs.copyFileSync(path.join(pinnedXxhash(), 'xxhash.h'), path.join(staged, 'xxhash.h'));
    codecFolders();
    return [];
  },
};

for (const line of process.argv.slice(2).flatMap((query) => queries[query]())) console.log(line);
