#include "spelling/numbers.h"

#include <charconv>
#include <cmath>
#include <cstdlib>
#include <string>

namespace hashframe {
namespace {

// A number as 0.DIGITS times ten to the power of `point`.
struct Digits {
  char text[kMaxNumberText];
  int count = 0;
  int point = 0;
};

template <class Float, class... Precision>
Digits digitsOf(Float magnitude, Precision... precision) {
  char text[kMaxNumberText];
  const char* end = std::to_chars(text, text + sizeof text, magnitude, std::chars_format::scientific, precision...).ptr;
  Digits digits;
  const char* at = text;
  for (; *at != 'e'; at++) {
    if (*at != '.') digits.text[digits.count++] = *at;
  }
  std::from_chars(at + (at[1] == '+' ? 2 : 1), end, digits.point);
  digits.point++;
  return digits;
}

char* printText(char* to, std::string_view text) { return std::copy(text.begin(), text.end(), to); }

char* printPositional(char* to, const Digits& digits) {
  if (digits.point <= 0)
    return std::copy_n(digits.text, digits.count, std::fill_n(printText(to, "0."), -digits.point, '0'));
  if (digits.point >= digits.count) {
    return std::fill_n(std::copy_n(digits.text, digits.count, to), digits.point - digits.count, '0');
  }
  to = printText(std::copy_n(digits.text, digits.point, to), ".");
  return std::copy_n(digits.text + digits.point, digits.count - digits.point, to);
}

char* printScientific(char* to, Digits digits, char letter, int exponentWidth) {
  const int exponent = digits.point - 1;
  digits.point = 1;
  to = printPositional(to, digits);
  *to++ = letter;
  *to++ = exponent < 0 ? '-' : '+';
  return printPadded(to, static_cast<uint64_t>(std::abs(exponent)), exponentWidth);
}

// Prices and measures have few decimals. Of up to 15 digits, only one text reads back as a value, so it is the
// shortest.
char* printFewDecimals(char* to, double magnitude) {
  constexpr uint64_t kScale = 10000;
  if (magnitude >= 1e11) return nullptr;
  const auto scaled = static_cast<uint64_t>(static_cast<int64_t>(magnitude * kScale + 0.25));
  if (static_cast<double>(scaled) / kScale != magnitude) return nullptr;
  to = printUnsigned(to, scaled / kScale);
  *to++ = '.';
  to = printPair(printPair(to, scaled % kScale / 100), scaled % 100);
  while (to[-1] == '0') to--;
  return to;
}

// Eight digits, one in each byte, the first in the lowest. Each step splits every lane in two.
uint64_t spreadDigits(uint64_t value) {
  const uint64_t fours = (value / 10000) | ((value % 10000) << 32);
  const uint64_t hundreds = ((fours * 10486) >> 20) & 0x0000007F0000007F;
  const uint64_t twos = hundreds | ((fours - 100 * hundreds) << 16);
  const uint64_t tens = ((twos * 103) >> 10) & 0x000F000F000F000F;
  return tens | ((twos - 10 * tens) << 8);
}

std::optional<double> parseMagnitude(std::string_view text) {
  double value = 0;
#ifdef __cpp_lib_to_chars
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc() || end != text.data() + text.size()) return {};
#else
  // libc++ lacks from_chars for doubles. Node leaves the C locale in place, so strtod reads the same text.
  if (text.find_first_not_of("0123456789.eE+-") != std::string_view::npos) return {};
  const std::string terminated(text);
  char* end = nullptr;
  value = std::strtod(terminated.c_str(), &end);
  const bool underflow = value == 0 && text.find_first_of("123456789") < text.find_first_of("eE");
  if (*end != 0 || std::isinf(value) || underflow) return {};
#endif
  return value;
}

}  // namespace

char* printUnsigned(char* to, uint64_t value) {
  if (value >= 100000000) return std::to_chars(to, to + 20, value).ptr;
  // Without a branch on the length, which is hard to foresee.
  const uint64_t digits = spreadDigits(value);
  const unsigned zeros = trailingZeros(digits | (uint64_t{1} << 56)) / 8;
  store(to, (digits | 0x3030303030303030) >> (8 * zeros));
  return to + 8 - zeros;
}

char* printInteger(char* to, int64_t value) {
  *to = '-';
  const auto word = static_cast<uint64_t>(value);
  return printUnsigned(to + static_cast<int>(value < 0), value < 0 ? 0 - word : word);
}

