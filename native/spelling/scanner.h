#pragma once

#include <optional>
#include <string_view>

#include "spelling/numbers.h"

namespace hashframe {

// A cursor over one cell's text, for the small grammars of times and durations.
class Scanner {
 public:
  explicit Scanner(std::string_view text) : rest_(text) {}

  bool done() const { return rest_.empty(); }
  char peek() const { return rest_.empty() ? '\0' : rest_[0]; }

  bool skip(std::string_view prefix) {
    if (rest_.substr(0, prefix.size()) != prefix) return false;
    rest_.remove_prefix(prefix.size());
    return true;
  }

  void skipSpaces() {
    while (skip(" ")) {
    }
  }

  size_t digitsAhead() const {
    size_t count = 0;
    while (count < rest_.size() && isDigit(rest_[count])) count++;
    return count;
  }

  // Reads exactly `count` digits (at most 18), whose value must not pass `most`.
  bool number(size_t count, int64_t& value, int64_t most = INT64_MAX) {
    if (count == 0 || count > 18 || count > rest_.size()) return false;
    value = 0;
    for (size_t i = 0; i < count; i++) {
      if (!isDigit(rest_[i])) return false;
      value = value * 10 + (rest_[i] - '0');
    }
    rest_.remove_prefix(count);
    return value <= most;
  }

  // Reads the digits after a point as billionths. Fails if a later digit is not zero.
  bool fraction(int64_t& nanos) {
    const size_t count = std::min<size_t>(digitsAhead(), 9);
    if (!number(count, nanos)) return false;
    nanos *= kPowersOfTen[9 - count];
    while (skip("0")) {
    }
    return !isDigit(peek());
  }

  std::string_view letters() {
    size_t count = 0;
    while (count < rest_.size() && (rest_[count] | 0x20) >= 'a' && (rest_[count] | 0x20) <= 'z') count++;
    const std::string_view word = rest_.substr(0, count);
    rest_.remove_prefix(count);
    return word;
  }

 private:
  std::string_view rest_;
};

}  // namespace hashframe
