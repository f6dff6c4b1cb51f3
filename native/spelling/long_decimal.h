#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace hashframe {

// An exact number of any length, kept as the digits that spell it.
class LongDecimal {
 public:
  // Decimal or scientific notation, with an exponent of at most four digits.
  static std::optional<LongDecimal> parse(std::string_view text);

  LongDecimal operator-(const LongDecimal& other) const;
  LongDecimal operator*(const LongDecimal& other) const;
  // Leaves the signs aside.
  bool isLargerThan(const LongDecimal& other) const;

 private:
  // The power of ten above the first digit.
  int top() const { return exponent_ + static_cast<int>(digits_.size()); }
  int digitAt(int power) const {
    return power >= exponent_ && power < top() ? digits_[static_cast<size_t>(power - exponent_)] : 0;
  }

  std::string digits_;  // from 0 to 9, the least first
  int exponent_ = 0;
  bool negative_ = false;
};

}  // namespace hashframe
