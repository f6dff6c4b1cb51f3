// Compares a snapshot with a state. That is a diff in which one digest stands for all the compared columns.
import { type Data, fromTypedArray, nullable } from '../column/data';
import { ANY } from '../column/dtype';
import { type Frame, makeFrame, mapColumns, selectColumns, takeRows } from '../column/frame';
import type { Budget } from '../jobs/budget';
import { fitTo } from '../jobs/common-type';
import { CHANGE_COLUMN, Differ } from '../jobs/differ';
import { pairUp } from '../jobs/pair-up';
import { holdNew, lendNew, type Rows } from '../jobs/rows';
import { addon } from '../runtime/addon';
import { planDiff } from '../table/diff';
import type { DiffCounts } from '../table/diff-summary';
import { type Comparing, freeName, rowsThatAre, withLast } from './comparing';
import { Digester } from './digester';
import { NextState, requireSameKeys } from './next-state';
import { type ChangesPlan, planChanges, withoutDigests } from './plan';
import { convertColumns, type Snapshot } from './snapshot';
import { DIGEST_COLUMN } from './state-note';
import { openState, type StoredState } from './stored-state';

export interface Request {
  readonly snapshot: Snapshot;
  readonly statePath: string;
  readonly options: Comparing;
  readonly budget: Budget;
  /** Hears why rows may only seem to have changed. */
  readonly warn: (message: string) => void;
  /** For a caller that has the rows: a difference then comes as its keys, and its position in the snapshot. */
  readonly byPosition?: boolean;
}

/** Takes lent frames in a diff's order. Their last column is `_change`, and a removed row has only its key. */
export type Consumer = (differences: AsyncIterable<Frame>, key: readonly string[]) => Promise<unknown>;

class Comparison {
  readonly digester: Digester;
  readonly #differ: Differ;
  /** The diff has `_change` for itself, so there a column of that name goes by this one. */
  readonly #alias: string;
  /** The columns of a difference, before its `_change`. */
  readonly #shown: Frame;

  constructor(
    private readonly request: Request,
    private readonly plan: ChangesPlan,
    private readonly next: NextState,
  ) {
    const { snapshot, budget } = request;
    const { options, digest, keyTypes } = plan;
    this.digester = new Digester(snapshot, plan.digested, plan.olds, options.partial ?? false);
    this.#alias = freeName(CHANGE_COLUMN, snapshot.schema.names);
    this.#shown = mapColumns(this.#carried(snapshot.schema, 0), (data, name) => this.#keyType(name) ?? nullable(data));
    const compared = this.#aliased(withoutDigests(keyTypes, digest));
    const diff = planDiff(compared, compared, { key: this.#aliased(keyTypes).names, normalize: options.normalize });
    this.#differ = new Differ(diff, this.#aliased(withoutDigests(this.#shown, digest)), budget);
  }

  get counts(): DiffCounts {
    const { added, changed, removed, unchanged } = this.#differ.counts;
    return { added, changed, removed: this.plan.options.partial ? 0 : removed, unchanged };
  }

  #keyType(name: string): Data | undefined {
    const { names, columns } = this.plan.keyTypes;
    return names.includes(name) ? columns[names.indexOf(name)] : undefined;
  }

  #aliased(frame: Frame): Frame & { names: string[] } {
    return { ...frame, names: frame.names.map((name) => (name === CHANGE_COLUMN ? this.#alias : name)) };
  }

  #carried(batch: Frame, start: number): Frame {
    if (!this.request.byPosition) return batch;
    const { key } = this.plan.options;
    const positions = fromTypedArray(addon.countUp(start, batch.numRows));
    return withLast(selectColumns(batch, key), freeName('position', key), positions);
  }

  /** An extract's keys are stored beside old ones, and so in the type of both. */
  #keysToStore(batch: Frame, met: Frame): Frame {
    const { key, partial } = this.plan.options;
    if (!partial) return selectColumns(batch, key);
    return mapColumns(selectColumns(met, key), (data, name) => {
      const fitted = fitTo(data, this.#keyType(name) as Data);
      return fitted.dtype === ANY ? requireSameKeys(fitted, data) : fitted;
    });
  }

  async #store(make: () => Frame): Promise<void> {
    const { key } = this.plan.options;
    const held = holdNew(make);
    await this.next.append({ ...held.rows, names: [...key, freeName(DIGEST_COLUMN, key)] });
    held.letGo();
  }

  /** The new rows with their digests, which go into the next state on the way. */
  async *#digested(): AsyncGenerator<Rows> {
    const { digest, newKeys } = this.plan;
    let start = 0;
    for await (const batch of this.request.snapshot.rows()) {
      const digests = holdNew(() => makeFrame(['compared', 'stored'], this.digester.digest(batch)));
      const [toCompare, toStore] = digests.rows.columns;
      for (const met of lendNew(() => convertColumns(this.#carried(batch, start), newKeys))) {
        await this.#store(() => withLast(this.#keysToStore(batch, met), digest, toStore));
        yield this.#aliased(withLast(met, digest, toCompare));
      }
      digests.letGo();
      start += batch.numRows;
    }
  }

  async *#stored(): AsyncGenerator<Rows> {
    for await (const frame of this.plan.previous.rows()) yield this.#aliased(frame);
  }

  async *differences(stored: StoredState | undefined): AsyncGenerator<Frame> {
    const { options, keyTypes, digest } = this.plan;
    const input = stored?.side.input;
    const held = { stream: this.#stored(), share: () => input?.size && input.position / input.size };
    const shown = [...this.#aliased(this.#shown).names, CHANGE_COLUMN];
    const kept = [...this.#aliased(keyTypes).names, digest];
    for await (const rows of pairUp(this.#differ, this.#digested(), held, this.request.budget)) {
      const frame = selectColumns(rows, shown);
      if (!options.partial) {
        yield frame;
        continue;
      }
      // What an extract lacks stays in the state as it was.
      await this.#store(() => takeRows(selectColumns(rows, kept), rowsThatAre(rows, 'removed')));
      yield* lendNew(() => takeRows(frame, rowsThatAre(rows, 'removed', false)));
    }
  }
}

/** The caller must commit or close the next state. */
export async function compareWithState(
  request: Request,
  consume: Consumer,
): Promise<{ counts: DiffCounts; next: NextState }> {
  const { snapshot, statePath, budget } = request;
  const stored = await openState(statePath, budget);
  const next = new NextState(statePath, stored?.version ?? null, budget);
  try {
    const plan = await planChanges(snapshot, stored, request.options);
    const comparison = new Comparison(request, plan, next);
    await consume(comparison.differences(stored), plan.options.key);
    const { counts, digester } = comparison;
    await next.finish({ ...plan.options, ...digester.forms(stored?.hasRows ? stored.note : undefined) });
    if (counts.changed > 0) for (const doubt of digester.doubts()) request.warn(doubt);
    return { counts, next };
  } catch (error) {
    await next.close();
    throw error;
  } finally {
    await stored?.side.input.close();
  }
}
