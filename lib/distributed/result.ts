// The last tasks: a manifest of the stored parts, or the result in order as files that any program reads.
import { readOptions } from '../arguments';
import { sliceRows } from '../column/frame';
import { planOutput } from '../formats/encoders';
import { budgetOf, JOB_OPTIONS, writeRows } from '../jobs/job';
import { mergeRuns } from '../jobs/merge-runs';
import type { Rows } from '../jobs/rows';
import { AT_ONCE } from '../storage/at-once';
import { uniqueName } from '../storage/temporary';
import { ahead, upTo } from './ahead';
import type { OpenJob } from './job';
import { type Counts, type Manifest, MANIFEST_NAME, ownManifestName } from './manifest';
import { addCounts, partReceipt, type PartResult } from './process';
import { type Index, locate, readRanges, spreadBytes, writeIndex, type Written } from './sections';

/** Each part's receipt, and what they add up to. */
async function addParts<T>(
  job: OpenJob,
  stored: boolean,
  pick: (receipt: PartResult & Written) => T,
): Promise<[T[], Counts]> {
  const read = async (part: number): Promise<PartResult & Written> =>
    job.need(
      await partReceipt(job, { part, stored }),
      `part ${part} has not been processed, or an input has changed since`,
    );
  const picked: T[] = [];
  let total: Counts | undefined;
  for await (const receipt of ahead(upTo(job.parts), AT_ONCE, read)) {
    picked.push(pick(receipt));
    const { rows, report, summary } = receipt;
    total = total ? addCounts(total, receipt) : { rows, report, ...(summary && { summary }) };
  }
  return [picked, total as Counts];
}

/** Publishes the manifest, and removes what only the tasks needed. */
export async function manifestTask(job: OpenJob): Promise<Manifest> {
  const { folder, id, kind } = job;
  const [parts, { rows, ...counts }] = await addParts(job, true, ({ file, rows }) => ({ file, rows }));
  const manifest: Manifest = { format: 'hashframe-manifest', version: 1, id, kind, rows, parts, ...counts };
  for (const name of [ownManifestName(id), MANIFEST_NAME]) await folder.writeJson(await job.path(name), manifest, 2);
  // Hidden files are what killed workers had not yet published.
  for (const name of await folder.list(await job.path(id)))
    if (name === 'work' || name.startsWith('.')) await folder.store.remove(await job.path(id, name));
  return manifest;
}

/** The rows of a job that stores no result. */
export interface Gathered extends Counts {
  /** The name of their index. */
  readonly index: string;
  /** Those that hold anything, in the order of their rows. */
  readonly sections: readonly number[];
}

export async function gatherTask(job: OpenJob): Promise<Gathered> {
  const [written, counts] = await addParts(job, false, ({ file, sizes }) => ({ file, sizes }));
  const index = `result.${uniqueName()}.json`;
  await job.folder.writeJson(await job.workPath(index), await writeIndex(job, 'result', written));
  const sections = [...written[0].sizes.keys()].filter((i) => written.some(({ sizes }) => sizes[i] > 0));
  return { ...counts, index, sections };
}

/** The rows that came from one slice, out of every part, back in their order. */
export async function* sectionRows(job: OpenJob, index: string, section: number): AsyncGenerator<Rows> {
  const budget = budgetOf(job.settings);
  const found = await job.need<Index>(await job.workPath(index), 'the result has been removed');
  const ranges = await locate(job, found, section);
  const bytes = spreadBytes(budget, ranges.length);
  // S3 limits requests, so there each is as large as may be.
  const room = job.folder.remote ? budget.held / 2 : bytes;
  yield* mergeRuns(
    ranges.map((range) => readRanges(job, [range], room / ranges.length).stream),
    bytes / 2,
  );
}

export interface WriteTask {
  readonly index: string;
  readonly section: number;
  /** Relative to the shared folder. */
  readonly file: string;
  readonly write: unknown;
}

/** Gives the size of the file's header, if it is text. */
export async function writeTask(job: OpenJob, { index, section, file, write: given }: WriteTask): Promise<number> {
  const { write = {} } = readOptions('a task', { write: given }, JOB_OPTIONS);
  const output = planOutput(undefined, write);
  let header: number | undefined;
  async function* rows(): AsyncGenerator<Rows> {
    for await (const frame of sectionRows(job, index, section)) {
      header ??= output.typed ? 0 : Buffer.concat((await output.makeEncoder()).write(sliceRows(frame, 0, 0))).length;
      yield frame;
    }
  }
  const path = await job.folder.path(file);
  await job.folder.publish(path, () => writeRows(rows(), path, { ...job.settings, write }));
  return header ?? 0;
}
