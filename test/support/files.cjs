const { spawn, spawnSync } = require('node:child_process');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { Writable } = require('node:stream');

const ROOT = path.join(__dirname, '..', '..');
const MAIN = path.join(ROOT, 'dist', 'cli', 'main.js');

const dataset = (name) => path.join(ROOT, 'node_modules', 'vega-datasets', 'data', name);

/** A fresh folder for each test of the calling file. */
function scratchFolder() {
  const folder = {
    path: (...names) => path.join(folder.root, ...names),
    list: (name = '') => fs.readdirSync(folder.path(name)).sort(),
    read: (name) => fs.readFileSync(folder.path(name), 'utf8'),
    write(name, content) {
      fs.writeFileSync(folder.path(name), content);
      return folder.path(name);
    },
    /** Runs the built command here. */
    run(args, { input, env, encoding = 'utf8' } = {}) {
      const { status, stdout, stderr } = spawnSync(process.execPath, [MAIN, ...args], {
        cwd: folder.root,
        input,
        env: { ...process.env, ...env },
        maxBuffer: 1 << 30,
      });
      return { status, stdout: encoding ? stdout.toString(encoding) : stdout, stderr: stderr.toString() };
    },
    start: (args) => spawn(process.execPath, [MAIN, ...args], { cwd: folder.root }),
  };
  beforeEach(() => (folder.root = fs.mkdtempSync(path.join(os.tmpdir(), 'hashframe-test-'))));
  afterEach(() => fs.rmSync(folder.root, { recursive: true, force: true }));
  return folder;
}

/** The bytes that `write` sends to the stream that it is given. */
async function captured(write) {
  const chunks = [];
  await write(new Writable({ write: (chunk, _, done) => done(void chunks.push(Buffer.from(chunk))) }));
  return Buffer.concat(chunks);
}

/** Runs a script in a process of its own, with the package as `hashframe`. */
function runScript(code, { flags = [], env } = {}) {
  const options = { cwd: ROOT, encoding: 'utf8', env: { ...process.env, ...env } };
  return spawnSync(process.execPath, [...flags, '-e', `const hashframe = require('hashframe'); ${code}`], options);
}

async function until(holds) {
  for (let tries = 0; !(await holds()); tries++) {
    if (tries > 3000) throw new Error(`waited in vain for ${holds}`);
    await new Promise((resolve) => setTimeout(resolve, 20));
  }
}

/** Each column's name, dtype and values. */
const contents = (table) =>
  table.columnNames.map((name) => [name, String(table.column(name).dtype), table.column(name).toArray()]);

module.exports = { captured, contents, dataset, MAIN, ROOT, runScript, scratchFolder, until };