char* printPadded(char* to, uint64_t value, int width) {
  if (value >= static_cast<uint64_t>(kPowersOfTen[width])) return printUnsigned(to, value);
  for (int i = width; i-- > 0; value /= 10) to[i] = static_cast<char>('0' + value % 10);
  return to + width;
}

char* printJsDouble(char* to, double value, double exponentFrom) {
  if (std::fabs(value) < 1e15 && static_cast<double>(static_cast<int64_t>(value)) == value) {
    return printInteger(to, static_cast<int64_t>(value));
  }
  if (value < 0) *to++ = '-';
  if (!std::isfinite(value)) return printText(to, std::isnan(value) ? "NaN" : "Infinity");
  if (char* end = printFewDecimals(to, std::fabs(value))) return end;
  const Digits digits = digitsOf(std::fabs(value));
  return digits.point > -6 && std::fabs(value) < exponentFrom ? printPositional(to, digits)
                                                              : printScientific(to, digits, 'e', 1);
}

char* printPythonDouble(char* to, double value, bool single) {
  if (std::signbit(value)) *to++ = '-';
  if (!std::isfinite(value)) return printText(to, std::isnan(value) ? "nan" : "inf");
  const double magnitude = std::fabs(value);
  const Digits digits = single ? digitsOf(static_cast<float>(magnitude)) : digitsOf(magnitude);
  if (magnitude != 0 && (magnitude < 1e-4 || magnitude >= 1e16)) return printScientific(to, digits, 'e', 2);
  to = printPositional(to, digits);
  return digits.point >= digits.count ? printText(to, ".0") : to;
}

// Python switches to an exponent once the first digit lies more than six places below the point.
char* printPythonDecimal(char* to, const Decimal& value) {
  char* end = value.print(to);
  char* start = to + (value.negative() ? 1 : 0);
  const std::string_view text(start, static_cast<size_t>(end - start));
  if (text.size() <= 8 || text.substr(0, 8) != "0.000000") return end;
  const size_t first = std::min(text.find_first_not_of("0."), text.size() - 1);
  Digits digits;
  digits.count = static_cast<int>(text.copy(digits.text, sizeof digits.text, first));
  digits.point = 2 - static_cast<int>(first);
  return printScientific(start, digits, 'E', 1);
}

std::optional<Value> parseInteger(std::string_view text) {
  const bool negative = !text.empty() && text[0] == '-';
  if (negative || (!text.empty() && text[0] == '+')) text.remove_prefix(1);
  uint64_t magnitude = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), magnitude);
  if (error != std::errc() || end != text.data() + text.size() || (negative && magnitude > kSignBit)) return {};
  return negative ? Value{Tag::Int, 0 - magnitude} : Value::ofUint(magnitude);
}

std::optional<double> parseDouble(std::string_view text) {
  const bool negative = !text.empty() && text[0] == '-';
  if (negative || (!text.empty() && text[0] == '+')) text.remove_prefix(1);
  if (text.empty()) return {};
  std::optional<double> magnitude;
  if (isDigit(text[0]) || text[0] == '.') magnitude = parseMagnitude(text);
  if (text == "Infinity" || text == "inf" || text == "Inf") magnitude = INFINITY;
  if (!magnitude) return {};
  return negative ? -*magnitude : *magnitude;
}

bool keepsDigits(std::string_view text, double value, Ties ties) {
  if (!std::isfinite(value) || value == 0) return true;
  // A normal double holds any 15 digits.
  if (text.size() <= 15 && std::isnormal(value)) return true;
  constexpr size_t kMost = 30;
  char given[kMost];
  size_t count = 0;
  size_t significant = 0;
  for (const char c : text) {
    if ((c | 0x20) == 'e') break;
    if (!isDigit(c) || (c == '0' && count == 0)) continue;
    if (count < kMost) given[count] = c;
    count++;
    if (c != '0') significant = count;
  }
  if (significant > kMost) return false;
  const auto same = [&](const Digits& digits) {
    return std::string_view(digits.text, static_cast<size_t>(digits.count)) == std::string_view(given, significant);
  };
  if (same(digitsOf(std::fabs(value)))) return true;
  if (ties == Ties::Even) return same(digitsOf(std::fabs(value), static_cast<int>(significant) - 1));
  Digits digits = digitsOf(std::fabs(value), 40);
  // A carry would leave a zero at the end, which the given digits do not have.
  if (significant > 0 && digits.text[significant] >= '5') digits.text[significant - 1]++;
  digits.count = static_cast<int>(significant);
  return same(digits);
}

}  // namespace hashframe
