// Workers may run as different users. So what one makes is open to whoever may use the folder that it lies in.
import { chmod, chown, mkdir, stat } from 'node:fs/promises';
import { dirname } from 'node:path';
import { aboutFile } from '../storage/temporary';

/** Without the sticky bit, under which only its maker could remove a file. */
const FOLDER_BITS = 0o2777;
const READ_BITS = 0o044;

/** Some file systems have no owners or modes, and a user may not be in the folder's group. Neither is a failure. */
async function inherit(path: string, bits: number): Promise<void> {
  const [above, own] = await Promise.all([stat(dirname(path)), stat(path)]);
  if (own.gid !== above.gid) await chown(path, -1, above.gid).catch(() => undefined);
  const mode = own.mode | (above.mode & bits);
  if (mode !== own.mode) await chmod(path, mode & 0o7777).catch(() => undefined);
}

export const shareFile = (path: string): Promise<void> => inherit(path, READ_BITS);

/** With those above it. It may exist. */
export async function makeSharedFolder(path: string): Promise<void> {
  if (await stat(path).catch(() => undefined)) return;
  await makeSharedFolder(dirname(path));
  try {
    await mkdir(path);
    await inherit(path, FOLDER_BITS);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw aboutFile(error, 'write to', path);
  }
}
