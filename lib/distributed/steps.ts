// A job as steps for any engine. Each takes and gives plain JSON, and may run again at any time.
import { integer } from '../arguments';
import { limitOf } from '../jobs/job';
import { watchPressure } from '../jobs/pressure';
import { withoutOptions } from '../runtime/no-options';
import { type Circumstances, type DistributedJob, openJob, type OpenJob } from './job';
import type { Manifest } from './manifest';
import { beganEarlier, readPlan } from './plan';
import { type PartResult, processTask } from './process';
import { manifestTask } from './result';
import { hasManifest, perform, runHere, slicesOf, Stages } from './tasks';

/** Unlike a queue, a step cannot know that those before it have run. So it waits only briefly for their files. */
const STEP: Circumstances = { patience: 5000 };

/** Step Functions takes 256 KB for a state's whole output. */
const MOST_REPLY_BYTES = 200_000;

/** While the reply is too large, its long fields are left out of its JSON. They can still be read from it. */
function fitted<T extends object>(reply: T, long: readonly (keyof T)[]): T {
  for (const field of long)
    if (field in reply && Buffer.byteLength(JSON.stringify(reply)) > MOST_REPLY_BYTES)
      Object.defineProperty(reply, field, { enumerable: false });
  return reply;
}

export async function inputStep(job: OpenJob, input: number): Promise<void> {
  integer(0, job.inputs.length - 1)(input, 'input');
  if (!(await hasManifest(job))) await (await Stages.of(job, runHere(job))).cut([input]);
}

export async function partStep(job: OpenJob, part: number): Promise<PartResult> {
  integer(0, job.parts - 1)(part, 'part');
  // What the first release has cut is cut again, so that its job goes on.
  if (!job.folder.remote && (await beganEarlier(job))) await (await Stages.of(job, runHere(job))).cut();
  const stopWatching = watchPressure(limitOf(job.settings));
  try {
    return await processTask(job, { part, stored: true });
  } finally {
    stopWatching();
  }
}

/** Optional, and first: settles the types, and gives the number of slices for `partitionSlice`. */
export const planJob = withoutOptions(async function planJob(
  shared: string,
  description: DistributedJob,
): Promise<{ slices: number }> {
  const job = await openJob(shared, description);
  if (await hasManifest(job)) return { slices: 0 };
  return { slices: slicesOf(await (await Stages.of(job, runHere(job))).plan()).length };
});

/** Optional, once for each slice: does a share of the work of `partitionInput`. */
export const partitionSlice = withoutOptions(async function partitionSlice(
  shared: string,
  description: DistributedJob,
  slice: number,
): Promise<void> {
  const job = await openJob(shared, description, STEP);
  if (await hasManifest(job)) return;
  const slices = slicesOf((await readPlan(job)).inputs.map((input) => input.slices.length));
  await perform(job, 'cut', slices[integer(0, slices.length - 1)(slice, 'slice')]);
});

/** Step 1, once for each input: cuts it into `job.parts` parts by hashRows(keys) % parts. */
export const partitionInput = withoutOptions(async function partitionInput(
  shared: string,
  description: DistributedJob,
  input: number,
): Promise<void> {
  await inputStep(await openJob(shared, description, STEP), input);
});

/** Step 2, once for each part, when every input is partitioned. */
export const processPartition = withoutOptions(async function processPartition(
  shared: string,
  description: DistributedJob,
  part: number,
): Promise<PartResult> {
  return fitted(await partStep(await openJob(shared, description, STEP), part), ['summary']);
});

/** Step 3, when every part is processed: writes manifest.json, and removes the partitioned inputs. */
export const writeManifest = withoutOptions(async function writeManifest(
  shared: string,
  description: DistributedJob,
): Promise<Manifest> {
  return fitted(await manifestTask(await openJob(shared, description, STEP)), ['parts', 'summary']);
});
