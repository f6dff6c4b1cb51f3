// The types of JSON, and of CSV with `infer`, depend on every row. Tasks look at a large file's slices side by side.
import { discardFrame } from '../column/lending';
import { InputError } from '../errors';
import type { Shared } from '../formats/file-input';
import { familyOf } from '../formats/parts/opener';
import { type Evidence, Typing } from '../formats/typing';
import { inputOptions } from '../jobs/job';
import { AT_ONCE } from '../storage/at-once';
import { ahead, upTo } from './ahead';
import type { InputFile, OpenJob } from './job';
import { divideFile, sliceCount } from './slices/divide';
import { absorbEvidence, type SavedEvidence, saveEvidence } from './slices/evidence';
import { type SliceFile, SliceReader } from './slices/reader';

export interface SurveyTask {
  readonly input: number;
  readonly slice: number;
  readonly file: SliceFile;
}

/** Empty if the slice could not be read. */
interface Surveyed {
  readonly from?: number;
  readonly to?: number;
  readonly evidence?: SavedEvidence;
}

export const surveyName = ({ input, slice }: Omit<SurveyTask, 'file'>): string => `survey-${input}-${slice}.json`;

/** None where the input's types need no such pass, or where it is not one file that can be cut. */
export async function surveyTasks(job: OpenJob, input: number, [file]: readonly InputFile[]): Promise<SurveyTask[]> {
  const options = inputOptions(job.settings, input, job.inputs.length === 1);
  if (file.path !== job.inputs[input] || options.fileColumn !== undefined) return [];
  const { format, extents = [] } = (await divideFile(file.path, sliceCount(file.size, job.parts), options)) ?? {};
  if (!format) return [];
  const { isText, needsEveryRow } = new Typing({ name: file.path, format, options, notice: () => undefined });
  const path = job.folder.relative(file.path);
  return isText && needsEveryRow
    ? extents.map((extent, slice) => ({ input, slice, file: { ...file, ...extent, path, format } }))
    : [];
}

export async function surveySlice(job: OpenJob, task: SurveyTask): Promise<void> {
  const options = inputOptions(job.settings, task.input, job.inputs.length === 1);
  const reader = new SliceReader(job.folder, { evidence: {} }, { files: [task.file] }, {}, options);
  const { format, path } = task.file;
  const evidence = reader.evidence(familyOf(format));
  const typing = new Typing({ name: path, format, options, notice: () => undefined }, evidence);
  let surveyed: Surveyed = {};
  try {
    for await (const batch of reader.readOnly((input) => input.raw({}, 'survey'))) {
      typing.observe(batch);
      discardFrame(batch.frame);
    }
    surveyed = { from: reader.range?.from, to: reader.range?.window.position, evidence: saveEvidence(evidence) };
  } catch (error) {
    // The plan then reads the file from its start, and meets the error if it is one.
    if (!(error instanceof InputError)) throw error;
  }
  await job.folder.writeJson(await job.workPath(surveyName(task)), surveyed);
}

/** What the slices have shown together. It counts only if each began where the one before it ended. */
export async function surveyedOf(
  job: OpenJob,
  input: number,
  slices: number,
): Promise<Shared & { evidence: Evidence }> {
  const options = inputOptions(job.settings, input, job.inputs.length === 1);
  const read = async (slice: number): Promise<Surveyed> =>
    job.need(await job.workPath(surveyName({ input, slice })), `input ${input} has not been surveyed`);
  const evidence: Evidence = new Map();
  let at: number | undefined;
  for await (const { from, to, evidence: saved } of ahead(upTo(slices), AT_ONCE, read)) {
    if (!saved || (at ?? from) !== from) return { evidence: new Map() };
    absorbEvidence(evidence, saved, options);
    at = to;
  }
  return { evidence, surveyed: slices > 0 };
}
