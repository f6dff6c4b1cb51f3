// What the decoders know of a Parquet column and its pages. The headers were parsed by the library.
#pragma once

#include "column/column.h"
#include "formats/codecs/codecs.h"
#include "platform/error.h"

namespace hashframe::parquet {

// The numbers are those of the format: see typings/parquet.d.ts.
enum class Physical : uint8_t { Boolean, Int32, Int64, Int96, Float, Double, ByteArray, FixedBytes };
enum class Encoding : uint8_t {
  Plain,
  PlainDictionary = 2,
  Rle,
  BitPacked,
  DeltaBinaryPacked,
  DeltaLengthByteArray,
  DeltaByteArray,
  RleDictionary,
  ByteStreamSplit
};

constexpr size_t kMaxPageBytes = INT32_MAX;
constexpr size_t kMaxPageValues = size_t{1} << 27;

struct Leaf {
  Physical physical = Physical::Int32;
  size_t fixedBytes = 0;
  Type type;  // what the values become. Text from 16 fixed bytes is a UUID's, where `uuid` says so.
  bool uuid = false;
  bool dropsDigits = false;  // whether an INT96 may lose what its unit does not hold
  uint8_t maxDefinition = 0;
  uint8_t maxRepetition = 0;

  // Of a stored value; 0 for booleans and for bytes of any length.
  size_t storedWidth() const {
    constexpr size_t kWidths[] = {0, 4, 8, 12, 4, 8, 0};
    return physical == Physical::FixedBytes ? fixedBytes : kWidths[static_cast<size_t>(physical)];
  }
};

struct Page {
  Codec codec = Codec::None;
  Span body = Span::empty();
  size_t size = 0;   // of the body, unpacked
  size_t count = 0;  // of entries, with or without a value
  Encoding encoding = Encoding::Plain;
  // In version 1 the levels start the body. In version 2 they lie apart, and are never compressed.
  bool levelsApart = false;
  Encoding repetitionEncoding = Encoding::Rle;
  Encoding definitionEncoding = Encoding::Rle;
  Span repetitions = Span::empty();
  Span definitions = Span::empty();

  bool isCoded() const { return encoding == Encoding::PlainDictionary || encoding == Encoding::RleDictionary; }
};

inline void expect(bool holds, const char* problem) { require(holds, problem, Fault::Input); }

// Splits the first bytes off.
inline Span takeBytes(Span& rest, uint64_t count) {
  expect(count <= rest.size, "a page ends before its values do");
  const Span taken{rest.data, static_cast<size_t>(count)};
  rest = {rest.data + count, rest.size - taken.size};
  return taken;
}

inline Span takeCounted(Span& rest) { return takeBytes(rest, load<uint32_t>(takeBytes(rest, 4).data)); }

inline uint64_t takeVarint(Span& rest) {
  uint64_t value = 0;
  for (unsigned shift = 0;; shift += 7) {
    expect(shift < 64, "a page holds a number that is too long");
    const uint8_t byte = *takeBytes(rest, 1).data;
    value |= uint64_t{byte & 127U} << shift;
    if (byte < 128) return value;
  }
}

}  // namespace hashframe::parquet
