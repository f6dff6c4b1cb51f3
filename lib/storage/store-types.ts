// What a place that keeps files can do, be it the local disk or S3.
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
  /** For S3, which cannot rename: is handed the object, in place of its being published. */
  readonly stage?: (staged: Staged) => void;
  /** For the disk: is given the finished file before it replaces the target. If it starts any work, the file is dropped after that. */
  readonly supersede?: (file: string) => Promise<void> | undefined;
}

export interface Reading extends Access {
  /** As it was found. S3 then refuses any other. */
  readonly version?: string;
}

/** An object that is uploaded, but not yet there for anyone. */
export interface Staged {
  publish(): Promise<void>;
  /** Does nothing once it is published. */
  drop(): Promise<unknown>;
}

export interface Child {
  readonly name: string;
  readonly path: string;
  /** Where listing it told that much. */
  readonly entry?: Entry;
}

/** Lists the folders of one search. It may leave out names with another `start`. `deep` says that those below come next. */
export type Walker = (folder: string, wanted: { start: string; deep: boolean }) => Promise<readonly Child[]>;

/** A file that is not there is an error with the code ENOENT. */
export interface Store {
  /** Nothing if there is no such path. */
  find(path: string, access?: Access): Promise<Entry | undefined>;
  /** The names in a folder, in any order. */
  list(folder: string, access?: Access): Promise<string[]>;
  walker(access: Access): Walker;
  /** Every read gives the bytes of the source's `version`, or fails. */
  open(path: string, access?: Reading): Promise<Source>;
  /** All of a small file. `size` is a guess. */
  readSmall(path: string, size?: number, access?: Reading): Promise<Buffer>;
  /** In one step, and fewer bytes at the file's end. They are the caller's own. */
  readRange(path: string, from: number, to: number, access?: Reading): Promise<Uint8Array<ArrayBuffer>>;
  /** Lets `send` fill and end a stream. Whatever stood at the path stays unless that succeeds. */
  write(path: string, send: (stream: NodeJS.WritableStream) => Promise<void>, options?: Writing): Promise<void>;
  /** A file, or a folder with all that it holds. It need not exist. */
  remove(path: string): Promise<void>;
  /** With those above it. It may exist. */
  makeFolder(path: string): Promise<void>;
}
