#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>

#ifdef _MSC_VER
#include <intrin.h>
#endif

#if defined(__BYTE_ORDER__) && __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__
#error "hashframe reads Arrow buffers in place, which needs a little-endian CPU"
#endif

namespace hashframe {

constexpr uint64_t kSignBit = uint64_t{1} << 63;

template <class T>
T load(const void* from) {
  T value;
  std::memcpy(&value, from, sizeof value);
  return value;
}

template <class T>
void store(void* to, T value) {
  std::memcpy(to, &value, sizeof value);
}

template <class To, class From>
To bitCast(From value) {
  static_assert(sizeof(To) == sizeof(From));
  return load<To>(&value);
}

inline bool getBit(const uint8_t* bits, size_t at) { return ((bits[at >> 3] >> (at & 7)) & 1) != 0; }
inline void setBit(uint8_t* bits, size_t at) { bits[at >> 3] |= static_cast<uint8_t>(1U << (at & 7)); }

// Eight bytes of 0 or 1 as eight bits: the multiplication moves the low bit of each byte into the top one.
inline uint8_t packFlags(uint64_t flags) { return static_cast<uint8_t>((flags * 0x0102040810204080) >> 56); }

inline uint64_t rotateLeft(uint64_t x, unsigned by) { return (x << (by & 63)) | (x >> ((64 - by) & 63)); }

inline uint32_t rotateLeft32(uint32_t x, unsigned by) { return (x << (by & 31)) | (x >> ((32 - by) & 31)); }

#if defined(__GNUC__) || defined(__clang__)

// Both counts are undefined for zero.
inline unsigned trailingZeros(uint64_t x) { return static_cast<unsigned>(__builtin_ctzll(x)); }
inline unsigned leadingZeros(uint64_t x) { return static_cast<unsigned>(__builtin_clzll(x)); }
inline uint64_t swapBytes(uint64_t x) { return __builtin_bswap64(x); }
inline void prefetch(const void* at) { __builtin_prefetch(at); }

#else

inline unsigned trailingZeros(uint64_t x) {
  unsigned long at;
  _BitScanForward64(&at, x);
  return at;
}
inline unsigned leadingZeros(uint64_t x) {
  unsigned long at;
  _BitScanReverse64(&at, x);
  return 63 - at;
}
inline uint64_t swapBytes(uint64_t x) { return _byteswap_uint64(x); }
#ifdef _M_X64
inline void prefetch(const void* at) { _mm_prefetch(static_cast<const char*>(at), _MM_HINT_T0); }
#else
inline void prefetch(const void* at) { __prefetch(at); }
#endif

#endif

// Rows between a prefetch and its use. With a quarter as many, a server core sat waiting for memory.
constexpr size_t kPrefetchAhead = 96;

// The address may lie beyond the array, where a pointer must not go.
inline void prefetchPast(const void* at, size_t bytes) {
  prefetch(
      reinterpret_cast<const void*>(reinterpret_cast<uintptr_t>(at) + bytes));  // NOLINT(performance-no-int-to-ptr)
}

inline uint32_t swapBytes32(uint32_t x) { return static_cast<uint32_t>(swapBytes(x) >> 32); }
inline unsigned bitWidth(uint64_t x) { return x == 0 ? 0 : 64 - leadingZeros(x); }

// Division that rounds towards minus infinity, for a positive divisor.
inline int64_t floorDivide(int64_t x, int64_t by) { return x / by - static_cast<int64_t>(x % by < 0); }
inline int64_t floorModulo(int64_t x, int64_t by) { return x % by + (x % by < 0 ? by : 0); }

}  // namespace hashframe
