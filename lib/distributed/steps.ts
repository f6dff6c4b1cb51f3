// The three steps of a job. Each takes and gives plain JSON, may run again at any time, and publishes by rename.
import { mkdir, mkdtemp, readdir, rename, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { integer, isObject } from '../arguments';
import type { Frame } from '../column/frame';
import { Input } from '../formats/input';
import { discard, track } from '../storage/temporary';
import type { Budget } from '../jobs/budget';
import { Differ, type DiffSpec } from '../jobs/differ';
import { joinReport } from '../jobs/files';
import { budgetOf, withInputs } from '../jobs/job';
import { Joiner, type JoinSpec } from '../jobs/joiner';
import { HELD_ROWS_START, numbered } from '../jobs/numbered';
import { pairUp } from '../jobs/pair-up';
import { partName, writeParts } from '../jobs/partition';
import { NEW_REPEATS, planDiff, planJoin } from '../jobs/plans';
import { heldSide, Side } from '../jobs/sides';
import { gathered } from '../jobs/split';
import { keeping, requireUniqueKeys, survivors } from '../jobs/survivors';
import { type DistributedJob, type OpenJob, openJob } from './job';
import { type Manifest, MANIFEST_NAME, publishJson, publishPart, readJson, type Report } from './manifest';

/** What partitioning one input leaves for the next step. */
interface Split {
  readonly keys: readonly string[];
  readonly held: boolean;
  readonly spec?: JoinSpec | DiffSpec;
  /** What it means if this input repeats a key, where it must not. */
  readonly repeatProblem?: string;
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
  own: Input,
): Promise<Split & { frames: AsyncIterable<Frame> }> {
  if (kind === 'dedupe') {
    const side = await Side.of(own);
    return { keys: await side.resolve(options.columns ?? side.schema.names), held: false, frames: side.frames() };
  }
  if (kind === 'diff') {
    const { spec, previous, current, previousColumns } = await planDiff(inputs, options);
    const held = previous.input === own;
    return {
      spec,
      held,
      keys: spec.key,
      repeatProblem: held ? undefined : NEW_REPEATS,
      frames: held ? previous.frames(previousColumns) : current.frames(spec.names),
    };
  }
  const plan = await planJoin(inputs, options);
  const held = plan.held.input === own;
  const keys = own === inputs[0] ? plan.spec.leftOn : plan.spec.rightOn;
  return {
    spec: plan.spec,
    held,
    keys,
    repeatProblem: held ? undefined : plan.streamedProblem,
    frames: held ? plan.held.frames(plan.heldColumns) : plan.streamed.frames(),
  };
}

/** Step 1, once for each input: cuts it into `job.parts` files by hashRows(keys) % parts. */
export async function partitionInput(shared: string, description: DistributedJob, input: number): Promise<void> {
  const job = await openJob(shared, description);
  integer(0, job.inputs.length - 1)(input, 'input');
  const published = await job.path(job.id, 'work', `input-${input}`);
  const isPublished = async (): Promise<boolean> =>
    (await readJson(await job.path(job.id, 'work', `input-${input}`, SPLIT_NAME))) !== undefined;
  if ((await isDone(job)) || (await isPublished())) return;
  await mkdir(await job.path(job.id, 'work'), { recursive: true });
  const staging = track(await mkdtemp(`${published}-`));
  try {
    await withInputs(job.inputs, job.settings, async (inputs) => {
      const { frames, ...split } = await planSplit(job, inputs, inputs[input]);
      await writeParts(
        numbered(frames, split.held ? HELD_ROWS_START : 0),
        split.keys,
        job.parts,
        join(staging, 'parts'),
        { format: 'arrow' },
      );
      await publishJson(join(staging, 'parts', SPLIT_NAME), split);
    });
    // Another run of this task may have come first, with the same files.
    await rename(join(staging, 'parts'), published).catch(async (error: unknown) => {
      if (!(await isPublished())) throw error;
    });
  } finally {
    discard(staging);
  }
}

interface PartInput extends Split {
  readonly input: Input;
}

async function workOn(
  { kind, options }: OpenJob,
  sides: readonly PartInput[],
  budget: Budget,
  path: string,
): Promise<Omit<PartResult, 'file'>> {
  const streamed = sides.find((side) => !side.held) as PartInput;
  const held = sides.find((side) => side.held);
  const frames = ({ input }: PartInput): AsyncIterable<Frame> => gathered(input.batches(), budget.batch / 2);
  if (!held) {
    const side = heldSide(streamed.input, frames(streamed));
    const rows = await publishPart(path, survivors(side, keeping(streamed.keys, options.keep ?? 'first'), budget));
    return { rows, report: { rows, dropped: streamed.input.rowsRead - rows } };
  }
  if (streamed.repeatProblem)
    await requireUniqueKeys(
      heldSide(streamed.input, frames(streamed)),
      streamed.keys,
      streamed.repeatProblem,
      options.nullsEqual ?? true,
      budget,
    );
  const pairer =
    kind === 'join'
      ? new Joiner(streamed.spec as JoinSpec, budget.batch)
      : new Differ(streamed.spec as DiffSpec, budget.batch);
  const rows = await publishPart(path, pairUp(pairer, frames(streamed), heldSide(held.input, frames(held)), budget));
  return { rows, report: pairer instanceof Joiner ? joinReport(pairer, rows) : pairer.counts };
}

/** Step 2, once for each part, when every input is partitioned. */
export async function processPartition(shared: string, description: DistributedJob, part: number): Promise<PartResult> {
  const job = await openJob(shared, description);
  integer(0, job.parts - 1)(part, 'part');
  const receipt = await job.path(job.id, partName(part, 'json'));
  const done = await readJson<PartResult>(receipt);
  if (done) return done;
  const sides: PartInput[] = [];
  try {
    for (const input of job.inputs.keys()) {
      const split = await readJson<Split>(await job.path(job.id, 'work', `input-${input}`, SPLIT_NAME));
      if (!split) throw new RangeError(`input ${input} has not been partitioned, or has changed since`);
      sides.push({
        ...split,
        input: await Input.open(await job.path(job.id, 'work', `input-${input}`, partName(part, 'arrow')), {}),
      });
    }
    const file = `${job.id}/${partName(part, 'arrows')}`;
    const result = { file, ...(await workOn(job, sides, budgetOf(job.settings), await job.path(file))) };
    await publishJson(receipt, result);
    return result;
  } finally {
    for (const { input } of sides) await input.close();
  }
}

function addUp<T>(a: T, b: T): T {
  if (!isObject(a) || !isObject(b)) return ((a as number) + (b as number)) as T;
  return Object.fromEntries(Object.keys(a).map((name) => [name, addUp(a[name], b[name])])) as T;
}

/** Step 3, when every part is processed: writes manifest.json, and removes the partitioned inputs. */
export async function writeManifest(shared: string, description: DistributedJob): Promise<Manifest> {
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
}
