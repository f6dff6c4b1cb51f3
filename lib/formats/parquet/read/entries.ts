// The decoded entries of a leaf, waiting to be cut at the same row as those of the other leaves.
import { concat } from '../../../column/concat';
import { buffersOf, type Data, fromArray, spelledOutSize } from '../../../column/data';
import { slice, take } from '../../../column/take';
import { addon, free } from '../../../runtime/addon';

/** An entry is a value, a null, or the mark of an empty or missing list. Only a nested leaf has levels. */
export interface Entries {
  readonly values: Data;
  readonly definitions: Uint8Array | undefined;
  readonly repetitions: Uint8Array | undefined;
  /** Whether the values lie in an array that other runs use too. */
  readonly shared?: boolean;
}

interface Waiting {
  readonly entries: Entries;
  /** The entry at which each row starts, unless each entry is a row. */
  readonly starts: Int32Array | undefined;
  readonly rows: number;
  readonly bytes: number;
  usedRows: number;
  usedEntries: number;
}

export function freeEntries({ values, definitions, repetitions, shared }: Entries): void {
  const buffers = buffersOf(values);
  free(shared ? undefined : buffers.values, buffers.offsets, buffers.validity, definitions, repetitions);
}

/** A copy of parts of runs. */
function joined(parts: readonly (readonly [Entries, number, number])[]): Entries {
  const levels = (kind: 'definitions' | 'repetitions'): Uint8Array | undefined =>
    parts[0][0][kind] &&
    (addon.concat(parts.map(([own, from, to]) => fromArray((own[kind] as Uint8Array).subarray(from, to))))
      .values as Uint8Array);
  const [[{ values }, from, to]] = parts;
  const rows = parts.length === 1 ? addon.countUp(from, to - from) : undefined;
  const copy = rows ? take(values, rows) : concat(parts.map(([own, first, end]) => slice(own.values, first, end)));
  free(rows);
  return { values: copy, definitions: levels('definitions'), repetitions: levels('repetitions') };
}

export class EntryQueue {
  /** Rows that start among the waiting entries. In a list, the last may go on in the next page. */
  rows = 0;
  readonly #waiting: Waiting[] = [];

  /** With the text of dictionaries spelled out. */
  get bytes(): number {
    return this.#waiting.reduce(
      (total, { bytes, usedEntries, entries }) => total + bytes * (1 - usedEntries / entries.values.length),
      0,
    );
  }

  add(entries: Entries, repeats: boolean): void {
    const { values, repetitions } = entries;
    if (values.length === 0) return;
    const starts = repeats && repetitions ? addon.flaggedRows(repetitions, false) : undefined;
    const rows = starts?.length ?? values.length;
    const bytes = spelledOutSize(values) + 2 * (repetitions?.length ?? 0);
    this.#waiting.push({ entries, starts, rows, bytes, usedRows: 0, usedEntries: 0 });
    this.rows += rows;
  }

  /** The entries of the next rows, in buffers that are the caller's own. */
  take(rows: number): Entries {
    const parts: [Entries, number, number][] = [];
    const spent: Waiting[] = [];
    this.rows -= rows;
    for (const run of this.#waiting) {
      const now = Math.min(rows, run.rows - run.usedRows);
      run.usedRows += now;
      rows -= now;
      const end = run.usedRows === run.rows ? run.entries.values.length : (run.starts?.[run.usedRows] ?? run.usedRows);
      if (end > run.usedEntries) parts.push([run.entries, run.usedEntries, end]);
      run.usedEntries = end;
      if (run.usedRows < run.rows) break;
      spent.push(run);
    }
    this.#waiting.splice(0, spent.length);
    for (const { starts } of spent) free(starts);
    if (parts.length === 1 && spent.length === 1 && parts[0][1] === 0) return parts[0][0];
    const copy = joined(parts);
    for (const { entries } of spent) freeEntries(entries);
    return copy;
  }
}
