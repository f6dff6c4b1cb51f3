// The jobs, for options that are still unchecked.
import { readOptions } from '../arguments';
import { DEDUPE_OPTIONS } from '../table/dedupe';
import { warnOfRetyped } from '../table/diff';
import { withLazy } from '../table/diff-result';
import type { DiffReport } from '../table/diff-summary';
import { type DedupeReport, runDedupe } from './dedupe';
import { DIFF_FILE_OPTIONS, runDiff } from './diff';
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
  const settings = readOptions('diffFiles', options, { ...JOB_OPTIONS, ...DIFF_FILE_OPTIONS });
  const onRetyped = settings.onNotice ?? warnOfRetyped;
  const summary = await runDiff([previous, current], target, { ...settings, onRetyped });
  const { added, changed, removed, unchanged } = summary;
  return withLazy({ added, changed, removed, unchanged }, { summary: () => summary });
}
