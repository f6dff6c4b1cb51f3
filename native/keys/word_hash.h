// The table's private hash of a packed key. It is seeded for each process, and nothing outside may rely on it.
#pragma once

#include "platform/cpu.h"
#include "platform/simd.h"

namespace hashframe {

// In 32-bit steps, which vectorise on every instruction set. Equal hashes only cost time, as whole keys are compared.
template <bool Wide>
struct WordHash {
  uint64_t seed;
  uint32_t multiplier;  // zero makes every key collide

  explicit WordHash(const Settings& settings) : seed(processSeed()), multiplier(settings.collide ? 0 : 0x85EBCA77) {}

  uint32_t operator()(uint64_t word) const {
    word ^= seed;
    uint32_t x = static_cast<uint32_t>(word) * 0x9E3779B1;
    if constexpr (Wide) x = ((x ^ (x >> 15)) + static_cast<uint32_t>(word >> 32)) * 0xC2B2AE3D;
    x = (x ^ (x >> 16)) * multiplier;
    return x ^ (x >> 16);
  }

  void all(SimdLevel level, const uint64_t* words, size_t count, uint32_t* hashes) const {
    dispatch(level, [=, hash = *this](auto) {
      for (size_t i = 0; i < count; i++) hashes[i] = hash(words[i]);
    });
  }
};

}  // namespace hashframe
