#pragma once

#include "platform/span.h"

namespace hashframe::parquet {

// Reads numbers of `width` bits, the low bit first, from the `first`. They must lie within `bytes`.
template <class T>
void unpackBits(Span bytes, unsigned width, size_t first, T* to, size_t count) {
  const uint64_t mask = width == 64 ? UINT64_MAX : (uint64_t{1} << width) - 1;
  const auto carefully = [=](size_t i) {
    const size_t bit = (first + i) * width;
    uint8_t window[9] = {};
    std::copy_n(bytes.data + bit / 8, std::min<size_t>(9, bytes.size - bit / 8), window);
    const uint64_t high = (uint64_t{window[8]} << 56) << (8 - bit % 8);
    to[i] = static_cast<T>(((load<uint64_t>(window) >> (bit % 8)) | high) & mask);
  };
  size_t i = 0;
  for (; i < count && (first + i) % 8 != 0; i++) carefully(i);
  // Eight numbers fill whole bytes, so each of them has the same place in every group.
  for (size_t at = (first + i) / 8 * width; width <= 56 && i + 8 <= count && at + width + 8 <= bytes.size;
       at += width, i += 8) {
    for (unsigned j = 0; j < 8; j++)
      to[i + j] = static_cast<T>((load<uint64_t>(bytes.data + at + j * width / 8) >> (j * width % 8)) & mask);
  }
  for (; i < count; i++) carefully(i);
}

}  // namespace hashframe::parquet
