// The three steps of a job. Each takes and gives plain JSON, may run again at any time, and publishes by rename.
import { mkdir, mkdtemp, readdir, rename, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { integer, isObject } from '../arguments';
import { nulls } from '../column/data';
import type { Input } from '../formats/input';
import type { Budget } from '../jobs/budget';
import { prepareDedupe } from '../jobs/dedupe';
import { prepareDiff } from '../jobs/diff';
import { Differ } from '../jobs/differ';
import { budgetOf, limitOf, withInputs } from '../jobs/job';
import { joinReport, prepareJoin, validateStreamed } from '../jobs/join';
import { heldSideOf, Joiner } from '../jobs/joiner';
import { pairUp } from '../jobs/pair-up';
import { partName } from '../jobs/partition';
import { watchPressure } from '../jobs/pressure';
import { gathered, HELD_ROWS_START, numbered, type Rows, type Stream } from '../jobs/rows';
import type { Holdable } from '../jobs/spill';
import type { KeysOf } from '../jobs/split';
import { survivors } from '../jobs/survivors';
import { pickKeys, unnamed } from '../ops/keys';
import { withoutOptions } from '../runtime/no-options';
import { discard, track } from '../storage/temporary';
import type { DedupePlan } from '../table/dedupe';
import { diffKeys, type DiffPlan } from '../table/diff';
import { mergeKeys, type MergePlan } from '../table/merge';
import { type DistributedJob, openJob, type OpenJob } from './job';
import { type Manifest, MANIFEST_NAME, publishJson, publishPart, readJson, type Report } from './manifest';
import { readWork, schemaOf, schemaText, workName, writeWork } from './work-files';

/** The verb's plan, with the output's common types. */
type Planned =
  | { readonly kind: 'dedupe'; readonly plan: DedupePlan }
  | { readonly kind: 'join'; readonly plan: MergePlan; readonly common: string }
  | { readonly kind: 'diff'; readonly plan: DiffPlan; readonly common: string };

/** What partitioning one input leaves for the next step. */
interface Split {
  readonly planned: Planned;
  /** Each part's size in bytes. */
  readonly sizes: readonly number[];
}

export interface PartResult {
  file: string;
  rows: number;
  report: Report;
}

const SPLIT_NAME = 'split.json';

async function isDone(job: OpenJob): Promise<boolean> {
  return (await readJson<Manifest>(await job.path(MANIFEST_NAME)))?.id === job.id;
}

async function planSplit(
  { kind, options }: OpenJob,
  inputs: readonly Input[],
  own: number,
  budget: Budget,
): Promise<{ planned: Planned; rows: Stream; keysOf: KeysOf; held: boolean }> {
  if (kind === 'dedupe') {
    const { plan, side } = await prepareDedupe(inputs[own], options, budget);
    // Rows without columns have one key.
    const keysOf: KeysOf = (frame) =>
      plan.keys.length > 0 ? pickKeys(frame, plan.keys) : unnamed(nulls(frame.numRows));
    return { planned: { kind, plan }, rows: side.rows(), keysOf, held: false };
  }
  if (kind === 'diff') {
    const { plan, common, sides } = await prepareDiff(inputs, options, budget);
    const planned = { kind, plan, common: schemaText(common) };
    return { planned, rows: sides[own].rows(), keysOf: (frame) => diffKeys(plan, frame), held: own === 0 };
  }
  const { plan, common, sides, columns } = await prepareJoin(inputs, options, budget);
  return {
    planned: { kind, plan, common: schemaText(common) },
    rows: sides[own].rows(columns[own]),
    keysOf: (frame) => mergeKeys(plan, own === 0 ? 0 : 1, frame),
    held: own === heldSideOf(plan),
  };
}

const workPath = (job: OpenJob, input: number, ...names: string[]): Promise<string> =>
  job.path(job.id, 'work', `rows-${input}`, ...names);

const readSplit = async (job: OpenJob, input: number): Promise<Split | undefined> =>
  readJson<Split>(await workPath(job, input, SPLIT_NAME));

async function cutInput(job: OpenJob, input: number): Promise<void> {
  await mkdir(await job.path(job.id, 'work'), { recursive: true });
  const published = await workPath(job, input);
  const staging = track(await mkdtemp(`${published}-`));
  try {
    const folder = join(staging, 'parts');
    await mkdir(folder);
    await withInputs(job.inputs, job.settings, async (inputs) => {
      const budget = budgetOf(job.settings);
      const { planned, rows, keysOf, held } = await planSplit(job, inputs, input, budget);
      const splitting = { keysOf, parts: job.parts, seed: 0n, bytes: budget.batch };
      const sizes = await writeWork(numbered(rows, held ? HELD_ROWS_START : 0), splitting, folder);
      await publishJson(join(folder, SPLIT_NAME), { planned, sizes } satisfies Split);
    });
    // Another run of this task may have come first, with the same rows.
    await rename(folder, published).catch(async (error: unknown) => {
      if (!(await readSplit(job, input))) throw error;
    });
  } finally {
    discard(staging);
  }
}

/** Step 1, once for each input: cuts it into `job.parts` files by hashRows(keys) % parts. */
export const partitionInput = withoutOptions(async function partitionInput(
  shared: string,
  description: DistributedJob,
  input: number,
): Promise<void> {
  const job = await openJob(shared, description);
  integer(0, job.inputs.length - 1)(input, 'input');
  if (!(await isDone(job)) && !(await readSplit(job, input))) await cutInput(job, input);
});

/** An input that an earlier release cut, into Arrow files, is cut again, so that its job goes on. */
async function splitOf(job: OpenJob, input: number): Promise<Split> {
  const earlier = await job.path(job.id, 'work', `input-${input}`, SPLIT_NAME);
  if (!(await readSplit(job, input)) && (await readJson(earlier))) await cutInput(job, input);
  const split = await readSplit(job, input);
  if (!split) throw new RangeError(`input ${input} has not been partitioned, or has changed since`);
  return split;
}

/** `read` gives one input's rows of this part. */
async function workOn(
  planned: Planned,
  read: (input: number) => Holdable,
  budget: Budget,
  path: string,
): Promise<Omit<PartResult, 'file'>> {
  if (planned.kind === 'dedupe') {
    const side = read(0);
    let seen = 0;
    async function* counted(): AsyncGenerator<Rows> {
      for await (const rows of side.stream) {
        seen += rows.numRows;
        yield rows;
      }
    }
    const rows = await publishPart(path, survivors(planned.plan, { ...side, stream: counted() }, budget));
    return { rows, report: { rows, dropped: seen - rows } };
  }
  if (planned.kind === 'diff') {
    const differ = new Differ(planned.plan, schemaOf(planned.common), budget);
    return { rows: await publishPart(path, pairUp(differ, read(1).stream, read(0), budget)), report: differ.counts };
  }
  const held = heldSideOf(planned.plan);
  await validateStreamed(planned.plan, () => read(1 - held), budget);
  const joiner = new Joiner(planned.plan, schemaOf(planned.common), budget.batch);
  const rows = await publishPart(path, pairUp(joiner, read(1 - held).stream, read(held), budget));
  return { rows, report: joinReport(joiner, rows) };
}

/** Step 2, once for each part, when every input is partitioned. */
export const processPartition = withoutOptions(async function processPartition(
  shared: string,
  description: DistributedJob,
  part: number,
): Promise<PartResult> {
  const job = await openJob(shared, description);
  integer(0, job.parts - 1)(part, 'part');
  const receipt = await job.path(job.id, partName(part, 'json'));
  const done = await readJson<PartResult>(receipt);
  if (done) return done;
  const inputs: { split: Split; path: string }[] = [];
  for (const input of job.inputs.keys())
    inputs.push({ split: await splitOf(job, input), path: await workPath(job, input, workName(part)) });
  const budget = budgetOf(job.settings);
  const read = (input: number): Holdable => {
    const side = readWork(inputs[input].path, inputs[input].split.sizes[part]);
    return { ...side, stream: gathered(side.stream, budget.batch / 2) };
  };
  const file = `${job.id}/${partName(part, 'arrows')}`;
  const stopWatching = watchPressure(limitOf(job.settings));
  try {
    const result = { file, ...(await workOn(inputs[0].split.planned, read, budget, await job.path(file))) };
    await publishJson(receipt, result);
    return result;
  } finally {
    stopWatching();
  }
});

function addUp<T>(a: T, b: T): T {
  if (!isObject(a) || !isObject(b)) return ((a as number) + (b as number)) as T;
  return Object.fromEntries(Object.keys(a).map((name) => [name, addUp(a[name], b[name])])) as T;
}

/** Step 3, when every part is processed: writes manifest.json, and removes the partitioned inputs. */
export const writeManifest = withoutOptions(async function writeManifest(
  shared: string,
  description: DistributedJob,
): Promise<Manifest> {
  const job = await openJob(shared, description);
  const results: PartResult[] = [];
  for (let part = 0; part < job.parts; part++) {
    const result = await readJson<PartResult>(await job.path(job.id, partName(part, 'json')));
    if (!result) throw new RangeError(`part ${part} has not been processed, or an input has changed since`);
    results.push(result);
  }
  const manifest: Manifest = {
    format: 'hashframe-manifest',
    version: 1,
    id: job.id,
    kind: job.kind,
    rows: results.reduce((total, { rows }) => total + rows, 0),
    parts: results.map(({ file, rows }) => ({ file, rows })),
    report: results.map(({ report }) => report).reduce(addUp),
  };
  await publishJson(await job.path(MANIFEST_NAME), manifest);
  // Hidden files are what killed workers had not yet published.
  const leftovers = (await readdir(await job.path(job.id))).filter((name) => name === 'work' || name.startsWith('.'));
  for (const name of leftovers) await rm(await job.path(job.id, name), { recursive: true, force: true });
  return manifest;
});
