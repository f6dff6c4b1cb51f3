// As much of apache-arrow's and flechette's objects as is read here. Neither library is imported.

/** The type ids of the Arrow format, which both libraries use. */
export const enum ArrowTypeId {
  Dictionary = -1,
  Null = 1,
  Int,
  Float,
  Binary,
  Utf8,
  Bool,
  Decimal,
  Date,
  Time,
  Timestamp,
  List = 12,
  Struct,
  FixedSizeList = 16,
  Map,
  Duration,
  LargeBinary,
  LargeUtf8,
  LargeList,
}

export interface ArrowType {
  readonly typeId: ArrowTypeId;
  readonly bitWidth?: number;
  readonly precision?: number;
  readonly scale?: number;
  readonly unit?: number;
  readonly isSigned?: boolean;
  readonly signed?: boolean;
  readonly isOrdered?: boolean;
  readonly ordered?: boolean;
  readonly listSize?: number;
  readonly stride?: number;
  readonly indices?: ArrowType;
  readonly dictionary?: ArrowType;
  readonly children?: readonly { readonly name: string; readonly type: ArrowType }[] | null;
}

/** apache-arrow's Data, or flechette's Batch. */
export interface ArrowChunk {
  readonly length: number;
  readonly nullCount: number;
  readonly values?: ArrayBufferView | null;
  readonly children?: readonly ArrowChunk[];
  readonly dictionary?: ArrowVector;
  // apache-arrow. Slicing cuts values and offsets, but leaves bitmaps whole and moves `offset`.
  readonly offset?: number;
  readonly nullBitmap?: Uint8Array | null;
  readonly valueOffsets?: Int32Array | BigInt64Array;
  // flechette
  readonly validity?: Uint8Array | null;
  readonly offsets?: Int32Array | BigInt64Array;
  at?(row: number): unknown;
}

/** A Vector of apache-arrow, or a Column of flechette. */
export interface ArrowVector {
  readonly type: { readonly typeId: number };
  readonly length: number;
  readonly data: readonly { readonly length: number }[];
  get(row: number): unknown;
}

/** A Table of either library, or a RecordBatch. */
export interface ArrowTable {
  readonly numRows: number;
  readonly schema: { readonly fields: readonly { readonly name: string }[] };
  getChildAt(index: number): ArrowVector | null;
}

/** A Table of flechette. Its own declarations are left out, as they fail a strict check of libraries. */
export interface FlechetteTable extends ArrowTable {
  readonly numCols: number;
  readonly names: readonly string[];
  getChild(name: string): ArrowVector | undefined;
  toArray(): Record<string, unknown>[];
}

export function isArrowVector(value: unknown): value is ArrowVector {
  const vector = value as Partial<ArrowVector> | null | undefined;
  return typeof vector?.get === 'function' && typeof vector.type?.typeId === 'number' && Array.isArray(vector.data);
}

export function isArrowTable(value: unknown): value is ArrowTable {
  const table = value as Partial<ArrowTable> | null | undefined;
  return typeof table?.getChildAt === 'function' && Array.isArray(table.schema?.fields);
}
