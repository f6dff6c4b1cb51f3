import type { Buffers, NewBuffers } from './addon';

export const enum Shape {
  Flat,
  /** Offsets into one child. */
  List,
  /** A list of structs of a key and a value. */
  Map,
  Struct,
  /** The first child is an int8 that picks one of the others, all of them as long as the union. */
  Union,
  /** One child of JSON text. */
  Json,
  /** Two children of bytes, the metadata and the value of Parquet's VARIANT, not shredded. */
  Variant,
  /** One child of well-known binary. */
  Geometry,
}

/** A column of any depth. Without offsets, children are as long as their parent. */
export interface Tree {
  readonly shape: Shape;
  readonly length: number;
  /** Only a flat column has these, and it has none of the others. */
  readonly flat: Buffers | undefined;
  readonly validity: Uint8Array | undefined;
  readonly offsets: Int32Array | undefined;
  /** One for each child, as WTF-8. */
  readonly names: readonly Uint8Array[];
  readonly children: readonly Tree[];
}

declare module './addon' {
  interface Addon {
    /** Each cell in the row encoding, which is how a nested column is hashed, compared and sorted.
     * `asGiven` is for reading back: see native/column/encoding_sink.h. */
    encodeTree(tree: Tree, asGiven: boolean): NewBuffers;
    /** Each cell as JSON text. With `bare`, a cell that JSON carries as a string is just that string. */
    printTree(tree: Tree, bare: boolean): NewBuffers;
    /** The offsets of the chosen lists, and the positions of their items. A missing list has none. */
    takeLists(
      offsets: Int32Array,
      validity: Uint8Array | undefined,
      items: number,
      positions: Int32Array,
    ): { offsets: Int32Array; items: Int32Array };
    /** Lays runs of offsets end to end, from 0. */
    joinOffsets(parts: readonly Int32Array[]): Int32Array;
    /** The parts' codes end to end, each part's through its own mapping. A missing row gets -1. `into` may be where the parts lie. */
    joinCodes(parts: readonly Buffers[], mappings: readonly Int32Array[], into?: Int32Array): Int32Array;
    /** About the bytes of text that the rows of a column with a dictionary would take without it. */
    spelledOutBytes(column: Buffers): number;
  }
}
