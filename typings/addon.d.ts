// The boundary between TypeScript and C++. The numbers of each enum match the C++ enum of the same name.
// The files beside this one each add the calls of one area.

export type TypedArray =
  | Int8Array
  | Int16Array
  | Int32Array
  | BigInt64Array
  | Uint8Array
  | Uint16Array
  | Uint32Array
  | BigUint64Array
  | Float32Array
  | Float64Array;

/** The first ten are also the element types that `allocate` is asked for. */
export const enum Storage {
  Int8,
  Int16,
  Int32,
  Int64,
  Uint8,
  Uint16,
  Uint32,
  Uint64,
  Float32,
  Float64,
  SafeInt,
  Bool,
  Date,
  Datetime,
  Timedelta,
  Decimal,
  String,
  Binary,
  Encoded,
}
export const enum Fault {
  Type,
  Range,
  Limit,
  Input,
}
export const enum SimdLevel {
  Scalar,
  Sse2,
  Avx2,
  Avx512,
  Neon,
}
export const enum Strategy {
  Auto,
  Direct,
  Hash,
  Bytes,
  Merge,
}
export const enum Digest {
  Sha256,
  Sha1,
  Md5,
  Xxh128,
}
export const enum Style {
  Plain,
  Python,
}
export const enum Keep {
  First,
  Last,
  None,
}
export const enum How {
  Inner,
  Left,
  Outer,
}
export const enum Direction {
  Backward,
  Forward,
  Nearest,
}
export const enum Resolution {
  Year,
  Quarter,
  Month,
  Day,
  Hour,
  Minute,
  Second,
  Milli,
  Micro,
  Nano,
}
export const enum Fit {
  Bool = 1,
  Int = 2,
  Int64 = 4,
  Uint64 = 8,
  Float = 16,
  Date = 32,
  Millis = 64,
  Micros = 128,
  Nanos = 256,
  All = 511,
}

/** Arrow buffers. Bitmaps start at bit 0. */
export interface NewBuffers {
  readonly values: TypedArray;
  readonly offsets: Int32Array | undefined;
  readonly validity: Uint8Array | undefined;
}

export interface Buffers extends NewBuffers {
  /** storage + 256 * scale + 65536 * precision */
  readonly type: number;
  readonly length: number;
  /** Makes the values codes, missing where out of range. A number is a dictionary's length, without its values. */
  readonly dictionary: Buffers | number | undefined;
}

/** At least one, and unless said otherwise all of one length. */
export type Columns = readonly Buffers[];

/** A label that crosses without buffers. A string must be well formed, and a bigint fit int64. */
export type Scalar = number | bigint | string | boolean | Date | null;

export interface Settings {
  threads: number;
  simd: SimdLevel;
  strategy: Strategy;
  hugePages: boolean;
  /** Rows in a thread's unit of work, a multiple of 8. Size thresholds scale with it. */
  chunkRows: number;
  /** Gives every key the same private hash. */
  collide: boolean;
}

/** Past `maxRows` there are no indexers. `left` is also left out where it would be 0, 1, 2 and so on. */
export interface Joined {
  rows: number;
  left: Int32Array | undefined;
  right: Int32Array | undefined;
  /** A flag for each left row, where none has two partners. `right` is then longer than `rows`. */
  matched: Uint8Array | undefined;
  strategy: Strategy;
}

export interface Addon {
  setUp(
    allocate: (element: Storage, count: number, zeroed: boolean) => TypedArray,
    makeError: (fault: Fault, message: string) => Error,
  ): void;
  simdLevels(): SimdLevel[];
  configure(settings: Settings): void;
  shaInUse(): boolean;
  /** Gives the system back the pages that malloc holds free. */
  trimHeap(): void;

  /** A zeroed array, on huge pages where there are any. One that the caller is `toFill` is not zeroed. */
  newArray(element: Storage, count: number, toFill?: boolean): TypedArray;
  /** Position -1 gives a missing row. */
  take(columns: Columns, positions: Int32Array): NewBuffers[];
  takeFlagged(columns: Columns, flags: Uint8Array): { rows: number; columns: NewBuffers[] };
  /** The parts share a storage type, and may differ in length. */
  concat(parts: Columns): NewBuffers;
  /** Rows that the type cannot hold come out missing. `failedRow` is the first, or -1. */
  cast(column: Buffers, type: number): { buffers: NewBuffers; failedRow: number };
  validate(column: Buffers): void;
  countMissing(column: Buffers): number;
  buildValidity(column: Buffers): Uint8Array | undefined;
  flaggedRows(flags: Uint8Array, wanted: boolean): Int32Array;
  /** 1 for each position other than -1. */
  flagPresent(positions: Int32Array): Uint8Array;
  /** Sets the flag at each position. Returns how many were not set before. */
  setFlags(flags: Uint8Array, positions: Int32Array): number;
  countUp(start: number, count: number): Int32Array;

