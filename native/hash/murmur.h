// The 32-bit MurmurHash functions. They are inline, so that a key of constant size needs no loop.
#pragma once

#include "platform/span.h"

namespace hashframe {
namespace murmur {

// The bytes after the last whole word, little-endian.
inline uint32_t tailOf(Span key) {
  const size_t rest = key.size % 4;
  if (key.size >= 4) return static_cast<uint32_t>(uint64_t{load<uint32_t>(key.data + key.size - 4)} >> (32 - 8 * rest));
  uint32_t word = 0;
  for (size_t i = 0; i < rest; i++) word |= uint32_t{key.data[i]} << (8 * i);
  return word;
}

inline uint32_t scramble(uint32_t word) { return rotateLeft32(word * 0xCC9E2D51, 15) * 0x1B873593; }
inline uint32_t absorb(uint32_t state, uint32_t word) {
  return rotateLeft32(state ^ scramble(word), 13) * 5 + 0xE6546B64;
}

inline uint32_t absorbWords(uint32_t state, Span key) {
  for (size_t at = 0; at + 4 <= key.size; at += 4) state = absorb(state, load<uint32_t>(key.data + at));
  return state;
}

inline uint32_t finish(uint32_t state, size_t size) {
  state ^= static_cast<uint32_t>(size);
  state = (state ^ (state >> 16)) * 0x85EBCA6B;
  state = (state ^ (state >> 13)) * 0xC2B2AE35;
  return state ^ (state >> 16);
}

}  // namespace murmur

// MurmurHash3, x86_32.
inline uint32_t murmur3(Span key, uint32_t seed) {
  return murmur::finish(murmur::absorbWords(seed, key) ^ murmur::scramble(murmur::tailOf(key)), key.size);
}

// Spark departs from it after the last whole word: each byte is sign-extended, and absorbed like a word.
inline uint32_t sparkMurmur3(Span key, uint32_t seed) {
  uint32_t state = murmur::absorbWords(seed, key);
  for (size_t at = key.size / 4 * 4; at < key.size; at++) state = murmur::absorb(state, (key.data[at] ^ 0x80U) - 0x80U);
  return murmur::finish(state, key.size);
}

inline uint32_t murmur2(Span key, uint32_t seed) {
  constexpr uint32_t kFactor = 0x5BD1E995;
  uint32_t state = seed ^ static_cast<uint32_t>(key.size);
  for (size_t at = 0; at + 4 <= key.size; at += 4) {
    const uint32_t word = load<uint32_t>(key.data + at) * kFactor;
    state = (state * kFactor) ^ ((word ^ (word >> 24)) * kFactor);
  }
  state = (state ^ murmur::tailOf(key)) * (key.size % 4 == 0 ? 1 : kFactor);
  state = (state ^ (state >> 13)) * kFactor;
  return state ^ (state >> 15);
}

}  // namespace hashframe
