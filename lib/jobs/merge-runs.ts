// Puts the results of parts back in order, by their rows' numbers.
import { buffersOf, type Data, fromArray } from '../column/data';
import { valueAt } from '../column/to-values';
import { orderOf } from '../ops/argsort';
import { addon } from '../runtime/addon';
import { bytesOf, type Held, holdJoined, holdNew, holdRows, passOn, type Rows, rowsAt, rowsBetween } from './rows';

const numbersOf = (rows: Rows): Data => rows.numbers as Data;

/** Reads one run of ascending numbers. */
export class Cursor {
  /** The run's columns, without rows. */
  model: Rows | undefined;
  readonly #held: { held: Held; from: number; rowBytes: number }[] = [];
  #bytes = 0;
  #ended = false;

  constructor(readonly stream: AsyncIterator<Rows>) {}

  /** Holds at least this many bytes, and one row. Gives the highest number that is sure to be held. */
  async fill(bytes: number): Promise<number> {
    while (!this.#ended && (this.#held.length === 0 || this.#bytes < bytes)) {
      const next = await this.stream.next();
      if (next.done) this.#ended = true;
      else this.#add(next.value);
    }
    const last = this.#held.at(-1)?.held.rows;
    return this.#ended || !last ? Infinity : Number(valueAt(numbersOf(last), last.numRows - 1));
  }

  #add(rows: Rows): void {
    this.model ??= rowsBetween(rows, 0, 0);
    if (rows.numRows === 0) return;
    const bytes = bytesOf(rows);
    this.#held.push({ held: holdRows(rows), from: 0, rowBytes: bytes / rows.numRows });
    this.#bytes += bytes;
  }

  /** Gives up the rows with numbers up to `bound`. */
  takeThrough(bound: number): Held[] {
    const taken: Held[] = [];
    for (let first = this.#held.at(0); first; first = this.#held.at(0)) {
      const { held, from, rowBytes } = first;
      const [end] = addon.searchSorted([buffersOf(numbersOf(held.rows))], false, [
        fromArray(Float64Array.of(bound)),
      ]).to;
      if (end > from) {
        taken.push(holdRows(rowsBetween(held.rows, from, end)));
        this.#bytes -= (end - from) * rowBytes;
        first.from = end;
      }
      if (end < held.rows.numRows) break;
      held.letGo();
      this.#held.shift();
    }
    return taken;
  }
}

/** Merges runs that each ascend, of which no two share a number. Gives at least one frame if any run does. */
export async function* mergeRuns(runs: readonly AsyncIterable<Rows>[], bytes: number): AsyncGenerator<Rows> {
  const cursors = runs.map((run) => new Cursor(run[Symbol.asyncIterator]()));
  let sent = false;
  try {
    for (let bound = 0; bound < Infinity;) {
      bound = Infinity;
      for (const cursor of cursors) bound = Math.min(bound, await cursor.fill(bytes / runs.length));
      const parts = cursors.flatMap((cursor) => cursor.takeThrough(bound));
      if (parts.length === 0) continue;
      sent = true;
      const inOrder = parts.length === 1;
      const whole = holdJoined(parts);
      const { rows } = whole;
      const sorted = holdNew(() => (inOrder ? rows : rowsAt(rows, orderOf([buffersOf(numbersOf(rows))]))));
      whole.letGo();
      yield* passOn(sorted);
    }
    const model = cursors.find((cursor) => cursor.model)?.model;
    if (!sent && model) yield model;
  } finally {
    for (const { stream } of cursors) await stream.return?.();
  }
}
