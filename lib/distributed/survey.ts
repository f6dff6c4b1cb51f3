// The types of JSON, and of CSV with `infer`, depend on every row. Tasks look at an input's slices side by side.
import { discardFrame } from '../column/lending';
import { InputError } from '../errors';
import type { FileInput } from '../formats/file-input';
import { type Format, formatOfName, type ReadSettings } from '../formats/options';
import { familyOf } from '../formats/parts/opener';
import { type Evidence, Typing } from '../formats/typing';
import { type Foreknown, inputOptions } from '../jobs/job';
import { AT_ONCE } from '../storage/at-once';
import { ahead } from './ahead';
import type { InputFile, OpenJob } from './job';
import { divideFiles, followsAnother, sliceCount } from './slices/divide';
import { absorbEvidence, type SavedEvidence, saveEvidence } from './slices/evidence';
import { type SliceFile, SliceReader } from './slices/reader';

export interface SurveyTask {
  readonly input: number;
  readonly slice: number;
  readonly files: readonly SliceFile[];
}

/** Empty if the slice could not be read. */
interface Surveyed {
  readonly from?: number;
  readonly to?: number;
  readonly evidence?: SavedEvidence;
  /** Of each file. */
  readonly names?: readonly (readonly string[])[];
}

export const surveyName = ({ input, slice }: SurveyTask): string => `survey-${input}-${slice}.json`;

const optionsOf = (job: OpenJob, input: number): ReadSettings =>
  inputOptions(job.settings, input, job.inputs.length === 1);

const isOneFile = (job: OpenJob, { input, files }: SurveyTask): boolean =>
  files[0].path === job.folder.relative(job.inputs[input]) && optionsOf(job, input).fileColumn === undefined;

const typingOf = (format: Format, options: ReadSettings, evidence?: Evidence): Typing =>
  new Typing({ name: '', format, options, notice: () => undefined }, evidence);

/** None unless the files' names say that they are all of one such kind. */
export async function surveyTasks(job: OpenJob, input: number, listed: readonly InputFile[]): Promise<SurveyTask[]> {
  const options = optionsOf(job, input);
  const files = listed.flatMap((file) => {
    const format = options.format ?? formatOfName(file.path);
    return format && file.size > 0 && !/\.zip$/i.test(file.path) ? [{ ...file, format }] : [];
  });
  const families = new Set(files.map(({ format }) => familyOf(format)));
  if (families.size !== 1 || files.length < listed.filter(({ size }) => size > 0).length) return [];
  const { isText, needsEveryRow } = typingOf(files[0].format, options);
  if (!isText || !needsEveryRow) return [];
  const bytes = files.reduce((total, { size }) => total + size, 0);
  const slices = await divideFiles(files, sliceCount(bytes, job.parts), options);
  const relative = (file: SliceFile): SliceFile => ({ ...file, path: job.folder.relative(file.path) });
  return slices.length > 1 ? slices.map((own, slice) => ({ input, slice, files: own.map(relative) })) : [];
}

async function survey(job: OpenJob, task: SurveyTask): Promise<Surveyed> {
  const { files } = task;
  const options = optionsOf(job, task.input);
  // One of several files need not have each column that is given a type.
  const own = isOneFile(job, task) ? options : { ...options, types: undefined };
  const reader = new SliceReader(job.folder, { evidence: {} }, { files }, {}, own);
  const evidence = reader.evidence(familyOf(files[0].format));
  const names: string[][] = [];
  for (const [place, { format }] of files.entries()) {
    const [typing, found] = [typingOf(format, options, evidence), new Set<string>()];
    const read = (input: FileInput): ReturnType<FileInput['raw']> => {
      if (input.format !== format) throw new InputError('the file is not what its name says', input.name);
      return input.raw({}, 'survey');
    };
    for await (const batch of reader.read(place, read)) {
      typing.observe(batch);
      for (const name of batch.frame.names) found.add(name);
      discardFrame(batch.frame);
    }
    names.push([...found]);
  }
  return { from: reader.range?.from, to: reader.range?.window.position, evidence: saveEvidence(evidence), names };
}

export async function surveySlice(job: OpenJob, task: SurveyTask): Promise<void> {
  const surveyed = await survey(job, task).catch((error: unknown) => {
    // The plan then reads the input from its start, and meets the error if it is one.
    if (error instanceof InputError) return {};
    throw error;
  });
  await job.folder.writeJson(await job.workPath(surveyName(task)), surveyed);
}

/** What an input's slices have shown together. It counts only if each began where the one before it ended. */
export async function surveyedOf(
  job: OpenJob,
  tasks: readonly SurveyTask[],
): Promise<Foreknown & { evidence: Evidence }> {
  const read = async (task: SurveyTask): Promise<Surveyed & { task: SurveyTask }> => ({
    task,
    ...(await job.need<Surveyed>(await job.workPath(surveyName(task)), `input ${task.input} has not been surveyed`)),
  });
  const evidence: Evidence = new Map();
  const files = new Map<string, { format: Format; names: string[] }>();
  let at: number | undefined;
  for await (const { task, from, to, evidence: saved, names } of ahead(tasks, AT_ONCE, read)) {
    if (!saved || !names || (followsAnother(task.files[0]) && from !== at)) return { evidence: new Map() };
    absorbEvidence(evidence, saved, optionsOf(job, task.input));
    at = to;
    for (const [place, file] of task.files.entries()) {
      const path = await job.folder.path(file.path);
      files.set(path, {
        format: file.format,
        names: [...new Set([...(files.get(path)?.names ?? []), ...names[place]])],
      });
    }
  }
  if (tasks.length === 0) return { evidence };
  const family = familyOf(tasks[0].files[0].format);
  return isOneFile(job, tasks[0])
    ? { evidence, surveyed: true }
    : { evidence, seen: { files, evidence: { [family]: evidence } } };
}
