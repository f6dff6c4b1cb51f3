// What a column carries from one file to the next besides its dtype. None of it changes a value, a key or a hash.
import type { TimeUnit } from './dtype';

/** A Parquet or Arrow type that has no dtype of its own. Plain JSON, so that it can travel. */
export type Logical =
  /** On text without any value. */
  | { readonly id: 'null' }
  /** On a datetime. A zone of null is naive; without this type a datetime is in UTC. */
  | { readonly id: 'timestamp'; readonly zone: string | null }
  /** On a datetime[ms]: Arrow's date in milliseconds. */
  | { readonly id: 'date64' }
  /** On a timedelta: a time of day. */
  | { readonly id: 'time'; readonly utc: boolean }
  /** On an int64: a duration that Parquet stored as bare ticks. */
  | { readonly id: 'duration'; readonly unit: TimeUnit }
  /** On a number: 16-bit floats, widened. */
  | { readonly id: 'half' }
  /** On text in the 8-4-4-4-12 form, or on 16 bytes. */
  | { readonly id: 'uuid' }
  /** Parquet's annotations of text, of bytes and of a column of JSON. */
  | { readonly id: 'enum' | 'bson' | 'json' }
  /** On bytes or a list, of which every cell has this length. */
  | { readonly id: 'fixed'; readonly size: number }
  /**
   * Parquet's is 12 bytes: months, days and milliseconds. Arrow's are a number of months, a list of days and
   * milliseconds, and a list of months, days and nanoseconds.
   */
  | { readonly id: 'interval'; readonly parts: 'parquet' | 'months' | 'day-time' | 'month-day-nano' }
  | { readonly id: 'geometry' | 'geography'; readonly crs?: string; readonly algorithm?: number }
  | { readonly id: 'union'; readonly dense: boolean; readonly typeIds: readonly number[] };

export interface Traits {
  readonly logical?: Logical;
  /** The type allows no null. Within a nested column, that holds only where the parent is present. */
  readonly required?: boolean;
  /** A file told NaN from null, so a file gets both back. Otherwise NaN is written as null. */
  readonly keepsNan?: boolean;
  /** Another program knows this plain column as a dictionary, such as a category of pandas. */
  readonly categorical?: { readonly ordered: boolean };
  /** Of an Arrow field, where extension types live. */
  readonly metadata?: readonly (readonly [string, string])[];
}

export const NO_TRAITS: Traits = {};

const same = (a: unknown, b: unknown): boolean => a === b || JSON.stringify(a) === JSON.stringify(b);

/** What holds for rows from both. */
export function sharedTraits(a: Traits, b: Traits): Traits {
  if (a === b) return a;
  const agreed = <K extends keyof Traits>(key: K): Traits[K] => (same(a[key], b[key]) ? a[key] : undefined);
  return {
    logical: agreed('logical'),
    required: agreed('required'),
    keepsNan: a.keepsNan || b.keepsNan,
    categorical: agreed('categorical'),
    metadata: agreed('metadata'),
  };
}
