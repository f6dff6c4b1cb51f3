// xxHash has no vector code for short inputs, so this follows its specification for 17 to 128 bytes: 16-byte pieces
// from both ends, each mixed with the secret and multiplied out to 128 bits, are summed and then avalanched.
#include "hash/xxh3_lanes.h"

#include "hash/xxh.h"
#include "platform/simd.h"

namespace hashframe {

#ifdef HASHFRAME_X64
namespace {

// The high half of each lane's full product, xor its low half.
HASHFRAME_AVX512 __m512i multiplyAndFold(__m512i a, __m512i b) {
  const __m512i highA = _mm512_shuffle_epi32(a, _MM_PERM_CDAB);
  const __m512i highB = _mm512_shuffle_epi32(b, _MM_PERM_CDAB);
  const __m512i lowest = _mm512_mul_epu32(a, b);
  const __m512i first = _mm512_add_epi64(_mm512_mul_epu32(highA, b), _mm512_srli_epi64(lowest, 32));
  const __m512i second = _mm512_add_epi64(_mm512_mul_epu32(a, highB), _mm512_maskz_mov_epi32(0x5555, first));
  const __m512i carries = _mm512_add_epi64(_mm512_srli_epi64(first, 32), _mm512_srli_epi64(second, 32));
  return _mm512_xor_si512(_mm512_add_epi64(_mm512_mul_epu32(highA, highB), carries),
                          _mm512_mask_shuffle_epi32(lowest, 0xAAAA, second, _MM_PERM_CDAB));
}

// For the four pieces that `ends` gives. The specification takes them from the outside in, the front one first.
HASHFRAME_AVX512 __m512i secretFor(size_t depth, uint64_t seed) {
  const __m512i secret = _mm512_loadu_si512(XXH3_kSecret + 2 * depth);
  const __m512i seeds = _mm512_set1_epi64(static_cast<int64_t>(seed));
  const __m512i ordered = _mm512_shuffle_i64x2(secret, secret, _MM_SHUFFLE(1, 3, 2, 0));
  return _mm512_mask_sub_epi64(_mm512_add_epi64(ordered, seeds), 0xAA, ordered, seeds);
}

// 32 bytes from each end of a row, `depth` bytes in. What lies outside the row is the buffer's slack.
HASHFRAME_AVX512 __m512i ends(Span row, size_t depth) {
  return _mm512_inserti64x4(
      _mm512_castsi256_si512(_mm256_loadu_si256(reinterpret_cast<const __m256i*>(row.data + depth))),
      _mm256_loadu_si256(reinterpret_cast<const __m256i*>(row.data + row.size - depth - 32)), 1);
}

HASHFRAME_AVX512 __m512i mixTwo(const RowBuffer& rows, size_t first, size_t depth, __m512i secret) {
  const __m512i a = _mm512_xor_si512(ends(rows.row(first), depth), secret);
  const __m512i b = _mm512_xor_si512(ends(rows.row(first + 1), depth), secret);
  return multiplyAndFold(_mm512_unpacklo_epi64(a, b), _mm512_unpackhi_epi64(a, b));
}

// For each of two vectors, the sum of its outer quarters and that of its inner ones.
HASHFRAME_AVX512 __m512i addMirrored(__m512i a, __m512i b) {
  return _mm512_add_epi64(_mm512_shuffle_i64x2(a, b, _MM_SHUFFLE(1, 0, 1, 0)),
                          _mm512_shuffle_i64x2(a, b, _MM_SHUFFLE(2, 3, 2, 3)));
}

HASHFRAME_AVX512 __mmask8 longerThan(__m512i sizes, size_t size) {
  return _mm512_cmpgt_epu64_mask(sizes, _mm512_set1_epi64(static_cast<int64_t>(size)));
}

HASHFRAME_AVX512 __m512i addPieces(__m512i sum, const RowBuffer& rows, size_t at, __m512i sizes, size_t depth,
                                   __m512i secret) {
  const __m512i low = addMirrored(mixTwo(rows, at, depth, secret), mixTwo(rows, at + 2, depth, secret));
  const __m512i high = addMirrored(mixTwo(rows, at + 4, depth, secret), mixTwo(rows, at + 6, depth, secret));
  const __m512i outer = _mm512_shuffle_i64x2(low, high, _MM_SHUFFLE(2, 0, 2, 0));
  const __m512i inner = _mm512_shuffle_i64x2(low, high, _MM_SHUFFLE(3, 1, 3, 1));
  sum = _mm512_mask_add_epi64(sum, longerThan(sizes, 2 * depth), sum, outer);
  return _mm512_mask_add_epi64(sum, longerThan(sizes, 2 * depth + 32), sum, inner);
}

HASHFRAME_AVX512 __m512i times(__m512i x, uint64_t factor) {
  return _mm512_mullo_epi64(x, _mm512_set1_epi64(static_cast<int64_t>(factor)));
}

HASHFRAME_NOINLINE uint64_t hashOne(Span row, uint64_t seed) { return XXH3_64bits_withSeed(row.data, row.size, seed); }

HASHFRAME_AVX512 HASHFRAME_FLATTEN size_t hashByEights(const RowBuffer& rows, uint64_t seed, uint64_t* out) {
  const __m512i outerSecret = secretFor(0, seed);
  const __m512i innerSecret = secretFor(32, seed);
  size_t at = 0;
  for (const size_t count = rows.count(); at + 8 <= count; at += 8) {
    const __m512i sizes =
        _mm512_sub_epi64(_mm512_loadu_si512(rows.ends() + at), _mm512_loadu_si512(rows.starts() + at));
    const auto others = static_cast<uint8_t>(~longerThan(sizes, 16) | longerThan(sizes, 128));
    if (others == 255) break;
    __m512i sum = addPieces(times(sizes, XXH_PRIME64_1), rows, at, sizes, 0, outerSecret);
    if (longerThan(sizes, 64) != 0) sum = addPieces(sum, rows, at, sizes, 32, innerSecret);
    sum = times(_mm512_xor_si512(sum, _mm512_srli_epi64(sum, 37)), PRIME_MX1);
    _mm512_storeu_si512(out + at, _mm512_xor_si512(sum, _mm512_srli_epi64(sum, 32)));
    for (unsigned left = others; left != 0; left &= left - 1)
      out[at + trailingZeros(left)] = hashOne(rows.row(at + trailingZeros(left)), seed);
  }
  return at;
}

}  // namespace

size_t hashInLanes(SimdLevel level, const RowBuffer& rows, uint64_t seed, uint64_t* out) {
  return level == SimdLevel::Avx512 ? hashByEights(rows, seed, out) : 0;
}

#else

size_t hashInLanes(SimdLevel /*level*/, const RowBuffer& /*rows*/, uint64_t /*seed*/, uint64_t* /*out*/) { return 0; }

#endif

}  // namespace hashframe
