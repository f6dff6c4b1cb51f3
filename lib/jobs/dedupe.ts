// Drops a file's duplicates.
import type { Checked } from '../arguments';
import type { Input } from '../formats/input';
import { type DEDUPE_OPTIONS, type DedupePlan, planDedupe } from '../table/dedupe';
import type { Budget } from './budget';
import { budgetOf, type JobSettings, withInputs, writeRows } from './job';
import { Side } from './side';
import { survivors } from './survivors';

export interface DedupeReport {
  rows: number;
  dropped: number;
}

export async function prepareDedupe(
  input: Input,
  { columns, keep }: Checked<typeof DEDUPE_OPTIONS>,
  { batch }: Budget,
): Promise<{ plan: DedupePlan; side: Side }> {
  const side = await Side.of(input, batch);
  const resolved = columns && side.resolve(columns);
  return { plan: planDedupe(side.schema, { columns: resolved, keep }), side };
}

export function runDedupe(
  source: unknown,
  target: unknown,
  settings: JobSettings & Checked<typeof DEDUPE_OPTIONS>,
): Promise<DedupeReport> {
  return withInputs([source], settings, async ([input]) => {
    const budget = budgetOf(settings);
    const { plan, side } = await prepareDedupe(input, settings, budget);
    const rows = await writeRows(survivors(plan, side.holdable(), budget), target, settings);
    return { rows, dropped: input.rowsRead - rows };
  });
}
