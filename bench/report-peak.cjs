'use strict';
const { readFileSync } = require('node:fs');

// Not maxRSS, which a child inherits from the process that it was forked from.
process.on('exit', () =>
  console.error(`peak ${1024 * /VmHWM:\s*(\d+)/.exec(readFileSync('/proc/self/status', 'utf8'))[1]}`),
);
