// The numbers of these enums are those of the Parquet format.

export const enum Physical {
  Boolean,
  Int32,
  Int64,
  Int96,
  Float,
  Double,
  ByteArray,
  FixedBytes,
}

export const enum Encoding {
  Plain = 0,
  PlainDictionary = 2,
  Rle,
  BitPacked,
  DeltaBinaryPacked,
  DeltaLengthByteArray,
  DeltaByteArray,
  RleDictionary,
  ByteStreamSplit,
}

export const enum PageType {
  Data,
  Index,
  Dictionary,
  DataV2,
}
