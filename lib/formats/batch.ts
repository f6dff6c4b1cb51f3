// What a format's reader is given, and what it gives back.
import type { Data } from '../column/data';
import { type Frame, sliceRows, takeRows } from '../column/frame';
import { InputError } from '../errors';
import type { Format, ReadSettings } from './options';

/** What is known of a column in some rows, without reading them. */
export interface Bounds {
  /** Two rows, between which every value lies. No rows if there is no value. */
  readonly range: Data;
  readonly mayBeMissing: boolean;
}

/** False only if no row within these bounds is wanted. */
export type MayMatch = (boundsOf: (name: string) => Bounds | undefined) => boolean;

/** A row that cannot be read. */
export interface Reject {
  readonly line: number;
  readonly reason: string;
  /** As the file has it, without its line end. */
  readonly text: string;
}

/** A table of many files passes over such a one. */
export class EmptyFile extends InputError {}

export interface Reading {
  /** The file, for messages. */
  readonly name: string;
  readonly format: Format;
  readonly options: ReadSettings;
  /** Which of the file's columns are wanted. A reader may give more. */
  pick(names: readonly string[]): readonly string[];
  /** Only the names and dtypes are wanted, so a reader may stop before any row. */
  readonly schemaOnly: boolean;
  /** About the most that a batch may take once decoded, with dictionaries spelled out. */
  readonly batchBytes: number;
  readonly mayMatch: MayMatch | undefined;
  /** No more rows than these are wanted, so what follows them need not be right. A reader may give more. */
  readonly mostRows?: number;
  /** Tells of rows that `mayMatch` ruled out. */
  skipped(rows: number): void;
  notice(message: string): void;
  /** With the option `rejects`, takes each row that the reader leaves out. Without it, such a row is an error. */
  readonly reject: ((row: Reject) => void) | undefined;
}

/** For each row of a JSON column, its JsonKind; and a bit for each kind that occurs. */
export interface JsonKinds {
  readonly kinds: Uint8Array;
  readonly seen: number;
  /** The marks among `seen`, which still hold when that is worked out again for fewer rows. */
  readonly marks?: number;
}

/** Every reader gives at least one. From a text format the columns are still text, unless they have `fits`. */
export interface Batch {
  readonly frame: Frame;
  /** The line on which a row starts, in a text format. */
  readonly lineOf?: (row: number) => number;
  /** A row as the file has it, for the rejects. It must outlive the reader's window. */
  readonly textOf?: (row: number) => string;
  /** One for each column. */
  readonly json?: readonly JsonKinds[];
  /** For each CSV column that the scanner has converted, the `Fit` bits of its cells. Else 0. */
  readonly fits?: readonly number[];
  readonly delimiter?: string;
  /** The rows that were left out since the batch before. */
  readonly rejects?: readonly Reject[];
}

function kindsOf(kinds: Uint8Array): JsonKinds {
  return { kinds, seen: kinds.reduce((seen, kind) => seen | (1 << kind), 0) };
}

export function firstRows(batch: Batch, most: number): Batch {
  if (batch.frame.numRows <= most) return batch;
  const json = batch.json?.map((column) => ({ ...column, ...kindsOf(column.kinds.subarray(0, most)) }));
  return { ...batch, json, frame: sliceRows(batch.frame, 0, most) };
}

/** Moves rows to the batch's rejects. `reasons` has one for each, by its place. */
export function withoutRows(batch: Batch, reasons: ReadonlyMap<number, string>): Batch {
  if (reasons.size === 0) return batch;
  const { frame, lineOf = () => 0, textOf = () => '' } = batch;
  const kept = Int32Array.from({ length: frame.numRows }, (_, row) => row).filter((row) => !reasons.has(row));
  const rejects = Array.from(reasons, ([row, reason]) => ({ line: lineOf(row), reason, text: textOf(row) }));
  return {
    ...batch,
    frame: takeRows(frame, kept),
    lineOf: (row) => lineOf(kept[row]),
    textOf: (row) => textOf(kept[row]),
    json: batch.json?.map((column) => ({ ...column, ...kindsOf(Uint8Array.from(kept, (row) => column.kinds[row])) })),
    rejects: [...(batch.rejects ?? []), ...rejects],
  };
}

/** Turns frames of the same columns into a file's bytes. It is given at least one frame. */
export interface Encoder {
  write(frame: Frame): Uint8Array[];
  finish(): Uint8Array[];
}
