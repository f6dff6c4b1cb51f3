// Compares two files.
import { Measure } from '../../typings/diff';
import { boolean, type Checked } from '../arguments';
import { isAllMissing } from '../column/data';
import { columnsOf, type Frame } from '../column/frame';
import { MergeError } from '../errors';
import type { Input } from '../formats/input';
import { resolveNames, spelledAs } from '../formats/names';
import { show } from '../messages';
import { checkDiff, describeRetyped, DIFF_OPTIONS, type DiffSettings, givenKey, planDiff } from '../table/diff';
import { cellNames } from '../table/diff-cells';
import type { DiffSummary } from '../table/diff-summary';
import { anyMeasurable, unfitTolerance } from '../table/tolerance';
import type { Budget } from './budget';
import { commonTypes } from './common-type';
import { CHANGE_COLUMN, type DiffForm, readPairs } from './diff-output';
import type { MakeDiffView } from './diff-view';
import { checkOutput, chooseView, writeSummary, writeView } from './diff-writing';
import { Differ, type FileDiffPlan } from './differ';
import { holdWhole } from './hold-whole';
import { budgetOf, type JobSettings, withInputs, writeRows } from './job';
import { meet, shareInference } from './meet';
import { pairUp } from './pair-up';
import { respeller } from './respell';
import { Side } from './side';

export const DIFF_FILE_OPTIONS = { ...DIFF_OPTIONS, cells: boolean, summary: boolean };

export interface DiffFileSettings extends Checked<typeof DIFF_FILE_OPTIONS> {
  /** Shows old beside new, in place of writing rows. */
  view?: MakeDiffView;
  /** Hears of each retyped column. By default that is a notice. */
  onRetyped?: (message: string) => void;
}

export interface PreparedDiff {
  readonly plan: FileDiffPlan;
  readonly common: Frame;
  /** The previous one, and the current one. */
  readonly sides: readonly Side[];
}

function formOf({ key, cells, summary, view }: DiffFileSettings): DiffForm {
  if (cells && summary) throw new TypeError('give either the option cells or the option summary');
  if (cells && !key) throw new TypeError('the option cells needs a key: without one, rows are only added or removed');
  return cells ? 'cells' : summary ? 'nothing' : view ? 'pairs' : 'rows';
}

/** Gives the previous file's columns the current one's spelling. */
function pairNames(previous: Side, current: Side): void {
  const spare = previous.schema.names.filter((name) => !current.column(name));
  const wanted = current.schema.names.filter((name) => !previous.column(name));
  const taken = new Set<string>();
  const known = new Set(spare);
  previous.rename(
    wanted.flatMap((name) => {
      const old = spelledAs(spare, name, previous.input.name);
      return known.has(old) && taken.size < taken.add(old).size ? [[old, name] as const] : [];
    }),
  );
}

/** The options, with each column's name as the files spell it. */
function spelledOptions(options: DiffSettings, current: Side, names: readonly string[]): DiffSettings {
  const { key, columns, ignore, tolerance } = options;
  const known = (asked: readonly string[]): string[] => resolveNames(names, asked, current.input.name);
  return {
    ...options,
    key: key && resolveNames(current.schema.names, key, current.input.name),
    columns: columns && known(columns),
    ignore: ignore && known(ignore),
    tolerance: tolerance?.map((one) => ({ ...one, column: known([one.column])[0] })),
  };
}

