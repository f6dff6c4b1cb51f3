// Brings streamed new rows and held old ones to the plan of Table#diff.
import { type Frame, selectColumns } from '../column/frame';
import { fromValues } from '../column/from-values';
import { decode, missingLike, take } from '../column/take';
import { MergeError } from '../errors';
import { requireUnique } from '../ops/duplicates';
import { KeptTable } from '../ops/kept-table';
import { keyBuffers, showKey } from '../ops/keys';
import { addon, allocate, free } from '../runtime/addon';
import { differingRows, diffKeys, type DiffPlan, NEW_REPEATS, OLD_REPEATS } from '../table/diff';
import { type Budget, positionsInBatches } from './budget';
import { fitTo } from './common-type';
import type { Pairer } from './pair-up';
import { holdNew, lendNew, type Rows, rowsAt, type Stream } from './rows';
import { Run, Scratch } from './scratch';
import { holdable } from './spill';
import type { KeysOf } from './split';
import { requireUniqueKeys } from './survivors';

export const CHANGE_COLUMN = '_change';

const enum Change {
  Added,
  Changed,
  Removed,
}

export class Differ implements Pairer {
  readonly streamedKeys: KeysOf = (frame) => diffKeys(this.plan, frame);
  readonly heldKeys = this.streamedKeys;
  readonly counts = { added: 0, changed: 0, removed: 0, unchanged: 0 };
  readonly #changes = fromValues(['added', 'changed', 'removed']);

  /** `common` has the output's columns, in types that hold both sides' values. */
  constructor(
    private readonly plan: DiffPlan,
    private readonly common: Frame,
    private readonly budget: Budget,
  ) {}

  #output(side: Rows, positions: Int32Array, changes: Int32Array): Rows {
    const { names, columns, numRows, numbers } = rowsAt(side, positions);
    const byName = new Map(names.map((name, i) => [name, columns[i]]));
    const fitted = this.common.columns.map((type, i) =>
      fitTo(byName.get(this.common.names[i]) ?? missingLike(type, numRows), type),
    );
    return {
      names: [...this.common.names, CHANGE_COLUMN],
      columns: [...fitted, take(this.#changes, changes)],
      numRows,
      numbers,
    };
  }

  /** Two new rows of one key claim the same partner, or are both added. So only the added keys need a check. */
  async #compare(streamed: Stream, held: Rows, met: Uint8Array, shown: Run, added: Run): Promise<void> {
    const keys = this.heldKeys(held);
    const table = new KeptTable(keyBuffers({ ...keys, columns: keys.columns.map(decode) }));
    try {
      if (!table.isUnique) requireUnique(keys, OLD_REPEATS);
      const distinct = [...new Set(this.plan.key)];
      for await (const batch of streamed) {
        const newKeys = this.streamedKeys(batch);
        const partners = table.first(keyBuffers(newKeys));
        const repeat = addon.claimRows(met, partners);
        if (repeat >= 0)
          throw new MergeError(
            `${NEW_REPEATS}: ${showKey(newKeys, repeat)}; drop the duplicates first, or add a key column`,
          );
        const { rows, changed } = differingRows(this.plan, batch, held, partners);
        const addedRows = addon.mapIds(addon.flaggedRows(changed, false), rows);
        free(partners);
        this.counts.added += addedRows.length;
        this.counts.changed += rows.length - addedRows.length;
        this.counts.unchanged += batch.numRows - rows.length;
        await keep(shown, () => this.#output(batch, rows, new Int32Array(changed)));
        await keep(added, () => rowsAt(selectColumns(batch, distinct), addedRows));
      }
    } finally {
      table.release();
    }
  }

  /** Nothing is put out before the keys have proved unique. */
  async *pair(streamed: Stream, held: Rows): AsyncGenerator<Rows> {
    const { budget } = this;
    const scratch = new Scratch(budget, budget.held / 2);
    try {
      const [shown, added] = [new Run(scratch), new Run(scratch)];
      const met = allocate(Uint8Array, held.numRows);
      await this.#compare(streamed, held, met, shown, added);
      await requireUniqueKeys(holdable(added), this.plan.key, NEW_REPEATS, true, { ...budget, held: budget.held / 2 });
      yield* shown.rows();
      const removed = addon.flaggedRows(met, false);
      this.counts.removed += removed.length;
      for (const rows of positionsInBatches(removed, held, budget.batch))
        yield* lendNew(() => this.#output(held, rows, allocate(Int32Array, rows.length).fill(Change.Removed)));
    } finally {
      await scratch.close();
    }
  }

  /** One key in so many rows is a repeat, unless it is one giant row. */
  async *pairGiant(streamed: Stream, held: () => AsyncIterable<Rows>, first: Rows): AsyncGenerator<Rows> {
    let count = 0;
    for await (const rows of held()) count += rows.numRows;
    if (count > 1) throw new MergeError(`${OLD_REPEATS}: ${showKey(this.heldKeys(first), 0)} in ${count} rows`);
    yield* this.pair(streamed, first);
  }
}

async function keep(run: Run, make: () => Rows): Promise<void> {
  const held = holdNew(make);
  await run.append(held.rows);
  held.letGo();
}
