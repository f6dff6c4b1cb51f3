#include "value/decimal.h"

#include <algorithm>
#include <charconv>
#include <cmath>

#include "platform/bits.h"

namespace hashframe {

bool Decimal::isZero() const { return (limbs_[0] | limbs_[1] | limbs_[2] | limbs_[3]) == 0; }

void Decimal::negate() {
  for (uint32_t& limb : limbs_) limb = ~limb;
  multiplyAdd(1, 1);
}

uint32_t Decimal::divide(uint32_t by) {
  uint64_t rest = 0;
  for (size_t i = 4; i-- > 0;) {
    const uint64_t part = (rest << 32) | limbs_[i];
    limbs_[i] = static_cast<uint32_t>(part / by);
    rest = part % by;
  }
  return static_cast<uint32_t>(rest);
}

bool Decimal::multiplyAdd(uint32_t by, uint32_t add) {
  uint64_t carry = add;
  for (uint32_t& limb : limbs_) {
    carry += uint64_t{limb} * by;
    limb = static_cast<uint32_t>(carry);
    carry >>= 32;
  }
  return carry == 0;
}

Decimal Decimal::load(const uint8_t* bytes, int scale) {
  Decimal value;
  std::memcpy(value.limbs_.data(), bytes, 16);
  value.scale_ = scale;
  value.negative_ = (value.limbs_[3] >> 31) != 0;
  if (value.negative_) value.negate();
  return value;
}

Decimal Decimal::ofMagnitude(uint64_t magnitude, bool negative) {
  Decimal value;
  value.limbs_ = {static_cast<uint32_t>(magnitude), static_cast<uint32_t>(magnitude >> 32), 0, 0};
  value.negative_ = negative && magnitude != 0;
  return value;
}

std::optional<Decimal> Decimal::ofDouble(double value) {
  if (!std::isfinite(value)) return {};
  if (value == 0) return Decimal();
  int exponent = 0;
  const auto mantissa = static_cast<uint64_t>(std::ldexp(std::frexp(std::fabs(value), &exponent), 53));
  const unsigned zeros = trailingZeros(mantissa);
  exponent += static_cast<int>(zeros) - 53;
  if (exponent < -kMaxDigits) return {};
  // m / 2^k is m * 5^k / 10^k.
  Decimal exact = ofMagnitude(mantissa >> zeros, value < 0);
  exact.scale_ = std::max(0, -exponent);
  for (int i = 0; i < std::abs(exponent); i++) {
    if (!exact.multiplyAdd(exponent < 0 ? 5 : 2, 0)) return {};
  }
  return exact;
}

std::optional<Decimal> Decimal::parse(std::string_view text) {
  Decimal value;
  const bool negative = !text.empty() && text[0] == '-';
  if (negative || (!text.empty() && text[0] == '+')) text.remove_prefix(1);
  int16_t exponent = 0;
  if (const size_t at = text.find_first_of("eE"); at != std::string_view::npos) {
    const char* first = text.data() + at + (text.substr(at + 1, 1) == "+" ? 2 : 1);
    const auto [end, error] = std::from_chars(first, text.data() + text.size(), exponent);
    if (error != std::errc() || end != text.data() + text.size()) return {};
    text = text.substr(0, at);
  }
  if (text.empty() || text == ".") return {};
  const size_t point = text.find('.');
  if (point != std::string_view::npos) text = text.substr(0, text.find_last_not_of('0') + 1);
  for (size_t i = 0; i < text.size(); i++) {
    if (i == point) continue;
    if (text[i] < '0' || text[i] > '9' || !value.multiplyAdd(10, static_cast<uint32_t>(text[i] - '0'))) return {};
    if (i > point) value.scale_++;
  }
  if (value.isZero()) return Decimal();
  for (value.scale_ -= exponent; value.scale_ < 0; value.scale_++) {
    if (!value.multiplyAdd(10, 0)) return {};
  }
  value.negative_ = negative;
  value.trim();
  if (value.scale_ > kMaxDigits) return {};
  return value;
}

void Decimal::trim() {
  while (scale_ > 0) {
    Decimal tenth = *this;
    if (tenth.divide(10) != 0) return;
    limbs_ = tenth.limbs_;
    scale_--;
  }
}

bool Decimal::store(uint8_t* bytes, int precision, int scale) const {
  Decimal scaled = *this;
  scaled.trim();
  if (scaled.scale_ > scale) return false;
  for (int i = scaled.scale_; i < scale; i++) {
    if (!scaled.multiplyAdd(10, 0)) return false;
  }
  Decimal excess = scaled;
  for (int i = 0; i < precision && !excess.isZero(); i++) excess.divide(10);
  if (!excess.isZero()) return false;
  if (negative_) scaled.negate();
  std::memcpy(bytes, scaled.limbs_.data(), 16);
  return true;
}

char* Decimal::print(char* to) const {
  char* end = to;
  Decimal rest = *this;
  for (int digit = 0; digit <= scale_ || !rest.isZero(); digit++) {
    if (digit == scale_ && digit > 0) *end++ = '.';
    *end++ = static_cast<char>('0' + rest.divide(10));
  }
  if (negative_) *end++ = '-';
  std::reverse(to, end);
  return end;
}

std::optional<uint64_t> Decimal::wholeMagnitude() const {
  if (scale_ != 0 || (limbs_[2] | limbs_[3]) != 0) return {};
  return (uint64_t{limbs_[1]} << 32) | limbs_[0];
}

// c / 10^s is a double when 5^s divides c, and the odd part of the quotient has at most 53 bits.
std::optional<double> Decimal::exactDouble() const {
  if (isZero()) return 0.0;
  Decimal odd = *this;
  int exponent = -scale_;
  for (; odd.scale_ > 0; odd.scale_--) {
    if (odd.divide(5) != 0) return {};
  }
  for (; (odd.limbs_[0] & 1) == 0; exponent++) odd.divide(2);
  const std::optional<uint64_t> mantissa = odd.wholeMagnitude();
  if (!mantissa || *mantissa >> 53 != 0) return {};
  const double magnitude = std::ldexp(static_cast<double>(*mantissa), exponent);
  return negative_ ? -magnitude : magnitude;
}

}  // namespace hashframe
