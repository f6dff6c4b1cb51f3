/** A label or column name that is not there. */
export class KeyError extends Error {
  override name = 'KeyError';
  /** Every label or name that was absent. */
  readonly labels: readonly unknown[];
  /** The level of a MultiIndex that lacks them, by name if it has one. */
  readonly level: string | number | undefined;

  constructor(message: string, labels: readonly unknown[] = [], level?: string | number) {
    super(message);
    this.labels = labels;
    this.level = level;
  }
}

// pandas raises these as kinds of ValueError, for which RangeError stands here.

/** A label repeats where one row was needed. */
export class DuplicateLabelError extends RangeError {
  override name = 'DuplicateLabelError';
}

/** The call needs keys in order. */
export class NotSortedError extends RangeError {
  override name = 'NotSortedError';
}

/** A join that cannot be made as asked. */
export class MergeError extends RangeError {
  override name = 'MergeError';
}

/** A result too large for a limit, or for memory. */
export class LimitError extends RangeError {
  override name = 'LimitError';
}

/** A file's content cannot be read. */
export class InputError extends Error {
  override name = 'InputError';
  readonly file: string | undefined;
  /** Counted from 1. */
  readonly line: number | undefined;

  constructor(problem: string, file?: string, line?: number, options?: ErrorOptions) {
    const place = [file, line === undefined ? undefined : `line ${line}`].filter(Boolean).join(', ');
    super(place ? `${place}: ${problem}` : problem, options);
    this.file = file;
    this.line = line;
  }
}
