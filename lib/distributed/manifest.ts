// A finished job's manifest and result parts. Users store them, so every later release must read this form.
import { createReadStream } from 'node:fs';
import { readFile, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { isArray, isObject } from '../arguments';
import type { Data } from '../column/data';
import { INT64 } from '../column/dtype';
import { type Frame, inPieces } from '../column/frame';
import { hold } from '../column/lending';
import { InputError } from '../errors';
import { readArrowStream } from '../formats/arrow/read';
import { arrowEncoder } from '../formats/arrow/write';
import { replaceFile, writeBytes } from '../storage/output';
import { aboutFile } from '../storage/temporary';
import { Window } from '../storage/window';
import type { DedupeReport } from '../jobs/dedupe';
import type { DiffReport } from '../jobs/diff';
import type { JoinReport } from '../jobs/join';
import { mergeRuns } from '../jobs/merge-runs';
import { type Rows, unnumbered } from '../jobs/rows';
import { Folder } from './folder';

export const MANIFEST_NAME = 'manifest.json';

export type Report = JoinReport | DedupeReport | DiffReport;

export interface Manifest {
  format: 'hashframe-manifest';
  version: 1;
  id: string;
  kind: 'join' | 'dedupe' | 'diff';
  rows: number;
  /** Arrow streams, relative to the manifest. Their last column, `hashframe.row`, gives the order of the rows. */
  parts: { file: string; rows: number }[];
  report: Report;
}

/** Small, because a reader holds one batch of every part at once. */
const PIECE_BYTES = 1 << 16;
const MERGE_BYTES = 8 << 20;

export function publishJson(path: string, value: unknown): Promise<void> {
  return replaceFile(path, (file) => writeFile(file, `${JSON.stringify(value, undefined, 2)}\n`));
}

/** Nothing if there is no such file yet. */
export async function readJson<T>(path: string): Promise<T | undefined> {
  try {
    return JSON.parse(await readFile(path, 'utf8')) as T;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return undefined;
    throw (error as Error).name === 'SyntaxError'
      ? new InputError('the file is not JSON', path)
      : aboutFile(error, 'read', path);
  }
}

/** A part's last column holds its rows' numbers. It is found by its place, so its name may give way to a user's. */
function withNumbers({ names, columns, numRows, numbers }: Rows): Frame {
  let name = 'hashframe.row';
  while (names.includes(name)) name += '_';
  return { names: [...names, name], columns: [...columns, numbers as Data], numRows };
}

const withoutNumbers = ({ names, columns, numRows }: Frame): Rows => ({
  names: names.slice(0, -1),
  columns: columns.slice(0, -1),
  numRows,
  numbers: columns.at(-1),
});

/** Takes numbered rows, and returns how many. */
export async function publishPart(path: string, frames: AsyncIterable<Rows>): Promise<number> {
  let rows = 0;
  async function* bytes(): AsyncGenerator<Uint8Array> {
    const encoder = arrowEncoder('stream', false);
    for await (const frame of frames) {
      // The encoder's chunks are views of rows that are only lent.
      for (const piece of inPieces(withNumbers(frame), PIECE_BYTES)) yield Buffer.concat(encoder.write(piece));
      rows += frame.numRows;
    }
    yield* encoder.finish();
  }
  await writeBytes(bytes(), path, {});
  return rows;
}

export async function readManifest(path: string): Promise<Manifest> {
  const manifest = await readJson<Partial<Manifest>>(path);
  if (manifest === undefined) throw new InputError('there is no manifest, so the job has not finished', path);
  if (!isObject(manifest) || manifest.format !== 'hashframe-manifest' || !isArray(manifest.parts))
    throw new InputError('the file is not a hashframe manifest', path);
  if (manifest.version !== 1)
    throw new InputError(`the manifest has version ${String(manifest.version)}, which needs a later hashframe`, path);
  return manifest as Manifest;
}

/** The result's rows, in the order of a run on one machine. */
export async function* resultFrames(path: string, lent = false): AsyncGenerator<Frame> {
  const [{ parts }, folder] = [await readManifest(path), await Folder.open(dirname(path))];
  const windows: Window[] = [];
  async function* part({ file, rows }: Manifest['parts'][0]): AsyncGenerator<Rows> {
    const window = new Window(createReadStream(await folder.path(file)));
    windows.push(window);
    for await (const { frame } of readArrowStream(window, { name: file, schemaOnly: false }, 0)) {
      rows -= frame.numRows;
      if (frame.columns.at(-1)?.dtype !== INT64) throw new InputError('the part has no row numbers', file);
      yield withoutNumbers(frame);
    }
    if (rows !== 0) throw new InputError('the part does not have the rows that the manifest counts', file);
  }
  try {
    for await (const frame of unnumbered(mergeRuns(parts.map(part), MERGE_BYTES))) {
      if (!lent) hold(frame); // For good, as it goes to the user.
      yield frame;
    }
  } finally {
    await Promise.all(windows.map((window) => window.close()));
  }
}
