export interface DiffCounts {
  added: number;
  removed: number;
  changed: number;
  unchanged: number;
}

export interface DiffSummary extends DiffCounts {
  /** For each compared column, how many of its cells changed. */
  columns: Record<string, number>;
  /** The columns that only the new side has, and those that only the previous one has. */
  addedColumns: string[];
  removedColumns: string[];
  /** The compared columns whose two kinds can never be equal. */
  retypedColumns: string[];
}

/** What `diffFiles` gives. */
export interface DiffReport extends DiffCounts {
  /** Not enumerable. */
  readonly summary: DiffSummary;
}

/** For two parts of one diff. */
export function addSummaries(a: DiffSummary, b: DiffSummary): DiffSummary {
  return {
    ...a,
    added: a.added + b.added,
    removed: a.removed + b.removed,
    changed: a.changed + b.changed,
    unchanged: a.unchanged + b.unchanged,
    columns: Object.fromEntries(Object.entries(a.columns).map(([name, cells]) => [name, cells + b.columns[name]])),
  };
}
