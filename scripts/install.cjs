// The install script: compiles the addon on every core, unless the package came with one that loads.
'use strict';
const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { scripts } = require('../package.json');

const cwd = path.join(__dirname, '..');

function isNeeded() {
  // For a git URL, npm installs twice: in a clone, only to pack it, and then for good. This variable marks the first.
  if (fs.existsSync(path.join(cwd, 'lib'))) return !process.env._PACOTE_NO_PREPARE_;
  if (process.env.npm_config_build_from_source === 'true') return true;
  return spawnSync(process.execPath, ['-e', "require('./dist/runtime/load').loadAddon()"], { cwd }).status !== 0;
}

function announce(text) {
  process.stderr.write(text);
  // npm hides what a dependency's script prints, so a user at a terminal would wait in silence.
  if (process.stderr.isTTY || !cwd.split(path.sep).includes('node_modules')) return;
  try {
    fs.writeFileSync('/dev/tty', `\n${text}`, { flag: 'r+' });
  } catch {
    // There is no terminal.
  }
}

if (isNeeded()) {
  announce('hashframe: compiling the native addon on every core. This takes a few minutes, once.\n');
  process.exitCode = spawnSync(scripts['build:native'], { cwd, shell: true, stdio: 'inherit' }).status ?? 1;
}
