#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "value/value.h"

namespace hashframe {

constexpr size_t kMaxNumberText = 48;

// Each may write to 20 bytes, however short its text.
char* printInteger(char* to, int64_t value);
char* printUnsigned(char* to, uint64_t value);
// Two digits, of a value below 100.
inline char* printPair(char* to, uint64_t value) {
  const uint64_t tens = (value * 103) >> 10;
  store(to, static_cast<uint16_t>(0x3030 + tens + ((value - 10 * tens) << 8)));
  return to + 2;
}
// Pads with zeros to at least `width` digits.
char* printPadded(char* to, uint64_t value, int width);

// The shortest text that reads back as the value, laid out as JavaScript's String() does,
// which takes an exponent from 1e21.
char* printJsDouble(char* to, double value, double exponentFrom);
// The same, as Python's str() does. A single is printed as NumPy prints a float32.
char* printPythonDouble(char* to, double value, bool single);
char* printPythonDecimal(char* to, const Decimal& value);

// A sign and digits, within 64 bits.
std::optional<Value> parseInteger(std::string_view text);
// Decimal or scientific notation, or an infinity, rounded to the nearest double.
std::optional<double> parseDouble(std::string_view text);
// How a value that lies just between two texts is printed. JavaScript takes the greater.
enum class Ties : uint8_t { Even, Up };
// Whether `value`, printed to as many digits as `text` has, gives those digits back.
bool keepsDigits(std::string_view text, double value, Ties ties = Ties::Even);

inline bool isDigit(char c) { return c >= '0' && c <= '9'; }

}  // namespace hashframe