  /** With `names`, each an encoded string cell, a row is encoded as an object of its columns. */
  hashXxh3(columns: Columns, seed: bigint, names?: readonly Uint8Array[]): BigUint64Array;
  /** The last `levels` columns are an index. Without `combine` there is one column, hashed as an array. */
  hashPandas(columns: Columns, key: Uint8Array, combine: boolean, levels: number): BigUint64Array;
  digestRows(
    columns: Columns,
    digest: Digest,
    text?: { separator: Uint8Array; nullText: Uint8Array; style: Style },
    names?: readonly Uint8Array[],
  ): NewBuffers;
  /** Each row's xxh128, as a binary cell of 16 bytes. */
  digestCells(columns: Columns, names?: readonly Uint8Array[]): NewBuffers;
  wordsToHex(words: Buffers): NewBuffers;
  /** The remainder of each hash by the number of parts. */
  assignParts(hashes: BigUint64Array, parts: number): Int32Array;
  fingerprint(columns: Columns, ordered: boolean): string;

  groupRows(keys: Columns, missingMatches: boolean): { ids: Int32Array; firstRows: Int32Array };
  keptRows(keys: Columns, keep: Keep): Int32Array;
  duplicated(keys: Columns, keep: Keep): Uint8Array;
  argsort(keys: Columns, descending: Uint8Array): Int32Array;
  countIds(ids: Int32Array, count: number): Int32Array;
  /** Where each id last occurs, or -1. */
  locateIds(ids: Int32Array, count: number): Int32Array;
  /** mapping[id], or -1 for an id outside it. */
  mapIds(ids: Int32Array, mapping: Int32Array): Int32Array;
  /** The first row that breaks each order, or -1. */
  checkOrder(keys: Columns): { notIncreasing: number; notDecreasing: number; anyTie: boolean };
  flagDifferent(left: Columns, leftRows: Int32Array, right: Columns, rightRows: Int32Array): Uint8Array;

  /** `lean` allows `matched` in place of `left`. */
  join(left: Columns, right: Columns, how: How, missingMatches: boolean, maxRows: number, lean?: boolean): Joined;
  crossJoin(leftRows: number, rightRows: number): Joined;
  /** 0 where only the left side has a row, 1 where only the right side has, else 2. A short `right` counts as -1. */
  rowOrigins(left: Int32Array, right: Int32Array): Int8Array;
  /** For each probe row, the first build row with its key, or -1. */
  lookUp(build: Columns, probe: Columns, missingMatches: boolean): Int32Array;
  /** Sets the flags of the rows that are among the values. */
  flagMatches(keys: Columns, values: Columns, missingMatches: boolean, flags: Uint8Array): void;
  /** Each side is its `on` column, then its `by` columns. A float's tolerance is given as its bits. */
  asofJoin(left: Columns, right: Columns, direction: Direction, allowExact: boolean, tolerance: bigint): Int32Array;

  /** The table lives until `owner` is collected, or it is released. Returns its number. */
  buildLabels(keys: Columns, owner: object, missingMatches: boolean): { table: number; unique: boolean; bytes: number };
  releaseLabels(table: number): void;
  /** For each probe row, the first row with its label, or -1. */
  findLabels(table: number, probe: Columns): Int32Array;
  /** Every row of each label: a left join of the probe to the table. */
  findAllLabels(table: number, probe: Columns, maxRows: number): Joined;
  /** The label's row, -1 if it has none, or -2 if it has several. */
  findLabel(table: number, ...label: Scalar[]): number;
  /** The run of sorted rows that equal each probe row, or the empty one where it would go. */
  searchSorted(sorted: Columns, descending: boolean, probe: Columns): { from: Int32Array; to: Int32Array };
  searchLabel(sorted: Columns, descending: boolean, ...label: Scalar[]): number;
  /** As findAllLabels, from those runs. */
  expandRuns(from: Int32Array, to: Int32Array): Joined;
  /** For distinct sorted rows. A limit needs ascending targets; distances need one column of one type on both sides. */
  fillLabels(
    sorted: Columns,
    descending: boolean,
    targets: Columns,
    direction: Direction,
    limit: number,
    tolerance: bigint,
  ): Int32Array;
  /** Flags the rows whose every code is allowed. Each column's flags have one more, for missing. */
  flagCodes(codes: Columns, allowed: readonly Uint8Array[]): Uint8Array;
  /** start + step * position, for the given positions (-1 gives 0) or for all below a count. */
  rangeValues(start: number, step: number, positions: Int32Array | number): BigInt64Array;
  rangePositions(start: number, step: number, length: number, probe: Buffers): Int32Array;

  /** Seconds since 1970 are NaN for text that is no time. Text without an offset is read as UTC. */
  parseTimes(text: Buffers): {
    seconds: Float64Array;
    nanos: Int32Array;
    resolutions: Uint8Array;
    hasOffset: Uint8Array;
  };
  /** The set of `Fit` bits that every present row has. */
  inferFits(text: Buffers): number;
}
