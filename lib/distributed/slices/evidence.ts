// What the rows of a table have shown of its types, as plain JSON. With it, a slice is typed as the whole is.
import type { ReadSettings } from '../../formats/options';
import { type Choice, TypedColumn } from '../../formats/typed-column';
import { ColumnEvidence, type Evidence } from '../../formats/typing';
import { UTC } from '../../time/zone';
import { loadTarget, type SavedTarget, saveTarget } from '../portable';

interface SavedColumn {
  readonly name: string;
  readonly csv: number;
  readonly json: unknown;
  readonly declared?: SavedTarget;
  readonly choice?: Choice;
  readonly ambiguous?: boolean;
}

export type SavedEvidence = readonly SavedColumn[];

export function saveEvidence(evidence: Evidence): SavedEvidence {
  return Array.from(evidence, ([name, { csv, json, declared, typed }]) => ({
    name,
    csv: csv.save(),
    json: json.save(),
    declared: declared && saveTarget(declared),
    choice: typed?.choice,
    ambiguous: typed?.ambiguous,
  }));
}

/** As if `evidence` went on to see the rows that `saved` has seen. */
export function absorbEvidence(evidence: Evidence, saved: SavedEvidence, { timeZone = UTC }: ReadSettings): void {
  for (const { name, csv, json, declared, choice, ambiguous = false } of saved) {
    let column = evidence.get(name);
    if (!column) {
      const target = declared === undefined ? undefined : loadTarget(declared);
      const typed = typeof target === 'object' && 'storage' in target ? new TypedColumn(target, timeZone) : undefined;
      evidence.set(name, (column = Object.assign(new ColumnEvidence(), { declared: target, typed })));
    }
    column.csv.absorb(csv);
    column.json.absorb(json);
    if (!column.typed || column.typed.choice !== undefined) continue;
    column.typed.choice = choice;
    column.typed.ambiguous ||= ambiguous;
  }
}

/** The columns that may be spelled in two ways, such as 03/04/2025. The first cell that tells settles each. */
const spelled = (evidences: readonly Evidence[]): TypedColumn[] =>
  evidences.flatMap((evidence) => [...evidence.values()].flatMap(({ typed }) => (typed?.spelling ? [typed] : [])));

/** For each such column: 0 or 1 once it is settled, ? while a cell waits for that, and else a dot. */
export const spellingOf = (evidences: readonly Evidence[]): string =>
  spelled(evidences)
    .map(({ choice, ambiguous }) => choice ?? (ambiguous ? '?' : '.'))
    .join('');

export function setSpelling(evidences: readonly Evidence[], spelling: string): void {
  spelled(evidences).forEach((typed, i) => {
    typed.choice = spelling[i] === '0' ? 0 : spelling[i] === '1' ? 1 : undefined;
    typed.ambiguous = spelling[i] === '?';
  });
}
