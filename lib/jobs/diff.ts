// Compares two files.
import type { Checked } from '../arguments';
import type { Frame } from '../column/frame';
import { MergeError } from '../errors';
import type { Input } from '../formats/input';
import { resolveNames, spelledAs } from '../formats/names';
import { show } from '../messages';
import { kindsMeet } from '../ops/keys';
import { type DIFF_OPTIONS, type DiffPlan, planDiff, requireKey } from '../table/diff';
import type { Budget } from './budget';
import { commonTypes } from './common-type';
import { CHANGE_COLUMN, Differ } from './differ';
import { budgetOf, type JobSettings, withInputs, writeRows } from './job';
import { meet } from './meet';
import { pairUp } from './pair-up';
import { Side } from './side';

export interface DiffReport {
  added: number;
  changed: number;
  removed: number;
  unchanged: number;
}

export interface PreparedDiff {
  readonly plan: DiffPlan;
  readonly common: Frame;
  /** The previous one, and the current one. */
  readonly sides: readonly Side[];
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

export async function prepareDiff(
  inputs: readonly Input[],
  options: Checked<typeof DIFF_OPTIONS>,
  budget: Budget,
): Promise<PreparedDiff> {
  const asked = requireKey(options);
  const [previous, current] = [await Side.of(inputs[0], budget.batch), await Side.of(inputs[1], budget.batch)];
  if (current.hollow) current.resolve(previous.hollow ? [...asked, ...(options.columns ?? [])] : previous.schema.names);
  if (previous.hollow) previous.resolve(current.schema.names);
  pairNames(previous, current);
  const known = (names: readonly string[]): string[] => resolveNames(current.schema.names, names, current.input.name);
  const [key, columns] = [known(asked), options.columns && known(options.columns)];
  const names = [...new Set([...current.schema.names, ...previous.schema.names])];
  const paired = new Set(names.filter((name) => current.column(name) && previous.column(name)));
  const keys = new Set(key);
  const odd = names.find((name) => !paired.has(name) && !keys.has(name));
  if (odd !== undefined && !columns && key.every((name) => paired.has(name)))
    throw new MergeError(
      `only one of the files has the column ${show(odd)}; name those to compare with the option columns`,
    );
  if (names.includes(CHANGE_COLUMN)) throw new MergeError(`the files already have a column ${show(CHANGE_COLUMN)}`);
  await meet(
    [current, previous],
    Array.from(paired, (name) => ({ names: [name, name], key: keys.has(name) })),
  );
  const plan = planDiff(current.schema, previous.schema, { key, columns });
  for (const name of plan.compared) {
    const [now, before] = [current.column(name), previous.column(name)];
    if (now && before && !kindsMeet(now, before))
      budget.notice(
        `column ${show(name)} was ${before.dtype.name} and is ${now.dtype.name}, so all its values differ; give both one type with the option types`,
      );
  }
  return { plan, common: await commonTypes(current, previous, names), sides: [previous, current] };
}

export function runDiff(
  sources: readonly unknown[],
  target: unknown,
  settings: JobSettings & Checked<typeof DIFF_OPTIONS>,
): Promise<DiffReport> {
  return withInputs(sources, settings, async (inputs) => {
    const budget = budgetOf(settings);
    const { plan, common, sides } = await prepareDiff(inputs, settings, budget);
    const differ = new Differ(plan, common, budget);
    await writeRows(pairUp(differ, sides[1].rows(), sides[0].holdable(), budget), target, settings);
    return differ.counts;
  });
}
