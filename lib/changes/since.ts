// changesSince: the differences as tables, and a commit that waits for its caller.
import { types } from 'node:util';
import { isArray, isObject, readOptions } from '../arguments';
import { buffersOf, type Data } from '../column/data';
import { type Frame, selectColumns, type TableLike, takeRows } from '../column/frame';
import { budgetOf, JOB_OPTIONS, type JobSettings } from '../jobs/job';
import { concatRows } from '../jobs/rows';
import { warnOfRetyped } from '../table/diff';
import { Table } from '../table/table';
import { compareFile } from './changes-file';
import { blankFrame, type Comparing, COMPARING_OPTIONS, comparingOf, namesIn, pathOf, rowsThatAre } from './comparing';
import { compareWithState, type Consumer } from './comparison';
import type { NextState } from './next-state';
import { tableSnapshot } from './snapshot';

export interface Changes {
  /** The rows whose key the state lacks. */
  readonly added: Table;
  /** The rows whose values differ. */
  readonly changed: Table;
  /** The keys that are gone. */
  readonly removed: Table;
  readonly unchanged: number;
  /** Stores the new state. It fails with the code ECONFLICT if another run has stored one meanwhile. */
  readonly commit: () => Promise<void>;
}

const { write: _write, ...jobChecks } = JOB_OPTIONS;

/** A run that is never committed may have left its state in a scratch file. */
const uncommitted = new FinalizationRegistry<NextState>((next) => void next.close().catch(() => undefined));

function isSource(given: unknown): boolean {
  if (isArray(given)) return !isObject(given[0]);
  if (typeof given === 'string' || given instanceof URL || given instanceof Blob) return true;
  return types.isUint8Array(given) || types.isAnyArrayBuffer(given) || Symbol.asyncIterator in Object(given);
}

/** Copies the lent differences, by their kind. */
class Collector {
  readonly #parts = { added: [] as Frame[], changed: [] as Frame[], removed: [] as Frame[] };

  /** `names` are the real ones of the columns before `_change`, where they are known. */
  consumer(names?: readonly string[]): Consumer {
    return async (differences, key) => {
      for await (const frame of differences) {
        const own = { ...frame, names: names ?? frame.names.slice(0, -1), columns: frame.columns.slice(0, -1) };
        const keys = names ? selectColumns(own, key) : { ...own, names: key, columns: own.columns.slice(0, -1) };
        for (const change of ['added', 'changed', 'removed'] as const)
          this.#parts[change].push(takeRows(change === 'removed' ? keys : own, rowsThatAre(frame, change)));
      }
    };
  }

  rows(change: 'added' | 'changed' | 'removed'): Frame {
    return concatRows(this.#parts[change].splice(0));
  }
}

async function ofTable(given: unknown, statePath: string, options: Comparing, settings: JobSettings) {
  if (settings.read) throw new TypeError('the option read is for a file, but changesSince was given a table');
  const own = Table.from(given as TableLike);
  const budget = budgetOf(settings);
  // Records that are none do not tell their columns.
  const table = own.numRows === 0 && own.columnNames.length === 0 ? new Table(blankFrame(namesIn(options))) : own;
  const snapshot = tableSnapshot(table.frame, budget.batch);
  const found = new Collector();
  const request = { snapshot, statePath, options, budget, warn: settings.onNotice ?? warnOfRetyped, byPosition: true };
  const result = await compareWithState(request, found.consumer());
  const taken = ({ columns, numRows }: Frame): Table =>
    table.take((buffersOf(columns.at(-1) as Data).values as Int32Array).subarray(0, numRows));
  return { ...result, found, added: taken(found.rows('added')), changed: taken(found.rows('changed')) };
}

async function ofFile(source: unknown, statePath: string, options: Comparing, settings: JobSettings) {
  const found = new Collector();
  const job = { statePath, options, warn: settings.onNotice ?? warnOfRetyped };
  const result = await compareFile(source, job, settings, ({ names }) => found.consumer(names));
  return { ...result, found, added: new Table(found.rows('added')), changed: new Table(found.rows('changed')) };
}

export async function changesSince(rows: unknown, state: unknown, given: unknown): Promise<Changes> {
  const settings = readOptions('changesSince', given, { ...jobChecks, ...COMPARING_OPTIONS });
  const [statePath, options] = [pathOf(state, 'the state'), comparingOf('changesSince', settings)];
  const { added, changed, found, counts, next } = await (isSource(rows) ? ofFile : ofTable)(
    rows,
    statePath,
    options,
    settings,
  );
  return {
    added,
    changed,
    removed: new Table(found.rows('removed')),
    unchanged: counts.unchanged,
    commit: committer(next),
  };
}

function committer(next: NextState): () => Promise<void> {
  const commit = (): Promise<void> => next.commit();
  uncommitted.register(commit, next);
  return commit;
}
