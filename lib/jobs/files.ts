// Join, dedupe and diff from files to a file, within a memory limit.
import { type Checked, names, oneOf } from '../arguments';
import { selectColumns } from '../column/frame';
import { writeFrames } from '../io/output';
import { KEEPS } from '../ops/duplicates';
import { Differ } from './differ';
import { JoinHints } from './hints';
import { budgetOf, type JobSettings, withInputs, writeSettings } from './job';
import { Joiner, type SideCounts } from './joiner';
import { numbered, ROW_COLUMN, unnumbered } from './numbered';
import { pairUp } from './pair-up';
import { type DIFF_FILE_OPTIONS, type JOIN_FILE_OPTIONS, planDiff, planJoin } from './plans';
import { Side } from './sides';
import { keeping, onlyNumbered, survivors } from './survivors';

export const DEDUPE_FILE_OPTIONS = { columns: names, keep: oneOf(KEEPS) };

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
      pairUp(joiner, streamed.frames(), held.held(held.frames(heldColumns)), budget),
      target,
      writeSettings(settings),
    );
    const swapped = spec.how === 'right';
    const advice = hints?.advice(swapped ? 'right' : 'left');
    if (advice) settings.onNotice?.(advice);
    return { rows, left: swapped ? joiner.held : joiner.streamed, right: swapped ? joiner.streamed : joiner.held };
  });
}

export function runDedupe(
  source: unknown,
  target: unknown,
  settings: JobSettings & Checked<typeof DEDUPE_FILE_OPTIONS>,
): Promise<DedupeReport> {
  return withInputs([source], settings, async ([input]) => {
    const side = await Side.of(input);
    const keys = [...new Set(await side.resolve(settings.columns ?? side.schema.names))];
    if (keys.length === 0 && !settings.columns)
      return { rows: await writeFrames([side.schema], target, writeSettings(settings)), dropped: 0 };
    // Where the keys are the whole row, the survivors are the result. Otherwise a second pass fetches their rows.
    const whole = keys.length === side.schema.names.length;
    let read = 0;
    async function* counted(): ReturnType<Side['frames']> {
      for await (const frame of side.frames(whole ? undefined : keys, !whole)) {
        read += frame.numRows;
        yield frame;
      }
    }
    const job = keeping(keys, settings.keep ?? 'first');
    const numbersOnly: typeof job = { ...job, finish: (frame) => selectColumns(job.finish(frame), [ROW_COLUMN]) };
    const kept = survivors(side.held(numbered(counted(), 0)), whole ? job : numbersOnly, budgetOf(settings));
    const rows = await writeFrames(
      whole ? unnumbered(kept) : onlyNumbered(() => side.frames(), kept),
      target,
      writeSettings(settings),
    );
    return { rows, dropped: read - rows };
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
    await current.requireUnique(spec.key, 'the new table repeats keys', true, budget);
    const differ = new Differ(spec, budget.batch);
    await writeFrames(
      pairUp(differ, current.frames(spec.names), previous.held(previous.frames(previousColumns)), budget),
      target,
      writeSettings(settings),
    );
    return differ.counts;
  });
}
