// Brings streamed and held rows to the plan of Table#merge.
import { buffersOf, type Data, nullable, treeOf } from '../column/data';
import { asDictionary } from '../column/dictionary';
import { columnsOf, type Frame } from '../column/frame';
import { hold } from '../column/lending';
import { decode, take } from '../column/take';
import { MergeError } from '../errors';
import { requireUnique } from '../ops/duplicates';
import { flagMatches } from '../ops/isin';
import { joinedKey, repeatProblems } from '../ops/join-rows';
import { KeptTable } from '../ops/kept-table';
import { keyBuffers, showKey } from '../ops/keys';
import { addon, allocate, free } from '../runtime/addon';
import { mergedRows, mergeKeys, type MergePlan } from '../table/merge';
import { positionsInBatches } from './budget';
import { fitTo } from './common-type';
import type { Pairer } from './pair-up';
import { bytesOf, holdNew, lendNew, type Rows, rowsBetween, type Stream } from './rows';
import type { KeysOf } from './split';

export interface SideCounts {
  rows: number;
  matched: number;
}

/** Sees each held frame, and the rows of each streamed one that matched nothing. */
export interface JoinWatcher {
  held(rows: Rows): void;
  unmatched?(frame: Frame, rows: Int32Array): void;
}

/** Up to this many held rows are gathered as codes, so that their text is neither copied nor hashed for each row. */
const MOST_CODED = 1 << 16;

const gaps = (length: number): Int32Array => allocate(Int32Array, length).fill(-1);

const weigh = ({ columns, numRows }: Frame): Int32Array =>
  addon.weighRows(columns.filter((data) => !data.cells).map(treeOf), numRows);

/** A right join streams the right side, and every other the left. */
export const heldSideOf = ({ how }: MergePlan): 0 | 1 => (how === 'right' ? 0 : 1);

export class Joiner implements Pairer {
  readonly streamed: SideCounts = { rows: 0, matched: 0 };
  readonly held: SideCounts = { rows: 0, matched: 0 };
  readonly swapped: boolean;
  readonly streamedKeys: KeysOf = (frame) => mergeKeys(this.plan, this.swapped ? 1 : 0, frame);
  readonly heldKeys: KeysOf = (frame) => mergeKeys(this.plan, this.swapped ? 0 : 1, frame);
  readonly watchers: JoinWatcher[] = [];
  readonly #filters: boolean;
  readonly #repeatProblem: string | undefined;

  /** `common` has the type of each key that both sides fill. */
  constructor(
    private readonly plan: MergePlan,
    private readonly common: Frame,
    private readonly batchBytes: number,
  ) {
    this.swapped = heldSideOf(plan) === 0;
    this.#filters = plan.how === 'semi' || plan.how === 'anti';
    this.#repeatProblem = repeatProblems(plan)[heldSideOf(plan)];
  }

