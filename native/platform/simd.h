// What the kernels need that compilers do not vectorise, once per instruction set:
//   matchWords(words, word)         bit i is set where words[i] == word, for 8 words
//   matchBytes(bytes, a, b, c, d)   bit i is set where bytes[i] is one of the four, for 64 bytes
//   listBits(mask, first, out)      lists first + i for each set bit i of 64, and counts them; may write 64
#pragma once

#include <array>

#include "platform/bits.h"
#include "platform/cpu.h"

#if defined(HASHFRAME_X64) && defined(__GNUC__) && !defined(__clang__)
// GCC 12 warns about its own AVX-512 header.
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wuninitialized"
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#include <immintrin.h>
#pragma GCC diagnostic pop
#elif defined(HASHFRAME_X64)
#include <immintrin.h>
#elif defined(HASHFRAME_ARM64)
#include <arm_neon.h>
#endif

namespace hashframe {

// For each byte, which of its bits are set, and how many.
struct BitLists {
  std::array<uint8_t, 8> bits[256]{};
  uint8_t counts[256]{};

  constexpr BitLists() {
    for (unsigned set = 0; set < 256; set++) {
      for (uint8_t bit = 0; bit < 8; bit++) {
        if (((set >> bit) & 1) != 0) bits[set][counts[set]++] = bit;
      }
    }
  }
};

struct ListsByTable {
  static size_t listBits(uint64_t mask, int32_t first, int32_t* out) {
    static constexpr BitLists kLists;
    size_t count = 0;
    for (int32_t at = 0; at < 64; at += 8) {
      const auto set = static_cast<uint8_t>(mask >> at);
      const std::array<uint8_t, 8> list = kLists.bits[set];
      for (size_t i = 0; i < 8; i++) out[count + i] = static_cast<int32_t>(static_cast<uint32_t>(first) + at + list[i]);
      count += kLists.counts[set];
    }
    return count;
  }
};

struct Scalar : ListsByTable {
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

struct Sse2 : ListsByTable {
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

struct Avx2 : ListsByTable {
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

#define HASHFRAME_AVX512 HASHFRAME_TARGET("avx2,bmi,bmi2,popcnt,avx512f,avx512dq,avx512bw,avx512vl")

// A bucket's keys fill only half a vector, so matchWords stays that of AVX2.
struct Avx512 : Avx2 {
  HASHFRAME_AVX512 static uint64_t matchBytes(const uint8_t* bytes, uint8_t a, uint8_t b, uint8_t c, uint8_t d) {
    return is(bytes, a) | is(bytes, b) | is(bytes, c) | is(bytes, d);
  }

  // Compresses in a register, as the form that stores is very slow on Zen 4.
  HASHFRAME_AVX512 static size_t listBits(uint64_t mask, int32_t first, int32_t* out) {
    __m512i rows = _mm512_add_epi32(_mm512_set1_epi32(first),
                                    _mm512_set_epi32(15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0));
    size_t count = 0;
    for (unsigned at = 0; at < 64; at += 16) {
      const auto set = static_cast<__mmask16>(mask >> at);
      _mm512_storeu_si512(out + count, _mm512_mask_compress_epi32(rows, set, rows));
      count += static_cast<size_t>(_mm_popcnt_u32(set));
      rows = _mm512_add_epi32(rows, _mm512_set1_epi32(16));
    }
    return count;
  }

 private:
  HASHFRAME_AVX512 static uint64_t is(const uint8_t* bytes, uint8_t byte) {
    return _mm512_cmpeq_epi8_mask(_mm512_loadu_si512(bytes), _mm512_set1_epi8(static_cast<char>(byte)));
  }
};

template <class Kernel>
HASHFRAME_AVX512 HASHFRAME_FLATTEN void runAvx512(Kernel kernel) {
  kernel(Avx512{});
}

#elif defined(HASHFRAME_ARM64)

// NEON has no movemask: each lane keeps its own bit, and the lanes are summed.
struct Neon : ListsByTable {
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
  if (level == SimdLevel::Avx512) return runAvx512(kernel);
  if (level == SimdLevel::Avx2) return runAvx2(kernel);
  if (level == SimdLevel::Sse2) return runBaseline<Sse2>(kernel);
#elif defined(HASHFRAME_ARM64)
  if (level == SimdLevel::Neon) return runBaseline<Neon>(kernel);
#endif
  runBaseline<Scalar>(kernel);
}

}  // namespace hashframe
