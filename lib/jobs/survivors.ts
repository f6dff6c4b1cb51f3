// Finds the rows that a dedupe keeps in one pass, holding only those that may still win, and spilling if they are many.
import { type Frame, selectColumns } from '../column/frame';
import { requireUnique } from '../ops/duplicates';
import { pickKeys } from '../ops/keys';
import { addon, allocate } from '../runtime/addon';
import { contendingRows, type DedupePlan, survivingRows } from '../table/dedupe';
import { type Budget, TABLE_ROW_BYTES } from './budget';
import {
  bytesOf,
  chained,
  concatRows,
  type Held,
  holdJoined,
  holdNew,
  holdRows,
  numbered,
  passOn,
  type Rows,
  rowsAt,
  trimmedRows,
} from './rows';
import { holdable, type Holdable, Spill } from './spill';

/** Picks rows, in order, from a frame of just the keys. */
type Pick = (keys: Frame) => Int32Array;

/** Batches as they came. Only their keys are ever joined, so a row is copied only when others beside it are dropped. */
class Pile {
  readonly parts: Held[] = [];
  weight = 0;
  count = 0;

  constructor(private readonly keys: readonly string[]) {}

  add(held: Held): void {
    this.parts.push(held);
    this.weight += bytesOf(held.rows) + TABLE_ROW_BYTES * held.rows.numRows;
    this.count += held.rows.numRows;
  }

  /** Empties the pile, and gives what is picked from each batch. */
  *picked(pick: Pick): Generator<Held> {
    const flags = allocate(Uint8Array, this.count);
    const keys = holdNew(() => concatRows(this.parts.map(({ rows }) => selectColumns(rows, this.keys))));
    addon.setFlags(flags, pick(keys.rows));
    keys.letGo();
    [this.weight, this.count] = [0, 0];
    let from = 0;
    for (const part of this.parts.splice(0)) {
      const { rows } = part;
      const kept = addon.flaggedRows(flags.subarray(from, (from += rows.numRows)), true);
      const rest = holdNew(() => (kept.length === rows.numRows ? rows : trimmedRows(rowsAt(rows, kept))));
      part.letGo();
      yield rest;
    }
  }

  /** Keeps what is picked, and joins the remains of batches that have become smaller than `bytes`. */
  compact(pick: Pick, bytes: number): void {
    const small: Held[] = [];
    let size = 0;
    for (const held of this.picked(pick)) {
      small.push(held);
      if ((size += bytesOf(held.rows)) < bytes) continue;
      this.add(holdJoined(small));
      size = 0;
    }
    if (small.length > 0) this.add(holdJoined(small));
  }
}

async function* surviving(
  plan: DedupePlan,
  finish: Pick,
  side: Holdable,
  budget: Budget,
  depth: number,
): AsyncGenerator<Rows> {
  const stream = side.stream[Symbol.asyncIterator]();
  const pile = new Pile(plan.keys);
  const least = Math.min(2 * budget.batch, budget.held / 2);
  let [bytes, full] = [0, least];
  try {
    for (;;) {
      const next = await stream.next();
      if (next.done) {
        for (const held of pile.picked(finish)) yield* passOn(held);
        return;
      }
      pile.add(holdRows(next.value));
      bytes += bytesOf(next.value);
      const before = pile.weight;
      if (before < full) continue;
      pile.compact((keys) => contendingRows(plan, keys), budget.batch / 8);
      // Two rows may be one key, which no split would part.
      if (pile.weight > budget.held / 2 && pile.count > 2 && plan.keys.length > 0) break;
      // Waiting for the rows to double keeps the work linear. Where little was gained, wait longer.
      full = Math.max(least, Math.min(0.75 * budget.held, pile.weight * (pile.weight > before / 2 ? 16 : 2)));
    }
    budget.notice('the rows do not fit the memory limit, so they are spilled to temporary files');
    const share = side.share(bytes);
    const spill = new Spill(budget, share && (share * budget.held) / (2 * pile.weight), depth);
    try {
      const rest = chained(pile.parts, stream);
      const all = pile.parts[0].rows.numbers ? rest : numbered(rest, 0);
      for (const run of await spill.split(all, (frame) => pickKeys(frame, plan.keys)))
        await spill.keep(surviving(plan, finish, holdable(run), budget, depth + 1));
      yield* spill.merged();
    } finally {
      await spill.close();
    }
  } finally {
    await stream.return?.();
  }
}

/** The rows that stay, in order. */
export function survivors(plan: DedupePlan, side: Holdable, budget: Budget): AsyncGenerator<Rows> {
  return surviving(plan, (keys) => survivingRows(plan, keys), side, budget, 0);
}

/** Throws a MergeError if the rows repeat a key. */
export async function requireUniqueKeys(
  side: Holdable,
  keys: readonly string[],
  problem: string,
  missingMatches: boolean,
  budget: Budget,
): Promise<void> {
  const plan = { keys: [...new Set(keys)], keep: 'none' } as const;
  async function* stream(): AsyncGenerator<Rows> {
    for await (const rows of side.stream) yield selectColumns(rows, plan.keys);
  }
  const finish: Pick = (frame) => {
    requireUnique(pickKeys(frame, keys), problem, missingMatches, false);
    return new Int32Array();
  };
  for await (const empty of surviving(plan, finish, { ...side, stream: stream() }, budget, 0)) void empty;
}
