// Digests a snapshot's rows, for the comparison with one state and for the next.
import { type Data, isAllMissing } from '../column/data';
import { ANY, type DType } from '../column/dtype';
import { type Frame, selectColumns } from '../column/frame';
import { show } from '../messages';
import { digestByName } from '../ops/by-name';
import { inOldForms, needsRespelling, type OldColumn, standsFor } from './old-forms';
import type { Snapshot } from './snapshot';
import type { StateNote } from './state-note';

export class Digester {
  /** The dtypes of the columns that have had a value so far. The others leave no trace in a digest. */
  readonly #filled = new Map<string, DType>();
  readonly #respells: boolean;

  /**
   * `olds` are the state's columns, by the names that they have now. With `partial`, old digests stay beside the new
   * ones, so those must keep to the old forms.
   */
  constructor(
    private readonly snapshot: Snapshot,
    private readonly compared: readonly string[],
    private readonly olds: ReadonlyMap<string, OldColumn>,
    private readonly partial: boolean,
  ) {
    const { source } = snapshot;
    this.#respells = compared.some((name) => {
      const [old, { dtype }] = [olds.get(name), snapshot.column(name) as Data];
      return old && (old.name !== name || needsRespelling({ dtype, source }, old));
    });
  }

  /** The digests to compare with the stored ones, and those to store. They differ only on the day that a form changes. */
  digest(batch: Frame): [compared: Data, stored: Data] {
    const frame = selectColumns(batch, this.compared);
    frame.columns.forEach((data, i) => {
      if (!this.#filled.has(frame.names[i]) && !isAllMissing(data)) this.#filled.set(frame.names[i], data.dtype);
    });
    const compared = digestByName(this.#respells ? inOldForms(frame, this.snapshot.source, this.olds) : frame);
    return [compared, this.#respells && !this.partial ? digestByName(frame) : compared];
  }

  /** What the stored digests were made from. `before` is of a state that has rows. */
  forms(before: StateNote | undefined): Pick<StateNote, 'source' | 'dtypes'> {
    if (!this.partial || !before) return { source: this.snapshot.source, dtypes: this.#filled };
    const added = [...this.#filled].filter(([name]) => !this.olds.has(name));
    return { source: before.source, dtypes: new Map([...before.dtypes, ...added]) };
  }

  /** Why rows may have changed although their data has not. */
  doubts(): string[] {
    const { source } = this.snapshot;
    return [...this.#filled].flatMap(([name, dtype]) => {
      const old = this.olds.get(name);
      if (dtype === ANY && old?.dtype === ANY && (source === 'json') !== (old.source === 'json'))
        return [`column ${show(name)} has moved to or from JSON, so a time or a decimal inside it counts as changed`];
      if (!old || old.dtype.kind === dtype.kind) return [];
      const start = `column ${show(name)} was ${old.dtype.name} and is ${dtype.name}`;
      if (needsRespelling({ dtype, source }, old))
        return standsFor({ dtype, source }, old) && old.source !== 'csv'
          ? []
          : [`${start}, so a value that is spelled in another way, such as 1.50 for 1.5, counts as changed`];
      if (dtype === ANY || old.dtype === ANY) return [];
      const remedy = source === 'table' ? 'cast it' : 'read it so with the option types';
      return [`${start}, so all its values differ; to keep it ${old.dtype.name}, ${remedy}`];
    });
  }
}
