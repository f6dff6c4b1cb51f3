// Compares a file of any size with a state.
import { MergeError } from '../errors';
import { CHANGE_COLUMN } from '../jobs/differ';
import { budgetOf, type JobSettings, readOf, withInputs, writeRows } from '../jobs/job';
import { Side } from '../jobs/side';
import { show } from '../messages';
import type { Schema } from '../ops/keys';
import type { DiffCounts } from '../table/diff-summary';
import { namesIn } from './comparing';
import { compareWithState, type Consumer, type Request } from './comparison';
import { isSameFile, makeDurable } from './durable';
import type { NextState } from './next-state';
import { fileSnapshot } from './snapshot';

type Job = Pick<Request, 'statePath' | 'options' | 'warn'>;

/** The caller must commit or close the next state. */
export async function compareFile(
  source: unknown,
  job: Job,
  settings: JobSettings,
  consumerFor: (schema: Schema) => Consumer,
): Promise<{ counts: DiffCounts; next: NextState }> {
  let result: Awaited<ReturnType<typeof compareWithState>> | undefined;
  try {
    return await withInputs([source], settings, async ([input]) => {
      const budget = budgetOf(settings);
      const side = await Side.of(input, budget.batch);
      if (side.hollow) side.resolve(namesIn(job.options));
      const snapshot = fileSnapshot(side);
      return (result = await compareWithState({ ...job, snapshot, budget }, consumerFor(snapshot.schema)));
    });
  } catch (error) {
    await result?.next.close();
    throw error;
  }
}

/** Writes the differences and, once they are safe, the state. So a crash repeats changes, and never loses one. */
export async function runChanges(
  source: unknown,
  target: unknown,
  settings: JobSettings,
  { dryRun, ...job }: Omit<Job, 'warn'> & { dryRun?: boolean },
): Promise<DiffCounts> {
  for (const [what, path] of Object.entries({ output: target, rejects: readOf(settings, 0).rejects }))
    if (isSameFile(path, job.statePath)) throw new TypeError(`the ${what} and the state must be two files`);
  const warn = (message: string): void => settings.onNotice?.(message);
  const { counts, next } = await compareFile(source, { ...job, warn }, settings, ({ names, file }) => {
    if (names.includes(CHANGE_COLUMN)) throw new MergeError(`${file} already has a column ${show(CHANGE_COLUMN)}`);
    return (differences) => writeRows(differences, target, settings);
  });
  try {
    if (dryRun) return counts;
    makeDurable(target);
    await next.commit();
    return counts;
  } finally {
    await next.close();
  }
}
