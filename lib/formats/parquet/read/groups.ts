// Reads row groups as frames of a limited size: small ones several at once, and large ones by their pages.
import type { TypedArray } from '../../../../typings/addon';
import { type Frame, makeFrame } from '../../../column/frame';
import { free } from '../../../runtime/addon';
import type { Reading } from '../../batch';
import { Overflow } from '../../overflow';
import type { RowGroup } from '../format';
import { assemble } from './assemble';
import { Chunk, fill, inField } from './chunk';
import type { Entries } from './entries';
import type { Footer } from './footer';
import { joinGroups, roomFor } from './joining';
import { CHUNK_BYTES, describe, fetchChunks, type Group, inRuns, inSteps, type Outline, type Part } from './layout';
import { PageReader } from './pages';
import type { Field } from './schema';
import { Spool } from './spool';

/** Enough to decode at once for every thread, and little enough that the memory of its pages is used again. */
const STEP_BYTES = 16 << 20;
/** Where this many groups fit a batch, they become one frame. */
const LEAST_JOINED = 4;
/** Reading a page in parts takes about this much. */
const LEAST_LARGE = 1 << 16;
/** A column that is read by its pages takes at least about this much. */
const COLUMN_BYTES = 4 * LEAST_LARGE;
/** So many columns are read by their pages under any limit. */
const FEW_COLUMNS = 16;

async function* framesOf(
  group: Group,
  chunks: readonly Pick<Chunk, 'field' | 'queue' | 'wholeRows'>[],
  refill: () => Promise<void> | void,
  fields: readonly Field[],
  batchBytes: number,
): AsyncGenerator<Frame> {
  for (let left = group.rows; left > 0;) {
    await refill();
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
  await refill();
}

/** The group's chunks. One that is not among the `fetched` gets its share of a batch and of what may be held whole. */
function chunksOf(
  { file }: Footer,
  { parts, rows, bytes }: Group,
  fetched: ReadonlyMap<Part, Uint8Array>,
  batchBytes: number,
  overflow: Overflow,
  rooms: readonly ((() => TypedArray) | undefined)[] = [],
): Chunk[] {
  return parts.map((part, p) => {
    const { top, leaf, place } = part;
    const wanted = fetched.has(part) ? Infinity : (batchBytes * part.bytes) / bytes;
    const sizes = { rows, wanted, packedShare: (place.to - place.from) / part.bytes, isNested: top !== leaf };
    // Each column holds a page at the same time.
    const share = fetched.has(part) ? 1 : (part.bytes / bytes + 1 / parts.length) / 2;
    const most = Math.max(Math.min(LEAST_LARGE, overflow.most), overflow.most * share);
    const pages = new PageReader(file, place, overflow, most, fetched.get(part));
    return new Chunk(top.name, leaf, pages, sizes, rooms[p]);
  });
}

async function* spooledFrames(
  footer: Footer,
  group: Group,
  fields: readonly Field[],
  batchBytes: number,
  overflow: Overflow,
): AsyncGenerator<Frame> {
  const spool = new Spool(overflow, batchBytes);
  for (const parts of inRuns(group.parts, batchBytes, ({ bytes }) => bytes + CHUNK_BYTES)) {
    const bytes = parts.reduce((total, part) => total + part.bytes, 0);
    const fetched = await fetchChunks(footer, bytes <= batchBytes ? parts : []);
    await spool.add(chunksOf(footer, { parts, rows: group.rows, bytes }, fetched, batchBytes, overflow));
    for (const own of fetched.values()) free(own);
  }
  const { chunks } = spool;
  const bytes = chunks.reduce((total, chunk) => total + chunk.bytes, 0);
  const rows = Math.max(8, 8 * Math.floor((batchBytes * group.rows) / bytes / 8));
  const refill = (): void => chunks.forEach((chunk) => chunk.fill(rows, (2 * batchBytes * chunk.bytes) / bytes + 1024));
  yield* framesOf(group, chunks, refill, fields, batchBytes);
}

async function* readSteps(
  footer: Footer,
  groups: readonly Outline[],
  fields: readonly Field[],
  batchBytes: number,
  joined: boolean,
  overflow: Overflow,
): AsyncGenerator<Frame> {
  const steps = inSteps(groups, Math.min(batchBytes, STEP_BYTES));
  const rooms = joined
    ? groups[0].open().parts.map(({ top, leaf }) => (top === leaf ? roomFor(leaf, groups) : undefined))
    : [];
  const fetchStep = (outlines: readonly Outline[] = []): [Group[], Promise<Map<Part, Uint8Array>>] => {
    const step = outlines.map((outline) => outline.open());
    const fetching = fetchChunks(
      footer,
      step.flatMap(({ parts, bytes }) => (bytes <= batchBytes ? parts : [])),
    );
    fetching.catch(() => undefined); // It is awaited later, and must not count as unhandled meanwhile.
    return [step, fetching];
  };
  let next = fetchStep(steps[0]);
  let done = 0;
  for (let i = 0; i < steps.length; i++) {
    const [step, fetching] = next;
    const fetched = await fetching;
    next = fetchStep(steps[i + 1]);
    const { length } = step[0].parts;
    if (fetched.size === 0 && length > FEW_COLUMNS && length * COLUMN_BYTES > overflow.most) {
      yield* spooledFrames(footer, step[0], fields, batchBytes, overflow);
    } else {
      const chunks = step.map((group) => {
        const number = done++;
        const own = rooms.map((room) => room?.bind(undefined, number));
        return chunksOf(footer, group, fetched, batchBytes, overflow, own);
      });
      await fill(chunks.flat());
      for (const bytes of fetched.values()) free(bytes);
      for (const group of step) {
        const own = chunks.shift() as Chunk[];
        yield* framesOf(group, own, () => fill(own), fields, batchBytes);
      }
    }
    await overflow.clear();
  }
}

async function* readSpans(
  footer: Footer,
  groups: readonly Outline[],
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
