// A finished job's manifest and result parts. Users store them, so every later release must read this form.
import { isArray, isObject } from '../arguments';
import type { Data } from '../column/data';
import { INT64 } from '../column/dtype';
import { type Frame, inPieces } from '../column/frame';
import { hold } from '../column/lending';
import { InputError } from '../errors';
import { readArrowStream } from '../formats/arrow/read';
import { arrowEncoder } from '../formats/arrow/write';
import { free } from '../runtime/addon';
import { folderOf } from '../storage/paths';
import type { Source } from '../storage/source';
import { Window } from '../storage/window';
import type { Budget } from '../jobs/budget';
import type { DedupeReport } from '../jobs/dedupe';
import type { JoinReport } from '../jobs/join';
import { mergeRuns } from '../jobs/merge-runs';
import { type Rows, unnumbered } from '../jobs/rows';
import type { DiffCounts, DiffSummary } from '../table/diff-summary';
import { ahead, blocksOf } from './ahead';
import { Folder, isAbsent } from './folder';

export const MANIFEST_NAME = 'manifest.json';

/** Of the copy that no other job in the same folder replaces. */
export const ownManifestName = (id: string): string => `manifest-${id}.json`;

export type Report = JoinReport | DedupeReport | DiffCounts;

export interface Counts {
  rows: number;
  report: Report;
  /** Of a diff. */
  summary?: DiffSummary;
}

export interface Manifest extends Counts {
  format: 'hashframe-manifest';
  version: 1;
  id: string;
  kind: 'join' | 'dedupe' | 'diff';
  /** Arrow streams, relative to the manifest. Their last column, `hashframe.row`, gives the order of the rows. */
  parts: { file: string; rows: number }[];
}

/** Small, because a reader holds one batch of every part at once. */
const PIECE_BYTES = 1 << 16;
const MERGE_BYTES = 8 << 20;
const READ_AHEAD = 64 << 20;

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
export async function publishPart(
  folder: Folder,
  path: string,
  frames: AsyncIterable<Rows>,
  { tempDir, batch }: Budget,
): Promise<number> {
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
  await folder.write(path, bytes(), { tempDir, room: 2 * batch });
  return rows;
}

const unfinished = (path: string): Error => new InputError('there is no manifest, so the job has not finished', path);

export async function readManifest(folder: Folder, path: string, patience = 0): Promise<Manifest> {
  const manifest = await folder.readJson<Partial<Manifest>>(path, patience);
  if (manifest === undefined) throw unfinished(path);
  if (!isObject(manifest) || manifest.format !== 'hashframe-manifest' || !isArray(manifest.parts))
    throw new InputError('the file is not a hashframe manifest', path);
  if (manifest.version !== 1)
    throw new InputError(`the manifest has version ${String(manifest.version)}, which needs a later hashframe`, path);
  return manifest as Manifest;
}

/** The result's rows, in the order of a run on one machine. */
export async function* resultFrames(path: string): AsyncGenerator<Frame> {
  const folder = await Folder.open(folderOf(path), { onWait: (message) => process.emitWarning(message) }).catch(
    (error: unknown) => {
      throw isAbsent(error) ? unfinished(path) : error;
    },
  );
  const { parts } = await readManifest(folder, path);
  const blockBytes = Math.max(PIECE_BYTES, Math.min(folder.remote ? 4 << 20 : 1 << 18, READ_AHEAD / parts.length));
  const sources: Source[] = [];
  async function* blocks(file: string): AsyncGenerator<Uint8Array> {
    const own = await folder.path(file);
    const source = await folder.patiently(own, () => folder.store.open(own));
    sources.push(source);
    const bytes = await source.randomAccess();
    for await (const block of ahead(blocksOf(0, bytes.size, blockBytes), 1, (range) => bytes.read(...range))) {
      yield block;
      free(block);
    }
  }
  async function* part({ file, rows }: Manifest['parts'][0]): AsyncGenerator<Rows> {
    for await (const { frame } of readArrowStream(new Window(blocks(file)), { name: file, schemaOnly: false }, 0)) {
      rows -= frame.numRows;
      if (frame.columns.at(-1)?.dtype !== INT64) throw new InputError('the part has no row numbers', file);
      yield withoutNumbers(frame);
    }
    if (rows !== 0) throw new InputError('the part does not have the rows that the manifest counts', file);
  }
  try {
    for await (const frame of unnumbered(mergeRuns(parts.map(part), MERGE_BYTES))) {
      hold(frame); // For good, as it goes to the user.
      yield frame;
    }
  } finally {
    await Promise.all(sources.map((source) => source.close()));
  }
}
