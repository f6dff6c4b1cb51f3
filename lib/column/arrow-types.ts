// As much of apache-arrow's and flechette's objects as is read here. Neither library is imported.
import type { TypeId } from './arrow/model';

/** Where two names stand together, the first is apache-arrow's and the second flechette's. */
export interface LibraryType {
  readonly typeId: TypeId;
  readonly bitWidth?: number;
  readonly precision?: number;
  readonly scale?: number;
  readonly unit?: number;
  readonly timezone?: string | null;
  readonly mode?: number;
  readonly typeIds?: ArrayLike<number>;
  readonly isSigned?: boolean;
  readonly signed?: boolean;
  readonly isOrdered?: boolean;
  readonly ordered?: boolean;
  readonly listSize?: number;
  readonly byteWidth?: number;
  readonly stride?: number;
  readonly indices?: LibraryType;
  readonly dictionary?: LibraryType;
  readonly children?: readonly (LibraryField & { readonly type: LibraryType })[] | null;
}

export interface LibraryField {
  readonly name: string;
  readonly metadata?: ReadonlyMap<string, string> | null;
}

/** apache-arrow's Data, or flechette's Batch. */
export interface ArrowChunk {
  readonly length: number;
  readonly nullCount?: number;
  readonly values?: ArrayBufferView | null;
  readonly typeIds?: ArrayBufferView | null;
  readonly children?: readonly ArrowChunk[];
  readonly dictionary?: ArrowVector;
  // apache-arrow. Slicing cuts values and offsets, but leaves bitmaps whole and moves `offset`.
  readonly offset?: number;
  readonly nullBitmap?: Uint8Array | null;
  readonly valueOffsets?: ArrayBufferView;
  readonly variadicBuffers?: readonly Uint8Array[];
  // flechette
  readonly validity?: Uint8Array | null;
  readonly offsets?: ArrayBufferView | null;
  readonly sizes?: ArrayBufferView;
  readonly data?: readonly Uint8Array[];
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
