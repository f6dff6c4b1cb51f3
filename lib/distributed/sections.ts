// How rows pass from many tasks to many others. Each writer leaves one file with a section for each reader, and an
// index tells a reader its range in every file. So the files grow with the tasks, and not with their square.
import { buffersOf, type Data, fromArray } from '../column/data';
import { inPieces } from '../column/frame';
import { valueAt } from '../column/to-values';
import { InputError } from '../errors';
import type { Budget } from '../jobs/budget';
import { PieceReader, pieceSize, PieceWriter, PREFIX_BYTES } from '../jobs/pieces';
import { holdPiece, passOn, type Rows, rowsBetween, type Stream } from '../jobs/rows';
import { Scratch } from '../jobs/scratch';
import type { Holdable } from '../jobs/spill';
import { split, type Splitting } from '../jobs/split';
import { addon, allocate, free } from '../runtime/addon';
import { AT_ONCE } from '../storage/at-once';
import { uniqueName } from '../storage/temporary';
import { Window } from '../storage/window';
import { ahead, blocksOf, collect } from './ahead';
import type { OpenJob } from './job';

/** One writer's file. Two runs of a task may cut their pieces differently, so each run has its own. */
export interface Written {
  readonly file: string;
  /** Of each section, in bytes. */
  readonly sizes: readonly number[];
}

export interface Index {
  readonly files: readonly string[];
  /** A file of float64s: where section 0 starts in each file, then section 1, and last where the files end. */
  readonly offsets: string;
}

interface Range {
  readonly path: string;
  readonly from: number;
  readonly to: number;
}

const LEAST_PIECE = 1 << 14;
const MOST_BLOCK = 4 << 20;

/** The rows to handle at once where they are spread over `ways` pieces, which should not be tiny. */
export const spreadBytes = ({ held, batch }: Budget, ways: number): number =>
  Math.max(batch, Math.min(held / 4, ways * (1 << 18)));

async function writePieces(
  job: OpenJob,
  stem: string,
  pieces: AsyncIterable<Uint8Array>,
  budget: Budget,
): Promise<string> {
  const file = `${stem}.${uniqueName()}.rows`;
  const { tempDir, batch } = budget;
  await job.folder.write(await job.workPath(file), pieces, { written: free, tempDir, room: 2 * batch });
  return file;
}

/** A section for each part. The pieces wait in memory, and past the budget on the local disk. */
export async function writeByKey(
  job: OpenJob,
  stem: string,
  stream: Stream,
  keysOf: Splitting['keysOf'],
  budget: Budget,
): Promise<Written> {
  const { parts } = job;
  const scratch = new Scratch(budget, budget.held);
  try {
    const sections = Array.from({ length: parts }, () => ({
      writer: new PieceWriter(),
      pieces: [] as Awaited<ReturnType<Scratch['put']>>[],
      size: 0,
    }));
    await split(stream, { keysOf, parts, seed: 0n, bytes: spreadBytes(budget, parts) }, async (part, rows) => {
      const piece = sections[part].writer.write(rows);
      sections[part].size += piece.length;
      sections[part].pieces.push(await scratch.put(piece));
    });
    async function* inOrder(): AsyncGenerator<Uint8Array> {
      for (const { pieces } of sections)
        for (const stored of pieces.splice(0)) yield stored instanceof Uint8Array ? stored : await scratch.read(stored);
    }
    return { file: await writePieces(job, stem, inOrder(), budget), sizes: sections.map(({ size }) => size) };
  } finally {
    await scratch.close();
  }
}

/**
 * A section for each range of row numbers, from rows that ascend. With `keepsColumns`, a stream without rows leaves
 * its columns in the first section.
 */
