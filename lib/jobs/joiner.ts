// Joins streamed rows to held ones, with the rows, order and names of Table#merge.
import { dropColumns, type Frame, frameBytes, sliceRows } from '../column/frame';
import { take } from '../column/take';
import { MergeError } from '../errors';
import { requireUnique } from '../ops/duplicates';
import { flagMatches } from '../ops/isin';
import type { How } from '../ops/join-rows';
import { KeptTable } from '../ops/kept-table';
import { keyBuffers, pickKeys, showKey } from '../ops/keys';
import { addon, allocate } from '../runtime/addon';
import { assemble } from '../table/merge';
import { positionsInBatches } from './budget';
import { numbersOf, withNumbers, withoutNumbers } from './numbered';
import type { Pairer } from './pair-up';

/** Plain JSON, so that it can travel to a worker. */
export interface JoinSpec {
  readonly leftOn: readonly string[];
  readonly rightOn: readonly string[];
  /** Whether each pair of keys becomes one column. */
  readonly shared: readonly boolean[];
  readonly how: Exclude<How, 'cross'>;
  readonly nullsEqual: boolean;
  readonly validate: string;
  readonly suffixes?: string[];
  readonly indicator?: string | false;
}

export interface SideCounts {
  rows: number;
  matched: number;
}

const gaps = (length: number): Int32Array => allocate(Int32Array, length).fill(-1);

/** A right join streams the right side, and every other the left. */
export class Joiner implements Pairer {
  readonly streamedKeys: readonly string[];
  readonly heldKeys: readonly string[];
  readonly streamed: SideCounts = { rows: 0, matched: 0 };
  readonly held: SideCounts = { rows: 0, matched: 0 };
  /** Sees each held frame, and the rows of each streamed one that matched nothing. */
  watcher?: { held(frame: Frame): void; unmatched(frame: Frame, rows: Int32Array): void };
  readonly swapped: boolean;

  constructor(
    private readonly spec: JoinSpec,
    private readonly batchBytes: number,
  ) {
    this.swapped = spec.how === 'right';
    [this.streamedKeys, this.heldKeys] = this.swapped ? [spec.rightOn, spec.leftOn] : [spec.leftOn, spec.rightOn];
  }

