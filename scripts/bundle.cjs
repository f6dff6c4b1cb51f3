// Builds dist/ from lib/. Node takes most of a millisecond to find and load a module, so tsc's output is bundled, a
// folder at a time. A module's code is in exactly one bundle and runs on first use. Every other way to it, from
// another bundle or from its own path under dist/, asks that bundle. So each class exists once.
'use strict';
const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const esbuild = require('esbuild');
const manifest = require('../package.json');
const { portableTypes } = require('./portable-types.cjs');

const root = path.join(__dirname, '..');
const [lib, compiled, dist] = ['lib', 'build-ts', 'dist'].map((folder) => path.join(root, folder));

/** What even the smallest program needs. */
const CORE = ['runtime', 'column', 'ops'];
/** Of those folders, what most programs can start without. */
const LATER = {
  exchange: /^column\/(arrow\/|from-arrow|to-arrow)/,
  shown: /^column\/(preview|display|type-text|nested-values|json-text)/,
  pairing: /^ops\/(asof|join-|match-rows|isin|kept-table)/,
};
/** Packages that every start loads. NOTICE names each. All others stay outside. */
const INLINED = ['commander', 'node-gyp-build'];

/** A module's name is its path in lib/, without the extension. */
const nameOf = (folder, file) => path.relative(folder, file).replaceAll(path.sep, '/').slice(0, -3);
const quoted = JSON.stringify;

function bundleOf(name) {
  const folders = name.split('/').slice(0, -1);
  if (folders.length === 0 || CORE.includes(folders[0]))
    return Object.keys(LATER).find((bundle) => LATER[bundle].test(name)) ?? 'core';
  const apart = folders[0] === 'formats' || folders[1] === 's3';
  return apart && folders.length > 1 ? folders[1] : folders[0];
}

const reach = (bundles, name) => `require(${quoted(`${bundles}/${bundleOf(name)}.js`)})[${quoted(name)}]()`;

/** Stands in for a module until something is asked of it, and from then on has its exports. */
const ON_FIRST_USE = `const onFirstUse = (load) => {
  const become = (loaded) =>
    Object.defineProperties(Object.setPrototypeOf(stand, Object.prototype), Object.getOwnPropertyDescriptors(loaded));
  const stand = Object.create(new Proxy({}, { get: (_, key) => become(load())[key] }));
  return stand;
};`;

/** The names that an entry point exports, and the modules that it takes them from. */
function surfaceOf(name) {
  const file = path.join(lib, `${name}.ts`);
  const options = { entryPoints: [file], bundle: true, external: ['*'], format: 'esm', metafile: true, write: false };
  const [{ exports, imports }] = Object.values(esbuild.buildSync(options).metafile.outputs);
  return { exports, imports: imports.map((one) => path.posix.join(path.posix.dirname(name), one.path)) };
}

const linking = (bundle) => ({
  name: 'linking',
  setup(build) {
    build.onResolve({ filter: /./ }, ({ path: wanted, importer, resolveDir, namespace }) => {
      const lazy = (load) => ({ path: load, namespace: 'lazy' });
      if (namespace === 'lazy') return { external: true };
      // commander wants it only to start other programs.
      if (wanted === 'node:child_process' && importer.includes('commander')) return lazy(`require(${quoted(wanted)})`);
      if (!wanted.startsWith('.')) return INLINED.includes(wanted) ? undefined : { external: true };
      if (!resolveDir.startsWith(compiled)) return undefined;
      if (wanted.endsWith('/package.json')) return { path: '../../package.json', external: true };
      const file = require.resolve(path.join(resolveDir, wanted));
      const name = nameOf(compiled, file);
      const own = bundleOf(name) === bundle;
      return own && importer !== path.join(compiled, 'index.js') ? { path: file } : lazy(reach('.', name));
    });
    build.onLoad({ filter: /./, namespace: 'lazy' }, (load) => ({
      contents: `module.exports = onFirstUse(() => ${load.path});`,
    }));
    // esbuild renames a class at a module's top level, and users see the name.
    build.onLoad({ filter: /\.js$/ }, ({ path: file }) => {
      if (!file.startsWith(compiled)) return undefined;
      return { contents: `(function () {${fs.readFileSync(file, 'utf8').replace(/^#!/, '//')}\n})();` };
    });
  },
});

