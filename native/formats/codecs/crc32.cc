#include "formats/codecs/crc32.h"

#include <array>

#include "platform/cpu.h"

#if defined(HASHFRAME_X64)
#include <immintrin.h>
#elif defined(HASHFRAME_ARM64) && defined(__linux__)
#include <sys/auxv.h>
#endif

namespace hashframe {
namespace {

// A polynomial times x^power, modulo the CRC's own. The top bit is the constant term.
constexpr uint32_t shifted(uint32_t polynomial, unsigned power) {
  for (; power > 0; power--) polynomial = (polynomial >> 1) ^ ((polynomial & 1) != 0 ? 0xEDB88320 : 0);
  return polynomial;
}

// What a byte adds when `i` others follow it.
constexpr auto kTables = [] {
  std::array<std::array<uint32_t, 256>, 8> tables{};
  for (uint32_t byte = 0; byte < 256; byte++) {
    for (size_t i = 0; i < 8; i++) tables[i][byte] = shifted(i == 0 ? byte : tables[i - 1][byte], 8);
  }
  return tables;
}();

uint32_t byTables(uint32_t crc, Span bytes) {
  size_t at = 0;
  for (; at + 8 <= bytes.size; at += 8) {
    const uint64_t word = load<uint64_t>(bytes.data + at) ^ crc;
    crc = 0;
    for (size_t i = 0; i < 8; i++) crc ^= kTables[7 - i][(word >> 8 * i) & 255];
  }
  for (; at < bytes.size; at++) crc = (crc >> 8) ^ kTables[0][(crc ^ bytes.data[at]) & 255];
  return crc;
}

#if defined(HASHFRAME_X64)

// Every CPU with AVX2 multiplies without carries.
bool hasInstructions() { return cpuSupports(SimdLevel::Avx2); }

// Folds each 64 bytes onto the next 64, which leaves the remainder as it is.
HASHFRAME_TARGET("pclmul") uint32_t byInstructions(uint32_t crc, Span bytes) {
  constexpr int64_t kFirstHalf = int64_t{shifted(1U << 31, 512 + 32)} << 1;
  constexpr int64_t kSecondHalf = int64_t{shifted(1U << 31, 512 - 32)} << 1;
  const __m128i factors = _mm_set_epi64x(kSecondHalf, kFirstHalf);
  __m128i lanes[4];
  std::memcpy(lanes, bytes.data, sizeof lanes);
  lanes[0] = _mm_xor_si128(lanes[0], _mm_cvtsi32_si128(static_cast<int>(crc)));
  size_t at = 64;
  for (; at + 64 <= bytes.size; at += 64) {
    for (size_t i = 0; i < 4; i++) {
      const __m128i folded =
          _mm_xor_si128(_mm_clmulepi64_si128(lanes[i], factors, 0x00), _mm_clmulepi64_si128(lanes[i], factors, 0x11));
      lanes[i] = _mm_xor_si128(folded, _mm_loadu_si128(reinterpret_cast<const __m128i*>(bytes.data + at) + i));
    }
  }
  uint8_t left[64];
  std::memcpy(left, lanes, sizeof left);
  return byTables(byTables(0, {left, sizeof left}), {bytes.data + at, bytes.size - at});
}

#elif defined(HASHFRAME_ARM64) && (defined(__linux__) || defined(__APPLE__))

#ifdef __linux__
bool hasInstructions() { return (getauxval(AT_HWCAP) & HWCAP_CRC32) != 0; }
#else
bool hasInstructions() { return true; }
#endif

uint32_t byInstructions(uint32_t crc, Span bytes) {
  size_t at = 0;
  for (; at + 8 <= bytes.size; at += 8) {
    __asm__(".arch_extension crc\n\tcrc32x %w0, %w0, %x1" : "+r"(crc) : "r"(load<uint64_t>(bytes.data + at)));
  }
  return byTables(crc, {bytes.data + at, bytes.size - at});
}

#else

bool hasInstructions() { return false; }
uint32_t byInstructions(uint32_t crc, Span bytes) { return byTables(crc, bytes); }

#endif

}  // namespace

uint32_t crc32(Span bytes) {
  static const bool fast = hasInstructions();
  return ~(fast && bytes.size >= 128 ? byInstructions(~0U, bytes) : byTables(~0U, bytes));
}

}  // namespace hashframe
