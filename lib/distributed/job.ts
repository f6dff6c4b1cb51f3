// A job as plain JSON, which every step is given whole.
import { hash } from 'node:crypto';
import { stat } from 'node:fs/promises';
import { relative } from 'node:path';
import { anything, type Checked, integer, isArray, oneOf, readOptions, string, wrongType } from '../arguments';
import { listFiles } from '../storage/listing';
import { aboutFile } from '../storage/temporary';
import type { DedupeFileOptions, DiffFilesOptions, JoinFilesOptions } from '../jobs';

import { type FileJobOptions, JOB_OPTIONS, type JobSettings } from '../jobs/job';
import { JOIN_FILE_OPTIONS } from '../jobs/join';
import { DEDUPE_OPTIONS } from '../table/dedupe';
import { DIFF_OPTIONS } from '../table/diff';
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

const OWN_OPTIONS = { join: JOIN_FILE_OPTIONS, dedupe: DEDUPE_OPTIONS, diff: DIFF_OPTIONS };

export type OwnSettings = Checked<typeof JOIN_FILE_OPTIONS & typeof DEDUPE_OPTIONS & typeof DIFF_OPTIONS>;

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

/** A file's size and time, or for a folder or a glob those of each file, of which none may lie outside. */
async function versionOf(path: string, folder: Folder): Promise<unknown> {
  const ofFile = async (file: string): Promise<number[]> => {
    const { size, mtimeMs } = await stat(await folder.path(file)).catch((error: unknown) => {
      throw aboutFile(error, 'read', file);
    });
    return [size, Math.floor(mtimeMs)];
  };
  const files = await listFiles(path);
  if (files[0].path === path) return ofFile(path);
  const versions = [];
  for (const file of files) versions.push([relative(folder.root, file.path), await ofFile(file.path)]);
  return versions;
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
  if ([given.read].flat().some((options) => options?.rejects !== undefined))
    throw new TypeError('a queued job does not take the option rejects, as several tasks read each input');
  const options = readOptions(kind, given.options, OWN_OPTIONS[kind]);
  const folder = await Folder.open(string(shared, 'the shared folder'));
  const paths = await Promise.all(inputs.map((input) => folder.path(string(input, 'an input'))));
  const versions = await Promise.all(paths.map((path) => versionOf(path, folder)));
  const id = hash(
    'sha256',
    JSON.stringify([kind, inputs, parts, given.options, (job as DistributedJob).read, versions]),
  ).slice(0, 24);
  const settings = { read: given.read, memoryLimit: given.memoryLimit, tempDir: await folder.path(output, id, 'work') };
  return { kind, parts, inputs: paths, options, settings, id, path: (...names) => folder.path(output, ...names) };
}
