// The jobs, for options that are still unchecked.
import { readOptions } from '../arguments';
import { DEDUPE_OPTIONS } from '../table/dedupe';
import { DIFF_OPTIONS } from '../table/diff';
import { type DedupeReport, runDedupe } from './dedupe';
import { type DiffReport, runDiff } from './diff';
import { JOB_OPTIONS } from './job';
import { JOIN_FILE_OPTIONS, type JoinReport, runJoin } from './join';

export async function joinFiles(left: unknown, right: unknown, target: unknown, options: unknown): Promise<JoinReport> {
  return runJoin([left, right], target, readOptions('joinFiles', options, { ...JOB_OPTIONS, ...JOIN_FILE_OPTIONS }));
}

export async function dedupeFile(source: unknown, target: unknown, options: unknown): Promise<DedupeReport> {
  return runDedupe(source, target, readOptions('dedupeFile', options, { ...JOB_OPTIONS, ...DEDUPE_OPTIONS }));
}

export async function diffFiles(
  previous: unknown,
  current: unknown,
  target: unknown,
  options: unknown,
): Promise<DiffReport> {
  return runDiff([previous, current], target, readOptions('diffFiles', options, { ...JOB_OPTIONS, ...DIFF_OPTIONS }));
}
