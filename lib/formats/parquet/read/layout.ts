// Where the wanted chunks of each row group lie, what they will take, and which are fetched together.
import { InputError } from '../../../errors';
import { count } from '../../../messages';
import type { RowGroup } from '../format';
import { inField } from './chunk';
import { type ChunkPlace, chunkLocator, type Footer, growthOf } from './footer';
import { ENTRY_BYTES } from './page';
import { type Field, type LeafField, leavesOf } from './schema';

/** Chunks this close are fetched in one read. */
const GAP_BYTES = 1 << 15;
const MOST_READ = 8 << 20;
/** Small chunks take more as objects than as values. */
export const CHUNK_BYTES = 1024;

export interface Part {
  readonly top: Field;
  readonly leaf: LeafField;
  readonly place: ChunkPlace;
  /** A guess at its decoded size. */
  readonly bytes: number;
}

export interface Group {
  readonly rows: number;
  readonly parts: readonly Part[];
  readonly bytes: number;
}

/** A group that is still to come. */
export interface Outline {
  readonly rows: number;
  /** What it takes once it is decoded. */
  readonly size: number;
  open(): Group;
}

export function describe(footer: Footer, rowGroups: readonly RowGroup[], fields: readonly Field[]): Outline[] {
  const locate = chunkLocator(footer);
  const leaves = fields.flatMap((top) => leavesOf(top).map((leaf) => ({ top, leaf })));
  const open = (group: RowGroup): Group => {
    const parts = leaves.map(({ top, leaf }) =>
      inField(top.name, () => {
        const place = locate(group, leaf.column);
        const { type, path, numValues, uncompressedSize } = place.metadata;
        if (type !== leaf.element.type || (path.length > 0 && path[0] !== top.name))
          throw new InputError('the footer gives its pages another type or name than the schema');
        if (leaf.slotRepetition > 0 ? numValues < group.numRows : numValues !== group.numRows)
          throw new InputError(`the footer gives it ${count(numValues, 'value')} in ${count(group.numRows, 'row')}`);
        return {
          top,
          leaf,
          place,
          bytes: Math.max(growthOf(place.metadata) * uncompressedSize, ENTRY_BYTES * numValues),
        };
      }),
    );
    return { rows: group.numRows, parts, bytes: parts.reduce((total, { bytes }) => total + bytes, 0) };
  };
  return rowGroups.map((stored) => {
    const group = open(stored);
    const size = group.bytes + CHUNK_BYTES * group.parts.length;
    return { rows: group.rows, size, open: footer.isLarge ? open.bind(undefined, stored) : () => group };
  });
}

/** Runs of items that come to no more than `most` together. An item that is larger is a run of its own. */
export function inRuns<T>(items: readonly T[], most: number, sizeOf: (item: T) => number): T[][] {
  const runs: T[][] = [];
  let bytes = Infinity;
  for (const item of items) {
    const size = sizeOf(item);
    if ((bytes += size) > most) {
      runs.push([]);
      bytes = size;
    }
    runs[runs.length - 1].push(item);
  }
  return runs;
}

export const inSteps = (groups: readonly Outline[], batchBytes: number): Outline[][] =>
  inRuns(groups, batchBytes, ({ size }) => size);

export async function fetchChunks({ file }: Footer, parts: readonly Part[]): Promise<Map<Part, Uint8Array>> {
  const ranges: { from: number; to: number; parts: Part[] }[] = [];
  for (const part of parts.toSorted((a, b) => a.place.from - b.place.from)) {
    const { from, to } = part.place;
    const last = ranges.at(-1);
    if (last && from - last.to <= GAP_BYTES && to - last.from <= MOST_READ)
      Object.assign(last, { to }).parts.push(part);
    else ranges.push({ from, to, parts: [part] });
  }
  const read = await Promise.all(ranges.map(({ from, to }) => file.read(from, to)));
  return new Map(
    ranges.flatMap(({ from, parts: own }, i) =>
      own.map((part) => [part, read[i].subarray(part.place.from - from, part.place.to - from)]),
    ),
  );
}
