// Decimals of other widths, half floats and intervals.
#include <array>
#include <cmath>

#include "formats/arrow/arrow.h"

namespace hashframe::arrow {
namespace {

// 256 bits, lowest first.
using Limbs = std::array<uint32_t, 8>;

// Returns what overflows.
uint64_t multiply(Limbs& limbs, uint32_t by, uint64_t carry = 0) {
  for (uint32_t& limb : limbs) {
    carry += uint64_t{limb} * by;
    limb = static_cast<uint32_t>(carry);
    carry >>= 32;
  }
  return carry;
}

// Returns the remainder.
uint64_t divideByTen(Limbs& limbs) {
  uint64_t rest = 0;
  for (size_t i = limbs.size(); i-- > 0;) {
    rest = rest << 32 | limbs[i];
    limbs[i] = static_cast<uint32_t>(rest / 10);
    rest %= 10;
  }
  return rest;
}

void negate(Limbs& limbs) {
  for (uint32_t& limb : limbs) limb = ~limb;
  multiply(limbs, 1, 1);
}

bool rescale(Limbs& limbs, int shift) {
  if (limbs == Limbs{}) return true;
  for (; shift > 0; shift--) {
    if (multiply(limbs, 10) != 0) return false;
  }
  for (; shift < 0; shift++) {
    if (divideByTen(limbs) != 0) return false;
  }
  return true;
}

double fromHalf(uint16_t bits) {
  const int exponent = (bits >> 10) & 31;
  const int fraction = bits & 1023;
  const double special = fraction == 0 ? INFINITY : NAN;
  const double size = exponent == 31  ? special
                      : exponent == 0 ? std::ldexp(fraction, -24)
                                      : std::ldexp(1024 + fraction, exponent - 25);
  return (bits & 0x8000) != 0 ? -size : size;
}

uint16_t toHalf(double value) {
  const double size = std::fabs(value);
  int bits = std::isnan(value) ? 0x7E00 : 0x7C00;
  if (size < 65536) {
    const int exponent = size < 0x1p-14 ? -14 : std::ilogb(size);
    bits = ((exponent + 14) << 10) + static_cast<int>(std::ldexp(size, 10 - exponent));
  }
  const auto half = static_cast<uint16_t>(bits | (std::signbit(value) ? 0x8000 : 0));
  require(std::isnan(value) || fromHalf(half) == value, "a value does not fit the 16-bit floats of its type");
  return half;
}

constexpr int64_t kNanosPerMilli = 1000000;
using Interval = std::array<int64_t, 3>;

size_t widthOf(IntervalForm form) { return form == IntervalForm::Arrow ? 16 : form == IntervalForm::Parquet ? 12 : 24; }

Interval loadInterval(const uint8_t* at, IntervalForm form) {
  if (form == IntervalForm::Wide) return load<Interval>(at);
  return {load<int32_t>(at), load<int32_t>(at + 4),
          form == IntervalForm::Arrow ? load<int64_t>(at + 8) : load<uint32_t>(at + 8) * kNanosPerMilli};
}

bool storeInterval(uint8_t* at, IntervalForm form, const Interval& parts) {
  if (form == IntervalForm::Wide) {
    store(at, parts);
    return true;
  }
  store(at, static_cast<int32_t>(parts[0]));
  store(at + 4, static_cast<int32_t>(parts[1]));
  if (form == IntervalForm::Arrow) {
    store(at + 8, parts[2]);
  } else {
    store(at + 8, static_cast<uint32_t>(parts[2] / kNanosPerMilli));
  }
  return loadInterval(at, form) == parts;
}

}  // namespace

Block widenDecimals(const Context& context, Span values, size_t width, Slots slots, int shift, size_t precision) {
  require(width > 0 && width <= sizeof(Limbs) && precision <= 38, "unknown decimal type");
  requireRows(values, slots.count, width);
  Limbs limit{1};
  for (size_t digit = 0; digit < precision; digit++) multiply(limit, 10);
  const Block result = context.allocate(Element::Uint64, 2 * slots.count);
  for (size_t row = 0; row < slots.count; row++) {
    if (!slots.has(row)) continue;
    const uint8_t* from = values.data + row * width;
    const bool negative = from[width - 1] >= 0x80;
    Limbs limbs{};
    limbs.fill(negative ? UINT32_MAX : 0);
    std::memcpy(limbs.data(), from, width);
    if (negative) negate(limbs);
    if (!rescale(limbs, shift)) return {};
    if (!std::lexicographical_compare(limbs.rbegin(), limbs.rend(), limit.rbegin(), limit.rend())) return {};
    if (negative) negate(limbs);
    std::memcpy(result.as<uint64_t>() + 2 * row, limbs.data(), 16);
  }
  return result;
}

Block widenHalves(const Context& context, Span values, size_t rows) {
  requireRows(values, rows, 2);
  const Block result = context.allocateToFill(Element::Float64, rows);
  for (size_t row = 0; row < rows; row++) result.as<double>()[row] = fromHalf(load<uint16_t>(values.data + 2 * row));
  return result;
}

Block narrowHalves(const Context& context, Span doubles, Slots slots) {
  requireRows(doubles, slots.count, 8);
  const Block result = context.allocateToFill(Element::Uint16, slots.count);
  for (size_t row = 0; row < slots.count; row++) {
    result.as<uint16_t>()[row] = slots.has(row) ? toHalf(load<double>(doubles.data + 8 * row)) : 0;
  }
  return result;
}

Block repackIntervals(const Context& context, Span values, Slots slots, IntervalForm from, IntervalForm to) {
  requireRows(values, slots.count, widthOf(from));
  const Block result = context.allocate(Element::Uint8, slots.count * widthOf(to));
  for (size_t row = 0; row < slots.count; row++) {
    if (!slots.has(row)) continue;
    const Interval parts = loadInterval(values.data + row * widthOf(from), from);
    require(storeInterval(result.as<uint8_t>() + row * widthOf(to), to, parts), "an interval does not fit its type");
  }
  return result;
}

}  // namespace hashframe::arrow
