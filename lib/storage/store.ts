// A place where files live under paths: the local disk, or S3.
import { disk } from './disk';
import { isRemote } from './paths';
import type { Source } from './source';

export interface Entry {
  readonly kind: 'file' | 'folder' | 'stream';
  readonly size: number;
  /** Of a file, it changes whenever the file does. Of a folder, it is the same for every path that leads there. */
  readonly version: string;
}

export interface Access {
  readonly signal?: AbortSignal;
  /** For what must wait on the local disk. */
  readonly tempDir?: string;
}

export interface Writing extends Access {
  /**
   * Replaces the file only if it still has this version or, with null, is still absent. Otherwise the error's code is
   * ECONFLICT. What is written this way survives a power cut.
   */
  readonly ifVersion?: string | null;
  /** The bytes that may wait in memory on their way. */
  readonly room?: number;
}

/** What a search for files needs. */
export interface Tree {
  /** Nothing if there is no such path. */
  find(path: string, access?: Access): Promise<Entry | undefined>;
  /** The names in a folder, in any order. */
  list(folder: string, access?: Access): Promise<string[]>;
}

/** A file that is not there is an error with the code ENOENT. */
export interface Store extends Tree {
  /** Every read gives the bytes of the source's `version`, or fails. */
  open(path: string, access?: Access): Promise<Source>;
  /** All of a small file. `size` is a guess. */
  readSmall(path: string, size?: number, access?: Access): Promise<Buffer>;
  /** Lets `send` fill and end a stream. Whatever stood at the path stays unless that succeeds. */
  write(path: string, send: (stream: NodeJS.WritableStream) => Promise<void>, options?: Writing): Promise<void>;
  /** A file, or a folder with all that it holds. It need not exist. */
  remove(path: string): Promise<void>;
  /** With those above it. It may exist. */
  makeFolder(path: string): Promise<void>;
}

export function storeOf(path: string): Store {
  if (isRemote(path)) throw new RangeError(`cannot reach ${path}: S3 is not supported yet`);
  return disk;
}
