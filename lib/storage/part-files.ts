// The numbered parts in a folder, of which none appears before all are whole.
import { mkdtemp, rename } from 'node:fs/promises';
import { show } from '../messages';
import { eachAtOnce } from './at-once';
import { isRemote, joinPath } from './paths';
import { type Staged, storeOf, type Writing } from './store';
import { aboutFile, discard, track } from './temporary';

/** Must write each path, with these options. */
type Fill = (paths: string[], writing: Writing) => Promise<void>;

async function throughHiddenFolder(folder: string, files: readonly string[], fill: Fill): Promise<void> {
  const hidden = track(await mkdtemp(joinPath(folder, '.parts-')));
  try {
    await fill(
      files.map((file) => joinPath(hidden, file)),
      {},
    );
    for (const file of files) await rename(joinPath(hidden, file), joinPath(folder, file));
  } finally {
    discard(hidden);
  }
}

async function throughOpenUploads(folder: string, files: readonly string[], fill: Fill): Promise<void> {
  const uploads: Staged[] = [];
  try {
    await fill(
      files.map((file) => joinPath(folder, file)),
      { stage: (upload) => uploads.push(upload) },
    );
    await eachAtOnce(uploads, (upload) => upload.publish());
  } finally {
    await eachAtOnce(uploads, (upload) => upload.drop());
  }
}

export async function replaceParts(folder: string, files: readonly string[], fill: Fill): Promise<void> {
  const store = storeOf(folder);
  try {
    await store.makeFolder(folder);
    const own = new Set(files);
    const stale = (await store.list(folder)).find((file) => /^part-\d{5}\./.test(file) && !own.has(file));
    if (stale)
      throw new RangeError(
        `${folder} holds ${show(stale)} from another split, which would pass for one of these parts; empty the folder, or choose another`,
      );
    await (isRemote(folder) ? throughOpenUploads : throughHiddenFolder)(folder, files, fill);
  } catch (error) {
    throw aboutFile(error, 'write to', folder);
  }
}
