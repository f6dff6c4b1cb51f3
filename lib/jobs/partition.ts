import { appendFile, mkdir, mkdtemp, readdir, rename } from 'node:fs/promises';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import type { Encoder } from '../formats/batch';
import { planOutput } from '../formats/encoders';
import { BATCH_BYTES } from '../formats/limits';
import type { WriteSettings } from '../formats/options';
import type { Frames } from '../formats/output';
import { aboutFile, discard, track } from '../storage/temporary';
import { show } from '../messages';
import { split } from './split';

export const MAX_PARTS = 100_000;

/** Users' scripts find the files by these names, so they never change. */
export const partName = (part: number, extension: string): string =>
  `part-${String(part).padStart(5, '0')}.${extension}`;

export interface PartFile {
  readonly file: string;
  readonly rows: number;
}

/** Writes each row to the file of hashRows(keys) % parts. Every part gets a file, and none appears before all are whole. */
export async function writeParts(
  frames: Frames,
  keys: readonly string[],
  parts: number,
  folder: string,
  options: WriteSettings,
): Promise<PartFile[]> {
  const { format, gzip } = planOutput('', options);
  const plan = planOutput(partName(0, format), options);
  const files = Array.from({ length: parts }, (_, part) => ({
    file: partName(part, gzip ? `${format}.gz` : format),
    rows: 0,
  }));
  let staging: string | undefined;
  try {
    await mkdir(folder, { recursive: true });
    const own = new Set(files.map(({ file }) => file));
    const stale = (await readdir(folder)).find((file) => /^part-\d{5}\./.test(file) && !own.has(file));
    if (stale)
      throw new RangeError(
        `${folder} holds ${show(stale)} from another split, which would pass for one of these parts; empty the folder, or choose another`,
      );
    const hidden = (staging = track(await mkdtemp(join(folder, '.parts-'))));
    const encoders: Encoder[] = [];
    // Each append opens its file anew, so the number of parts is not bound by that of open files.
    const append = async (part: number, chunks: Uint8Array[]): Promise<void> => {
      const bytes = Buffer.concat(chunks);
      await appendFile(join(hidden, files[part].file), gzip ? gzipSync(bytes) : bytes);
    };
    await split(frames, { keys, parts, seed: 0n, bytes: BATCH_BYTES }, async (part, frame) => {
      files[part].rows += frame.numRows;
      await append(part, (encoders[part] ??= await plan.makeEncoder()).write(frame));
    });
    for (const [part, encoder] of encoders.entries()) await append(part, encoder.finish());
    for (const { file } of files) await rename(join(hidden, file), join(folder, file));
    return files;
  } catch (error) {
    throw aboutFile(error, 'write to', folder);
  } finally {
    if (staging) discard(staging);
  }
}
