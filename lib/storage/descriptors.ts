// Paths such as /dev/stdout, which name an open file and not a place in a folder.
import { readlinkSync, realpathSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';

const MOST_LINKS = 40;

export interface Descriptor {
  readonly fd: number;
  /** Whether it is this process that has it open. */
  readonly own: boolean;
}

/** Follows links one at a time, since the last one would lead on to the file itself. */
export function descriptorOf(path: string): Descriptor | undefined {
  try {
    for (let links = 0; links < MOST_LINKS; links++) {
      const folder = realpathSync.native(dirname(path));
      const place = join(folder, basename(path));
      const found = /^\/(?:dev|(proc\/\d+)(?:\/task\/\d+)?)\/fd\/(\d+)$/.exec(place);
      if (found) return { fd: Number(found[2]), own: !found[1] || `/${found[1]}` === realpathSync('/proc/self') };
      path = resolve(folder, readlinkSync(place));
    }
  } catch {
    // Not a link, or not there: an ordinary path.
  }
  return undefined;
}