export async function writeByNumber(
  job: OpenJob,
  stem: string,
  stream: Stream,
  starts: readonly number[],
  keepsColumns: boolean,
  budget: Budget,
): Promise<Written & { rows: number }> {
  const sizes = starts.map(() => 0);
  const pieceBytes = Math.max(LEAST_PIECE, spreadBytes(budget, job.parts) / job.parts);
  let [section, writer, total] = [0, new PieceWriter(), 0];
  const pieceOf = (rows: Rows): Uint8Array => {
    const piece = writer.write(rows);
    sizes[section] += piece.length;
    return piece;
  };
  async function* pieces(): AsyncGenerator<Uint8Array> {
    let model: Rows | undefined;
    for await (const rows of stream) {
      model ??= rowsBetween(rows, 0, 0);
      total += rows.numRows;
      const numbers = rows.numbers as Data;
      for (let from = 0, to; from < rows.numRows; from = to) {
        const first = Number(valueAt(numbers, from));
        if (first >= starts[section + 1])
          [section, writer] = [starts.findLastIndex((start) => start <= first), new PieceWriter()];
        const bound = fromArray(Float64Array.of(starts.at(section + 1) ?? Infinity));
        [to] = addon.searchSorted([buffersOf(numbers)], false, [bound]).from;
        let at = from;
        for (const { numRows } of inPieces(rowsBetween(rows, from, to), pieceBytes))
          yield pieceOf(rowsBetween(rows, at, (at += numRows)));
      }
    }
    if (total === 0 && model && keepsColumns) yield pieceOf(model);
  }
  return { file: await writePieces(job, stem, pieces(), budget), sizes, rows: total };
}

export async function writeIndex(job: OpenJob, stem: string, written: readonly Written[]): Promise<Index> {
  const offsets = `${stem}.${uniqueName()}.offsets`;
  function* rows(): Generator<Uint8Array> {
    const at = new Float64Array(written.length);
    for (let section = 0; section <= written[0].sizes.length; section++) {
      yield new Uint8Array(at.slice().buffer);
      written.forEach(({ sizes }, i) => (at[i] += sizes[section]));
    }
  }
  await job.folder.write(await job.workPath(offsets), rows());
  return { files: written.map(({ file }) => file), offsets };
}

/** Where a section lies in each file that has any of it. */
export async function locate(job: OpenJob, { files, offsets }: Index, section: number): Promise<Range[]> {
  const row = 8 * files.length;
  const bytes = await job.folder.readRange(await job.workPath(offsets), section * row, (section + 2) * row);
  const at = new Float64Array(bytes.slice().buffer);
  const filled = [...files.keys()].filter((i) => at[files.length + i] > at[i]);
  return collect(
    ahead(filled, AT_ONCE, async (i) => ({
      path: await job.workPath(files[i]),
      from: at[i],
      to: at[files.length + i],
    })),
  );
}

/** The rows of these ranges, one after another. About `room` bytes are read ahead. */
export function readRanges({ folder }: OpenJob, ranges: readonly Range[], room: number): Holdable {
  const size = ranges.reduce((total, { from, to }) => total + to - from, 0);
  // S3 is slow to answer, and so is asked for several at once.
  const depth = ranges.length === 1 ? 1 : folder.remote ? AT_ONCE : 2;
  const blockBytes = Math.max(LEAST_PIECE, Math.min(MOST_BLOCK, room / depth));
  function* wanted(): Generator<Range> {
    for (const range of ranges)
      for (const [from, to] of blocksOf(range.from, range.to, blockBytes)) yield { ...range, from, to };
  }
  const loaded = ahead(wanted(), depth, ({ path, from, to }) => folder.readRange(path, from, to));
  async function* blocks(): AsyncGenerator<Uint8Array> {
    for await (const block of loaded) {
      yield block;
      free(block);
    }
  }
  let done = 0;
  async function* stream(): AsyncGenerator<Rows> {
    const [window, reader] = [new Window(blocks()), new PieceReader()];
    while (done < size) {
      const prefix = await window.fill(PREFIX_BYTES);
      const length = prefix.length >= PREFIX_BYTES ? pieceSize(prefix) : 0;
      if (!Number.isInteger(length) || length <= PREFIX_BYTES || (done += length) > size)
        throw new InputError('a part is damaged; remove its folder', folder.relative(ranges[0].path));
      const piece = allocate(Uint8Array, length, false);
      for (let at = 0; at < length;) {
        const bytes = (await window.fill(1)).subarray(0, length - at);
        piece.set(bytes, at);
        window.consume(bytes.length);
        at += bytes.length;
      }
      yield* passOn(holdPiece(reader.read(piece)));
    }
  }
  return { stream: stream(), share: () => done / size };
}
