// Brings streamed new rows and held old ones to the plan of Table#diff.
import { type Frame, selectColumns } from '../column/frame';
import { MergeError } from '../errors';
import { flagMatches } from '../ops/isin';
import { showKey } from '../ops/keys';
import { addon, allocate, free } from '../runtime/addon';
import { differingRows, diffKeys, type DiffPlan, summaryOf } from '../table/diff';
import { changedCells, where } from '../table/diff-cells';
import { NEW_REPEATS, OLD_REPEATS, Partners } from '../table/diff-partners';
import type { DiffCounts, DiffSummary } from '../table/diff-summary';
import { type Budget, positionsInBatches } from './budget';
import { type DiffForm, type DiffOutput, outputOf } from './diff-output';
import type { Pairer } from './pair-up';
import { respeller, type Spellings } from './respell';
import { holdNew, lendNew, type Rows, rowsAt, type Stream, trimmedRows, unnumbered } from './rows';
import { Run, Scratch } from './scratch';
import { holdable } from './spill';
import type { KeysOf } from './split';
import { requireUniqueKeys, survivors } from './survivors';

export { CHANGE_COLUMN } from './diff-output';

export interface FileDiffPlan extends DiffPlan {
  /** Rows by default. */
  readonly form?: DiffForm;
  /** Of the previous file, and of the current one. */
  readonly spellings?: readonly Spellings[];
}

export class Differ implements Pairer {
  readonly streamedKeys: KeysOf = (frame) => diffKeys(this.plan, frame);
  readonly heldKeys = this.streamedKeys;
  readonly counts: DiffCounts = { added: 0, changed: 0, removed: 0, unchanged: 0 };
  readonly #cells: number[];
  readonly #output: DiffOutput;
  /** For what waits beside the held rows. */
  readonly #half: Budget;

  /** `common` has the output's columns, in types that hold both sides' values. */
  constructor(
    private readonly plan: FileDiffPlan,
    common: Frame,
    private readonly budget: Budget,
  ) {
    this.#cells = plan.compared.map(() => 0);
    this.#output = outputOf(plan.form ?? 'rows', plan, common);
    this.#half = { ...budget, held: budget.held / 2 };
  }

  /** Of the rows so far. */
  get summary(): DiffSummary {
    return summaryOf(this.plan, this.counts, this.#cells);
  }

  /** Counts a batch. Gives the rows that are added, and a way to make its output. */
  #compare(batch: Rows, held: Rows, partners: Int32Array): { added: Int32Array; output: () => Rows } {
    const { plan, counts } = this;
    const cells = changedCells(plan, batch, held, partners, respeller(plan.spellings));
    const { rows, changed } = differingRows(partners, cells);
    const added = where(rows, changed, false);
    counts.added += added.length;
    counts.changed += rows.length - added.length;
    counts.unchanged += batch.numRows - rows.length;
    cells.counts.forEach((count, i) => (this.#cells[i] += count));
    return { added, output: () => this.#output.differing({ batch, held, partners, cells, rows, changed }) };
  }

  *#removed(held: Rows, rows: Int32Array): Generator<Rows> {
    this.counts.removed += rows.length;
    const { removed } = this.#output;
    if (!removed) return;
    for (const some of positionsInBatches(rows, held, this.budget.batch)) yield* lendNew(() => removed(held, some));
  }

  /** The new rows that count. */
  #counting(stream: Stream, numbered: boolean): Stream {
    const { key, repeats: keep, normalize } = this.plan;
    if (keep !== 'first' && keep !== 'last') return stream;
    const side = { stream: asAsync(stream), share: () => undefined };
    const kept = survivors({ keys: [...new Set(key)], keep, normalize }, side, this.#half);
    return numbered ? kept : unnumbered(kept);
  }

  /**
   * Nothing is put out before the keys have proved unique. Two new rows of one key claim the same partner, or are both
   * added, so only the added keys need a check.
   */
  async *pair(streamed: Stream, held: Rows): AsyncGenerator<Rows> {
    const { plan } = this;
    const old = new Partners(this.heldKeys(held), plan.repeats);
    const scratch = new Scratch(this.budget, this.#half.held);
    try {
      const [shown, addedKeys] = [new Run(scratch), new Run(scratch)];
      const checks = plan.repeats === 'error';
      const key = [...new Set(plan.key)];
      for await (const batch of this.#counting(streamed, held.numbers !== undefined)) {
        const partners = old.claim(this.streamedKeys(batch));
        const { added, output } = this.#compare(batch, held, partners);
        if (checks) {
          await keep(shown, output);
          await keep(addedKeys, () => rowsAt(selectColumns(batch, key), added));
        } else yield* lendNew(output);
        free(partners);
      }
      old.release();
      if (checks)
        await requireUniqueKeys(
          holdable(addedKeys, this.#half),
          plan.key,
          NEW_REPEATS,
          true,
          this.#half,
          plan.normalize,
        );
      yield* shown.rows();
      if (!plan.partial) yield* this.#removed(held, old.unclaimed());
    } finally {
      old.release();
      await scratch.close();
    }
  }

  /** One key in so many rows is a repeat, unless it is one giant row. */
  async *pairGiant(streamed: Stream, held: () => AsyncIterable<Rows>, first: Rows): AsyncGenerator<Rows> {
    const { repeats } = this.plan;
    let [count, chosen] = [0, first];
    for await (const rows of held()) {
      count += rows.numRows;
      if (repeats === 'last' && rows.numRows > 0) chosen = trimmedRows(rowsAt(rows, Int32Array.of(rows.numRows - 1)));
    }
    if (repeats === 'error' && count > 1)
      throw new MergeError(`${OLD_REPEATS}: ${showKey(this.heldKeys(first), 0)} in ${count} rows`);
    yield* repeats === 'count' ? this.#countEqual(streamed, held(), first, count) : this.pair(streamed, chosen);
  }

  /** Without a key: the held rows are `count` copies of `first`. */
  async *#countEqual(streamed: Stream, held: Stream, first: Rows, count: number): AsyncGenerator<Rows> {
    let met = 0;
    for await (const batch of streamed) {
      const equal = addon.flaggedRows(flagMatches(this.streamedKeys(batch), this.heldKeys(first)), true);
      const paired = equal.subarray(0, Math.min(equal.length, count - met));
      met += paired.length;
      const partners = addon.mapIds(addon.locateIds(paired, batch.numRows), allocate(Int32Array, paired.length));
      yield* lendNew(this.#compare(batch, first, partners).output);
    }
    if (this.plan.partial) return;
    for await (const rows of held) {
      const from = Math.min(met, rows.numRows);
      met -= from;
      yield* this.#removed(rows, addon.countUp(from, rows.numRows - from));
    }
  }
}

async function* asAsync(stream: Stream): AsyncGenerator<Rows> {
  yield* stream;
}

async function keep(run: Run, make: () => Rows): Promise<void> {
  const held = holdNew(make);
  await run.append(held.rows);
  held.letGo();
}
