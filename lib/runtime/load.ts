// This file imports nothing at its top, since in a bundle of ES modules the first import would fail before the advice.
import type { Addon } from '../../typings/addon';

const swallowed = (): Error =>
  new Error(
    'hashframe was copied into a bundle, where it cannot find its native addon or its worker. Keep it external ' +
      '(esbuild: --external:hashframe; webpack: externals; Rollup and Vite: external; Next.js: serverExternalPackages) ' +
      'and ship node_modules/hashframe beside the bundle.',
  );

if (typeof __dirname === 'undefined') throw swallowed();

/** Loads the binary that HASHFRAME_ADDON names, or else a local build, or else the prebuild for this platform. */
export function loadAddon(): Addon {
  const path = process.env.HASHFRAME_ADDON;
  const root = `${__dirname}/../..`;
  // Asked first, or the search could find an addon of the application's own.
  if (!path && !(require('node:fs') as typeof import('node:fs')).existsSync(`${root}/dist/runtime/load.js`))
    throw swallowed();
  try {
    if (!path) return (require('node-gyp-build') as (root: string) => Addon)(root);
    const loaded = { exports: {} };
    process.dlopen(loaded, path);
    return loaded.exports as Addon;
  } catch (cause) {
    throw new Error(
      `hashframe could not load its native addon on ${process.platform}-${process.arch} with Node ${process.version}. ` +
        'Build it with "npm rebuild hashframe", which needs Python and a C++17 compiler.',
      { cause },
    );
  }
}
