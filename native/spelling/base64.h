#pragma once

#include "platform/byte_run.h"

namespace hashframe {

inline void addBase64(ByteRun& out, Span bytes) {
  constexpr char kDigits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  uint8_t* to = out.room(bytes.size / 3 * 4 + 4);
  for (size_t at = 0; at < bytes.size; at += 3) {
    const size_t count = std::min<size_t>(3, bytes.size - at);
    uint32_t group = 0;
    for (size_t i = 0; i < count; i++) group |= uint32_t{bytes.data[at + i]} << (16 - 8 * i);
    for (size_t i = 0; i < 4; i++)
      *to++ = static_cast<uint8_t>(i <= count ? kDigits[(group >> (18 - 6 * i)) & 63] : '=');
  }
  out.endAt(to);
}

// In either alphabet, or -1.
inline int base64Digit(uint8_t c) {
  if (c >= 'A' && c <= 'Z') return c - 'A';
  if (c >= 'a' && c <= 'z') return c - 'a' + 26;
  if (c >= '0' && c <= '9') return c - '0' + 52;
  return c == '+' || c == '-' ? 62 : c == '/' || c == '_' ? 63 : -1;
}

// Takes it with or without padding. False if the text is not base64, or has bits to spare that are set.
inline bool addFromBase64(ByteRun& out, Span text) {
  size_t size = text.size;
  while (size > 0 && text.size % 4 == 0 && text.size - size < 2 && text.data[size - 1] == '=') size--;
  uint32_t bits = 0;
  unsigned count = 0;
  for (size_t at = 0; at < size; at++) {
    const int digit = base64Digit(text.data[at]);
    if (digit < 0) return false;
    bits = bits << 6 | static_cast<uint32_t>(digit);
    count += 6;
    if (count < 8) continue;
    count -= 8;
    out.add(static_cast<char>(bits >> count));
    bits &= (1U << count) - 1;
  }
  return count < 6 && bits == 0;
}

}  // namespace hashframe
