// Counts a file's keys. It holds one row for each, with the number of its first row, and spills if they are many.
import type { Checked } from '../arguments';
import { buffersOf, type Data, fromArray, fromTypedArray } from '../column/data';
import { take } from '../column/take';
import { orderOf } from '../ops/argsort';
import { addon } from '../runtime/addon';
import { type COUNT_OPTIONS, countKeys, type CountPlan, countsOf, mostFirst, planCount, tally } from '../table/count';
import { type Budget, positionsInBatches, TABLE_ROW_BYTES } from './budget';
import { budgetOf, type JobSettings, withInputs, writeRows } from './job';
import {
  bytesOf,
  chained,
  type Held,
  holdJoined,
  holdNew,
  holdRows,
  lendNew,
  numbered,
  type Rows,
  rowsAt,
  rowsBetween,
  type Stream,
  trimmedRows,
} from './rows';
import { Side } from './side';
import { holdable, type Holdable, Spill } from './spill';

export interface CountReport {
  /** The keys that were written. */
  rows: number;
  seen: number;
}

const numbersOf = ({ numbers, numRows }: Rows): BigInt64Array =>
  buffersOf(numbers as Data).values.subarray(0, numRows) as BigInt64Array;

const weigh = (rows: Rows): number => bytesOf(rows) + TABLE_ROW_BYTES * rows.numRows;

function tallied(plan: CountPlan, rows: Rows, weights?: BigInt64Array): Rows {
  const { frame, firstRows } = tally(plan, rows, weights);
  return trimmedRows({ ...frame, numbers: take(rows.numbers as Data, firstRows) });
}

/** Adds tallies up into one, and lets go of them. */
function addUp(plan: CountPlan, parts: Held[]): Held {
  const all = holdJoined(parts);
  const sum = holdNew(() => tallied(plan, all.rows, countsOf(all.rows)));
  all.letGo();
  return sum;
}

/** Parts are merged by one number for each row, which has room for counts up to this. Few keys can have more. */
const mostRanked = (seen: number): number => Math.min(Math.ceil(Math.sqrt(seen)), Math.floor(2 ** 52 / seen));

function* inBatches(rows: Rows, order: Int32Array, bytes: number): Generator<Rows> {
  if (order.length === 0) yield rowsBetween(rows, 0, 0);
  for (const positions of positionsInBatches(order, rows, bytes)) yield* lendNew(() => rowsAt(rows, positions));
}

class Counter {
  #seen = 0;

  constructor(
    private readonly plan: CountPlan,
    private readonly budget: Budget,
  ) {}

  /** A tally for each batch. */
  async *tallies(stream: Stream): AsyncGenerator<Rows> {
    for await (const rows of numbered(stream, 0)) {
      this.#seen += rows.numRows;
      yield* lendNew(() => tallied(this.plan, rows));
    }
  }

  /** One part's result, numbered by its place among all. */
  *#ranked(rows: Rows, kept: Int32Array): Generator<Rows> {
    const ranks = addon.rankCounts(countsOf(rows), numbersOf(rows), mostRanked(this.#seen), this.#seen);
    const numbers = fromTypedArray(ranks);
    const order = addon.mapIds(orderOf([buffersOf(take(numbers, kept))]), kept);
    yield* inBatches({ ...rows, numbers }, order, this.budget.batch);
  }

  /** The keys past `mostRanked` come first, but in order of appearance. This sorts them. */
  async *#inOrder(merged: AsyncIterable<Rows>): AsyncGenerator<Rows> {
    const top: Held[] = [];
    const bound = [fromArray(Float64Array.of(this.#seen))];
    const { plan, budget } = this;
    function* flush(): Generator<Rows> {
      if (top.length === 0) return;
      const { rows } = holdJoined(top);
      yield* inBatches(rows, mostFirst(plan, rows), budget.batch);
    }
    for await (const rows of merged) {
      const [end] = addon.searchSorted([buffersOf(rows.numbers as Data)], false, bound).from;
      if (end > 0) top.push(holdRows(rowsBetween(rows, 0, end)));
      if (end > 0 && end === rows.numRows) continue;
      yield* flush();
      yield rowsBetween(rows, end, rows.numRows);
    }
    yield* flush();
  }

  /** The result, from tallies in the order of their rows. */
  async *totals(tallies: Holdable, depth = 0): AsyncGenerator<Rows> {
    const { plan, budget } = this;
    const stream = tallies.stream[Symbol.asyncIterator]();
    const parts: Held[] = [];
    const least = Math.min(2 * budget.batch, budget.held / 2);
    let [bytes, weight, full] = [0, 0, least];
    try {
      for (let next = await stream.next(); !next.done; next = await stream.next()) {
        parts.push(holdRows(next.value));
        bytes += bytesOf(next.value);
        if ((weight += weigh(next.value)) < full) continue;
        parts.push(addUp(plan, parts));
        weight = weigh(parts[0].rows);
        if (weight > budget.held / 2 && parts[0].rows.numRows > 1) {
          const share = tallies.share(bytes);
          yield* this.#spilled(parts, stream, share && (share * budget.held) / (2 * weight), depth);
          return;
        }
        // Waiting for the rows to grow keeps the work linear.
        full = Math.max(least, Math.min(0.75 * budget.held, 4 * weight));
      }
      const total = addUp(plan, parts);
      const kept = mostFirst(plan, total.rows);
      yield* depth > 0 ? this.#ranked(total.rows, kept) : inBatches(total.rows, kept, budget.batch);
      total.letGo();
    } finally {
      await stream.return?.();
    }
  }

  async *#spilled(
    first: Held[],
    rest: AsyncIterator<Rows>,
    share: number | undefined,
    depth: number,
  ): AsyncGenerator<Rows> {
    this.budget.notice('the rows do not fit the memory limit, so they are spilled to temporary files');
    const spill = new Spill(this.budget, share, depth, first[0].rows);
    try {
      for (const run of await spill.split(chained(first, rest), (frame) => countKeys(this.plan, frame)))
        await spill.keep(this.totals(holdable(run, this.budget), depth + 1));
      yield* depth > 0 ? spill.merged() : this.#inOrder(spill.merged());
    } finally {
      await spill.close();
    }
  }
}

export function runCount(
  source: unknown,
  target: unknown,
  keys: readonly string[],
  settings: JobSettings & Checked<typeof COUNT_OPTIONS>,
): Promise<CountReport> {
  return withInputs([source], settings, async ([input]) => {
    const budget = budgetOf(settings);
    const side = await Side.of(input, budget.batch);
    const resolved = side.resolve(keys);
    const plan = planCount(side.schema, resolved, settings);
    const counter = new Counter(plan, budget);
    const rows = side.holdable(plan.keys);
    const result = counter.totals({ ...rows, stream: counter.tallies(rows.stream) });
    return { rows: await writeRows(result, target, settings), seen: input.rowsRead };
  });
}
