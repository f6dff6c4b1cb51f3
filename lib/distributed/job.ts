// A job as plain JSON, which every step is given whole.
import { hash } from 'node:crypto';
import { stat } from 'node:fs/promises';
import { anything, type Checked, integer, isArray, oneOf, readOptions, string, wrongType } from '../arguments';
import { aboutFile } from '../storage/temporary';
import type { DedupeFileOptions, DiffFilesOptions, JoinFilesOptions } from '../jobs';

import { type FileJobOptions, JOB_OPTIONS, type JobSettings } from '../jobs/job';
import { DIFF_FILE_OPTIONS, JOIN_FILE_OPTIONS } from '../jobs/plans';
import { DEDUPE_OPTIONS } from '../table/dedupe';
import { Folder } from './folder';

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
  | { kind: 'diff'; inputs: readonly [previous: string, current: string]; options: Own<DiffFilesOptions> }
);

export const MAX_JOB_PARTS = 4096;

const OWN_OPTIONS = { join: JOIN_FILE_OPTIONS, dedupe: DEDUPE_OPTIONS, diff: DIFF_FILE_OPTIONS };

export type OwnSettings = Checked<typeof JOIN_FILE_OPTIONS & typeof DEDUPE_OPTIONS & typeof DIFF_FILE_OPTIONS>;

export interface OpenJob {
  readonly kind: DistributedJob['kind'];
  readonly parts: number;
  readonly inputs: readonly string[];
  readonly options: OwnSettings;
  readonly settings: JobSettings;
  /** Tells this job on these inputs from any other, so that no step takes up another's files. */
  readonly id: string;
  /** A path within the output folder. */
  path(...parts: string[]): Promise<string>;
}

export async function openJob(shared: unknown, job: unknown): Promise<OpenJob> {
  const { read, memoryLimit } = JOB_OPTIONS;
  const given = readOptions('a job', job, {
    kind: oneOf(['join', 'dedupe', 'diff']),
    inputs: anything,
    output: string,
    parts: integer(1, MAX_JOB_PARTS),
    options: anything,
    read,
    memoryLimit,
  });
  const { kind, inputs, output, parts } = given;
  if (!kind || output === undefined || !parts) throw new TypeError('a job needs its kind, inputs, output and parts');
  const sides = kind === 'dedupe' ? 1 : 2;
  if (!isArray(inputs) || inputs.length !== sides)
    throw wrongType('inputs', `an array of ${sides === 1 ? 'one path' : 'two paths'}`, inputs);
  const options = readOptions(kind, given.options, OWN_OPTIONS[kind]);
  const folder = await Folder.open(string(shared, 'the shared folder'));
  const paths = await Promise.all(inputs.map((input) => folder.path(string(input, 'an input'))));
  const versions = await Promise.all(
    paths.map(async (path) => {
      const { size, mtimeMs } = await stat(path).catch((error: unknown) => {
        throw aboutFile(error, 'read', path);
      });
      return [size, Math.floor(mtimeMs)];
    }),
  );
  const id = hash(
    'sha256',
    JSON.stringify([kind, inputs, parts, given.options, (job as DistributedJob).read, versions]),
  ).slice(0, 24);
  const settings = { read: given.read, memoryLimit: given.memoryLimit, tempDir: await folder.path(output, id, 'work') };
  return { kind, parts, inputs: paths, options, settings, id, path: (...names) => folder.path(output, ...names) };
}
