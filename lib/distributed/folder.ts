// The shared folder, and the promise that a task touches nothing outside it.
import { lstat, realpath } from 'node:fs/promises';
import { dirname, isAbsolute, relative, resolve, sep } from 'node:path';
import { aboutFile } from '../storage/temporary';
import { show } from '../messages';

function isWithin(root: string, path: string): boolean {
  const way = relative(root, path);
  return way !== '..' && !way.startsWith(`..${sep}`) && !isAbsolute(way);
}

export class Folder {
  private constructor(readonly root: string) {}

  static async open(path: string): Promise<Folder> {
    return new Folder(
      await realpath(path).catch((error: unknown) => {
        throw aboutFile(error, 'open the shared folder', path);
      }),
    );
  }

  /** The path of a file in the folder, which need not exist yet. Neither ".." nor a link may lead out. */
  async path(...parts: string[]): Promise<string> {
    const path = resolve(this.root, ...parts);
    let existing = path;
    while (isWithin(this.root, existing) && !(await lstat(existing).catch(() => undefined)))
      existing = dirname(existing);
    const real = isWithin(this.root, existing) ? await realpath(existing).catch(() => undefined) : undefined;
    if (real === undefined || !isWithin(this.root, real))
      throw new RangeError(`${show(parts.join('/'))} lies outside the shared folder`);
    return path;
  }
}