function writeBundle(bundle, names, atOnce) {
  const load = (name) => `require(${quoted(`./${name}.js`)})`;
  const contents = `module.exports = { ${names.map((name) => `${quoted(name)}: () => ${load(name)}`)} };
    ${atOnce.map((name) => `require(${quoted(`./${name}`)});`).join('')}`;
  return esbuild.build({
    stdin: { contents, resolveDir: compiled },
    // As deep as runtime/load.js and cli/program.js, which find the package's root from where they are.
    outfile: path.join(dist, 'bundles', `${bundle}.js`),
    absWorkingDir: root,
    bundle: true,
    platform: 'node',
    target: 'node20',
    // Less text is less to parse at each start. Names stay, for stack traces.
    minifyWhitespace: true,
    lineLimit: 120,
    banner: { js: `'use strict';\n${ON_FIRST_USE}` },
    plugins: [linking(bundle)],
  });
}

function write(file, text, mode) {
  fs.mkdirSync(path.dirname(path.join(dist, file)), { recursive: true });
  fs.writeFileSync(path.join(dist, file), text, { mode });
}

function writeStub(name, surface) {
  const bundles = `./${path.posix.relative(path.posix.dirname(name), 'bundles')}`;
  const isCommand = `dist/${name}.js` === manifest.bin.hashframe;
  const lines = [
    ...(isCommand ? ['#!/usr/bin/env node'] : []),
    // A missing binary, a bad variable or a swallowed package fails on import, not at some later call.
    ...(surface ? ['runtime/load', 'runtime/settings'].map((first) => `${reach(bundles, first)};`) : []),
    `module.exports = ${reach(bundles, name)};`,
    // Node reads the names for `import` from the text.
    ...(surface ? [`0 && (module.exports = { ${surface.exports} });`] : []),
  ];
  write(`${name}.js`, `${lines.join('\n')}\n`, isCommand ? 0o755 : undefined);
  write(`${name}.d.ts`, portableTypes(name, fs.readFileSync(path.join(compiled, `${name}.d.ts`), 'utf8')));
}

async function main() {
  // tsc writes its output despite type errors, which then fail the build but need not hold up a test.
  process.exitCode =
    spawnSync(process.execPath, [require.resolve('typescript/bin/tsc'), '--build'], { cwd: root, stdio: 'inherit' })
      .status ?? 1;
  const names = fs
    .readdirSync(lib, { recursive: true })
    .filter((file) => file.endsWith('.ts') && !file.endsWith('.d.ts'))
    .map((file) => nameOf(lib, path.join(lib, file)))
    .sort();
  const entries = Object.values(manifest.exports).flatMap((one) => (one.default ? nameOf('dist', one.default) : []));
  const surfaces = new Map(entries.map((name) => [name, surfaceOf(name)]));
  // The kinds of index register themselves, and whoever has one index may be handed any other.
  const kinds = surfaces.get('index').imports.filter((name) => bundleOf(name) === 'indexes');

  fs.rmSync(dist, { recursive: true, force: true });
  const bundles = [...new Set(names.map(bundleOf))];
  const members = (bundle) => names.filter((name) => bundleOf(name) === bundle);
  await Promise.all(bundles.map((bundle) => writeBundle(bundle, members(bundle), bundle === 'indexes' ? kinds : [])));
  for (const name of names) writeStub(name, surfaces.get(name));
  // async/run starts the worker that lies beside it.
  write('bundles/worker.js', `${reach('.', 'async/worker')};\n`);
}

main().catch((error) => {
  // esbuild prints its own.
  if (!error.errors) console.error(error);
  process.exitCode = 1;
});
