// Every kind of task, and the order in which a job needs them. Each takes and gives small JSON, may run twice, and
// leaves a receipt last. What runs them, a queue or a loop, is given as `Run`.
import { limitOf } from '../jobs/job';
import { partName } from '../jobs/partition';
import { watchPressure } from '../jobs/pressure';
import { count } from '../messages';
import { collect, upTo } from './ahead';
import { checkTask, type CutTask, cutTask, indexName, receiptName } from './cut';
import type { OpenJob } from './job';
import { type Manifest, MANIFEST_NAME, ownManifestName } from './manifest';
import { planTask } from './plan';
import { type ProcessTask, processTask } from './process';
import { gatherTask, manifestTask, writeTask } from './result';
import { surveyName, surveySlice } from './survey';

const TASKS = {
  plan: planTask,
  survey: surveySlice,
  cut: cutTask,
  check: checkTask,
  process: async (job: OpenJob, task: ProcessTask): Promise<void> => void (await processTask(job, task)),
  manifest: async (job: OpenJob): Promise<void> => void (await manifestTask(job)),
  gather: gatherTask,
  write: writeTask,
};

export type TaskName = keyof typeof TASKS;
type TaskOf<N extends TaskName> = Parameters<(typeof TASKS)[N]>[1];
type ReplyOf<N extends TaskName> = Awaited<ReturnType<(typeof TASKS)[N]>>;

/** Runs tasks that need nothing of each other, and gives their replies in order. */
export type Run = <N extends TaskName>(name: N, tasks: readonly TaskOf<N>[]) => AsyncIterable<ReplyOf<N>>;

export async function perform(job: OpenJob, name: string, task: unknown): Promise<unknown> {
  if (!Object.hasOwn(TASKS, name)) throw new TypeError(`there is no task named ${name}; upgrade this worker`);
  const stopWatching = watchPressure(limitOf(job.settings));
  try {
    return await TASKS[name as TaskName](job, task as never);
  } finally {
    stopWatching();
  }
}

/** One after another, in this process. */
export const runHere = (job: OpenJob): Run =>
  async function* (name, tasks) {
    for (const task of tasks) yield (await perform(job, name, task)) as never;
  };

export async function hasManifest({ folder, id, ...job }: OpenJob): Promise<boolean> {
  for (const name of [ownManifestName(id), MANIFEST_NAME])
    if ((await folder.readJson<Manifest>(await job.path(name)))?.id === id) return true;
  return false;
}

export const slicesOf = (counts: readonly number[]): CutTask[] =>
  counts.flatMap((slices, input) => upTo(slices).map((slice) => ({ input, slice })));

/** The stages of one job, without the tasks that an earlier run has done. */
export class Stages {
  readonly #told = new Set<string>();

  private constructor(
    private readonly job: OpenJob,
    private readonly run: Run,
    private readonly receipts: ReadonlySet<string>,
    private readonly onNotice?: (message: string) => void,
  ) {}

  static async of(job: OpenJob, run: Run, onNotice?: (message: string) => void): Promise<Stages> {
    return new Stages(job, run, new Set(await job.folder.list(await job.workPath())), onNotice);
  }

  #tell(notices: readonly string[]): void {
    for (const notice of notices) if (this.#told.size < this.#told.add(notice).size) this.onNotice?.(notice);
  }

  #undone<T>(tasks: readonly T[], noun: string, receiptOf: (task: T) => string, receipts = this.receipts): T[] {
    const left = tasks.filter((task) => !receipts.has(receiptOf(task)));
    if (left.length < tasks.length)
      this.#tell([
        `resuming: an earlier run has done ${count(tasks.length - left.length)} of ${count(tasks.length, noun)}`,
      ]);
    return left;
  }

  /** Gives each input's number of slices. */
  async plan(): Promise<readonly number[]> {
    let [reply] = await collect(this.run('plan', [{}]));
    if (reply.surveys) {
      await collect(this.run('survey', this.#undone(reply.surveys, 'survey', surveyName)));
      [reply] = await collect(this.run('plan', [{ surveyed: true }]));
    }
    this.#tell(reply.notices);
    return reply.slices;
  }

  async cut(inputs = [...this.job.inputs.keys()]): Promise<void> {
    const slices = slicesOf(await this.plan()).filter(({ input }) => inputs.includes(input));
    await collect(this.run('cut', this.#undone(slices, 'slice', receiptName)));
    const redone = this.job.inputs.map((): Record<number, string> => ({}));
    for (let open = inputs.filter((input) => !this.receipts.has(indexName(input))); open.length > 0;) {
      const replies = await collect(
        this.run(
          'check',
          open.map((input) => ({ input, redone: redone[input] })),
        ),
      );
      this.#tell(replies.flatMap(({ notices }) => notices));
      const again = replies.flatMap(({ redo }) => redo);
      (await collect(this.run('cut', again))).forEach((name, i) => (redone[again[i].input][again[i].slice] = name));
      open = open.filter((_, i) => replies[i].redo.length > 0);
    }
  }

  /** All up to the parts' receipts. */
  async process(stored: boolean): Promise<void> {
    const { job } = this;
    const receipts = stored ? new Set(await job.folder.list(await job.path(job.id))) : this.receipts;
    const all = upTo(job.parts).map((part) => ({ part, stored }));
    const parts = this.#undone(all, 'part', ({ part }) => partName(part, 'json'), receipts);
    if (parts.length > 0) await this.cut();
    await collect(this.run('process', parts));
  }
}
