// Bundles the handler into a folder that is ready to zip.
//   node bundle.cjs OUT_DIR [x64|arm64]
const fs = require('node:fs');
const path = require('node:path');
const esbuild = require('esbuild');

const [out = 'lambda-out', arch = process.arch] = process.argv.slice(2);

// hashframe stays outside the bundle, because it finds its binary and its worker by their paths.
esbuild.buildSync({
  entryPoints: [path.join(__dirname, 'handler.cjs')],
  outfile: path.join(out, 'index.js'),
  bundle: true,
  platform: 'node',
  target: 'node20',
  external: ['hashframe'],
});

/** The folder of a package, as `from` would find it. */
function locate(name, from) {
  const here = path.join(from, 'node_modules', name);
  if (fs.existsSync(here)) return here;
  if (path.dirname(from) === from) throw new Error(`${name} is not installed`);
  return locate(name, path.dirname(from));
}

function copyPackage(name, from, parts = ['.']) {
  const folder = locate(name, from);
  for (const part of parts) {
    fs.cpSync(path.join(folder, part), path.join(out, 'node_modules', name, part), { recursive: true });
  }
  const { dependencies = {} } = JSON.parse(fs.readFileSync(path.join(folder, 'package.json'), 'utf8'));
  for (const dependency of Object.keys(dependencies)) copyPackage(dependency, folder);
}

copyPackage('hashframe', __dirname, ['package.json', 'LICENSE', 'NOTICE', 'dist', `prebuilds/linux-${arch}`]);
