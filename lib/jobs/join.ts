// Joins two files.
import { type Checked, oneOf } from '../arguments';
import type { Frame } from '../column/frame';
import type { MayMatch } from '../formats/batch';
import type { Input } from '../formats/input';
import { repeatProblems } from '../ops/join-rows';
import { MERGE_OPTIONS, type MergePlan, planMerge } from '../table/merge';
import { boundsHold, mayMatchOf } from './bounds';
import type { Budget } from './budget';
import { commonTypes } from './common-type';
import { JoinHints } from './hints';
import { budgetOf, type JobSettings, withInputs, writeRows } from './job';
import { heldSideOf, Joiner, type SideCounts } from './joiner';
import { meet } from './meet';
import { pairUp } from './pair-up';
import { Side } from './side';
import type { Holdable } from './spill';
import { requireUniqueKeys } from './survivors';

export const FILE_HOWS = ['inner', 'left', 'right', 'outer', 'semi', 'anti'] as const;

const { sort: _sort, maxRows: _maxRows, ...streamable } = MERGE_OPTIONS;
export const JOIN_FILE_OPTIONS = { ...streamable, how: oneOf(FILE_HOWS) };

export interface JoinReport {
  rows: number;
  left: SideCounts;
  right: SideCounts;
}

export interface PreparedJoin {
  readonly plan: MergePlan;
  readonly common: Frame;
  readonly sides: readonly Side[];
  /** What is read of each side, where not all. */
  readonly columns: readonly (readonly string[] | undefined)[];
}

export async function prepareJoin(
  inputs: readonly Input[],
  options: Checked<typeof JOIN_FILE_OPTIONS>,
  { batch }: Budget,
): Promise<PreparedJoin> {
  const { on, leftOn: leftAsked = on, rightOn: rightAsked = on } = options;
  if (!leftAsked?.length || leftAsked.length !== rightAsked?.length || (on && (options.leftOn ?? options.rightOn)))
    throw new TypeError('give either the option on, or the options leftOn and rightOn with as many names each');
  const [left, right] = [await Side.of(inputs[0], batch), await Side.of(inputs[1], batch)];
  const [leftOn, spelled] = [left.resolve(leftAsked), right.resolve(rightAsked)];
  // A key that was asked for by one name is one column, however each file spells it.
  const renames = new Map(
    spelled.flatMap((name, i) =>
      leftAsked[i] === rightAsked[i] && !right.column(leftOn[i]) ? [[name, leftOn[i]]] : [],
    ),
  );
  right.rename(renames);
  const rightOn = spelled.map((name) => renames.get(name) ?? name);
  await meet(
    [left, right],
    leftOn.map((name, i) => ({ names: [name, rightOn[i]], key: true })),
  );
  const plan = planMerge(left.schema, right.schema, { ...options, on: undefined, leftOn, rightOn });
  const filled = plan.how === 'outer' ? plan.filled.map((place) => leftOn[place]) : [];
  return {
    plan,
    common: await commonTypes(left, right, filled),
    sides: [left, right],
    columns: [undefined, plan.how === 'semi' || plan.how === 'anti' ? rightOn : undefined],
  };
}

/** Checks `validate` for the streamed side, in a pass of its own, so that nothing is put out before it fails. */
export async function validateStreamed(
  plan: MergePlan,
  streamed: (keys: readonly string[]) => Holdable,
  budget: Budget,
): Promise<void> {
  const side = 1 - heldSideOf(plan);
  const [problem, keys] = [repeatProblems(plan)[side], [plan.leftOn, plan.rightOn][side]];
  if (problem) await requireUniqueKeys(streamed(keys), keys, problem, plan.nullsEqual, budget, plan.normalize);
}

export function joinReport({ swapped, held, streamed }: Joiner, rows: number): JoinReport {
  return { rows, left: swapped ? held : streamed, right: swapped ? streamed : held };
}

/** More keys than this are not worth sorting for their bounds. */
const MOST_BOUNDED = 1 << 16;

/** Skips streamed rows that no held key can match. Those with text keys are read all the same, for the hints. */
function skipping(joiner: Joiner, plan: MergePlan): MayMatch | undefined {
  if (plan.how !== 'inner' && plan.how !== 'semi') return undefined;
  let mayMatch: MayMatch | undefined;
  joiner.watchers.push({
    held(frame) {
      // Only a part has numbers, and by then every streamed row has been read.
      if (frame.numbers || frame.numRows > MOST_BOUNDED) return;
      const keys = joiner.heldKeys(frame);
      if (keys.columns.every(({ dtype }) => dtype.kind !== 'string'))
        mayMatch = mayMatchOf([{ ...keys, names: plan.leftOn }]);
    },
  });
  return (boundsOf) => mayMatch?.(boundsOf) ?? true;
}

export function runJoin(
  sources: readonly unknown[],
  target: unknown,
  settings: JobSettings & Checked<typeof JOIN_FILE_OPTIONS>,
): Promise<JoinReport> {
  return withInputs(sources, settings, async (inputs) => {
    const budget = budgetOf(settings);
    const { plan, common, sides, columns } = await prepareJoin(inputs, settings, budget);
    const held = heldSideOf(plan);
    const streamed = sides[1 - held];
    await validateStreamed(plan, (keys) => streamed.holdable(keys, { again: true }), budget);
    const joiner = new Joiner(plan, common, budget.batch);
    const hints = settings.onNotice && new JoinHints(joiner, plan.normalize);
    const mayMatch = boundsHold(streamed.input.options) ? skipping(joiner, plan) : undefined;
    const result = pairUp(joiner, streamed.rows(undefined, { mayMatch }), sides[held].holdable(columns[held]), budget);
    const rows = await writeRows(result, target, settings);
    if (mayMatch) joiner.streamed.rows = streamed.input.rowsRead;
    const advice = hints?.advice(joiner.swapped ? 'right' : 'left');
    if (advice) settings.onNotice?.(advice);
    return joinReport(joiner, rows);
  });
}
