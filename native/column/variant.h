// The binary encoding of Parquet's VARIANT, read with every size checked.
#pragma once

#include "platform/error.h"
#include "platform/span.h"

namespace hashframe {

enum class VariantKind : uint8_t { Primitive, ShortString, Object, Array };

enum class VariantType : uint8_t {
  Null,
  True,
  False,
  Int8,
  Int16,
  Int32,
  Int64,
  Double,
  Decimal4,
  Decimal8,
  Decimal16,
  Date,
  Micros,
  NaiveMicros,
  Float,
  Binary,
  String,
  Time,
  Nanos,
  NaiveNanos,
  Uuid,
};

inline Span variantPart(Span bytes, uint64_t at, uint64_t size) {
  require(at <= bytes.size && size <= bytes.size - at, "a VARIANT value is cut off or damaged", Fault::Input);
  return {bytes.data + at, static_cast<size_t>(size)};
}

inline uint64_t variantNumber(Span bytes, uint64_t at, size_t width) {
  uint64_t number = 0;
  std::memcpy(&number, variantPart(bytes, at, width).data, width);
  return number;
}

inline VariantKind variantKind(Span value) { return static_cast<VariantKind>(variantNumber(value, 0, 1) & 3); }

// The names that a value's objects refer to by number.
class VariantNames {
 public:
  explicit VariantNames(Span metadata)
      : bytes_(metadata), width_(1 + (variantNumber(metadata, 0, 1) >> 6)), count_(variantNumber(metadata, 1, width_)) {
    require((metadata.data[0] & 15) == 1, "a VARIANT has a version other than 1", Fault::Input);
    variantPart(bytes_, 1, (count_ + 2) * width_);
  }

  size_t count() const { return count_; }

  Span operator[](uint64_t id) const {
    require(id < count_, "a VARIANT refers to a name that its metadata lacks", Fault::Input);
    const uint64_t begin = variantNumber(bytes_, 1 + (id + 1) * width_, width_);
    const uint64_t end = variantNumber(bytes_, 1 + (id + 2) * width_, width_);
    return variantPart(bytes_, 1 + (count_ + 2) * width_ + begin, end - begin);
  }

 private:
  Span bytes_;
  size_t width_;
  size_t count_;
};

// An object or an array.
class VariantItems {
 public:
  explicit VariantItems(Span value) : bytes_(value) {
    const bool object = variantKind(value) == VariantKind::Object;
    const unsigned header = value.data[0] >> 2;
    const size_t countWidth = ((header >> (object ? 4 : 2)) & 1) != 0 ? 4 : 1;
    offsetWidth_ = 1 + (header & 3);
    idWidth_ = object ? 1 + ((header >> 2) & 3) : 0;
    count_ = variantNumber(value, 1, countWidth);
    ids_ = 1 + countWidth;
    offsets_ = ids_ + count_ * idWidth_;
    values_ = variantPart(value, offsets_ + (count_ + 1) * offsetWidth_, offset(count_));
  }

  size_t count() const { return count_; }
  uint64_t id(size_t i) const { return variantNumber(bytes_, ids_ + i * idWidth_, idWidth_); }
  // From the item's start to the end of all items, as an object may hold them in any order.
  Span from(size_t i) const { return variantPart(values_, offset(i), values_.size - offset(i)); }
  size_t size() const { return static_cast<size_t>(values_.data + values_.size - bytes_.data); }

 private:
  uint64_t offset(size_t i) const { return variantNumber(bytes_, offsets_ + i * offsetWidth_, offsetWidth_); }

  Span bytes_;
  Span values_ = Span::empty();
  size_t offsetWidth_, idWidth_, count_, ids_, offsets_;
};

// The value that these bytes start with.
Span firstVariant(Span bytes);

// Writes the 36 characters of 16 bytes.
char* printUuid(char* to, const uint8_t* bytes);

}  // namespace hashframe