  /** Output rows from pairs of positions. `own` is undefined for every streamed row; with `tail` it is all gaps. */
  #output(batch: Rows, own: Int32Array | undefined, held: Rows, partners: Int32Array, tail: boolean): Rows {
    const { plan, swapped } = this;
    const { how } = plan;
    const [left, right] = swapped ? [held, batch] : [batch, held];
    const pairs = { numRows: partners.length, left: swapped ? partners : own, right: swapped ? own : partners };
    const [leftKeys, rightKeys] = [columnsOf(left, plan.leftOn), columnsOf(right, plan.rightOn)];
    const types = new Map(this.common.names.map((name, i) => [name, this.common.columns[i]]));
    const key = (place: number): Data => {
      // The rows of one batch all come from one side, and the key's type holds for every batch.
      const data = joinedKey(leftKeys[place], rightKeys[place], pairs, swapped || tail ? 'right' : 'left');
      const type = types.get(plan.leftOn[place]);
      return type ? fitTo(data, type) : data;
    };
    const frame = mergedRows(plan, left, right, { ...pairs, key });
    const filled = new Set(plan.filled.map((place) => plan.leftOn[place]));
    const mayLack = (place: number): boolean =>
      place < left.names.length
        ? (how === 'right' || how === 'outer') && !filled.has(left.names[place])
        : how === 'left' || how === 'outer';
    const { numbers } = tail ? held : batch;
    return {
      ...frame,
      columns: frame.columns.map((data, place) => (mayLack(place) ? nullable(data) : data)),
      numbers: numbers && take(numbers, tail ? partners : own),
    };
  }

  #unmatched(model: Rows, held: Rows, rows: Int32Array): Generator<Rows> {
    return lendNew(() => this.#output(model, gaps(rows.length), held, rows, true));
  }

  /** Keeps what `how` wants of a left join's pairs, and cuts them by their rows' weights, so that none swells a batch. */
  *#emit(
    batch: Rows,
    own: Int32Array | undefined,
    held: Rows,
    partners: Int32Array,
    weights?: Int32Array,
  ): Generator<Rows> {
    const { how } = this.plan;
    if (how === 'inner' || this.#filters) {
      const kept = addon.flaggedRows(addon.flagPresent(partners), how !== 'anti');
      if (kept.length < partners.length)
        [own, partners] = [own ? addon.mapIds(kept, own) : kept, addon.mapIds(kept, partners)];
    }
    const lists = weights ? [addon.mapIds(partners, weights)] : [];
    if (weights && own && own.length > batch.numRows) lists.push(addon.mapIds(own, weigh(batch)));
    const ends = weights ? addon.cutByWeight(lists, 1, 2 * this.batchBytes) : [partners.length];
    free(...lists);
    let from = 0;
    for (const to of ends) {
      const rows = own ? batch : rowsBetween(batch, from, to);
      yield* lendNew(() => this.#output(rows, own?.subarray(from, to), held, partners.subarray(from, to), false));
      from = to;
    }
  }

  #count(batch: Rows, matched: Uint8Array): void {
    const unmatched = addon.flaggedRows(matched, false);
    this.streamed.rows += batch.numRows;
    this.streamed.matched += batch.numRows - unmatched.length;
    for (const watcher of this.watchers) watcher.unmatched?.(batch, unmatched);
  }

  /** Halves the batch until its pairs are few enough, so that repeated keys cannot swell the indexers. */
  *#expand(batch: Rows, held: Rows, table: KeptTable, weights: Int32Array): Generator<Rows> {
    const width = 16 + bytesOf(batch) / (batch.numRows || 1);
    const most = batch.numRows > 1 ? Math.max(batch.numRows, Math.ceil((2 * this.batchBytes) / width)) : undefined;
    const { left, right } = table.all(keyBuffers(this.streamedKeys(batch)), most);
    if (right) {
      yield* this.#emit(batch, left, held, right, weights);
      free(left, right);
      return;
    }
    yield* this.#expand(rowsBetween(batch, 0, batch.numRows >> 1), held, table, weights);
    yield* this.#expand(rowsBetween(batch, batch.numRows >> 1, batch.numRows), held, table, weights);
  }

  async *pair(streamed: Stream, given: Rows): AsyncGenerator<Rows> {
    const { how, nullsEqual } = this.plan;
    const keys = this.heldKeys(given);
    const table = new KeptTable(keyBuffers({ ...keys, columns: keys.columns.map(decode) }), nullsEqual);
    try {
      if (!table.isUnique && this.#repeatProblem) requireUnique(keys, this.#repeatProblem, nullsEqual);
      for (const watcher of this.watchers) watcher.held(given);
      // A spilled part is copied out again at once, so codes would gain it nothing.
      const small = given.numRows <= MOST_CODED && !given.numbers && !this.#filters;
      const held = small ? { ...given, columns: given.columns.map(asDictionary) } : given;
      if (small) hold(held); // For good, as the output's dictionaries are these columns.
      const weights = this.#filters ? undefined : weigh(given);
      const met = allocate(Uint8Array, held.numRows);
      let model: Rows | undefined;
      for await (const batch of streamed) {
        model ??= rowsBetween(batch, 0, 0);
        const compared = holdNew(() => this.streamedKeys(batch));
        const first = table.first(keyBuffers(compared.rows));
        compared.letGo();
        addon.setFlags(met, first);
        this.#count(batch, addon.flagPresent(first));
        if (table.isUnique || !weights) yield* this.#emit(batch, undefined, held, first, weights);
        else yield* this.#expand(batch, held, table, weights);
        free(first);
      }
      const unmatched = table.isUnique
        ? addon.flaggedRows(met, false)
        : unmatchedRows(table.first(keys.columns.map(buffersOf)), met);
      free(weights, met);
      this.held.rows += held.numRows;
      this.held.matched += held.numRows - unmatched.length;
      if (how !== 'outer' || !model) return;
      for (const rows of positionsInBatches(unmatched, held, this.batchBytes))
        yield* this.#unmatched(model, held, rows);
    } finally {
      table.release();
    }
  }

  async *pairGiant(streamed: Stream, held: () => AsyncIterable<Rows>, first: Rows): AsyncGenerator<Rows> {
    const { how, nullsEqual } = this.plan;
    const keys = this.heldKeys(first);
    let count = 0;
    for await (const rows of held()) count += rows.numRows;
    if (this.#repeatProblem && count > 1 && flagMatches(keys, keys, nullsEqual)[0])
      throw new MergeError(`${this.#repeatProblem}: ${showKey(keys, 0)} in ${count} rows`);
    let [met, model] = [false, first];
    for await (const batch of streamed) {
      model = rowsBetween(batch, 0, 0);
      const matched = flagMatches(this.streamedKeys(batch), keys, nullsEqual);
      this.#count(batch, matched);
      let from = 0;
      for (const row of addon.flaggedRows(matched, true)) {
        met = true;
        if (row > from) yield* this.#emit(rowsBetween(batch, from, row), undefined, first, gaps(row - from));
        const own = rowsBetween(batch, row, row + 1);
        for await (const rows of this.#filters ? [first] : held()) {
          const repeated = allocate(Int32Array, rows.numRows);
          yield* this.#emit(own, repeated, rows, addon.countUp(0, rows.numRows), weigh(rows));
        }
        from = row + 1;
      }
      yield* this.#emit(rowsBetween(batch, from, batch.numRows), undefined, first, gaps(batch.numRows - from));
    }
    this.held.rows += count;
    this.held.matched += met ? count : 0;
    if (how === 'outer' && !met)
      for await (const rows of held()) yield* this.#unmatched(model, rows, addon.countUp(0, rows.numRows));
  }
}

/** The rows whose key's first row was never met. */
function unmatchedRows(leaders: Int32Array, met: Uint8Array): Int32Array {
  const places = addon.locateIds(addon.flaggedRows(met, true), met.length);
  return addon.flaggedRows(addon.flagPresent(addon.mapIds(leaders, places)), false);
}
