import type { Addon } from '../../typings/addon';
import { PACKAGE_ROOT } from '../root';

/** Loads the binary that HASHFRAME_ADDON names, or else a local build, or else the prebuild for this platform. */
export function loadAddon(): Addon {
  try {
    const path = process.env.HASHFRAME_ADDON;
    if (!path) return (require('node-gyp-build') as (root: string) => Addon)(PACKAGE_ROOT);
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
