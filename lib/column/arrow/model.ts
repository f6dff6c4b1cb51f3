// Arrow's types and arrays in one form, whether they come from a file, apache-arrow or flechette.
import type { Data } from '../data';

/** The numbers are those of the Arrow format, which both libraries use. */
export const enum TypeId {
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
  Interval,
  List,
  Struct,
  Union,
  FixedSizeBinary,
  FixedSizeList,
  Map,
  Duration,
  LargeBinary,
  LargeUtf8,
  LargeList,
  RunEndEncoded,
  BinaryView,
  Utf8View,
  ListView,
  LargeListView,
}

/** Each type has only the details that the format gives it, in the format's numbers. */
export interface Type {
  readonly id: TypeId;
  readonly bitWidth?: number;
  readonly signed?: boolean;
  /** Of a decimal its digits, and of a float 0 for half, 1 for single and 2 for double. */
  readonly precision?: number;
  readonly scale?: number;
  readonly unit?: number;
  readonly zone?: string;
  readonly size?: number;
  readonly dense?: boolean;
  readonly typeIds?: readonly number[];
}

export type Metadata = readonly (readonly [string, string])[];

export interface Field {
  readonly name: string;
  readonly nullable: boolean;
  /** With a dictionary, the type and the children are those of its entries. */
  readonly type: Type;
  readonly children: readonly Field[];
  readonly dictionary?: { readonly id: number; readonly codes: Type; readonly ordered: boolean };
  readonly metadata: Metadata;
}

/** The buffers of one field in one batch. Bitmaps start at bit 0. */
export interface ArrowArray {
  readonly length: number;
  readonly validity?: Uint8Array;
  /** Also codes, views, and a union's type ids. */
  readonly values?: Uint8Array;
  readonly offsets?: Uint8Array;
  /** Of list views. */
  readonly sizes?: Uint8Array;
  /** How many bytes, items or rows of runs were cut from the start of what the offsets point into. */
  readonly base?: number;
  /** What the views point into, each without its first `bases` bytes. */
  readonly viewed?: { readonly buffers: readonly Uint8Array[]; readonly bases: Int32Array };
  readonly children: readonly ArrowArray[];
  readonly dictionary?: Data;
}

/** Far deeper than real data, and within what a nested column may have. */
export const MAX_FIELD_DEPTH = 256;

export const NO_BYTES: Uint8Array = new Uint8Array();

export const bytesOf = ({ buffer, byteOffset, byteLength }: ArrayBufferView): Uint8Array =>
  byteLength === 0 ? NO_BYTES : new Uint8Array(buffer, byteOffset, byteLength);

export const entriesField = (field: Field): Field => ({ ...field, nullable: true, dictionary: undefined });

/** Types that have the same buffers. */
export const enum Layout {
  Null,
  Bits,
  Fixed,
  Bytes,
  Views,
  List,
  ListViews,
  FixedList,
  Struct,
  Union,
  Runs,
}

/** `width` is the bytes of one value or offset, or the items of a list of fixed size. */
export function layoutOf({ type: entries, dictionary }: Pick<Field, 'type' | 'dictionary'>): {
  layout: Layout;
  width: number;
} {
  const { id, bitWidth = 0, precision = 0, unit = 0, size = 0 } = dictionary?.codes ?? entries;
  const of = (layout: Layout, width = 0): { layout: Layout; width: number } => ({ layout, width });
  switch (id) {
    case TypeId.Null:
      return of(Layout.Null);
    case TypeId.Bool:
      return of(Layout.Bits);
    case TypeId.Int:
    case TypeId.Decimal:
    case TypeId.Time:
      return of(Layout.Fixed, bitWidth / 8);
    case TypeId.Float:
      return of(Layout.Fixed, 2 << precision);
    case TypeId.Date:
    case TypeId.Interval:
      return of(Layout.Fixed, 4 << unit);
    case TypeId.Timestamp:
    case TypeId.Duration:
      return of(Layout.Fixed, 8);
    case TypeId.FixedSizeBinary:
      return of(Layout.Fixed, size);
    case TypeId.Binary:
    case TypeId.Utf8:
      return of(Layout.Bytes, 4);
    case TypeId.LargeBinary:
    case TypeId.LargeUtf8:
      return of(Layout.Bytes, 8);
    case TypeId.BinaryView:
    case TypeId.Utf8View:
      return of(Layout.Views, 16);
    case TypeId.List:
    case TypeId.Map:
      return of(Layout.List, 4);
    case TypeId.LargeList:
      return of(Layout.List, 8);
    case TypeId.ListView:
      return of(Layout.ListViews, 4);
    case TypeId.LargeListView:
      return of(Layout.ListViews, 8);
    case TypeId.FixedSizeList:
      return of(Layout.FixedList, size);
    case TypeId.Struct:
      return of(Layout.Struct);
    case TypeId.Union:
      return of(Layout.Union, 4);
    case TypeId.RunEndEncoded:
      return of(Layout.Runs);
    default:
      throw new RangeError(`Arrow's type number ${id} is not known`);
  }
}
