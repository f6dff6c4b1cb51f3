#include "formats/parquet/read/convert.h"

#include <cmath>

namespace hashframe::parquet {
namespace {

template <class From>
void convertIntegers(const Type& type, const uint8_t* from, size_t count, uint8_t* to) {
  if (type.storage == Storage::Decimal) {
    for (size_t i = 0; i < count; i++) {
      const int64_t value = load<From>(from + i * sizeof(From));
      store(to + 16 * i, value);
      store(to + 16 * i + 8, value >> 63);
    }
    return;
  }
  visitElements(type.element(), to, [=](auto* model) {
    using To = std::decay_t<decltype(*model)>;
    if constexpr (sizeof(To) == sizeof(From)) {
      std::memcpy(to, from, count * sizeof(To));
    } else if constexpr (std::is_integral_v<To>) {
      using Stored = std::conditional_t<std::is_signed_v<To>, From, std::make_unsigned_t<From>>;
      bool fits = true;
      for (size_t i = 0; i < count; i++) {
        const auto value = load<Stored>(from + i * sizeof(From));
        store(to + i * sizeof(To), static_cast<To>(value));
        fits &= static_cast<Stored>(static_cast<To>(value)) == value;
      }
      expect(fits, "a value does not fit the column's type");
    }
  });
}

// The nanoseconds of a day, and that day in the Julian count.
bool convertInt96(const Leaf& leaf, const uint8_t* from, size_t count, uint8_t* to) {
  constexpr int64_t kDay1970 = 2440588;
  bool fits = true;
  for (size_t i = 0; i < count; i++) {
    const auto nanos = load<int64_t>(from + 12 * i);
    const int64_t seconds =
        (load<int32_t>(from + 12 * i + 8) - kDay1970) * kSecondsPerDay + floorDivide(nanos, 1000000000);
    const Value time{Tag::Datetime, static_cast<uint64_t>(seconds),
                     static_cast<uint32_t>(floorModulo(nanos, 1000000000))};
    uint64_t ticks = 0;
    // Spark lets its microseconds wrap round when it writes a far year, and again when it reads one.
    if (!toWord(time, leaf.type, ticks)) fits &= leaf.type.scale == 6 && (leaf.dropsDigits || time.nanos % 1000 == 0);
    store(to + 8 * i, ticks);
  }
  return fits;
}

float widenHalf(uint16_t bits) {
  const int exponent = (bits >> 10) & 31;
  const auto fraction = static_cast<float>(bits & 1023);
  const float size = exponent == 31  ? (fraction == 0 ? INFINITY : NAN)
                     : exponent == 0 ? std::ldexp(fraction, -24)
                                     : std::ldexp(fraction + 1024, exponent - 25);
  return bits >> 15 != 0 ? -size : size;
}

bool canBecome(const Leaf& leaf) {
  const Storage storage = leaf.type.storage;
  const bool bytes = storage == Storage::Decimal || storage == Storage::String || storage == Storage::Binary;
  switch (leaf.physical) {
    case Physical::Boolean: return storage == Storage::Bool;
    case Physical::Int96: return storage == Storage::Datetime;
    case Physical::Float: return storage == Storage::Float32;
    case Physical::Double: return storage == Storage::Float64;
    case Physical::ByteArray: return bytes;
    case Physical::FixedBytes:
      return leaf.fixedBytes > 0 && (bytes || (storage == Storage::Float32 && leaf.fixedBytes == 2));
    default: return !leaf.type.hasOffsets() && !leaf.type.isFloat() && storage != Storage::Bool;
  }
}

}  // namespace

void checkLeaf(const Leaf& leaf) {
  const bool uuid = leaf.physical == Physical::FixedBytes && leaf.fixedBytes == 16;
  expect(canBecome(leaf) && (uuid || !leaf.uuid), "its annotation does not go with the type that is stored");
}

void convertDecimal(Span bytes, uint8_t* to) {
  const size_t used = std::min<size_t>(bytes.size, 16);
  const uint8_t* digits = bytes.data + (bytes.size - used);
  const uint8_t sign = used > 0 && digits[0] >= 0x80 ? 0xFF : 0;
  expect(std::all_of(bytes.data, digits, [=](uint8_t byte) { return byte == sign; }),
         "a decimal has more than 38 digits, which is the limit");
  uint8_t wide[16];
  std::memset(wide, sign, sizeof wide);
  std::copy_n(digits, used, wide + 16 - used);
  store(to, swapBytes(load<uint64_t>(wide + 8)));
  store(to + 8, swapBytes(load<uint64_t>(wide)));
}

bool convertValues(const Leaf& leaf, const uint8_t* from, size_t count, uint8_t* to) {
  const size_t width = leaf.storedWidth();
  if (leaf.physical == Physical::Int96) return convertInt96(leaf, from, count, to);
  if (leaf.physical != Physical::FixedBytes) {
    (width == 4 ? convertIntegers<int32_t> : convertIntegers<int64_t>)(leaf.type, from, count, to);
  } else if (leaf.type.storage == Storage::Decimal) {
    for (size_t i = 0; i < count; i++) convertDecimal({from + i * width, width}, to + 16 * i);
  } else {
    for (size_t i = 0; i < count; i++) store(to + 4 * i, widenHalf(load<uint16_t>(from + 2 * i)));
  }
  return true;
}

}  // namespace hashframe::parquet
