// The commonest spellings of numbers and times, read without a detour. Whatever these refuse goes to parse.h.
#pragma once

#include "column/parse.h"
#include "platform/bits.h"

namespace hashframe {

// Each gives the `Fit` bits of the cell, or 0 if it is not of the common form. Bytes up to `limit` may be read.

// Up to 8 digits at once, so that their count decides no branch.
inline bool quickDigits(const uint8_t* at, size_t count, const uint8_t* limit, uint64_t& value) {
  if (count - 1 < 8 && limit - at >= 8) {
    uint64_t word = (load<uint64_t>(at) ^ 0x3030303030303030) << (64 - 8 * count);
    if ((((word + 0x7676767676767676) | word) & 0x8080808080808080) != 0) return false;
    word = (word * 10 + (word >> 8)) & 0x00FF00FF00FF00FF;
    word = (word * 100 + (word >> 16)) & 0x0000FFFF0000FFFF;
    value = (word * 10000 + (word >> 32)) & 0xFFFFFFFF;
    return true;
  }
  if (count - 1 >= 15) return false;
  value = 0;
  for (size_t i = 0; i < count; i++) {
    const auto digit = static_cast<uint8_t>(at[i] - '0');
    if (digit > 9) return false;
    value = 10 * value + digit;
  }
  return true;
}

inline uint32_t quickInteger(Span cell, const uint8_t* limit, uint64_t& word) {
  if (cell.size == 0) return 0;
  const auto sign = static_cast<size_t>(cell.data[0] == '-');
  uint64_t magnitude = 0;
  if (!quickDigits(cell.data + sign, cell.size - sign, limit, magnitude)) return 0;
  if (cell.data[sign] == '0' && cell.size > 1) return 0;
  word = (magnitude ^ (0 - uint64_t{sign})) + sign;
  return kFitsInt | kFitsInt64 | kFitsFloat | (sign != 0 ? 0U : uint32_t{kFitsUint64});
}

// A double holds 15 digits and their power of ten exactly, so the one division rounds right.
inline uint32_t quickFloat(Span cell, const uint8_t* limit, uint64_t& word) {
  if (cell.size == 0 || cell.size > 16) return 0;
  size_t point = 0;
  while (point < cell.size && cell.data[point] != '.') point++;
  if (point == cell.size) {
    const uint32_t fits = quickInteger(cell, limit, word);
    word = bitCast<uint64_t>(static_cast<double>(static_cast<int64_t>(word)));
    return fits;
  }
  static constexpr uint64_t kTens[] = {1,           10,           100,           1000,           10000,
                                       100000,      1000000,      10000000,      100000000,      1000000000,
                                       10000000000, 100000000000, 1000000000000, 10000000000000, 100000000000000};
  const auto sign = static_cast<size_t>(cell.data[0] == '-');
  const size_t decimals = cell.size - point - 1;
  if (decimals >= std::size(kTens)) return 0;
  uint64_t whole = 0;
  uint64_t fraction = 0;
  if (!quickDigits(cell.data + sign, point - sign, limit, whole) ||
      !quickDigits(cell.data + point + 1, decimals, limit, fraction) || (cell.data[sign] == '0' && point > sign + 1))
    return 0;
  const auto digits = static_cast<int64_t>(whole * kTens[decimals] + fraction);
  if (digits == 0 && sign != 0) return 0;
  word = bitCast<uint64_t>(static_cast<double>(sign != 0 ? -digits : digits) / static_cast<double>(kTens[decimals]));
  return kFitsFloat;
}

// Makes each byte of `word` the number that it and the next spell, if `form` says where digits and marks stand.
inline bool quickPairs(uint64_t& word, uint64_t form, uint64_t marks) {
  word ^= form;
  if (((((word + 0x7676767676767676) | word) & 0x8080808080808080) | (word & marks)) != 0) return false;
  word = word * 10 + (word >> 8);
  return true;
}

// 2024-03-05, or 2024-03-05 10:00:00 with a T, milliseconds or a Z, in years that every unit can hold.
inline uint32_t quickTime(Span cell, int64_t& millis) {
  if (cell.size != 10 && (cell.size < 19 || cell.size > 24)) return 0;
  const auto byte = [](uint64_t word, unsigned at) { return static_cast<uint32_t>((word >> (8 * at)) & 255); };
  auto date = load<uint64_t>(cell.data);
  uint64_t day = 0;
  if (!quickPairs(date, 0x2D30302D30303030, 0xFF0000FF00000000) || !quickDigits(cell.data + 8, 2, cell.data, day))
    return 0;
  const uint32_t year = 100 * byte(date, 0) + byte(date, 2);
  const uint32_t month = byte(date, 5);
  if (year < 1700 || year > 2200 || month - 1 >= 12) return 0;
  static constexpr uint8_t kDays[] = {31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31};
  static constexpr uint16_t kSinceMarch[] = {306, 337, 0, 31, 61, 92, 122, 153, 184, 214, 245, 275};
  if (day - 1 >= kDays[month - 1]) return 0;
  const uint32_t years = year - static_cast<uint32_t>(month <= 2);
  const uint32_t days = 365 * years + years / 4 - years / 100 + years / 400 + kSinceMarch[month - 1];
  millis = (int64_t{days} + static_cast<int64_t>(day) - 719469) * 86400000;
  constexpr uint32_t kFitsTime = kFitsMillis | kFitsMicros | kFitsNanos;
  if (cell.size == 10) return kFitsTime | kFitsDate;

  auto clock = load<uint64_t>(cell.data + 11);
  if ((cell.data[10] != ' ' && cell.data[10] != 'T') || !quickPairs(clock, 0x30303A30303A3030, 0x0000FF0000FF0000))
    return 0;
  if (byte(clock, 0) > 23 || byte(clock, 3) > 59 || byte(clock, 6) > 59) return 0;
  millis += int64_t{1000} * (3600 * byte(clock, 0) + 60 * byte(clock, 3) + byte(clock, 6));
  const size_t size = cell.size - static_cast<size_t>(cell.data[cell.size - 1] == 'Z');
  uint64_t fraction = 0;
  if (size != 19 && (size != 23 || cell.data[19] != '.' || !quickDigits(cell.data + 20, 3, cell.data, fraction)))
    return 0;
  millis += static_cast<int64_t>(fraction);
  return kFitsTime;
}

// Calls `use` with the reader for a type: read(cell, limit, word). False if the type has none.
template <class Use>
bool withQuickReader(const Type& type, Use use) {
  if (type.storage == Storage::SafeInt || type.storage == Storage::Int64) {
    use([](Span cell, const uint8_t* limit, uint64_t& word) { return quickInteger(cell, limit, word); });
  } else if (type.storage == Storage::Float64) {
    use([](Span cell, const uint8_t* limit, uint64_t& word) { return quickFloat(cell, limit, word); });
  } else if (type.storage == Storage::Date) {
    use([](Span cell, const uint8_t*, uint64_t& word) {
      int64_t millis = 0;
      const uint32_t fits = cell.size == 10 ? quickTime(cell, millis) : 0;
      word = static_cast<uint64_t>(millis / 86400000);
      return fits;
    });
  } else if (type.storage == Storage::Datetime && type.scale >= 3) {
    const int64_t ticks = type.scale == 3 ? 1 : type.scale == 6 ? 1000 : 1000000;
    use([ticks](Span cell, const uint8_t*, uint64_t& word) {
      int64_t millis = 0;
      const uint32_t fits = quickTime(cell, millis);
      word = static_cast<uint64_t>(millis * ticks);
      return fits;
    });
  } else {
    return false;
  }
  return true;
}

}  // namespace hashframe
