// Cuts each slice of an input into parts by key, and then checks that the slices join up as one reading would have.
import { InputError } from '../errors';
import { budgetOf, inputOptions, withInputs } from '../jobs/job';
import { numbered, type Stream } from '../jobs/rows';
import { viewedRows } from '../jobs/side';
import { AT_ONCE } from '../storage/at-once';
import { uniqueName } from '../storage/temporary';
import { ahead, upTo } from './ahead';
import type { OpenJob } from './job';
import { firstNumber, keysOf, loadView, MOST_NOTICES, type Plan, prepare, readPlan, readSlice } from './plan';
import { type Index, writeByKey, writeIndex, type Written } from './sections';
import { followsAnother } from './slices/divide';
import { SliceReader, type Start } from './slices/reader';

export interface CutTask {
  readonly input: number;
  readonly slice: number;
  /** Only for a slice whose first try went by a wrong guess, or failed. */
  readonly start?: Start;
}

export interface CheckTask {
  readonly input: number;
  /** The receipts of the slices that were cut again. */
  readonly redone: Readonly<Record<number, string>>;
}

export interface CheckReply {
  readonly redo: readonly CutTask[];
  readonly notices: readonly string[];
}

interface Receipt {
  /** What the task went by. */
  readonly start: Start;
  /** Whether the slice lies in the same file as the one before. */
  readonly follows: boolean;
  /** What the next slice must go by, but with lines counted from this one's. */
  readonly end: Start;
  /** Nothing after a failure, which may be the guess's fault. */
  readonly written?: Written;
  readonly needsWhole?: boolean;
  readonly notices: readonly string[];
}

export const receiptName = ({ input, slice }: CutTask): string => `slice-${input}-${slice}.json`;
export const indexName = (input: number): string => `cut-${input}.json`;

async function cutSlice(job: OpenJob, plan: Plan, { input, slice, start: given }: CutTask): Promise<Receipt> {
  const { verb, inputs } = plan;
  const { table, view, spelling } = inputs[input];
  const start = given ?? { spelling, sure: slice === 0 };
  const budget = budgetOf(job.settings);
  const write = (rows: Stream): Promise<Written> =>
    writeByKey(
      job,
      `slice-${input}-${slice}`,
      numbered(rows, firstNumber(verb, input, slice)),
      keysOf(verb, input),
      budget,
    );
  const notices: string[] = [];
  if (!table) {
    const written = await withInputs(job.inputs, job.settings, async (opened) => {
      const { sides, columns } = await prepare(job, opened, budget);
      return write(sides[input].rows(columns[input]));
    });
    await job.files(); // Which must be the same still.
    return { start, follows: false, end: start, written, notices };
  }
  const saved = await readSlice(job, plan, input, slice);
  const settings = { ...job.settings, onNotice: (message: string) => void notices.push(message) };
  const reader = new SliceReader(job.folder, table, saved, start, inputOptions(settings, input, inputs.length === 1));
  let outcome: Pick<Receipt, 'written' | 'needsWhole'>;
  try {
    outcome = { written: await write(viewedRows((columns) => reader.batches(columns), loadView(view))) };
  } catch (error) {
    if (!(error instanceof InputError) || (start.sure && !reader.failureNeedsWhole)) throw error;
    outcome = { needsWhole: reader.failureNeedsWhole };
  }
  const { from, window } = reader.range ?? {};
  return {
    start: { ...start, at: from },
    follows: followsAnother(saved.files[0]),
    end: { spelling: reader.spelling, at: window?.position, line: window?.line },
    ...outcome,
    notices: notices.slice(0, MOST_NOTICES),
  };
}

/** Gives the name of its receipt. A second try never replaces the first's, which NFS could go on showing. */
export async function cutTask(job: OpenJob, task: CutTask): Promise<string> {
  const name = task.start ? `again-${uniqueName()}.json` : receiptName(task);
  const path = await job.workPath(name);
  if (task.start || !(await job.folder.readJson(path)))
    await job.folder.writeJson(path, await cutSlice(job, await readPlan(job), task));
  return name;
}

/**
 * Follows the slices from the first. One that began where the one before it ended, and with the spellings that were
 * settled by then, has the rows that a reader of the whole would have found. Any other is to be cut again. The first
 * such is given a start that is sure, so each round settles at least one, and only its errors are real.
 */
class Chain {
  readonly written: Written[] = [];
  readonly redo: CutTask[] = [];
  readonly notices = new Set<string>();
  #next: Start;
  /** The slice that starts the present file. */
  #first = { slice: 0, start: {} as Start };

  constructor(
    private readonly input: number,
    spelling: string,
  ) {
    this.#next = { spelling };
  }

  add(slice: number, { start, follows, end, written, needsWhole, notices }: Receipt): void {
    const { input, redo } = this;
    if (follows && this.#first.start.whole) return;
    if (!follows) {
      this.#next = { spelling: this.#next.spelling, line: 1, whole: start.whole };
      this.#first = { slice, start: this.#next };
    }
    const { spelling, at = start.at, line, whole } = this.#next;
    const fits = start.spelling === spelling && start.at === at;
    const shift = (line ?? NaN) - (start.line ?? 1);
    if (fits && written) {
      this.written.push(written);
      this.#next = { ...end, line: (end.line ?? NaN) + shift || undefined };
      for (const notice of notices)
        this.notices.add(shift ? notice.replace(/(?<=\bon line )\d+/, (own) => String(Number(own) + shift)) : notice);
      return;
    }
    const sure = redo.length === 0;
    if (sure && fits && needsWhole) {
      this.#first.start = { spelling: this.#first.start.spelling, whole: true, sure };
      redo.push({ input, ...this.#first });
    } else if (sure || !fits) {
      redo.push({ input, slice, start: { spelling, at, whole, sure, line: sure ? line : undefined } });
    }
    this.#next = { spelling };
  }
}

/** Publishes the input's index, unless some slices must be cut again. */
export async function checkTask(job: OpenJob, { input, redone }: CheckTask): Promise<CheckReply> {
  const { slices, spelling } = (await readPlan(job)).inputs[input];
  const read = async (slice: number): Promise<Receipt> =>
    job.need(await job.workPath(redone[slice] ?? receiptName({ input, slice })), `slice ${slice} has not been cut`);
  const chain = new Chain(input, spelling);
  let slice = 0;
  for await (const receipt of ahead(upTo(slices.length), AT_ONCE, read)) chain.add(slice++, receipt);
  if (chain.redo.length > 0) return { redo: chain.redo, notices: [] };
  await job.folder.writeJson(
    await job.workPath(indexName(input)),
    await writeIndex(job, `cut-${input}`, chain.written),
  );
  return { redo: [], notices: [...chain.notices].slice(0, MOST_NOTICES) };
}

export const readIndex = async (job: OpenJob, input: number): Promise<Index> =>
  job.need(await job.workPath(indexName(input)), `input ${input} has not been partitioned, or has changed since`);
