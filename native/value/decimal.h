#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string_view>

namespace hashframe {

// An exact number: a 128-bit coefficient over a power of ten. Kept in 32-bit limbs, as MSVC has no wider integer.
class Decimal {
 public:
  static constexpr int kMaxDigits = 38;
  static constexpr size_t kMaxText = 48;

  static Decimal load(const uint8_t* bytes, int scale);
  static Decimal ofMagnitude(uint64_t magnitude, bool negative);
  static std::optional<Decimal> ofDouble(double value);
  static std::optional<Decimal> parse(std::string_view text);

  // Drops trailing zeros below the point, which leaves one form for each value.
  void trim();
  // Writes Arrow's 16 bytes, unless the value needs other digits than the type has.
  bool store(uint8_t* bytes, int precision, int scale) const;
  char* print(char* to) const;

  bool negative() const { return negative_; }
  // These two need a trimmed value.
  std::optional<uint64_t> wholeMagnitude() const;
  std::optional<double> exactDouble() const;

 private:
  bool isZero() const;
  void negate();
  uint32_t divide(uint32_t by);
  bool multiplyAdd(uint32_t by, uint32_t add);

  std::array<uint32_t, 4> limbs_{};
  int scale_ = 0;
  bool negative_ = false;
};

}  // namespace hashframe
