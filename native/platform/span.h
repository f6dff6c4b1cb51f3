#pragma once

#include <algorithm>
#include <string_view>

#include "platform/bits.h"

namespace hashframe {

// Bytes that belong to someone else. `data` is never null, so it is safe to hand to memcpy.
struct Span {
  const uint8_t* data;
  size_t size;

  std::string_view text() const { return {reinterpret_cast<const char*>(data), size}; }
  static Span of(std::string_view text) { return {reinterpret_cast<const uint8_t*>(text.data()), text.size()}; }
  static Span empty() { return of(""); }
};

// Most cells are short, and two overlapping fixed-size moves cost less than a call to memcpy.
inline uint8_t* append(uint8_t* to, Span from) {
  const size_t size = from.size;
  if (size > 32) {
    std::memcpy(to, from.data, size);
  } else if (size >= 16) {
    std::memcpy(to, from.data, 16);
    std::memcpy(to + size - 16, from.data + size - 16, 16);
  } else if (size >= 8) {
    std::memcpy(to, from.data, 8);
    std::memcpy(to + size - 8, from.data + size - 8, 8);
  } else if (size >= 4) {
    std::memcpy(to, from.data, 4);
    std::memcpy(to + size - 4, from.data + size - 4, 4);
  } else if (size > 0) {
    to[0] = from.data[0];
    to[size / 2] = from.data[size / 2];
    to[size - 1] = from.data[size - 1];
  }
  return to + size;
}

// Copies cells out of one buffer. A short cell moves as a fixed block, so that its length decides no branch.
class CellCopier {
 public:
  // The room that `append` needs at its target, however short the cell.
  static constexpr size_t kBlock = 32;

  explicit CellCopier(Span source)
      : base_(reinterpret_cast<uintptr_t>(source.data)), safe_(source.size - std::min(source.size, kBlock)) {}

  // Cells from elsewhere are welcome too.
  uint8_t* append(uint8_t* to, Span cell) const {
    if (cell.size > kBlock || reinterpret_cast<uintptr_t>(cell.data) - base_ >= safe_)
      return hashframe::append(to, cell);
    std::memcpy(to, cell.data, kBlock);
    return to + cell.size;
  }

  // Cuts the cell short rather than pass `end`.
  uint8_t* append(uint8_t* to, const uint8_t* end, Span cell) const {
    const auto room = static_cast<size_t>(end - to);
    return room >= kBlock && room >= cell.size ? append(to, cell)
                                               : hashframe::append(to, {cell.data, std::min(cell.size, room)});
  }

 private:
  uintptr_t base_;
  size_t safe_;
};

inline bool operator==(Span a, Span b) {
  if (a.size != b.size) return false;
  const size_t size = a.size;
  if (size < 8 || size > 32) return std::memcmp(a.data, b.data, size) == 0;
  const auto differ = [&](size_t at) { return load<uint64_t>(a.data + at) ^ load<uint64_t>(b.data + at); };
  const size_t last = size - 8;
  return (differ(0) | differ(std::min<size_t>(8, last)) | differ(std::min<size_t>(16, last)) | differ(last)) == 0;
}

// Byte order, which for UTF-8 and WTF-8 is code point order.
inline int compare(Span a, Span b) {
  const int order = std::memcmp(a.data, b.data, std::min(a.size, b.size));
  return order != 0 ? order : static_cast<int>(a.size > b.size) - static_cast<int>(a.size < b.size);
}

inline bool operator<(Span a, Span b) { return compare(a, b) < 0; }

}  // namespace hashframe
