// The two comparisons that the kernels need, once per instruction set:
//   matchWords(words, word)         bit i is set where words[i] == word, for 8 words
//   matchBytes(bytes, a, b, c, d)   bit i is set where bytes[i] is one of the four, for 64 bytes
#pragma once

#include "platform/bits.h"
#include "platform/cpu.h"

#if defined(HASHFRAME_X64)
#include <immintrin.h>
#elif defined(HASHFRAME_ARM64)
#include <arm_neon.h>
#endif

namespace hashframe {

struct Scalar {
  static uint32_t matchWords(const uint32_t* words, uint32_t word) {
    uint32_t mask = 0;
    for (unsigned i = 0; i < 8; i++) mask |= static_cast<uint32_t>(words[i] == word) << i;
    return mask;
  }

  static uint64_t matchBytes(const uint8_t* bytes, uint8_t a, uint8_t b, uint8_t c, uint8_t d) {
    uint64_t mask = 0;
    for (unsigned i = 0; i < 64; i++) {
      mask |= static_cast<uint64_t>(bytes[i] == a || bytes[i] == b || bytes[i] == c || bytes[i] == d) << i;
    }
    return mask;
  }
};

#if defined(HASHFRAME_X64)

struct Sse2 {
  static uint32_t matchWords(const uint32_t* words, uint32_t word) {
    const __m128i wanted = _mm_set1_epi32(static_cast<int>(word));
    const __m128i low = _mm_cmpeq_epi32(load<__m128i>(words), wanted);
    const __m128i high = _mm_cmpeq_epi32(load<__m128i>(words + 4), wanted);
    return static_cast<uint32_t>(_mm_movemask_epi8(_mm_packs_epi16(_mm_packs_epi32(low, high), _mm_setzero_si128())));
  }

  static uint64_t matchBytes(const uint8_t* bytes, uint8_t a, uint8_t b, uint8_t c, uint8_t d) {
    uint64_t mask = 0;
    for (unsigned at = 0; at < 64; at += 16) {
      const __m128i block = _mm_loadu_si128(reinterpret_cast<const __m128i*>(bytes + at));
      const __m128i hits =
          _mm_or_si128(_mm_or_si128(is(block, a), is(block, b)), _mm_or_si128(is(block, c), is(block, d)));
      mask |= static_cast<uint64_t>(_mm_movemask_epi8(hits)) << at;
    }
    return mask;
  }

 private:
  static __m128i is(__m128i block, uint8_t byte) {
    return _mm_cmpeq_epi8(block, _mm_set1_epi8(static_cast<char>(byte)));
  }
};

#define HASHFRAME_AVX2 HASHFRAME_TARGET("avx2,bmi,bmi2,popcnt")

struct Avx2 {
  HASHFRAME_AVX2 static uint32_t matchWords(const uint32_t* words, uint32_t word) {
    const __m256i hits = _mm256_cmpeq_epi32(fetch(words), _mm256_set1_epi32(static_cast<int>(word)));
    return static_cast<uint32_t>(_mm256_movemask_ps(_mm256_castsi256_ps(hits)));
  }

  HASHFRAME_AVX2 static uint64_t matchBytes(const uint8_t* bytes, uint8_t a, uint8_t b, uint8_t c, uint8_t d) {
    uint64_t mask = 0;
    for (unsigned at = 0; at < 64; at += 32) {
      const __m256i block = fetch(bytes + at);
      const __m256i hits =
          _mm256_or_si256(_mm256_or_si256(is(block, a), is(block, b)), _mm256_or_si256(is(block, c), is(block, d)));
      mask |= uint64_t{static_cast<uint32_t>(_mm256_movemask_epi8(hits))} << at;
    }
    return mask;
  }

 private:
  HASHFRAME_AVX2 static __m256i fetch(const void* from) {
    return _mm256_loadu_si256(static_cast<const __m256i*>(from));
  }
  HASHFRAME_AVX2 static __m256i is(__m256i block, uint8_t byte) {
    return _mm256_cmpeq_epi8(block, _mm256_set1_epi8(static_cast<char>(byte)));
  }
};

// Flattening pulls the whole kernel in here, so its plain loops are vectorised for AVX2 too.
template <class Kernel>
HASHFRAME_AVX2 HASHFRAME_FLATTEN void runAvx2(Kernel kernel) {
  kernel(Avx2{});
}

#elif defined(HASHFRAME_ARM64)

// NEON has no movemask: each lane keeps its own bit, and the lanes are summed.
struct Neon {
  static uint32_t matchWords(const uint32_t* words, uint32_t word) {
    static constexpr uint16_t kBits[8] = {1, 2, 4, 8, 16, 32, 64, 128};
    const uint32x4_t wanted = vdupq_n_u32(word);
    const uint16x8_t hits = vuzp1q_u16(vreinterpretq_u16_u32(vceqq_u32(vld1q_u32(words), wanted)),
                                       vreinterpretq_u16_u32(vceqq_u32(vld1q_u32(words + 4), wanted)));
    return vaddvq_u16(vandq_u16(hits, vld1q_u16(kBits)));
  }

  static uint64_t matchBytes(const uint8_t* bytes, uint8_t a, uint8_t b, uint8_t c, uint8_t d) {
    const uint8x16_t bits = vreinterpretq_u8_u64(vdupq_n_u64(0x8040201008040201));
    const auto hits = [&](unsigned at) {
      const uint8x16_t block = vld1q_u8(bytes + at);
      const auto is = [&](uint8_t byte) { return vceqq_u8(block, vdupq_n_u8(byte)); };
      return vandq_u8(vorrq_u8(vorrq_u8(is(a), is(b)), vorrq_u8(is(c), is(d))), bits);
    };
    const uint8x16_t sums = vpaddq_u8(vpaddq_u8(hits(0), hits(16)), vpaddq_u8(hits(32), hits(48)));
    return vgetq_lane_u64(vreinterpretq_u64_u8(vpaddq_u8(sums, sums)), 0);
  }
};

#endif

template <class Simd, class Kernel>
HASHFRAME_NOINLINE HASHFRAME_FLATTEN void runBaseline(Kernel kernel) {
  kernel(Simd{});
}

// Runs a whole-batch kernel, a generic lambda, compiled for the given level.
// It is passed by value, so that no store can alias what it captured by value.
template <class Kernel>
void dispatch(SimdLevel level, Kernel kernel) {
#if defined(HASHFRAME_X64)
  if (level == SimdLevel::Avx2) return runAvx2(kernel);
  if (level == SimdLevel::Sse2) return runBaseline<Sse2>(kernel);
#elif defined(HASHFRAME_ARM64)
  if (level == SimdLevel::Neon) return runBaseline<Neon>(kernel);
#endif
  runBaseline<Scalar>(kernel);
}

}  // namespace hashframe
