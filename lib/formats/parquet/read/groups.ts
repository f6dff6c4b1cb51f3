// Reads row groups as frames of a limited size: small ones several at once, and large ones by their pages.
import { type Frame, makeFrame } from '../../../column/frame';
import { InputError } from '../../../errors';
import { count } from '../../../messages';
import { free } from '../../../runtime/addon';
import type { Reading } from '../../batch';
import { Overflow } from '../../overflow';
import type { RowGroup } from '../format';
import { assemble } from './assemble';
import { Chunk, fill, inField } from './chunk';
import type { Entries } from './entries';
import { type ChunkPlace, chunkLocator, type Footer, growthOf } from './footer';
import { joinGroups, roomFor } from './joining';
import { ENTRY_BYTES } from './page';
import { PageReader } from './pages';
import { type Field, type LeafField, leavesOf } from './schema';

/** Chunks this close are fetched in one read. */
const GAP_BYTES = 1 << 15;
const MOST_READ = 8 << 20;
/** Enough to decode at once for every thread, and little enough that the memory of its pages is used again. */
const STEP_BYTES = 16 << 20;
/** Where this many groups fit a batch, they become one frame. */
const LEAST_JOINED = 4;
/** Reading a page in parts takes about this much. */
const LEAST_LARGE = 1 << 16;

interface Part {
  readonly top: Field;
  readonly leaf: LeafField;
  readonly place: ChunkPlace;
  /** A guess at its decoded size. */
  readonly bytes: number;
}

interface Group {
  readonly rows: number;
  readonly parts: readonly Part[];
  readonly bytes: number;
}

function describe(footer: Footer, rowGroups: readonly RowGroup[], fields: readonly Field[]): Group[] {
  const locate = chunkLocator(footer);
  const leaves = fields.flatMap((top) => leavesOf(top).map((leaf) => ({ top, leaf })));
  return rowGroups.map((group) => {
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
  });
}

/** Runs of groups that fit a batch together. A group that does not is a run of its own. */
function inSteps(groups: readonly Group[], batchBytes: number): Group[][] {
  const steps: Group[][] = [];
  let bytes = Infinity;
  for (const group of groups) {
    // Small chunks take more as objects than as values.
    const size = group.bytes + 1024 * group.parts.length;
    if ((bytes += size) > batchBytes) {
      steps.push([]);
      bytes = size;
    }
    steps[steps.length - 1].push(group);
  }
  return steps;
}

async function fetchChunks({ file }: Footer, parts: readonly Part[]): Promise<Map<Part, Uint8Array>> {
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

async function* framesOf(
  group: Group,
  chunks: readonly Chunk[],
  fields: readonly Field[],
  batchBytes: number,
): AsyncGenerator<Frame> {
  for (let left = group.rows; left > 0;) {
    await fill(chunks);
    const rowBytes = chunks.reduce((total, { queue }) => total + queue.bytes / queue.rows, 0);
    const ready = chunks.reduce((least, { wholeRows }) => Math.min(least, wholeRows), Math.min(left, 1 << 30));
    // What is nearly a batch goes whole, as cutting it takes a copy.
    const rows = ready * rowBytes <= 1.25 * batchBytes ? ready : Math.ceil(batchBytes / rowBytes);
    const entries = new Map(chunks.map(({ field, queue }) => [field, queue.take(rows)]));
    const columns = fields.map((field) =>
      inField(field.name, () => assemble(field, (leaf) => entries.get(leaf) as Entries)),
    );
    left -= rows;
    yield makeFrame(
      fields.map(({ name }) => name),
      columns,
      rows,
    );
  }
  // Pages of a list that follow its last row.
  await fill(chunks);
}

async function* readSteps(
  footer: Footer,
  groups: readonly Group[],
  fields: readonly Field[],
  batchBytes: number,
  joined: boolean,
  overflow: Overflow,
): AsyncGenerator<Frame> {
  const steps = inSteps(groups, Math.min(batchBytes, STEP_BYTES));
  const rooms = joined
    ? groups[0].parts.map(({ top, leaf }) => (top === leaf ? roomFor(leaf, groups) : undefined))
    : [];
  const fetchStep = (step: readonly Group[] = []): Promise<Map<Part, Uint8Array>> => {
    const fetching = fetchChunks(
      footer,
      step.flatMap(({ parts, bytes }) => (bytes <= batchBytes ? parts : [])),
    );
    fetching.catch(() => undefined); // It is awaited later, and must not count as unhandled meanwhile.
    return fetching;
  };
  let next = fetchStep(steps[0]);
  let done = 0;
  for (const [i, step] of steps.entries()) {
    const fetched = await next;
    next = fetchStep(steps[i + 1]);
    const chunks = step.map(({ parts, rows, bytes }) => {
      const group = done++;
      return parts.map((part, p) => {
        const { top, leaf, place } = part;
        const wanted = fetched.has(part) ? Infinity : (batchBytes * part.bytes) / bytes;
        const sizes = { rows, wanted, packedShare: (place.to - place.from) / part.bytes, isNested: top !== leaf };
        // Each column holds a page at the same time.
        const share = fetched.has(part) ? 1 : (part.bytes / bytes + 1 / parts.length) / 2;
        const most = Math.max(Math.min(LEAST_LARGE, overflow.most), overflow.most * share);
        const pages = new PageReader(footer.file, place, overflow, most, fetched.get(part));
        return new Chunk(top.name, leaf, pages, sizes, rooms[p]?.bind(undefined, group));
      });
    });
    await fill(chunks.flat());
    for (const bytes of fetched.values()) free(bytes);
    for (const group of step) yield* framesOf(group, chunks.shift() as Chunk[], fields, batchBytes);
    await overflow.clear();
  }
}

async function* readSpans(
  footer: Footer,
  groups: readonly Group[],
  fields: readonly Field[],
  batchBytes: number,
  overflow: Overflow,
): AsyncGenerator<Frame> {
  const spans = inSteps(groups, batchBytes);
  if (groups.length < LEAST_JOINED * spans.length) {
    yield* readSteps(footer, groups, fields, batchBytes, false, overflow);
    return;
  }
  for (const span of spans) {
    const held: Frame[] = [];
    const frames = readSteps(footer, span, fields, batchBytes, span.length > 1, overflow);
    for await (const frame of frames) {
      if (span.length === 1) yield frame;
      else held.push(frame);
    }
    if (held.length > 0) yield joinGroups(held);
  }
}

/** Each frame has buffers of its own, but for dictionaries. */
export async function* readGroups(
  footer: Footer,
  rowGroups: readonly RowGroup[],
  fields: readonly Field[],
  { batchBytes, options }: Reading,
): AsyncGenerator<Frame> {
  const overflow = new Overflow(options);
  try {
    yield* readSpans(footer, describe(footer, rowGroups, fields), fields, batchBytes, overflow);
  } finally {
    await overflow.clear();
  }
}