/** Refuses a tolerance for text of which no cell is a number or a time. The first batch mostly tells. */
async function checkTolerances({ tolerances = [], spellings }: FileDiffPlan, sides: readonly Side[]): Promise<void> {
  const respell = respeller(spellings);
  const open = new Set(tolerances);
  const filled = new Set<string>();
  for (const [i, side] of sides.entries()) {
    const own = [...open].filter(({ column }) => side.column(column));
    const names = own.map(({ column }) => column);
    if (own.length === 0) continue;
    for await (const frame of side.rows(names, { again: true, batchBytes: 1 << 18 })) {
      columnsOf(frame, names).forEach((data, c) => {
        if (!open.has(own[c]) || isAllMissing(data)) return;
        filled.add(names[c]);
        if (anyMeasurable(own[c], respell(data, own[c], i as 0 | 1))) open.delete(own[c]);
      });
      if (!own.some((one) => open.has(one))) break;
    }
  }
  const unfit = [...open].find(({ column }) => filled.has(column));
  if (!unfit) return;
  const option = unfit.measure === Measure.Seconds ? 'dateOrder' : 'decimal';
  throw unfitTolerance(unfit, 'none', `text that has two readings needs the option ${option}`);
}

export async function prepareDiff(
  inputs: readonly Input[],
  given: DiffFileSettings,
  budget: Budget,
): Promise<PreparedDiff> {
  checkDiff(given);
  const form = formOf(given);
  const sides = [await Side.of(inputs[0], budget.batch), await Side.of(inputs[1], budget.batch)];
  const [previous, current] = sides;
  const asked = [given.key, given.columns, given.ignore, given.tolerance?.map(({ column }) => column)];
  if (current.hollow) current.resolve(previous.hollow ? asked.flatMap((some) => some ?? []) : previous.schema.names);
  if (previous.hollow) previous.resolve(current.schema.names);
  pairNames(previous, current);
  const all = [...new Set([...current.schema.names, ...previous.schema.names])];
  const options = spelledOptions(given, current, all);
  if (form === 'rows' && all.includes(CHANGE_COLUMN))
    throw new MergeError(`the files already have a column ${show(CHANGE_COLUMN)}`);
  if (form === 'cells') cellNames(options.key ?? []);

  const [keys, chosen, ignored] = [options.key, options.columns ?? all, options.ignore].map((some) => new Set(some));
  const counts = (name: string): boolean => keys.has(name) || (chosen.has(name) && !ignored.has(name));
  const names = form === 'rows' || form === 'pairs' ? all : all.filter(counts);
  const paired = names.filter((name) => current.column(name) && previous.column(name));
  await meet(
    [current, previous],
    paired.map((name) => ({ names: [name, name], key: keys.has(name), carried: !counts(name) })),
  );
  await shareInference(current, previous, paired);
  const spellings = inputs.map(({ options: { decimal, dateOrder } }) => ({ decimal, dateOrder }));
  const plan = { ...planDiff(current.schema, previous.schema, options), form, spellings };
  await checkTolerances(plan, sides);
  const { onRetyped = (message: string): void => budget.notice(message) } = given;
  describeRetyped(plan, 'give both one type with the option types').forEach((message) => onRetyped(message));
  return { plan, common: await commonTypes(current, previous, names), sides };
}

export async function runDiff(
  sources: readonly unknown[],
  target: unknown,
  given: JobSettings & DiffFileSettings,
): Promise<DiffSummary> {
  checkOutput(target, given);
  const settings = { ...given, view: chooseView(target, given) };
  return withInputs(sources, settings, async (inputs) => {
    const budget = budgetOf(settings);
    const { plan, common, sides } = await prepareDiff(inputs, settings, budget);
    const [old, now] = sides.map((side) => {
      const needed = common.names.filter((name) => side.column(name));
      return needed.length > 0 && needed.length < side.schema.names.length ? needed : undefined;
    });
    const differ = new Differ(plan, common, budget);
    const output = pairUp(differ, sides[1].rows(now), holdWhole(sides[0], old, budget), budget);
    const summary = (): DiffSummary => differ.summary;
    if (plan.form === 'nothing') {
      for await (const empty of output) void empty;
      await writeSummary(summary(), target, settings);
    } else if (plan.form === 'pairs' && settings.view) {
      const subject = { previous: inputs[0].name, current: inputs[1].name, key: givenKey(plan) };
      await writeView(settings.view(subject), readPairs(output, plan, common), summary, target, settings);
    } else await writeRows(output, target, settings);
    return summary();
  });
}
