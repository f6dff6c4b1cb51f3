#pragma once

#include "platform/span.h"

namespace hashframe {

template <size_t Size>
bool isAscii(const uint8_t* bytes) {
  uint64_t any = 0;
  for (size_t at = 0; at < Size; at += 8) any |= load<uint64_t>(bytes + at);
  return (any & 0x8080808080808080) == 0;
}

// Where the first byte lies that is not part of WTF-8, which is UTF-8 with lone surrogates. The size if there is none.
inline size_t firstInvalidByte(Span text) {
  size_t at = 0;
  while (at < text.size) {
    if (at % 64 == 0 && at + 64 <= text.size && isAscii<64>(text.data + at)) {
      at += 64;
      continue;
    }
    if (at + 8 <= text.size && isAscii<8>(text.data + at)) {
      at += 8;
      continue;
    }
    const uint8_t lead = text.data[at];
    const size_t size = lead < 0x80 ? 1 : lead < 0xC2 ? 0 : lead < 0xE0 ? 2 : lead < 0xF0 ? 3 : lead < 0xF5 ? 4 : 0;
    if (size == 0 || at + size > text.size) return at;
    for (size_t i = 1; i < size; i++) {
      if ((text.data[at + i] & 0xC0) != 0x80) return at;
    }
    const uint8_t second = size > 1 ? text.data[at + 1] : 0;
    const bool overlong = (lead == 0xE0 && second < 0xA0) || (lead == 0xF0 && second < 0x90);
    if (overlong || (lead == 0xF4 && second > 0x8F)) return at;
    at += size;
  }
  return at;
}

inline size_t countLineEnds(Span text) {
  size_t lines = 0;
  for (size_t i = 0; i < text.size; i++) {
    lines += static_cast<size_t>(text.data[i] == '\n' ||
                                 (text.data[i] == '\r' && (i + 1 == text.size || text.data[i + 1] != '\n')));
  }
  return lines;
}

}  // namespace hashframe
