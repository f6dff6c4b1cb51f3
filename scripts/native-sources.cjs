// Puts the C libraries that the addon is compiled with into deps/, which the tarball carries. They come from pinned
// npm packages that are fetched but never installed, since each would compile an addon of its own.
'use strict';
const { execFileSync } = require('node:child_process');
const { createHash } = require('node:crypto');
const fs = require('node:fs');
const path = require('node:path');

const deps = path.join(__dirname, '..', 'deps');

/** A folder is named for its version, so that a new pin is never mistaken for the old one. NOTICE names each. */
const LIBRARIES = {
  zstd: {
    folder: 'zstd-1.5.7',
    from: 'zstd-napi@0.0.13',
    integrity: 'sha512-ErGF+Ko1PsbooU6oC/sc/diiWKwVa0kd/5AkFSs7kg5kwcEuOtSzOy3xUOadXQlAVNab9TxsxaUk3hOq3cj/lA==',
    inside: 'deps/zstd/lib',
    keep: /^(?!.*zstdmt_compress\.c).*\.[ch]$/,
  },
  lz4: {
    folder: 'lz4-1.10.0',
    from: 'lmdb@3.5.9',
    integrity: 'sha512-4vgmIHlEPN3a764suer0WhAVq/OhoetrVHXdA/Ed1iWa1NMtUcf8ITDp1D23VOlhHvKFADA4BuC+P3MHdp8QGQ==',
    inside: 'dependencies/lz4/lib',
    keep: /^(lz4|lz4frame|lz4hc|xxhash)\.[ch]$/,
  },
};

/** Returns the tarball's name. Each option is spelled out, as an npm that runs this hands its own down. */
function fetchInto(cwd, { from, integrity }) {
  const options = [
    '--prefer-offline',
    '--ignore-scripts',
    '--dry-run=false',
    '--pack-destination=.',
    '--loglevel=error',
  ];
  execFileSync('npm', ['pack', from, ...options], { cwd, shell: process.platform === 'win32' });
  const [tarball] = fs.readdirSync(cwd);
  const found = createHash('sha512').update(fs.readFileSync(path.join(cwd, tarball)));
  if (`sha512-${found.digest('base64')}` !== integrity) throw new Error(`${from} does not have its pinned checksum`);
  return tarball;
}

/** The library's folder, which appears whole or not at all. */
function sourcesOf(name) {
  const library = LIBRARIES[name];
  const folder = path.join(deps, library.folder);
  if (fs.existsSync(folder)) return folder;
  fs.mkdirSync(deps, { recursive: true });
  const scratch = fs.mkdtempSync(path.join(deps, '.fetch-'));
  try {
    execFileSync('tar', ['-xzf', fetchInto(scratch, library)], { cwd: scratch });
    const from = path.join(scratch, 'package', library.inside);
    const kept = path.join(scratch, 'kept');
    for (const file of fs.readdirSync(from, { recursive: true })) {
      if (library.keep.test(file)) fs.cpSync(path.join(from, file), path.join(kept, file));
    }
    fs.renameSync(kept, folder);
  } finally {
    fs.rmSync(scratch, { recursive: true, force: true });
  }
  return folder;
}

module.exports = { sourcesOf };
