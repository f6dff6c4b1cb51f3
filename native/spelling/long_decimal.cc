#include "spelling/long_decimal.h"

#include <algorithm>

#include "spelling/numbers.h"

namespace hashframe {
namespace {

// These keep the work on one cell small, and every power within an int.
constexpr size_t kMostDigits = 10000;
constexpr size_t kMostExponentDigits = 4;

// Tells whether it was a minus.
bool skipSign(std::string_view& text) {
  const bool negative = !text.empty() && text[0] == '-';
  if (negative || (!text.empty() && text[0] == '+')) text.remove_prefix(1);
  return negative;
}

std::optional<int> parseExponent(std::string_view text) {
  const bool negative = skipSign(text);
  if (text.empty() || text.size() > kMostExponentDigits) return {};
  int exponent = 0;
  for (const char c : text) {
    if (!isDigit(c)) return {};
    exponent = 10 * exponent + (c - '0');
  }
  return negative ? -exponent : exponent;
}

}  // namespace

std::optional<LongDecimal> LongDecimal::parse(std::string_view text) {
  if (text.size() > kMostDigits) return {};
  LongDecimal number;
  number.negative_ = skipSign(text);
  bool pointed = false;
  for (size_t at = 0; at < text.size(); at++) {
    const char c = text[at];
    if (isDigit(c)) {
      number.digits_ += static_cast<char>(c - '0');
      number.exponent_ -= static_cast<int>(pointed);
    } else if (c == '.' && !pointed) {
      pointed = true;
    } else {
      const std::optional<int> exponent = c == 'e' || c == 'E' ? parseExponent(text.substr(at + 1)) : std::nullopt;
      if (!exponent) return {};
      number.exponent_ += *exponent;
      break;
    }
  }
  if (number.digits_.empty()) return {};
  std::reverse(number.digits_.begin(), number.digits_.end());
  return number;
}

bool LongDecimal::isLargerThan(const LongDecimal& other) const {
  const int least = std::min(exponent_, other.exponent_);
  for (int power = std::max(top(), other.top()); power-- > least;) {
    if (digitAt(power) != other.digitAt(power)) return digitAt(power) > other.digitAt(power);
  }
  return false;
}

LongDecimal LongDecimal::operator-(const LongDecimal& other) const {
  const bool swapped = other.isLargerThan(*this);
  const LongDecimal& large = swapped ? other : *this;
  const LongDecimal& small = swapped ? *this : other;
  const int direction = negative_ == other.negative_ ? -1 : 1;
  LongDecimal result;
  result.negative_ = swapped ? !other.negative_ : negative_;
  result.exponent_ = std::min(exponent_, other.exponent_);
  const int end = std::max(top(), other.top());
  for (int power = result.exponent_, carry = 0; power < end || carry != 0; power++) {
    const int sum = large.digitAt(power) + direction * small.digitAt(power) + carry;
    carry = sum < 0 ? -1 : static_cast<int>(sum > 9);
    result.digits_ += static_cast<char>(sum - 10 * carry);
  }
  return result;
}

LongDecimal LongDecimal::operator*(const LongDecimal& other) const {
  LongDecimal result;
  result.negative_ = negative_ != other.negative_;
  result.exponent_ = exponent_ + other.exponent_;
  result.digits_.assign(digits_.size() + other.digits_.size(), 0);
  for (size_t i = 0; i < digits_.size(); i++) {
    int carry = 0;
    for (size_t j = 0; j < other.digits_.size(); j++) {
      carry += result.digits_[i + j] + digits_[i] * other.digits_[j];
      result.digits_[i + j] = static_cast<char>(carry % 10);
      carry /= 10;
    }
    result.digits_[i + other.digits_.size()] = static_cast<char>(carry);
  }
  return result;
}

}  // namespace hashframe
