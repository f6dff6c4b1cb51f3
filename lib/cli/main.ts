#!/usr/bin/env node

// Loaded here, so that even a missing binary or a bad variable ends in one line and not in a stack trace.
try {
  // Loads the addon and reads the variables now, which the bundles would put off until a command needs them.
  (require('../runtime/settings') as typeof import('../runtime/settings')).runtimeInfo();
  void (require('./program') as typeof import('./program')).main(process.argv.slice(2));
} catch (error) {
  process.stderr.write(`hashframe: ${(error as Error).message}\n`);
  process.exitCode = 2;
}
