#include "formats/parquet/write/hybrid.h"

#include <algorithm>

#include "platform/bits.h"

namespace hashframe::parquet_write {
namespace {

constexpr size_t kGroup = 8;

uint8_t* writeVarint(uint64_t value, uint8_t* to) {
  for (; value >= 128; value >>= 7) *to++ = static_cast<uint8_t>(value | 128);
  *to++ = static_cast<uint8_t>(value);
  return to;
}

// Eight values make `width` bytes.
template <class T>
void packGroup(const T* values, unsigned width, uint8_t* to) {
  const auto pair = [=](size_t at) { return uint64_t{values[at]} | uint64_t{values[at + 1]} << width; };
  if (width <= 16) {
    const uint64_t low = pair(0) | pair(2) << 2 * width;
    const uint64_t high = pair(4) | pair(6) << 2 * width;
    // In two steps, as a shift by 64 is undefined.
    store(to, low | high << 2 * width << 2 * width);
    store(to + 8, high >> (64 - 4 * width));
    return;
  }
  uint64_t pending = 0;
  unsigned bits = 0;
  for (size_t i = 0; i < kGroup; i++) {
    pending |= uint64_t{values[i]} << bits;
    bits += width;
    store(to, pending);
    to += bits / 8;
    pending >>= bits & ~7U;
    bits &= 7;
  }
}

template <class T>
uint8_t* writeGroups(const T* values, size_t count, unsigned width, uint8_t* to) {
  if (count == 0) return to;
  to = writeVarint((count + kGroup - 1) / kGroup << 1 | 1, to);
  for (; count >= kGroup; count -= kGroup, values += kGroup, to += width) packGroup(values, width, to);
  if (count == 0) return to;
  T last[kGroup] = {};
  std::copy_n(values, count, last);
  packGroup(last, width, to);
  return to + width;
}

template <class T>
bool allAre(T value, const T* group) {
  T differences = 0;
  for (size_t i = 0; i < kGroup; i++) differences |= group[i] ^ value;
  return differences == 0;
}

// Groups are whole, so a run can only start where one ends.
template <class T>
uint8_t* writeAny(const T* values, size_t count, unsigned width, uint8_t* to) {
  // A shorter run saves less than its header and that of the next groups.
  const size_t leastRun = std::max<size_t>(kGroup, 32 / width);
  size_t written = 0;
  for (size_t at = 0; at + kGroup <= count;) {
    const T value = values[at];
    size_t end = at;
    while (end + kGroup <= count && allAre(value, values + end)) end += kGroup;
    if (end > at) {
      while (end < count && values[end] == value) end++;
    }
    if (end - at < leastRun) {
      at += kGroup;
      continue;
    }
    to = writeRun(value, end - at, width, writeGroups(values + written, at - written, width, to));
    written = at = end;
  }
  return writeGroups(values + written, count - written, width, to);
}

}  // namespace

uint8_t* writeRun(uint32_t value, size_t count, unsigned width, uint8_t* to) {
  to = writeVarint(uint64_t{count} << 1, to);
  store(to, value);
  return to + (width + 7) / 8;
}

uint8_t* writeHybrid(const uint8_t* values, size_t count, unsigned width, uint8_t* to) {
  return writeAny(values, count, width, to);
}

uint8_t* writeHybrid(const uint32_t* values, size_t count, unsigned width, uint8_t* to) {
  return writeAny(values, count, width, to);
}

}  // namespace hashframe::parquet_write
