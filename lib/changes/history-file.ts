// Adds a snapshot to a history file of any size: a diff with its current rows, and then a pass that ends versions.
import { type Frame, makeFrame, selectColumns, takeRows } from '../column/frame';
import { decode, missingLike } from '../column/take';
import { Input } from '../formats/input';
import { formatOfName, type WriteSettings } from '../formats/options';
import type { OutputSettings } from '../formats/output-name';
import type { Budget } from '../jobs/budget';
import { fitTo } from '../jobs/common-type';
import { prepareDiff, type PreparedDiff } from '../jobs/diff';
import { Differ } from '../jobs/differ';
import { budgetOf, inputOptions, type JobSettings, readOf, withInputs, writeRows } from '../jobs/job';
import { type Pairer, pairUp } from '../jobs/pair-up';
import { lendNew, type Rows, type Stream } from '../jobs/rows';
import { Run, Scratch } from '../jobs/scratch';
import type { KeysOf } from '../jobs/split';
import { KeptTable } from '../ops/kept-table';
import { keyBuffers } from '../ops/keys';
import { addon } from '../runtime/addon';
import { bytesSource, type Source } from '../storage/source';
import type { Writing } from '../storage/store';
import { diffKeys } from '../table/diff';
import type { DiffCounts } from '../table/diff-summary';
import { type Comparing, openStored, rowsThatAre } from './comparing';
import { isSameFile } from './durable';
import {
  closeRows,
  columnOrder,
  newVersions,
  openRows,
  requireHistory,
  requireNotBefore,
  requireSnapshot,
  VALIDITY,
} from './versions';

export interface HistoryJob {
  readonly path: string;
  readonly options: Comparing;
  readonly at: Date;
}

/** Streams the history past the keys that differ, and ends their current versions. */
class Closer implements Pairer {
  readonly heldKeys: KeysOf;

  constructor(
    readonly streamedKeys: KeysOf,
    private readonly at: Date,
  ) {
    this.heldKeys = streamedKeys;
  }

  async *pair(streamed: Stream, held: Rows): AsyncGenerator<Rows> {
    const keys = this.heldKeys(held);
    const table = new KeptTable(keyBuffers({ ...keys, columns: keys.columns.map(decode) }));
    try {
      for await (const rows of streamed)
        yield* lendNew(() => {
          const open = openRows(rows);
          const differs = addon.mapIds(open, table.first(keyBuffers(this.streamedKeys(rows))));
          const ended = addon.mapIds(addon.flaggedRows(addon.flagPresent(differs), true), open);
          return { ...closeRows(rows, ended, this.at), numbers: rows.numbers };
        });
    } finally {
      table.release();
    }
  }

  pairGiant(streamed: Stream, _held: unknown, first: Rows): AsyncGenerator<Rows> {
    return this.pair(streamed, first);
  }
}

async function* mapped(stream: Stream, change: (rows: Frame) => Frame): AsyncGenerator<Frame> {
  for await (const rows of stream) yield* lendNew(() => change(rows));
}

/** The whole new history. */
async function* rewritten(prepared: PreparedDiff, differences: Run, at: Date, budget: Budget): AsyncGenerator<Frame> {
  const { plan, common, sides } = prepared;
  const [history, snapshot] = sides;
  const types = selectColumns(common, columnOrder(history.schema.names, snapshot.schema.names));
  const widened = (rows: Frame): Frame => {
    const own = new Map(rows.names.map((name, i) => [name, rows.columns[i]]));
    const columns = types.columns.map((type, i) =>
      fitTo(own.get(types.names[i]) ?? missingLike(type, rows.numRows), type),
    );
    const validity = selectColumns(rows, VALIDITY).columns;
    return makeFrame([...types.names, ...VALIDITY], [...columns, ...validity], rows.numRows);
  };
  if (!history.hollow) {
    const keys = {
      // Copies, since a run's columns share one buffer, all of which a held key would keep alive.
      stream: mapped(differences.rows(), (rows) =>
        takeRows(selectColumns(rows, plan.key), addon.countUp(0, rows.numRows)),
      ),
      share: () => undefined,
    };
    const closer = new Closer((frame) => diffKeys(plan, frame), at);
    yield* pairUp(closer, mapped(history.rows(), widened), keys, budget);
  }
  yield* mapped(differences.rows(), (rows) =>
    newVersions(takeRows(selectColumns(rows, types.names), rowsThatAre(rows, 'removed', false)), at),
  );
}

/** The snapshot's reading options are not the history's, which this program wrote. Only inference goes for both. */
function openHistory(stored: Source | undefined, settings: JobSettings, budget: Budget): Promise<Input> {
  const { signal, tempDir, batchBytes, wholeBytes, infer } = inputOptions(settings, 0, false);
  const options = { signal, tempDir, batchBytes, wholeBytes, infer };
  // Like any empty JSON file, this has the columns that are asked of it.
  return Input.open(stored ?? bytesSource(Buffer.from('[]'), 'the history'), options, { memoryLimit: budget.held });
}

async function update(
  inputs: readonly Input[],
  { path, options, at }: HistoryJob,
  version: string | null,
  settings: JobSettings,
): Promise<DiffCounts> {
  const budget = budgetOf(settings);
  const [old, now] = inputs;
  const stored = { ...(await old.schema()), file: old.name };
  const isFirst = stored.names.length === 0;
  if (!isFirst) requireHistory(stored);
  requireSnapshot({ ...(await now.schema()), file: now.name });
  const ignore = isFirst || options.columns ? options.ignore : [...(options.ignore ?? []), ...VALIDITY];
  const prepared = await prepareDiff(inputs, { ...options, ignore }, budget);
  const [history, snapshot] = prepared.sides;
  const whole = history.holdable(undefined, { again: true });
  const current = mapped(whole.stream, (rows) => {
    if (isFirst) return rows;
    requireNotBefore(at, rows);
    return takeRows(rows, openRows(rows));
  });
  const scratch = new Scratch(budget, budget.held / 4);
  try {
    const differ = new Differ(prepared.plan, prepared.common, budget);
    const differences = new Run(scratch);
    for await (const rows of pairUp(differ, snapshot.rows(), { ...whole, stream: current }, budget))
      await differences.append({ ...rows, numbers: undefined });
    const { added, changed, removed, unchanged } = differ.counts;
    const format = settings.write?.format ?? (version === null ? (formatOfName(path) ?? 'parquet') : old.format);
    const write: OutputSettings & Writing = {
      ...settings.write,
      format: format as WriteSettings['format'],
      ifVersion: version,
    };
    if (isFirst || added + changed + removed > 0 || prepared.common.names.length > stored.names.length)
      await writeRows(rewritten(prepared, differences, at, budget), path, { ...settings, write });
    return { added, changed, removed, unchanged };
  } finally {
    await scratch.close();
  }
}

/** The file is replaced only on success, and only if no other run has replaced it meanwhile. */
export function runHistory(source: unknown, settings: JobSettings, job: HistoryJob): Promise<DiffCounts> {
  if (isSameFile(readOf(settings, 0).rejects, job.path))
    throw new TypeError('the rejects and the history must be two files');
  return withInputs([source], settings, async ([snapshot]) => {
    const stored = await openStored(job.path, 'the history', settings);
    const history = await openHistory(stored, settings, budgetOf(settings));
    try {
      return await update([history, snapshot], job, stored?.version ?? null, settings);
    } finally {
      await history.close();
    }
  });
}
