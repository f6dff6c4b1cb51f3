// What the step that cuts an input leaves for the next: a file of pieces for each part, and the plan.
import { appendFile, open } from 'node:fs/promises';
import { join } from 'node:path';
import type { Frame } from '../column/frame';
import { InputError } from '../errors';
import { partName } from '../jobs/partition';
import { PieceReader, pieceSize, PieceWriter, PREFIX_BYTES } from '../jobs/pieces';
import { holdPiece, passOn, type Rows, type Stream } from '../jobs/rows';
import type { Holdable } from '../jobs/spill';
import { split, type Splitting } from '../jobs/split';
import { free } from '../runtime/addon';
import { aboutFile, readRange } from '../storage/temporary';

export const workName = (part: number): string => partName(part, 'rows');

/** Returns each part's size in bytes. */
export async function writeWork(stream: Stream, splitting: Splitting, folder: string): Promise<number[]> {
  const writers = Array.from({ length: splitting.parts }, () => new PieceWriter());
  const sizes = writers.map(() => 0);
  await split(stream, splitting, async (part, rows) => {
    const piece = writers[part].write(rows);
    sizes[part] += piece.length;
    await appendFile(join(folder, workName(part)), piece).catch((error: unknown) => {
      throw aboutFile(error, 'write to', folder);
    });
    free(piece);
  });
  return sizes;
}

export function readWork(path: string, size: number): Holdable {
  let at = 0;
  async function* stream(): AsyncGenerator<Rows> {
    const reader = new PieceReader();
    const file = await open(path);
    try {
      while (at < size) {
        const prefix = await readRange(file, at, at + PREFIX_BYTES);
        const length = prefix.length === PREFIX_BYTES ? pieceSize(prefix) : 0;
        const fits = Number.isInteger(length) && length > PREFIX_BYTES && at + length <= size;
        const piece = fits ? await readRange(file, at, (at += length)) : undefined;
        if (piece?.length !== length) throw new InputError('the part is cut off or damaged; remove its folder', path);
        yield* passOn(holdPiece(reader.read(piece)));
      }
    } finally {
      await file.close();
    }
  }
  return { stream: stream(), share: () => at / size };
}

/** Columns without rows as text, and back. */
export const schemaText = (schema: Frame): string => Buffer.from(new PieceWriter().write(schema)).toString('base64');

export const schemaOf = (text: string): Frame => new PieceReader().read(new Uint8Array(Buffer.from(text, 'base64')));
