// From what a user named to the files of one table.
import { wrongType, wrongValue } from '../../arguments';
import { InputError } from '../../errors';
import { inPathOrder, type ListedFile, listFiles } from '../../storage/listing';
import { toPath } from '../../storage/paths';
import { borrowed, type RandomAccess, type Source } from '../../storage/source';
import { readDirectory, type ZipEntry } from '../../storage/zip/directory';
import { listEntries } from '../../storage/zip/entries';
import type { ReadSettings } from '../options';

export interface Found {
  /** Of them all, for messages. */
  readonly name: string;
  readonly files: readonly ListedFile[];
  close(): Promise<void>;
}

/** Keeps open only the archive that was used last. */
class Archives {
  #open: { file: ListedFile; source: Source; bytes: RandomAccess } | undefined;

  constructor(private readonly tempDir: string | undefined) {}

  async get(file: ListedFile): Promise<RandomAccess> {
    if (this.#open?.file === file) return this.#open.bytes;
    await this.close();
    const source = await file.open(this.tempDir);
    try {
      return (this.#open = { file, source, bytes: await source.randomAccess() }).bytes;
    } catch (error) {
      await source.close();
      throw error;
    }
  }

  async close(): Promise<void> {
    const open = this.#open;
    this.#open = undefined;
    await open?.source.close();
  }
}

/** A source that is open already, and stays so until the table is closed. */
function listed(source: Source, size: number | undefined): ListedFile {
  return {
    path: source.name,
    size,
    below: '',
    open: () => Promise.resolve(borrowed(source)),
  };
}

export const foundAlone = (source: Source): Found => ({
  name: source.name,
  files: [listed(source, source.size)],
  close: () => source.close(),
});

const noFiles = (name: string): InputError => new InputError('the archive holds no files to read', name);

export function foundInArchive(source: Source, bytes: RandomAccess, entries: readonly ZipEntry[]): Found {
  const { name } = source;
  const files = inPathOrder(listEntries({ path: name, below: '' }, entries, () => Promise.resolve(bytes)));
  if (files.length === 0) throw noFiles(name);
  return { name, files, close: () => source.close() };
}

/** Each is a file, a folder or a glob. */
export async function findAll(sources: readonly unknown[], options: ReadSettings): Promise<Found> {
  const paths = Array.from(sources, (source) => {
    const path = toPath(source);
    if (path === undefined) throw wrongType('each source in a list', 'a path', source);
    return path;
  });
  if (paths.length === 0) throw wrongValue('a list of sources', 'at least one path', sources);
  const name = paths.length > 1 ? `${paths[0]} and ${paths.length - 1} more` : paths[0];
  const archives = new Archives(options.tempDir);
  const pipes: Source[] = [];
  const close = async (): Promise<void> => {
    await archives.close();
    for (const pipe of pipes) await pipe.close();
  };
  try {
    const groups: ListedFile[][] = [];
    for (const path of paths) {
      for (const file of await listFiles(path, options)) {
        if (file.size === undefined) {
          // It can be opened only once.
          pipes.push(await file.open(options.tempDir));
          groups.push([listed(pipes[pipes.length - 1], undefined)]);
        } else if (file.size > 0 && /\.zip$/i.test(file.path)) {
          const entries = await readDirectory(await archives.get(file), file.path);
          groups.push(listEntries(file, entries, () => archives.get(file)));
        } else groups.push([file]);
      }
    }
    const files = inPathOrder(groups.flat());
    if (files.length === 0) throw noFiles(name);
    return { name, files, close };
  } catch (error) {
    await close();
    throw error;
  }
}
