// Runs the verb on one part: the rows of every slice that share some keys.
import type { Budget } from '../jobs/budget';
import { dedupedRows } from '../jobs/dedupe';
import { Differ } from '../jobs/differ';
import { budgetOf } from '../jobs/job';
import { joinReport, validateStreamed } from '../jobs/join';
import { heldSideOf, Joiner } from '../jobs/joiner';
import { pairUp } from '../jobs/pair-up';
import { partName } from '../jobs/partition';
import { gathered, type Rows } from '../jobs/rows';
import type { Holdable } from '../jobs/spill';
import { addSummaries } from '../table/diff-summary';
import { isObject } from '../arguments';
import { readIndex } from './cut';
import type { OpenJob } from './job';
import { type Counts, publishPart } from './manifest';
import { firstNumber, type Plan, readPlan, type Verb } from './plan';
import { frameOf } from './portable';
import { locate, readRanges, writeByNumber, type Written } from './sections';

export interface PartResult extends Counts {
  file: string;
}

export interface ProcessTask {
  readonly part: number;
  /** Whether the rows are kept as a stored result, or only until they are put in order. */
  readonly stored: boolean;
}

export const partReceipt = (job: OpenJob, { part, stored }: ProcessTask): Promise<string> =>
  stored ? job.path(job.id, partName(part, 'json')) : job.workPath(partName(part, 'json'));

/** `read` gives one input's rows of this part. `keep` takes the result, and counts its rows. */
async function workOn(
  verb: Verb,
  read: (input: number) => Holdable,
  keep: (result: AsyncIterable<Rows>) => Promise<number>,
  budget: Budget,
): Promise<Counts> {
  if (verb.kind === 'dedupe') {
    let seen = 0;
    async function* counted({ stream }: Holdable): AsyncGenerator<Rows> {
      seen = 0;
      for await (const rows of stream) {
        seen += rows.numRows;
        yield rows;
      }
    }
    const pass = (side: Holdable): Holdable => ({ ...side, stream: counted(side) });
    const rows = await keep(dedupedRows(verb.plan, () => pass(read(0)), budget));
    return { rows, report: { rows, dropped: seen - rows } };
  }
  if (verb.kind === 'diff') {
    const differ = new Differ(verb.plan, frameOf(verb.common), budget);
    const rows = await keep(pairUp(differ, read(1).stream, read(0), budget));
    return { rows, report: differ.counts, summary: differ.summary };
  }
  const held = heldSideOf(verb.plan);
  await validateStreamed(verb.plan, () => read(1 - held), budget);
  const joiner = new Joiner(verb.plan, frameOf(verb.common), budget.batch);
  const rows = await keep(pairUp(joiner, read(1 - held).stream, read(held), budget));
  return { rows, report: joinReport(joiner, rows) };
}

/** The result has a section for each slice that its rows can come from. These are their first numbers. */
const sectionStarts = ({ verb, inputs }: Plan): number[] =>
  inputs
    .flatMap(({ slices }, input) => slices.map((_, slice) => firstNumber(verb, input, slice)))
    .sort((a, b) => a - b);

export async function processTask(job: OpenJob, task: ProcessTask): Promise<PartResult> {
  const { part, stored } = task;
  const receipt = await partReceipt(job, task);
  const done = await job.folder.readJson<PartResult>(receipt);
  if (done) return done;
  const ranges: Awaited<ReturnType<typeof locate>>[] = [];
  for (const input of job.inputs.keys()) ranges.push(await locate(job, await readIndex(job, input), part));
  const [plan, budget] = [await readPlan(job), budgetOf(job.settings)];
  const read = (input: number): Holdable => {
    const side = readRanges(job, ranges[input], 2 * budget.batch);
    return { ...side, stream: gathered(side.stream, budget.batch / 2) };
  };
  let written: Partial<Written> & { file: string } = { file: `${job.id}/${partName(part, 'arrows')}` };
  const keep = async (result: AsyncIterable<Rows>): Promise<number> => {
    if (stored) return publishPart(job.folder, await job.path(written.file), result, budget);
    const { rows, ...own } = await writeByNumber(job, `part-${part}`, result, sectionStarts(plan), part === 0, budget);
    written = own;
    return rows;
  };
  const counts = await workOn(plan.verb, read, keep, budget);
  const result = { ...written, ...counts };
  await job.folder.writeJson(receipt, result);
  return result;
}

function addUp<T>(a: T, b: T): T {
  if (!isObject(a) || !isObject(b)) return ((a as number) + (b as number)) as T;
  return Object.fromEntries(Object.keys(a).map((name) => [name, addUp(a[name], b[name])])) as T;
}

export function addCounts(a: Counts, b: Counts): Counts {
  const summary = a.summary && b.summary && addSummaries(a.summary, b.summary);
  return { rows: a.rows + b.rows, report: addUp(a.report, b.report), ...(summary && { summary }) };
}
