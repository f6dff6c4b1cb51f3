// A job as plain JSON, which every task is given whole.
import { hash } from 'node:crypto';
import { anything, type Checked, integer, isArray, oneOf, readOptions, string, wrongType } from '../arguments';
import type { DedupeFileOptions, DiffFilesOptions, JoinFilesOptions } from '../jobs';
import { DIFF_FILE_OPTIONS } from '../jobs/diff';
import { type FileJobOptions, JOB_OPTIONS, type JobSettings } from '../jobs/job';
import { JOIN_FILE_OPTIONS } from '../jobs/join';
import { AT_ONCE } from '../storage/at-once';
import { listFiles } from '../storage/listing';
import { DEDUPE_OPTIONS } from '../table/dedupe';
import { ahead, collect } from './ahead';
import { Folder, type Stamp, type Waiting } from './folder';
import { portable, revivedRead } from './portable';

type Own<Options> = Omit<Options, keyof FileJobOptions>;

/** Paths are relative to the shared folder. */
export type DistributedJob = {
  /** A folder, which gets the result's parts and then manifest.json. */
  output: string;
  parts: number;
  read?: FileJobOptions['read'];
  /** For each task, in bytes. */
  memoryLimit?: number;
} & (
  | { kind: 'join'; inputs: readonly [left: string, right: string]; options: Own<JoinFilesOptions> }
  | { kind: 'dedupe'; inputs: readonly [string]; options?: Own<DedupeFileOptions> }
  | { kind: 'diff'; inputs: readonly [previous: string, current: string]; options?: Own<DiffFilesOptions> }
);

export const MAX_JOB_PARTS = 4096;

const OWN_OPTIONS = { join: JOIN_FILE_OPTIONS, dedupe: DEDUPE_OPTIONS, diff: DIFF_FILE_OPTIONS };

export type OwnSettings = Checked<typeof JOIN_FILE_OPTIONS> &
  Checked<typeof DEDUPE_OPTIONS> &
  Checked<typeof DIFF_FILE_OPTIONS>;

/** What the one who runs a task adds to its job. */
export interface Circumstances extends Waiting {
  /** Spares listing the inputs. */
  readonly id?: string;
  /** The most that this task may take, whatever the job asks. */
  readonly memoryLimit?: number;
  readonly tempDir?: string;
  /** How long to wait for what an earlier task leaves, in milliseconds. */
  readonly patience?: number;
}

export interface InputFile {
  readonly path: string;
  readonly size: number;
  readonly stamp: Stamp;
}

export interface OpenJob {
  readonly description: DistributedJob;
  readonly folder: Folder;
  readonly kind: DistributedJob['kind'];
  readonly parts: number;
  readonly inputs: readonly string[];
  readonly options: OwnSettings;
  readonly settings: JobSettings;
  /** Tells this job on these inputs from any other, so that no task takes up another's files. */
  readonly id: string;
  /** Each input's files. Throws if they are no longer those of the id. */
  files(): Promise<InputFile[][]>;
  /** A path within the output folder. */
  path(...parts: string[]): Promise<string>;
  /** A path within the folder that is removed when the job has finished. */
  workPath(name?: string): Promise<string>;
  /** What an earlier task has left. `lacking` says what it means if it has not. */
  need<T>(path: string, lacking: string): Promise<T>;
}

export const inputChanged = (path: string): RangeError =>
  new RangeError(`${path} has changed since the job began; run the job again`);

/** None may lie outside the folder. */
async function filesOf(path: string, folder: Folder, patience: number): Promise<InputFile[]> {
  const files = await folder.patiently(path, () => listFiles(path, { signal: folder.waiting.signal }), patience);
  return collect(
    ahead(files, AT_ONCE, async (file) => ({
      path: file.path,
      size: file.size ?? 0,
      stamp: await folder.stampOf(file),
    })),
  );
}

function checkJob(job: unknown): Pick<OpenJob, 'description' | 'options' | 'settings'> {
  const given = readOptions('a job', job, {
    kind: oneOf(['join', 'dedupe', 'diff']),
    inputs: anything,
    output: string,
    parts: integer(1, MAX_JOB_PARTS),
    options: anything,
    read: (value) => JOB_OPTIONS.read(revivedRead(value)),
    memoryLimit: JOB_OPTIONS.memoryLimit,
  });
  const { kind, inputs, output, parts, read, memoryLimit } = given;
  if (!kind || output === undefined || !parts) throw new TypeError('a job needs its kind, inputs, output and parts');
  const sides = kind === 'dedupe' ? 1 : 2;
  if (!isArray(inputs) || inputs.length !== sides)
    throw wrongType('inputs', `an array of ${sides === 1 ? 'one path' : 'two paths'}`, inputs);
  for (const input of inputs) string(input, 'an input');
  if ([read].flat().some((options) => options?.rejects !== undefined))
    throw new TypeError('a queued job does not take the option rejects, as several tasks read each input');
  const options = readOptions(kind, given.options, OWN_OPTIONS[kind]) as OwnSettings;
  return { description: portable(job, 'a job') as DistributedJob, options, settings: { read, memoryLimit } };
}

export async function openJob(shared: unknown, job: unknown, given: Circumstances = {}): Promise<OpenJob> {
  const { description, options, settings } = checkJob(job);
  const { kind, parts, output } = description;
  const { signal, onWait, tempDir, patience = 0 } = given;
  const folder = await Folder.open(string(shared, 'the shared folder'), { signal, onWait });
  const inputs = await Promise.all(description.inputs.map((input) => folder.path(input)));
  await folder.path(output);

  let listing: Promise<InputFile[][]> | undefined;
  const list = (): Promise<InputFile[][]> =>
    (listing ??= Promise.all(inputs.map((path) => filesOf(path, folder, patience))));
  const idNow = async (): Promise<string> => {
    const versions = (await list()).map((files, i) =>
      files[0].path === inputs[i] ? files[0].stamp : files.map(({ path, stamp }) => [folder.relative(path), stamp]),
    );
    const text = JSON.stringify([kind, description.inputs, parts, description.options, description.read, versions]);
    return hash('sha256', text).slice(0, 24);
  };
  const id = given.id ?? (await idNow());
  const limits = [settings.memoryLimit, given.memoryLimit].filter((limit) => limit !== undefined);
  return {
    ...{ description, folder, kind, parts, inputs, options, id },
    settings: { ...settings, signal, tempDir, memoryLimit: limits.length > 0 ? Math.min(...limits) : undefined },
    async files() {
      if ((await idNow()) !== id) throw inputChanged(description.inputs.join(' or '));
      return list();
    },
    path: (...names) => folder.path(output, ...names),
    workPath: (name = '') => folder.path(output, id, 'work', name),
    async need<T>(path: string, lacking: string) {
      const found = await folder.readJson<T>(path, patience);
      if (found === undefined) throw new RangeError(lacking);
      return found;
    },
  };
}
