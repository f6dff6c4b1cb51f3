#include "column/compare.h"

#include <charconv>
#include <cmath>
#include <string>

#include "column/encoding.h"
#include "platform/error.h"

namespace hashframe {
namespace {

constexpr int kMaxDepth = 1000;

template <class T>
int order(T a, T b) {
  return static_cast<int>(a > b) - static_cast<int>(a < b);
}

int kindRank(const Value& value) {
  if (value.tag == Tag::Missing) return 255;
  return static_cast<int>(value.isNumber() ? Tag::Int : value.tag);
}

// Every digit of a finite number, without an exponent or trailing zeros below the point.
std::string exactText(const Value& value) {
  if (value.tag == Tag::Int) return std::to_string(value.integer());
  if (value.tag == Tag::Uint) return std::to_string(value.word);
  char text[1400];
  if (value.tag == Tag::Decimal) return {text, value.decimal.print(text)};
  std::string digits(text, std::to_chars(text, text + sizeof text, value.real(), std::chars_format::fixed, 1074).ptr);
  digits.erase(digits.find_last_not_of('0') + 1);
  if (digits.back() == '.') digits.pop_back();
  return digits;
}

int compareDigits(const std::string& a, const std::string& b) {
  const bool negative = a[0] == '-';
  if (negative != (b[0] == '-')) return negative ? -1 : 1;
  const int wider = order(std::min(a.find('.'), a.size()), std::min(b.find('.'), b.size()));
  const int larger = wider != 0 ? wider : order(a.compare(b), 0);
  return negative ? -larger : larger;
}

// A Float is a fraction or lies outside 64 bits, so it never equals an integer.
int compareIntegerToFloat(const Value& integer, double real) {
  if (std::fabs(real) >= kTwoTo63) return real > 0 ? -1 : 1;
  return integer.tag == Tag::Uint || integer.integer() > static_cast<int64_t>(std::floor(real)) ? 1 : -1;
}

int compareNumbers(const Value& a, const Value& b) {
  if (a.tag > b.tag) return -compareNumbers(b, a);
  if (b.tag == Tag::Int) return order(a.integer(), b.integer());
  if (b.tag == Tag::Uint) return a.tag == Tag::Int ? -1 : order(a.word, b.word);
  if (b.tag == Tag::Float) return a.tag == Tag::Float ? order(a.real(), b.real()) : compareIntegerToFloat(a, b.real());
  if (a.tag == Tag::Float && std::isinf(a.real())) return a.real() > 0 ? 1 : -1;
  return compareDigits(exactText(a), exactText(b));
}

int compareAt(const Value& a, const Value& b, int depth);

// Lists compare cell by cell, and objects as the list of their names and values.
int compareNested(Span a, Span b, int depth) {
  require(depth < kMaxDepth, "a value is nested too deeply to compare");
  a = {a.data + kCellHeader, a.size - kCellHeader};
  b = {b.data + kCellHeader, b.size - kCellHeader};
  while (a.size > 0 && b.size > 0) {
    const int result = compareAt(decodeCell(takeCell(a)), decodeCell(takeCell(b)), depth + 1);
    if (result != 0) return result;
  }
  return order(a.size, b.size);
}

int compareAt(const Value& a, const Value& b, int depth) {
  if (const int byKind = order(kindRank(a), kindRank(b)); byKind != 0) return byKind;
  if (a.isNumber()) return compareNumbers(a, b);
  if (a.tag == Tag::String || a.tag == Tag::Binary) return compare(a.bytes, b.bytes);
  if (a.tag >= Tag::List) return compareNested(a.bytes, b.bytes, depth);
  return a.word != b.word ? order(a.integer(), b.integer()) : order(a.nanos, b.nanos);
}

}  // namespace

int compare(const Value& a, const Value& b) { return compareAt(a, b, 0); }

}  // namespace hashframe
