// Decides where an input is cut: between files, between the row groups of Parquet, and by bytes in plain text.
import { isUtf8 } from 'node:buffer';
import { asBuffer } from '../../column/wtf8';
import { detectFormat } from '../../formats/detect';
import type { Format, ReadSettings } from '../../formats/options';
import { readFooter } from '../../formats/parquet/read/footer';
import { unpackerOf } from '../../storage/compression';
import { isZip, type RandomAccess } from '../../storage/source';
import { storeOf } from '../../storage/store';
import { upTo } from '../ahead';
import { Text } from './text-range';

export const MOST_SLICES = 1024;
/** What a slice should have for each part. */
const LEAST_SECTION = 1 << 14;
const HEAD_BYTES = 1 << 18;

/** Of one file. With neither, it is all of it. */
export interface Extent {
  /** From the row that starts near the first place up to the one near the second. */
  readonly bytes?: readonly [number, number];
  readonly groups?: readonly [number, number];
}

export const followsAnother = ({ bytes, groups }: Extent): boolean => ((bytes ?? groups)?.[0] ?? 0) > 0;

/** It depends on the job alone, so that a job that is run again finds its slices done. */
export const sliceCount = (bytes: number, parts: number): number =>
  Math.max(1, Math.min(parts, MOST_SLICES, Math.floor(bytes / (parts * LEAST_SECTION))));

const between = (cuts: readonly number[]): [number, number][] => cuts.slice(1).map((to, i) => [cuts[i], to]);

async function byGroups(file: RandomAccess, path: string, count: number): Promise<Extent[]> {
  const sizes = (await readFooter(file, path)).rowGroups.map(({ numRows }) => numRows).filter((rows) => rows > 0);
  const share = sizes.reduce((total, rows) => total + rows, 0) / count;
  const cuts = [0];
  let rows = 0;
  sizes.forEach((own, i) => {
    if ((rows += own) >= cuts.length * share || i === sizes.length - 1) cuts.push(i + 1);
  });
  return between(cuts).map((groups) => ({ groups }));
}

/** A place in the file must be one in its text, and the rows must stand side by side up to its end. */
function hasLooseRows(
  head: Buffer,
  format: Format,
  { encoding = 'utf-8', skipFooter, recordsAt }: ReadSettings,
): boolean {
  if (encoding !== 'utf-8' || skipFooter || recordsAt !== undefined) return false;
  if (head.includes(0) || !isUtf8(head.subarray(0, head.lastIndexOf(10) + 1))) return false;
  if (format === 'json' || format === 'jsonl') return /^\s*\{/.test(head.toString('utf8', 0, 256));
  return format === 'csv' || format === 'tsv';
}

/** Into about `count` extents. Nothing if the file can only be read from its start. */
async function divideFile(path: string, count: number, options: ReadSettings): Promise<Extent[] | undefined> {
  if (count < 2) return undefined;
  const source = await storeOf(path).open(path, options);
  try {
    const file = await source.randomAccess();
    const head = asBuffer(await file.read(0, Math.min(file.size, HEAD_BYTES)));
    if (isZip(head) || unpackerOf(head)) return undefined;
    const format = detectFormat(head.subarray(0, 256), path, options.format);
    if (format === 'parquet') {
      const extents = await byGroups(file, path, count);
      return extents.length > 1 ? extents : undefined;
    }
    if (!hasLooseRows(head, format, options)) return undefined;
    const cuts = upTo(count + 1).map((i) => Math.floor(file.size * (i / count)));
    if ((await (await Text.open(file, path, format, options)).guess(cuts[1])) === undefined) return undefined;
    return between(cuts).map((bytes) => ({ bytes }));
  } finally {
    await source.close();
  }
}

/** A slice is one extent of a large file, or small files that follow each other. There are under 3 × `count`. */
export async function divideFiles<F extends { readonly path: string; readonly size: number }>(
  files: readonly F[],
  count: number,
  options: ReadSettings,
): Promise<(F & Extent)[][]> {
  const share = files.reduce((total, { size }) => total + size, 0) / count;
  const slices: F[][] = [];
  let filled = Infinity;
  for (const file of files) {
    const divided = await divideFile(file.path, Math.round(file.size / share) || 0, options);
    if (divided) {
      slices.push(...divided.map((extent) => [{ ...file, ...extent }]));
      filled = Infinity;
    } else if (filled + file.size / 2 > share) {
      slices.push([file]);
      filled = file.size;
    } else {
      slices[slices.length - 1].push(file);
      filled += file.size;
    }
  }
  return slices;
}
