// Compares streamed new rows with held old ones.
import { fromValues } from '../column/from-values';
import { type Frame, makeFrame, selectColumns, takeRows } from '../column/frame';
import { take } from '../column/take';
import { MergeError } from '../errors';
import { requireUnique } from '../ops/duplicates';
import { KeptTable } from '../ops/kept-table';
import { keyBuffers, pickKeys, showKey } from '../ops/keys';
import { addon, allocate } from '../runtime/addon';
import { changedRows } from '../table/diff';
import { positionsInBatches } from './budget';
import { numbersOf, withNumbers } from './numbered';
import type { Pairer } from './pair-up';

/** Plain JSON, so that it can travel to a worker. Both sides have the same columns. */
export interface DiffSpec {
  readonly key: readonly string[];
  readonly names: readonly string[];
  readonly compared: readonly string[];
}

export const CHANGE_COLUMN = '_change';

const enum Change {
  Added,
  Changed,
  Removed,
}

const PROBLEM = 'the old table repeats keys';

export class Differ implements Pairer {
  readonly streamedKeys: readonly string[];
  readonly heldKeys: readonly string[];
  readonly counts = { added: 0, changed: 0, removed: 0, unchanged: 0 };
  readonly #changes = fromValues(['added', 'changed', 'removed']);

  constructor(
    private readonly spec: DiffSpec,
    private readonly batchBytes: number,
  ) {
    this.streamedKeys = this.heldKeys = spec.key;
  }

  #emit(frame: Frame, rows: Int32Array, changes: Int32Array): Frame {
    const { names, columns } = takeRows(selectColumns(frame, this.spec.names), rows);
    const numbers = numbersOf(frame);
    return withNumbers(
      makeFrame([...names, CHANGE_COLUMN], [...columns, take(this.#changes, changes)]),
      numbers && take(numbers, rows),
    );
  }

  async *pair(streamed: AsyncIterable<Frame>, held: Frame): AsyncGenerator<Frame> {
    const { key, compared } = this.spec;
    const table = new KeptTable(keyBuffers(pickKeys(held, key)));
    try {
      if (!table.isUnique) requireUnique(pickKeys(held, key), PROBLEM);
      const met = allocate(Uint8Array, held.numRows);
      for await (const batch of streamed) {
        const partners = table.first(keyBuffers(pickKeys(batch, key)));
        const matched = addon.setFlags(met, partners);
        const changed = changedRows(batch, held, partners, compared);
        const shown = allocate(Uint8Array, batch.numRows);
        addon.setFlags(shown, addon.flaggedRows(addon.flagPresent(partners), false));
        addon.setFlags(shown, changed);
        const rows = addon.flaggedRows(shown, true);
        this.counts.added += rows.length - changed.length;
        this.counts.changed += changed.length;
        this.counts.unchanged += matched - changed.length;
        // Having a partner is what tells Changed from Added.
        yield this.#emit(batch, rows, new Int32Array(addon.flagPresent(addon.mapIds(rows, partners))));
      }
      const removed = addon.flaggedRows(met, false);
      this.counts.removed += removed.length;
      for (const rows of positionsInBatches(removed, held, this.batchBytes)) {
        yield this.#emit(held, rows, allocate(Int32Array, rows.length).fill(Change.Removed));
      }
    } finally {
      table.release();
    }
  }

  /** One key in so many rows is a repeat, unless it is one giant row. */
  async *pairGiant(
    streamed: AsyncIterable<Frame>,
    held: () => AsyncIterable<Frame>,
    key: Frame,
  ): AsyncGenerator<Frame> {
    let rows = 0;
    for await (const frame of held()) rows += frame.numRows;
    if (rows > 1) throw new MergeError(`${PROBLEM}: ${showKey(pickKeys(key, this.heldKeys), 0)} in ${rows} rows`);
    yield* this.pair(streamed, key);
  }
}