  get #heldMustBeUnique(): boolean {
    return this.swapped ? this.spec.validate.startsWith('1') : this.spec.validate.endsWith('1');
  }

  get #repeatProblem(): string {
    return `the join is not ${this.spec.validate}, as the ${this.swapped ? 'left' : 'right'} side repeats keys`;
  }

  /** Output rows from pairs of positions. `own` is undefined for every streamed row; with `tail` it is all gaps. */
  #emit(batch: Frame, own: Int32Array | undefined, held: Frame, partners: Int32Array, tail = false): Frame {
    const { spec } = this;
    const [left, right] = (this.swapped ? [held, batch] : [batch, held]).map(withoutNumbers);
    const [leftRows, rightRows] = this.swapped ? [partners, own] : [own, partners];
    const keys = new Map(
      spec.leftOn.flatMap((name, i) =>
        spec.shared[i] && (this.swapped || tail)
          ? [[name, take(pickKeys(right, [spec.rightOn[i]]).columns[0], rightRows)] as const]
          : [],
      ),
    );
    const rest = dropColumns(
      right,
      spec.rightOn.filter((_, i) => spec.shared[i]),
    );
    const frame = assemble(
      left,
      rest,
      { numRows: own?.length ?? batch.numRows, left: leftRows, right: rightRows },
      spec,
      keys,
    );
    const numbers = numbersOf(tail ? held : batch);
    return withNumbers(frame, numbers && take(numbers, tail ? partners : own));
  }

  #emitUnmatched(model: Frame, held: Frame, rows: Int32Array): Frame {
    return this.#emit(sliceRows(model, 0, 0), gaps(rows.length), held, rows, true);
  }

  /** Keeps what `how` wants of a left join's pairs. */
  #emitPairs(batch: Frame, own: Int32Array | undefined, held: Frame, partners: Int32Array): Frame {
    const { how } = this.spec;
    if (how === 'left' || how === 'right' || how === 'outer') return this.#emit(batch, own, held, partners);
    const kept = addon.flaggedRows(addon.flagPresent(partners), how !== 'anti');
    if (kept.length === partners.length) return this.#emit(batch, own, held, partners);
    return this.#emit(batch, own ? addon.mapIds(kept, own) : kept, held, addon.mapIds(kept, partners));
  }

  #count(batch: Frame, matched: Uint8Array): void {
    const unmatched = addon.flaggedRows(matched, false);
    this.streamed.rows += batch.numRows;
    this.streamed.matched += batch.numRows - unmatched.length;
    this.watcher?.unmatched(batch, unmatched);
  }

  /** Halves the batch until its pairs are few enough, so that repeated keys cannot swell it. */
  *#expand(batch: Frame, held: Frame, table: KeptTable): Generator<Frame> {
    const width = 8 + frameBytes(batch) / (batch.numRows || 1) + frameBytes(held) / (held.numRows || 1);
    const most = Math.max(batch.numRows, Math.ceil(this.batchBytes / width));
    const { left, right } = table.all(
      keyBuffers(pickKeys(batch, this.streamedKeys)),
      batch.numRows > 1 ? most : undefined,
    );
    if (!left || !right) {
      yield* this.#expand(sliceRows(batch, 0, batch.numRows >> 1), held, table);
      yield* this.#expand(sliceRows(batch, batch.numRows >> 1, batch.numRows), held, table);
      return;
    }
    for (let from = 0; from === 0 || from < left.length; from += most) {
      yield this.#emitPairs(batch, left.subarray(from, from + most), held, right.subarray(from, from + most));
    }
  }

  async *pair(streamed: AsyncIterable<Frame>, held: Frame): AsyncGenerator<Frame> {
    const { how, nullsEqual } = this.spec;
    const keys = pickKeys(held, this.heldKeys);
    const table = new KeptTable(keyBuffers(keys), nullsEqual);
    try {
      if (!table.isUnique && this.#heldMustBeUnique) requireUnique(keys, this.#repeatProblem, nullsEqual);
      this.watcher?.held(held);
      const met = allocate(Uint8Array, held.numRows);
      let model: Frame | undefined;
      for await (const batch of streamed) {
        model = batch;
        const first = table.first(keyBuffers(pickKeys(batch, this.streamedKeys)));
        addon.setFlags(met, first);
        this.#count(batch, addon.flagPresent(first));
        if (table.isUnique || how === 'semi' || how === 'anti') yield this.#emitPairs(batch, undefined, held, first);
        else yield* this.#expand(batch, held, table);
      }
      const unmatched = table.isUnique
        ? addon.flaggedRows(met, false)
        : unmatchedRows(table.first(keyBuffers(keys)), met);
      this.held.rows += held.numRows;
      this.held.matched += held.numRows - unmatched.length;
      if (how === 'outer' && model) {
        for (const rows of positionsInBatches(unmatched, held, this.batchBytes))
          yield this.#emitUnmatched(model, held, rows);
      }
    } finally {
      table.release();
    }
  }

  async *pairGiant(
    streamed: AsyncIterable<Frame>,
    held: () => AsyncIterable<Frame>,
    key: Frame,
  ): AsyncGenerator<Frame> {
    const { how, nullsEqual } = this.spec;
    const keys = pickKeys(key, this.heldKeys);
    let rows = 0;
    for await (const frame of held()) rows += frame.numRows;
    if (this.#heldMustBeUnique && rows > 1 && flagMatches(keys, keys, nullsEqual)[0])
      throw new MergeError(`${this.#repeatProblem}: ${showKey(keys, 0)} in ${rows} rows`);
    let [met, model] = [false, key];
    for await (const batch of streamed) {
      model = batch;
      const matched = flagMatches(pickKeys(batch, this.streamedKeys), keys, nullsEqual);
      this.#count(batch, matched);
      let from = 0;
      for (const row of addon.flaggedRows(matched, true)) {
        met = true;
        if (row > from) yield this.#emitPairs(sliceRows(batch, from, row), undefined, key, gaps(row - from));
        for await (const frame of how === 'semi' || how === 'anti' ? [key] : held()) {
          yield this.#emitPairs(
            batch,
            allocate(Int32Array, frame.numRows).fill(row),
            frame,
            addon.countUp(0, frame.numRows),
          );
        }
        from = row + 1;
      }
      yield this.#emitPairs(sliceRows(batch, from, batch.numRows), undefined, key, gaps(batch.numRows - from));
    }
    this.held.rows += rows;
    this.held.matched += met ? rows : 0;
    if (how === 'outer' && !met)
      for await (const frame of held()) yield this.#emitUnmatched(model, frame, addon.countUp(0, frame.numRows));
  }
}

/** The rows whose key's first row was never met. */
function unmatchedRows(leaders: Int32Array, met: Uint8Array): Int32Array {
  const places = addon.locateIds(addon.flaggedRows(met, true), met.length);
  return addon.flaggedRows(addon.flagPresent(addon.mapIds(leaders, places)), false);
}
