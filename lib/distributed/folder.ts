// The shared folder, on a disk or in S3, and the promise that a task touches nothing outside it.
import { lstat, readdir, realpath, stat } from 'node:fs/promises';
import { dirname, isAbsolute, relative, resolve, sep } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { InputError } from '../errors';
import { show } from '../messages';
import { AT_ONCE } from '../storage/at-once';
import { type ListedFile, nothingAt } from '../storage/listing';
import { type Sending, writeBytes } from '../storage/output';
import { isRemote, joinPath } from '../storage/paths';
import { type Store, storeOf } from '../storage/store';
import { aboutFile } from '../storage/temporary';
import { makeSharedFolder, shareFile } from './permissions';

/** NFS remembers for up to a minute that a file is not there. */
export const PATIENCE_MILLIS = 75_000;
const QUIET_MILLIS = 2000;

export interface Waiting {
  readonly signal?: AbortSignal;
  /** Hears of a wait. */
  readonly onWait?: (message: string) => void;
}

/** Changes whenever the file does, and is the same on every machine. */
export type Stamp = string | readonly [size: number, time: number];

export const isAbsent = (error: unknown): boolean =>
  ['ENOENT', 'ESTALE'].includes((error as NodeJS.ErrnoException).code ?? '');

export function isWithin(root: string, path: string): boolean {
  if (isRemote(root) || isRemote(path)) return `${path}/`.startsWith(`${root}/`);
  const way = relative(root, path);
  return way !== '..' && !way.startsWith(`..${sep}`) && !isAbsolute(way);
}

export class Folder {
  readonly store: Store;
  readonly remote: boolean;
  /** A merge wants thousands of ranges at once. They queue here, as each takes a descriptor or a connection. */
  readonly #lanes: Promise<unknown>[] = Array.from({ length: 2 * AT_ONCE }, () => Promise.resolve());

  private constructor(
    readonly root: string,
    readonly waiting: Waiting,
  ) {
    this.store = storeOf(root);
    this.remote = isRemote(root);
  }

  static async open(path: string, waiting: Waiting = {}): Promise<Folder> {
    if (isRemote(path)) return new Folder(path.replace(/\/+$/, ''), waiting);
    const root = await realpath(path).catch((error: unknown) => {
      throw aboutFile(error, 'open the shared folder', path);
    });
    return new Folder(root, waiting);
  }

  /** The path of a file in the folder, which need not exist yet. Neither ".." nor a link may lead out. */
  async path(...parts: string[]): Promise<string> {
    const path = this.remote ? this.#address(parts) : await this.#onDisk(parts);
    if (path === undefined) throw new RangeError(`${show(parts.join('/'))} lies outside the shared folder`);
    return path;
  }

  #address([first, ...rest]: string[]): string | undefined {
    if (isRemote(first) ? !isWithin(this.root, first) : isAbsolute(first)) return undefined;
    const names = [isRemote(first) ? this.relative(first) : first, ...rest].flatMap((part) => part.split('/'));
    return names.includes('..') ? undefined : joinPath(this.root, ...names.filter((name) => name !== '.'));
  }

  async #onDisk(parts: string[]): Promise<string | undefined> {
    if (isRemote(parts[0])) return undefined;
    const path = resolve(this.root, ...parts);
    let existing = path;
    while (isWithin(this.root, existing) && !(await lstat(existing).catch(() => undefined)))
      existing = dirname(existing);
    const real = isWithin(this.root, existing) ? await realpath(existing).catch(() => undefined) : undefined;
    return real !== undefined && isWithin(this.root, real) ? path : undefined;
  }

  /** What every machine calls a path in the folder. */
  relative(path: string): string {
    return this.remote ? path.slice(this.root.length + 1) : relative(this.root, path);
  }

  /** Tries again while a file that another machine has written is not yet shown here. S3 shows each at once. */
  async patiently<T>(path: string, attempt: () => Promise<T>, patience = PATIENCE_MILLIS): Promise<T> {
    const { signal, onWait } = this.waiting;
    for (let waited = 0, pause = 10; ; pause = Math.min(2 * pause, 500)) {
      try {
        return await attempt();
      } catch (error) {
        if (this.remote || !isAbsent(error) || waited >= patience) throw error;
      }
      if (waited < QUIET_MILLIS && waited + pause >= QUIET_MILLIS)
        onWait?.(`waiting for ${this.relative(path)} to appear in the shared folder`);
      await sleep(pause, undefined, { signal });
      waited += pause;
      // Listing a folder makes NFS ask its server again.
      await readdir(dirname(path)).catch(() => undefined);
    }
  }

  /** Nothing if there is no such file, after that many milliseconds. */
  async readJson<T>(path: string, patience = 0): Promise<T | undefined> {
    try {
      const read = (): Promise<Buffer> => this.store.readSmall(path, undefined, this.waiting);
      return JSON.parse((await this.patiently(path, read, patience)).toString()) as T;
    } catch (error) {
      if (isAbsent(error)) return undefined;
      throw (error as Error).name === 'SyntaxError' ? new InputError('the file is not JSON', path) : error;
    }
  }

  /** Of a file that is known to have these bytes. */
  async readRange(path: string, from: number, to: number): Promise<Uint8Array<ArrayBuffer>> {
    const read = (): Promise<Uint8Array<ArrayBuffer>> => {
      this.waiting.signal?.throwIfAborted();
      return this.store.readRange(path, from, to, this.waiting);
    };
    const reading = (this.#lanes.shift() as Promise<unknown>).then(() => this.patiently(path, read));
    // What waits in the lane must not keep these bytes alive.
    this.#lanes.push(reading.then(Boolean, Boolean));
    const bytes = await reading;
    if (bytes.length < to - from) throw new InputError('the part is cut off or damaged; remove its folder', path);
    return bytes;
  }

  /** The names in a folder, which need not exist. */
  list(path: string): Promise<string[]> {
    return this.store.list(path, this.waiting).catch((error: unknown) => {
      if (isAbsent(error)) return [];
      throw error;
    });
  }

  async stampOf({ path, version }: Pick<ListedFile, 'path' | 'version'>): Promise<Stamp> {
    const own = await this.path(path);
    if (this.remote) {
      version ??= (await this.store.find(own, this.waiting))?.version;
      if (version === undefined) throw nothingAt(path);
      return version;
    }
    const { size, mtimeMs } = await stat(own).catch((error: unknown) => {
      throw aboutFile(error, 'read', path);
    });
    return [size, Math.floor(mtimeMs)];
  }

  async make(path: string): Promise<void> {
    if (!this.remote) await makeSharedFolder(path);
  }

  /** Lets `write` make a file, which appears whole or not at all, and opens it to the users of its folder. */
  async publish<T>(path: string, write: () => Promise<T>): Promise<T> {
    const result = await write();
    if (!this.remote) await shareFile(path);
    return result;
  }

  write(path: string, chunks: AsyncIterable<Uint8Array> | Iterable<Uint8Array>, sending?: Sending): Promise<void> {
    return this.publish(path, () => writeBytes(chunks, path, { signal: this.waiting.signal, ...sending }));
  }

  writeJson(path: string, value: unknown, indent?: number): Promise<void> {
    return this.write(path, [Buffer.from(`${JSON.stringify(value, undefined, indent)}\n`)]);
  }
}
