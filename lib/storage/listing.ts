// Finds the files that a path, a folder or a glob stands for.
import { sep } from 'node:path';
import { alternatives, isGlob, matchesName } from './glob';
import { inside, isRemote } from './paths';
import type { Source } from './source';
import { storeOf } from './store';
import type { Child, Entry, Store, Walker } from './store-types';

/** A file that is known but not open. */
export interface ListedFile {
  readonly path: string;
  /** Unknown for a pipe. */
  readonly size: number | undefined;
  /** The folders between the given root and the file, with a slash after each. */
  readonly below: string;
  /** As it was found, if it is a stored file. */
  readonly version?: string;
  /** Whether reading it is a trip over a network. */
  readonly remote?: boolean;
  open(tempDir: string | undefined): Promise<Source>;
  /** All of a small one at once, where that is quicker than opening it. */
  readonly read?: () => Promise<Buffer>;
}

export interface ListOptions {
  readonly signal?: AbortSignal;
  readonly onNotice?: (message: string) => void;
}

/** Such as _SUCCESS, .part-0.crc and __MACOSX. */
export const isHidden = (name: string): boolean => name.startsWith('.') || name.startsWith('_');

/** By code points, in which `<` would put U+E000 to U+FFFF last. */
export function inPathOrder<T extends { readonly path: string }>(files: readonly T[]): T[] {
  const shifted = (unit: string): string =>
    String.fromCharCode(unit.charCodeAt(0) + (unit >= '\ue000' ? -0x800 : 0x2000));
  return files
    .map((file) => ({ file, key: file.path.replace(/[\ud800-\uffff]/g, shifted) }))
    .sort((a, b) => (a.key < b.key ? -1 : Number(a.key > b.key)))
    .map(({ file }) => file);
}

/** With the code of a file that is not there, which it is to whoever named it. */
export function nothingAt(path: string, cause = 'there is no such file or folder'): Error {
  return Object.assign(new Error(`cannot read ${path}: ${cause}`), { code: 'ENOENT', path });
}

const isWild = (name: string): boolean => /[*?]/.test(name);

class Search {
  /** By path, as two choices of a pattern may meet one file. */
  readonly files = new Map<string, ListedFile>();
  readonly #store: Store;
  readonly #childrenOf: Walker;

  constructor(
    private readonly root: string,
    private readonly options: ListOptions,
  ) {
    this.#store = storeOf(root);
    this.#childrenOf = this.#store.walker(options);
  }

  add(path: string, { kind, size, version }: Entry): void {
    const store = this.#store;
    const { signal } = this.options;
    this.files.set(path, {
      path,
      size: kind === 'file' ? size : undefined,
      version,
      below: path.slice(this.root.length, path.lastIndexOf('/') + 1),
      remote: isRemote(path),
      open: (tempDir) => store.open(path, { tempDir, signal, version }),
      read: () => store.readSmall(path, size, { signal, version }),
    });
  }

  /** Adds what matches `pattern` from a place on. With none left that is the file, or all that the folder holds. */
  async visit(
    place: Partial<Child> & { path: string },
    pattern: readonly string[],
    above: readonly string[],
  ): Promise<void> {
    this.options.signal?.throwIfAborted();
    const { path } = place;
    const entry = place.entry ?? (await this.#store.find(path || '.', this.options));
    // A broken link is a part that has gone missing.
    if (!entry && place.name !== undefined && pattern.length === 0) throw nothingAt(path);
    if (entry?.kind === 'file' && pattern.length === 0) this.add(path, entry);
    if (entry?.kind !== 'folder' || above.includes(entry.version)) return;
    const [first = '*', ...rest] = pattern;
    if (!isWild(first)) return this.visit({ path: inside(path, first) }, rest, above);
    const deep = first === '**' && rest.length > 0;
    const children = await this.#childrenOf(path, {
      start: first.slice(0, first.search(/[*?]/)),
      deep: deep || (rest.length > 0 ? rest.every(isWild) : first === '**' || pattern.length === 0),
    });
    if (deep) await this.visit({ path, entry }, rest, above);
    const trail = [...above, entry.version];
    const any = /^\*+$/.test(first);
    for (const child of children) {
      const { name } = child;
      if (!any && !matchesName(first, name)) continue;
      if (!isHidden(name) || name[0] === first[0]) await this.visit(child, deep ? pattern : rest, trail);
      else if (!any && name.startsWith('_'))
        this.options.onNotice?.(`skipped ${child.path}, as its name starts with _`);
    }
  }
}

/** At least one file, in the order of their paths. What exists under the very name is never taken for a glob. */
export async function listFiles(path: string, options: ListOptions = {}): Promise<ListedFile[]> {
  const entry = await storeOf(path).find(path, options);
  if (!entry && !isGlob(path)) throw nothingAt(path);
  const slashed = path.replaceAll(sep, '/');
  const fixed = entry ? path.length : slashed.lastIndexOf('/', slashed.search(/[*?{]/)) + 1;
  const root = path.slice(0, fixed);
  const search = new Search(root, options);
  if (entry && entry.kind !== 'folder') search.add(path, entry);
  else {
    for (const pattern of alternatives(slashed.slice(fixed)))
      await search.visit({ path: root, entry }, pattern.split('/').filter(Boolean), []);
  }
  if (search.files.size === 0) throw nothingAt(path, entry ? 'the folder holds no files to read' : 'no file matches');
  return inPathOrder([...search.files.values()]);
}
