// Finds the rows that a dedupe keeps in one pass, holding only those that may still win, and spilling if they are many.
import { nulls } from '../column/data';
import { selectColumns } from '../column/frame';
import { take } from '../column/take';
import { requireUnique, rowsWithMissing } from '../ops/duplicates';
import { type KeyColumns, unnamed } from '../ops/keys';
import type { Steps } from '../ops/normalize';
import { addon } from '../runtime/addon';
import { comparedKeys, contendingRows, type DedupePlan, survivingRows } from '../table/dedupe';
import type { Budget } from './budget';
import { orderedAs, type Ordering } from './ordering';
import { type Pick, Pile } from './pile';
import { bytesOf, chained, holdRows, numbered, passOn, type Rows } from './rows';
import { holdable, type Holdable, Spill } from './spill';

export interface FileDedupePlan extends DedupePlan {
  readonly ordering?: Ordering;
}

/** What numbered rows are cut into parts by. Those that are kept for a missing key go by their numbers, to spread them. */
export function dedupeKeys(plan: DedupePlan, rows: Rows): KeyColumns {
  if (plan.keys.length === 0) return unnamed(nulls(rows.numRows));
  const keys = comparedKeys(plan, rows);
  if (plan.nullsEqual !== false || !rows.numbers) return keys;
  const lone = rowsWithMissing(keys);
  return unnamed(...keys.columns, take(rows.numbers, addon.mapIds(addon.locateIds(lone, rows.numRows), lone)));
}

async function* surviving(
  plan: FileDedupePlan,
  finish: Pick,
  side: Holdable,
  budget: Budget,
  depth: number,
): AsyncGenerator<Rows> {
  const stream = side.stream[Symbol.asyncIterator]();
  const pile = new Pile(plan);
  const least = Math.min(budget.batch / 2, budget.held / 2);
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
      pile.compact((keys) => contendingRows(plan, keys, orderedAs(plan.ordering, keys)), budget.batch / 8);
      // Two rows may be one key, which no split would part.
      if (pile.weight > budget.held / 2 && pile.count > 2 && plan.keys.length > 0) break;
      // Waiting for the rows to double keeps the work linear. Where little was gained, wait longer.
      const growth = pile.mostlyDistinct ? 64 : pile.weight > before / 2 ? 16 : 2;
      full = Math.max(least, Math.min(0.75 * budget.held, pile.weight * growth));
    }
    budget.notice('the rows do not fit the memory limit, so they are spilled to temporary files');
    const share = side.share(bytes);
    const spill = new Spill(budget, share && (share * budget.held) / (2 * pile.weight), depth, pile.parts[0].rows);
    try {
      const rest = chained(pile.parts, stream);
      const all = pile.parts[0].rows.numbers ? rest : numbered(rest, 0);
      for (const run of await spill.split(all, (rows) => dedupeKeys(plan, rows)))
        await spill.keep(surviving(plan, finish, holdable(run, budget), budget, depth + 1));
      yield* spill.merged();
    } finally {
      await spill.close();
    }
  } finally {
    await stream.return?.();
  }
}

/** The rows that stay, in order. */
export function survivors(plan: FileDedupePlan, side: Holdable, budget: Budget): AsyncGenerator<Rows> {
  return surviving(plan, (keys) => survivingRows(plan, keys, orderedAs(plan.ordering, keys)), side, budget, 0);
}

/** Throws a MergeError if the rows repeat a key. */
export async function requireUniqueKeys(
  side: Holdable,
  keys: readonly string[],
  problem: string,
  nullsEqual: boolean,
  budget: Budget,
  normalize?: Steps,
): Promise<void> {
  const plan = { keys: [...new Set(keys)], keep: 'none', normalize } as const;
  async function* stream(): AsyncGenerator<Rows> {
    for await (const rows of side.stream) yield selectColumns(rows, plan.keys);
  }
  const finish: Pick = (frame) => {
    requireUnique(comparedKeys({ ...plan, keys }, frame), problem, nullsEqual, false);
    return new Int32Array();
  };
  for await (const rows of surviving(plan, finish, { ...side, stream: stream() }, budget, 0)) void rows;
}
