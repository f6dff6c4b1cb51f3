// Rows on their way through a job. Every frame that a job yields is lent: see column/lending.ts.
import { categorize } from '../column/cast';
import { concat } from '../column/concat';
import { type Data, fromTypedArray, isCategory } from '../column/data';
import { type Frame, sliceRows, spelledOutBytes, takeRows } from '../column/frame';
import { handOver, hold, made } from '../column/lending';
import { trimmed } from '../column/take';
import { addon } from '../runtime/addon';
import { concatFrames } from '../table/concat';

export interface Rows extends Frame {
  /** Once rows are cut into parts, each one's place in the output, as an int64. */
  readonly numbers?: Data;
}

export type Stream = AsyncIterable<Rows> | Iterable<Rows>;

/** Rows that only the held side has come after all others, so its numbers start here. */
export const HELD_ROWS_START = 2 ** 52;

/** The numbers as one more column, for calls that go by position. */
const flat = (rows: Rows): Frame => (rows.numbers ? { ...rows, columns: [...rows.columns, rows.numbers] } : rows);

function changed(rows: Rows, change: (frame: Frame) => Frame): Rows {
  const { columns, numRows } = change(flat(rows));
  const { names } = rows;
  return rows.numbers
    ? { names, columns: columns.slice(0, -1), numRows, numbers: columns.at(-1) }
    : { names, columns, numRows };
}

export const rowsAt = (rows: Rows, positions: Int32Array): Rows => changed(rows, (frame) => takeRows(frame, positions));

export const rowsBetween = (rows: Rows, from: number, to: number): Rows =>
  changed(rows, (frame) => sliceRows(frame, from, to));

/** The same rows, without what a slice or a few rows of a dictionary would keep alive. */
export const trimmedRows = (rows: Rows): Rows =>
  changed(rows, (frame) => ({ ...frame, columns: frame.columns.map(trimmed) }));

/** Categories stay categories, also where each part has found its own. */
export function concatRows(parts: readonly Rows[]): Rows {
  if (parts.length === 1) return parts[0];
  const { names, columns, numRows } = concatFrames(parts);
  const restored = columns.map((data, i) => {
    const model = parts[0].columns.at(i);
    return model && isCategory(model) && !isCategory(data) ? categorize(data, model.categories?.ordered) : data;
  });
  const numbers = parts[0].numbers && concat(parts.map((part) => part.numbers as Data));
  return { names, columns: restored, numRows, numbers };
}

export const bytesOf = (rows: Rows): number => spelledOutBytes(flat(rows));

/** Rows whose buffers stay until they are let go. */
export interface Held {
  readonly rows: Rows;
  letGo(): void;
}

export const holdRows = (rows: Rows): Held => ({ rows, letGo: hold(flat(rows)) });

/** Holds what `make` gives. The buffers that it allocated for that are freed when the last holder lets go. */
export function holdNew(make: () => Rows): Held {
  let rows: Rows | undefined;
  made(() => flat((rows = make())));
  return holdRows(rows as Rows);
}

/** For rows that are all there is in a buffer that was just read. */
export function holdPiece(rows: Rows): Held {
  handOver(flat(rows));
  return holdRows(rows);
}

/** Joins the parts into one, and lets go of them. */
export function holdJoined(parts: Held[]): Held {
  const whole = holdNew(() => concatRows(parts.map(({ rows }) => rows)));
  for (const part of parts.splice(0)) part.letGo();
  return whole;
}

/** Lends the rows, and then lets go of them. */
export function* passOn(held: Held): Generator<Rows> {
  yield held.rows;
  held.letGo();
}

export const lendNew = (make: () => Rows): Generator<Rows> => passOn(holdNew(make));

/** The held rows, which it lets go of one by one, and then the rest. */
export async function* chained(first: Held[], rest: AsyncIterator<Rows>): AsyncGenerator<Rows> {
  for (let held = first.shift(); held; held = first.shift()) yield* passOn(held);
  for (let next = await rest.next(); !next.done; next = await rest.next()) yield next.value;
}

/** Joins small frames into ones of at least this size. */
export async function* gathered(stream: Stream, bytes: number, weigh = bytesOf): AsyncGenerator<Rows> {
  const parts: Held[] = [];
  let size = 0;
  for await (const rows of stream) {
    parts.push(holdRows(rows));
    size += weigh(rows);
    if (size < bytes) continue;
    size = 0;
    yield* passOn(holdJoined(parts));
  }
  if (parts.length > 0) yield* passOn(holdJoined(parts));
}

export async function* numbered(stream: Stream, start: number): AsyncGenerator<Rows> {
  for await (const rows of stream) {
    yield* lendNew(() => ({ ...rows, numbers: fromTypedArray(addon.rangeValues(start, 1, rows.numRows)) }));
    start += rows.numRows;
  }
}

export async function* unnumbered(stream: Stream): AsyncGenerator<Frame> {
  for await (const { names, columns, numRows } of stream) yield { names, columns, numRows };
}
