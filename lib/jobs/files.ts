// Join, dedupe and diff from files to a file, within a memory limit.
import type { Checked } from '../arguments';
import { selectColumns } from '../column/frame';
import { writeFrames } from '../formats/output';
import type { DEDUPE_OPTIONS } from '../table/dedupe';
import { Differ } from './differ';
import { JoinHints } from './hints';
import { budgetOf, type JobSettings, withInputs, writeSettings } from './job';
import { Joiner, type SideCounts } from './joiner';
import { numbered, ROW_COLUMN, unnumbered } from './numbered';
import { pairUp } from './pair-up';
import { type DIFF_FILE_OPTIONS, type JOIN_FILE_OPTIONS, NEW_REPEATS, planDiff, planJoin } from './plans';
import { heldSide, Side } from './sides';
import { keeping, onlyNumbered, survivors } from './survivors';

export interface JoinReport {
  rows: number;
  left: SideCounts;
  right: SideCounts;
}

export interface DedupeReport {
  rows: number;
  dropped: number;
}

export interface DiffReport {
  added: number;
  changed: number;
  removed: number;
  unchanged: number;
}

export function joinReport({ swapped, held, streamed }: Joiner, rows: number): JoinReport {
  return { rows, left: swapped ? held : streamed, right: swapped ? streamed : held };
}

export function runJoin(
  sources: readonly unknown[],
  target: unknown,
  settings: JobSettings & Checked<typeof JOIN_FILE_OPTIONS>,
): Promise<JoinReport> {
  return withInputs(sources, settings, async (inputs) => {
    const budget = budgetOf(settings);
    const { spec, streamed, held, heldColumns, streamedProblem } = await planJoin(inputs, settings);
    const joiner = new Joiner(spec, budget.batch);
    const hints = settings.onNotice && new JoinHints(joiner);
    if (streamedProblem) await streamed.requireUnique(joiner.streamedKeys, streamedProblem, spec.nullsEqual, budget);
    const rows = await writeFrames(
      pairUp(joiner, streamed.frames(), heldSide(held.input, held.frames(heldColumns)), budget),
      target,
      writeSettings(settings),
    );
    const advice = hints?.advice(joiner.swapped ? 'right' : 'left');
    if (advice) settings.onNotice?.(advice);
    return joinReport(joiner, rows);
  });
}

export function runDedupe(
  source: unknown,
  target: unknown,
  settings: JobSettings & Checked<typeof DEDUPE_OPTIONS>,
): Promise<DedupeReport> {
  return withInputs([source], settings, async ([input]) => {
    const side = await Side.of(input);
    const keys = [...new Set(await side.resolve(settings.columns ?? side.schema.names))];
    if (keys.length === 0 && !settings.columns)
      return { rows: await writeFrames([side.schema], target, writeSettings(settings)), dropped: 0 };
    // Where the keys are the whole row, the survivors are the result. Otherwise a second pass fetches their rows.
    const whole = keys.length === side.schema.names.length;
    const job = keeping(keys, settings.keep ?? 'first');
    const numbersOnly: typeof job = { ...job, finish: (frame) => selectColumns(job.finish(frame), [ROW_COLUMN]) };
    const kept = survivors(
      heldSide(input, numbered(side.frames(whole ? undefined : keys, !whole), 0)),
      whole ? job : numbersOnly,
      budgetOf(settings),
    );
    const rows = await writeFrames(
      whole ? unnumbered(kept) : onlyNumbered(() => side.frames(), kept),
      target,
      writeSettings(settings),
    );
    return { rows, dropped: input.rowsRead - rows };
  });
}

export function runDiff(
  sources: readonly unknown[],
  target: unknown,
  settings: JobSettings & Checked<typeof DIFF_FILE_OPTIONS>,
): Promise<DiffReport> {
  return withInputs(sources, settings, async (inputs) => {
    const budget = budgetOf(settings);
    const { spec, previous, current, previousColumns } = await planDiff(inputs, settings);
    await current.requireUnique(spec.key, NEW_REPEATS, true, budget);
    const differ = new Differ(spec, budget.batch);
    await writeFrames(
      pairUp(differ, current.frames(spec.names), heldSide(previous.input, previous.frames(previousColumns)), budget),
      target,
      writeSettings(settings),
    );
    return differ.counts;
  });
}
